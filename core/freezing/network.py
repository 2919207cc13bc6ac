"""The learned detector: a few small recurrent networks on the features, run with NumPy."""

import numpy as np

from core.arrays import Array
from core.models import Model, load_model


class FreezeNetwork:
    """Each member is two dense layers, a GRU and a read-out; an array's first axis is members."""

    def __init__(self, model: Model | None = None) -> None:
        self._model = model or load_model("freezing")
        self._state = np.zeros((*self._model["state_weights"].shape[:2],), np.float32)[:, None]

    def step(self, features: Array) -> float:
        """The log odds of freezing now, before calibration."""
        model = self._model
        layer = ((features - model["mean"]) / model["scale"])[None, None]
        for name in ("first", "second"):
            layer = np.maximum(layer @ model[f"{name}_weights"] + model[f"{name}_bias"], 0)
        fresh = layer @ model["input_weights"] + model["input_bias"]
        kept = self._state @ model["state_weights"] + model["state_bias"]
        size = self._state.shape[2]
        gates = 0.5 + 0.5 * np.tanh((fresh[..., : 2 * size] + kept[..., : 2 * size]) / 2)
        candidate = np.tanh(fresh[..., 2 * size :] + gates[..., :size] * kept[..., 2 * size :])
        self._state = candidate + gates[..., size:] * (self._state - candidate)
        both = np.concatenate([layer, self._state], axis=2)
        return float((both @ model["out_weights"] + model["out_bias"]).mean())
