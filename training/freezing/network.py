"""The network in PyTorch, for training only. core/freezing/network.py runs it."""

from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from core.freezing.features import POWER_FEATURES

SET_SHARES = {"tdcs": 0.6, "daphnet": 0.1, "stanford": 0.1, "hapt": 0.2}
HIDDEN, BATCH, CROP = 48, 32, 128
WARM_UP = 8
"""Decisions at the start of a crop that are not scored, as the network has no past yet."""
OTHER_MOMENTS, FORESEEN = (-8, -4, -2, 2, 4), 4
"""In decisions. It also learns the labels then, and the features to come: both steady it."""
SET_PACE, PERSON_PACE = 10, 2
"""How quickly each set's and person's own bias is learned, beside the weights."""


class Recipe(NamedTuple):
    steps: int
    rate: float
    decay: float
    dropout: float
    offset: float
    """A lasting one in every feature, as between one person and the next."""


RECIPES = Recipe(2200, 3e-3, 0.05, 0.3, 0.45), Recipe(1500, 5e-3, 0.3, 0.2, 0.3)
"""Members take them in turn, so that they make different mistakes."""


class Network(nn.Module):
    def __init__(self, features, recipe):
        super().__init__()
        self.recipe = recipe
        self.first, self.second = nn.Linear(features, 2 * HIDDEN), nn.Linear(2 * HIDDEN, HIDDEN)
        self.lstm = nn.LSTM(HIDDEN, HIDDEN, batch_first=True)
        self.out = nn.Linear(2 * HIDDEN, 1)
        self.aside = nn.Linear(2 * HIDDEN, len(OTHER_MOMENTS) + features)

    def forward(self, crops):
        with torch.autocast("cpu", enabled=torch.backends.cpu.get_cpu_capability() == "AVX512"):
            layer = functional.relu(self.first(crops))
            # The same units for a whole crop, so that time cannot average the dropout away.
            layer = layer * functional.dropout(torch.ones_like(layer[:, :1]), self.recipe.dropout)
            layer = functional.relu(self.second(layer))
            both = torch.cat([layer, self.lstm(layer)[0]], dim=2)
            return self.out(both)[..., 0].float(), self.aside(both).float()

    def arrays(self):
        lstm = self.lstm
        pairs = {name: getattr(self, name).parameters() for name in ("first", "second", "out")}
        both = torch.cat([lstm.weight_ih_l0, lstm.weight_hh_l0], dim=1)
        pairs["gate"] = both, lstm.bias_ih_l0 + lstm.bias_hh_l0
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


def bias_design(examples):
    """A row a file, and a column for each patient and for each set but the largest.

    With a bias of their own to say how much they freeze, the network gains nothing by recognising
    people, and learns what freezing is. The biases are thrown away afterwards.
    """
    people = sorted({(one.set_name, one.person) for one in examples if one.set_name != "hapt"})
    rows = [
        [SET_PACE * (one.set_name == name) for name in ("daphnet", "stanford")]
        + [PERSON_PACE * ((one.set_name, one.person) == person) for person in people]
        for one in examples
    ]
    return torch.tensor(rows, dtype=torch.float32)


def batch(examples, random):
    width = examples[0].plain.features.shape[1]
    crops, labels, scored = (
        np.zeros((BATCH, CROP, *more), np.float32) for more in ((width,), (), ())
    )
    for row, example in enumerate(examples):
        takes = [example.plain, *example.augmented]
        take = takes[random.integers(len(takes))]
        slack = max(len(take.frozen) - CROP, 0)
        start = int(np.clip(random.integers(-CROP // 3, slack + CROP // 3), 0, slack))
        rows = np.minimum(start + np.arange(CROP), len(take.frozen) - 1)
        crops[row], labels[row] = take.features[rows], take.frozen[rows]
        crops[row, :, :POWER_FEATURES] += random.normal(0, 0.5)
        scored[row, WARM_UP if start else 0 : len(take.frozen) - start] = 1
    return map(torch.from_numpy, (crops, labels, scored))


def loss_of(network, crops, labels, scored, biases):
    odds, aside = network(crops + network.recipe.offset * torch.randn_like(crops[:, :1]))
    then, foreseen = aside.split([len(OTHER_MOMENTS), crops.shape[2]], dim=2)
    moments = (torch.arange(CROP)[:, None] + torch.tensor(OTHER_MOMENTS)).clip(0, CROP - 1)
    surprise = (foreseen[:, :-FORESEEN] - crops[:, FORESEEN:]).square().mean(dim=2)
    entropy = functional.binary_cross_entropy_with_logits
    return (
        entropy(odds + biases[:, None], labels, scored)
        + entropy(then, labels[:, moments], scored[..., None])
        + (surprise * scored[:, FORESEEN:]).mean()
    )


def train_member(examples, mean, scale, seed):
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    steps, rate, decay, *_ = recipe = RECIPES[seed % len(RECIPES)]
    random, odds, network = (
        np.random.default_rng(seed),
        chances(examples),
        Network(len(mean), recipe),
    )
    design, mean, scale = bias_design(examples), torch.tensor(mean), torch.tensor(scale)
    biases = nn.Parameter(torch.zeros(design.shape[1]))
    parameters = [*network.parameters(), biases]
    optimiser = torch.optim.AdamW(parameters, rate, weight_decay=decay, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, steps, pct_start=0.15)
    for _ in range(steps):
        drawn = random.choice(len(examples), BATCH, p=odds)
        crops, labels, scored = batch([examples[index] for index in drawn], random)
        optimiser.zero_grad()
        loss_of(network, (crops - mean) / scale, labels, scored, design[drawn] @ biases).backward()
        nn.utils.clip_grad_norm_(parameters, 1.0, foreach=True)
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
