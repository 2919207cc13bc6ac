"""Standing up, sitting down, and the Timed Up and Go between them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from core.mobility.records import Transition, Tug
from core.mobility.trajectory import Trajectory

_SEATED = (0.62, 0.87)
"""Like the next, shares of the standing height."""
_UPRIGHT = 0.955
_STIRRED_M = 0.03
_BRIEFEST_SIT_S, _LONGEST_S = 1.0, 10.0
_TUG_REACH_M = (1.8, 4.5)
_TURN_WITHIN_M = 0.4
"""Of the furthest point."""


def find_transitions(path: Trajectory) -> list[Transition]:
    """Each runs between rest on the seat and full height, so a lean forward is part of it."""
    standing = path.height_m[path.postures == "standing"]
    if len(standing) < 3 or (
        "sitting" not in path.postures and path.postures[-1] != "sitting_down"
    ):
        return []
    turning_to_sit = (path.postures == "sitting_down") & (path.height_m > np.median(standing))
    upright_m = np.quantile(np.append(standing, path.height_m[turning_to_sit]), 0.8)
    share = path.smoothed(path.height_m, 0.1) / upright_m
    is_up = share > _UPRIGHT
    edges = [0, *(np.flatnonzero(np.diff(is_up)) + 1), len(is_up)]
    found = []
    for first, after in pairwise(edges):
        if is_up[first]:
            continue
        low = path[first:after]
        on_seat = (low.postures == "sitting") | (
            (after == len(is_up)) & (low.postures == "sitting_down")
        )
        if not (
            on_seat & (share[first:after] > _SEATED[0]) & (share[first:after] < _SEATED[1])
        ).any():
            continue
        settled_s, stirred_s = _rest_s(low, settling=True), _rest_s(low, settling=False)
        if first and after < len(is_up) and stirred_s - settled_s < _BRIEFEST_SIT_S:
            continue
        if first:
            found.append(Transition(float(low.time_s[0]), settled_s, "sit_down"))
        if after < len(is_up):
            found.append(Transition(stirred_s, float(low.time_s[-1]), "stand_up"))
    return [one for one in found if 0.3 < one.end_s - one.start_s < _LONGEST_S]


def _rest_s(low: Trajectory, *, settling: bool) -> float:
    """When the trunk comes to rest on the seat, or leaves its rest there."""
    low = low if settling else low[::-1]
    place_m = low.smoothed(np.column_stack([low.position_m, low.height_m]), 0.1)
    elapsed_s = np.abs(low.time_s - low.time_s[0])
    for row in np.flatnonzero(elapsed_s > 0.4):
        following = (elapsed_s >= elapsed_s[row]) & (elapsed_s <= elapsed_s[row] + 0.6)
        if np.linalg.norm(place_m[following] - place_m[row], axis=1).max() < _STIRRED_M:
            return float(low.time_s[row])
    return float(low.time_s[-1])


def find_tugs(path: Trajectory, transitions: Sequence[Transition]) -> Iterator[Tug]:
    """Up from a seat, straight out, round and straight back to the same seat, with no pause."""
    for up, down in pairwise(transitions):
        part = path[(path.time_s >= up.start_s) & (path.time_s <= down.end_s)]
        if (up.kind, down.kind) != ("stand_up", "sit_down") or len(part.time_s) < 10:
            continue
        place_m = part.smoothed(part.position_m, 0.25)
        away_m = np.linalg.norm(place_m - place_m[0], axis=1)
        walked_m = np.linalg.norm(np.diff(place_m, axis=0), axis=1).sum()
        turning_s = part.time_s[away_m > away_m.max() - _TURN_WITHIN_M]
        ends_s = np.array(
            [up.start_s, up.end_s, turning_s[0], turning_s[-1], down.start_s, down.end_s]
        )
        phases_s = np.diff(ends_s)
        is_there_and_back = away_m[-1] < 0.5 and walked_m < 2.6 * away_m.max()
        is_in_reach = _TUG_REACH_M[0] < away_m.max() < _TUG_REACH_M[1]
        if (
            is_there_and_back
            and is_in_reach
            and phases_s.min() > 0
            and phases_s[2] < 1.5 * phases_s[[1, 3]].sum()
        ):
            yield Tug(up.start_s, down.end_s, *phases_s.tolist())
