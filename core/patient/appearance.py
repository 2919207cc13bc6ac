"""Recognises people by their clothes and height (Takač, 2014, chapter 7).

A one-class SVM for each member of the household rejects strangers, and naive Bayes chooses among
those who accept. The thesis compares colour patches with prototypes; we take each garment's mean
colour in CIELAB, which survives the few pixels that a distant person has.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from core.arrays import Array
from core.tracking.track import Track

Look = tuple[float | None, ...]
"""Shirt L, a, b and contrast; standing height; trousers L, a, b, or None where hidden."""
MIN_LOOKS, MAX_LOOKS = 6, 60

_EXPECTED_SPREAD = np.array([9.0, 3.5, 4.0, 14.0, 0.025, 10.0, 3.5, 4.0])
"""Between two sights of one person, as the light and their side change."""
_UPPER = slice(0, 5)
_GAMMA = 0.06
_ACCEPT_SHARE = 0.55
"""Of the SVM's own threshold, since one short walk shows less than the variety to come."""


@dataclass(frozen=True)
class Member:
    name: str
    looks: tuple[Look, ...]

    def __post_init__(self) -> None:
        if not self.looks or any(len(look) != 8 or None in look[:5] for look in self.looks):
            raise ValueError("a member of the household needs looks of eight values")


def look_of(track: Track) -> Look | None:
    """For someone upright, lit, and wholly within the image's width."""
    body, box, height_m = track.body, track.box, track.standing_height_m
    if not (body and body.shirt and box and height_m) or track.height_m < 0.93 * height_m:
        return None
    if box[0] < 0.02 or box[2] > 0.98:
        return None
    rgb = np.array([[body.shirt, body.trousers or (0, 0, 0)]], np.float32) / 255
    shirt, trousers = np.round(cv2.cvtColor(rgb, cv2.COLOR_RGB2LAB)[0].astype(float), 1).tolist()
    return *shirt, body.shirt_contrast, height_m, *(trousers if body.trousers else [None] * 3)


def clothes_rgb(member: Member) -> list[tuple[int, int, int]]:
    """The shirt's colour and the trousers', for showing."""
    mean = _Wardrobe.typical(np.array(member.looks, float))
    lab = np.nan_to_num(np.array([[mean[0:3], mean[5:8]]], np.float32), nan=0)
    return [
        tuple(rgb) for rgb in (255 * cv2.cvtColor(lab, cv2.COLOR_LAB2RGB)[0]).astype(int).tolist()
    ]


class _Wardrobe:
    def __init__(self, looks: Sequence[Look]) -> None:
        from sklearn.svm import OneClassSVM

        table = np.array(looks, float)
        self._mean = self.typical(table)
        self._spread = np.hypot(
            _EXPECTED_SPREAD, np.nan_to_num(self.typical(np.abs(table - self._mean)))
        )
        svm = OneClassSVM(gamma=_GAMMA, nu=0.2).fit((table / _EXPECTED_SPREAD)[:, _UPPER])
        self._support = svm.support_vectors_
        self._weights = svm.dual_coef_[0] / -svm.intercept_[0]

    @staticmethod
    def typical(table: Array) -> Array:
        return np.array(
            [np.median(one) if len(one := c[np.isfinite(c)]) else np.nan for c in table.T]
        )

    def accepts(self, look: Array) -> bool:
        apart = ((look / _EXPECTED_SPREAD)[_UPPER] - self._support) ** 2
        other_trousers = np.nansum(((look - self._mean) / self._spread)[5:] ** 2) > 20
        return (
            self._weights @ np.exp(-_GAMMA * apart.sum(axis=1)) > _ACCEPT_SHARE
            and not other_trousers
        )

    def log_likelihood(self, look: Array) -> float:
        """With heavy tails, and the same small price for whatever either side has not seen."""
        terms = -3 * np.log1p(((look - self._mean) / self._spread) ** 2 / 5)
        return float(np.nan_to_num(terms - np.log(self._spread / _EXPECTED_SPREAD), nan=-0.6).sum())


class Appearance:
    def __init__(self) -> None:
        self._known: dict[str, tuple[Sequence[Look], _Wardrobe]] = {}

    def know(self, looks: Mapping[str, Sequence[Look]]) -> None:
        """Refits only those whose looks have changed."""
        self._known = {
            name: old if (old := self._known.get(name)) and old[0] is own else (own, _Wardrobe(own))
            for name, own in looks.items()
        }

    def resemblance(self, look: Look) -> dict[str, float]:
        """The probability of each known name. They sum to 0 for a stranger."""
        values = np.array(look, float)
        scores = {
            n: w.log_likelihood(values) for n, (_, w) in self._known.items() if w.accepts(values)
        }
        best = max(scores.values(), default=0.0)
        total = sum(math.exp(score - best) for score in scores.values())
        return {n: math.exp(scores[n] - best) / total if n in scores else 0.0 for n in self._known}
