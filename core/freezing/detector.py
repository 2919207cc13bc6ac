"""The phone's own opinion, by the learned detector or by Moore–Bächlin."""

import math
from dataclasses import dataclass, field
from enum import StrEnum

from core.arrays import Array
from core.freezing.context import ContextRule
from core.freezing.episodes import AlertRule
from core.freezing.freeze_index import FreezeIndex, MooreBachlinSettings
from core.freezing.network import FreezeNetwork
from core.models import Model, load_model
from core.scene.zones import Point

_SENSITIVITY_LOG_ODDS = 5.0
"""The whole range of the sensitivity setting."""


class Method(StrEnum):
    LEARNED = "learned"
    MOORE_BACHLIN = "moore_bachlin"


@dataclass(frozen=True)
class Adaptation:
    """For one patient, the learned log odds become gain × odds + shift + weights · cues."""

    gain: float = 1.0
    shift: float = 0.0
    weights: tuple[float, float] = (0.0, 0.0)
    """Of the logarithms of the freeze index and of its power."""


@dataclass(frozen=True)
class DetectorSettings:
    method: Method = Method.LEARNED
    sensitivity: float = 0.5
    """From 0, for the fewest false alerts, to 1, for the fewest misses."""
    context: ContextRule = ContextRule.FUSED
    moore_bachlin: MooreBachlinSettings = field(default_factory=MooreBachlinSettings)
    adaptation: Adaptation = field(default_factory=Adaptation)
    confirmed_places_m: tuple[Point, ...] = ()
    """Where the researcher has confirmed an episode. An alert alone never adds to these."""

    def __post_init__(self) -> None:
        if not 0 <= self.sensitivity <= 1:
            raise ValueError("the sensitivity is from 0 to 1")

    def alert_rule(self, model: Model | None = None) -> AlertRule:
        if self.method is Method.MOORE_BACHLIN:
            return AlertRule(on_above=0.5, off_below=0.5, onset_s=0.5, release_s=1.0)
        on, off, onset_s, release_s = (model or load_model("freezing"))["alert"].tolist()
        easier = _SENSITIVITY_LOG_ODDS * (self.sensitivity - 0.5)
        return AlertRule(
            probability_of(on - easier), probability_of(off - easier), onset_s, release_s
        )


def probability_of(log_odds: float) -> float:
    return 0.5 + 0.5 * math.tanh(log_odds / 2)


def adaptation_cues(index: FreezeIndex) -> tuple[float, float]:
    return math.log(min(max(index.index, 0.05), 50) / 2), math.log(
        index.band_power_m2_s4 + 0.01
    ) + 1


class Detector:
    """Make a new one after a gap in the signal."""

    def __init__(self, model: Model | None = None) -> None:
        self._model = model or load_model("freezing")
        self._network = FreezeNetwork(self._model)

    def log_odds(self, features: Array, index: FreezeIndex, settings: DetectorSettings) -> float:
        slope, intercept = self._model["calibration"].tolist()
        learned = slope * self._network.step(features) + intercept
        if settings.method is Method.MOORE_BACHLIN:
            return index.log_odds(settings.moore_bachlin)
        fit = settings.adaptation
        cues = sum(
            weight * cue for weight, cue in zip(fit.weights, adaptation_cues(index), strict=True)
        )
        return fit.gain * learned + fit.shift + cues
