"""The learned detector's network: a few small recurrent networks on the features, in NumPy."""

import numpy as np

from core.arrays import Array
from core.models import Model, load_model

LAGS_DECISIONS = (0, 2, 4, 8, 16)
"""At each decision it judges the present, and with hindsight the decisions this far back."""
_MAX_CELL = 10.0
"""It learned from half-minutes. Hours of stillness must not fill a cell beyond what those did."""
_GATES = 4
"""Input, forget, candidate and output, in PyTorch's order."""


class FreezeNetwork:
    """An ensemble. Each member is two dense layers, an LSTM and a read-out.

    Activations have the shape (members, 1, units), so that one product serves every member.
    """

    def __init__(self, model: Model | None = None) -> None:
        self._model = model or load_model("freezing")
        self._hidden = np.zeros_like(self._model["second_bias"])
        self._cell = np.zeros_like(self._hidden)

    def step(self, inputs: Array) -> Array:
        """The members' mean log odds of freezing at each of `LAGS_DECISIONS`, before calibration.

        `inputs` are one window's features, followed by its row of the gait memory.
        """
        standardised = (inputs - self._model["mean"]) / self._model["scale"]
        layer = standardised.reshape(1, 1, -1)
        layer = np.maximum(self._dense("first", layer), 0)
        layer = np.maximum(self._dense("second", layer), 0)
        self._step_lstm(layer)
        member_log_odds = self._dense("out", np.concatenate([layer, self._hidden], axis=2))
        return member_log_odds.mean(axis=(0, 1))

    def _step_lstm(self, layer: Array) -> None:
        sums = self._dense("gate", np.concatenate([layer, self._hidden], axis=2))
        by_gate = sums.reshape(len(sums), 1, _GATES, -1).transpose(2, 0, 1, 3)
        input_sum, forget_sum, candidate_sum, output_sum = by_gate
        cell = _sigmoid(forget_sum) * self._cell + _sigmoid(input_sum) * np.tanh(candidate_sum)
        self._cell = cell.clip(-_MAX_CELL, _MAX_CELL)
        self._hidden = _sigmoid(output_sum) * np.tanh(self._cell)

    def _dense(self, name: str, layer: Array) -> Array:
        return layer @ self._model[f"{name}_weights"] + self._model[f"{name}_bias"]


def _sigmoid(values: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(values / 2)
