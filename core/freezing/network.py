"""The learned detector: a few small recurrent networks on the features, run with NumPy."""

import numpy as np

from core.arrays import Array
from core.models import Model, load_model

_MAX_MEMORY = 10.0
"""It learned from half-minutes. Hours of stillness must not fill a cell beyond what those did."""
_FIRST_DOUBT, _DOUBT_FADES = 3.0, 0.5
"""Log odds held back, and given up at each decision, while the first window is still filling."""


class FreezeNetwork:
    """Each member is two dense layers, an LSTM and a read-out; an array's first axis is members."""

    def __init__(self, model: Model | None = None) -> None:
        self._model = model or load_model("freezing")
        self._state = self._memory = np.zeros_like(self._model["second_bias"])
        self._doubt = _FIRST_DOUBT

    def step(self, features: Array) -> float:
        """The log odds of freezing now, before calibration."""
        layer = ((features - self._model["mean"]) / self._model["scale"])[None, None]
        for name in ("first", "second"):
            layer = np.maximum(self._dense(name, layer), 0)
        sums = self._dense("gate", np.concatenate([layer, self._state], axis=2))
        sums = sums.reshape(len(sums), 1, 4, -1).transpose(2, 0, 1, 3)
        let_in, keep, _, let_out = 0.5 + 0.5 * np.tanh(sums / 2)
        memory = keep * self._memory + let_in * np.tanh(sums[2])
        self._memory = memory.clip(-_MAX_MEMORY, _MAX_MEMORY)
        self._state = let_out * np.tanh(self._memory)
        odds = self._dense("out", np.concatenate([layer, self._state], axis=2))
        doubt, self._doubt = self._doubt, max(self._doubt - _DOUBT_FADES, 0.0)
        return float(odds.mean()) - doubt

    def _dense(self, name: str, layer: Array) -> Array:
        return layer @ self._model[f"{name}_weights"] + self._model[f"{name}_bias"]
