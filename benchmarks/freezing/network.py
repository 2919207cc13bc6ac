"""The network in PyTorch, for training only. core/freezing/network.py runs it."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from benchmarks.freezing.corpus import COPIES
from core.freezing.features import POWER_FEATURES

SET_SHARES = {"tdcs": 0.6, "daphnet": 0.1, "stanford": 0.1, "hapt": 0.2}
HIDDEN, DROPOUT = 48, 0.2
STEPS, BATCH, CROP = 1500, 32, 128
WARM_UP = 8
"""Decisions at the start of a crop that are not scored, as the network has no past yet."""


class Network(nn.Module):
    def __init__(self, features):
        super().__init__()
        self.first, self.second = nn.Linear(features, 2 * HIDDEN), nn.Linear(2 * HIDDEN, HIDDEN)
        self.gru, self.out = nn.GRU(HIDDEN, HIDDEN, batch_first=True), nn.Linear(2 * HIDDEN, 1)

    def forward(self, crops):
        layer = functional.relu(self.first(crops))
        if self.training:  # the same units for a whole crop, so that time cannot average it away
            layer = layer * (torch.rand(len(layer), 1, layer.shape[2]) > DROPOUT) / (1 - DROPOUT)
        layer = functional.relu(self.second(layer))
        return self.out(torch.cat([layer, self.gru(layer)[0]], dim=2))[..., 0]

    def arrays(self):
        gru = self.gru
        pairs = {
            name: (layer.weight, layer.bias)
            for name, layer in self.named_children()
            if name != "gru"
        }
        pairs |= {
            "input": (gru.weight_ih_l0, gru.bias_ih_l0),
            "state": (gru.weight_hh_l0, gru.bias_hh_l0),
        }
        return {
            key: array.detach().numpy()
            for name, (weights, bias) in pairs.items()
            for key, array in ((f"{name}_weights", weights.T), (f"{name}_bias", bias[None]))
        }


def chances(examples):
    """Of drawing each file. Sets get fixed shares; a person's grows with the root of time."""
    lengths = np.array([len(one.plain.time_s) for one in examples], float)
    people = np.array([f"{one.set_name} {one.person}" for one in examples])
    weights = lengths / np.sqrt([lengths[people == person].sum() for person in people])
    sets = np.array([one.set_name for one in examples])
    weights *= [SET_SHARES[name] / weights[sets == name].sum() for name in sets]
    return weights / weights.sum()


def batch(examples, odds, random):
    width = examples[0].plain.features.shape[1]
    crops, labels, scored = (
        np.zeros((BATCH, CROP, *more), np.float32) for more in ((width,), (), ())
    )
    for row, index in enumerate(random.choice(len(examples), BATCH, p=odds)):
        take = [examples[index].plain, *examples[index].augmented][random.integers(COPIES + 1)]
        slack = max(len(take.frozen) - CROP, 0)
        start = int(np.clip(random.integers(-CROP // 3, slack + CROP // 3), 0, slack))
        count = len(take.frozen[start : start + CROP])
        crops[row, :count], labels[row, :count] = (
            take.features[start:][:count],
            take.frozen[start:][:count],
        )
        crops[row, :count, :POWER_FEATURES] += random.normal(0, 0.5)
        scored[row, WARM_UP if start else 0 : count] = 1
    return crops, labels, scored


def train_member(examples, mean, scale, seed):
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    random, odds, network = np.random.default_rng(seed), chances(examples), Network(len(mean))
    optimiser = torch.optim.AdamW(network.parameters(), 3e-3, weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, 3e-3, total_steps=STEPS, pct_start=0.15
    )
    for _ in range(STEPS):
        crops, labels, scored = batch(examples, odds, random)
        # A lasting offset in every feature, as between one person and the next.
        crops = (crops - mean) / scale + random.normal(0, 0.3, (BATCH, 1, len(mean))).astype(
            np.float32
        )
        loss = functional.binary_cross_entropy_with_logits(
            network(torch.from_numpy(crops)), torch.from_numpy(labels), torch.from_numpy(scored)
        )
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
    return network.arrays()


def train_model(examples, members):
    """The arrays that FreezeNetwork takes."""
    features = np.vstack([one.plain.features for one in examples])
    mean, scale = features.mean(axis=0), features.std(axis=0)
    trained = [train_member(examples, mean, scale, seed) for seed in range(members)]
    return {"mean": mean, "scale": scale} | {
        key: np.stack([one[key] for one in trained]) for key in trained[0]
    }
