"""The network in PyTorch, for training only. core/freezing/network.py runs it."""

from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from benchmarks.waist import PATIENT_SETS
from core.freezing.features import POWER_FEATURES
from core.freezing.network import LAGS_DECISIONS
from training.freezing.corpus import MADE_UP

SET_SHARES = {
    "tdcs": 0.53,
    "daphnet": 0.06,
    "stanford": 0.06,
    "stroke": 0.09,
    "fallalld": 0.04,
    "dsads": 0.04,
    MADE_UP: 0.18,
}
"""The share of the crops that is drawn from each set."""
HIDDEN_UNITS = 48
BATCH_CROPS = 32
CROP_DECISIONS = 128
WARM_UP_DECISIONS = 8
"""This many at the start of a crop are not scored, as the network has no past yet."""
AHEAD_DECISIONS = (2, 4)
"""As an auxiliary task, which steadies it, the network learns the labels this far ahead."""
FORECAST_DECISIONS = 4
"""As another, it predicts the features this far ahead."""
PERSON_BIAS_SCALE = 2
"""How quickly each patient's own bias is learned, beside the weights."""
LOG_POWER_SD = 0.5
"""All of a crop's log powers are shifted by one draw with this spread, as by a change of vigour."""
RISING_RATE_SHARE = 0.15
"""The learning rate rises for this share of the steps, and then falls."""
MINING_EVERY_STEPS = 100
"""This often, files without freezing are given chances by how much they have lately misled it."""
EASY_LOSS = 0.03
"""Added to each file's loss for that, so that easy files are still drawn."""
MAX_GRADIENT_NORM = 1.0
"""A longer gradient is scaled down to this."""


class Recipe(NamedTuple):
    """The hyperparameters of one member of the ensemble."""

    steps: int
    learning_rate: float
    weight_decay: float
    dropout: float
    offset_sd: float
    """Of a lasting offset in every standardised feature, as between one person and the next."""


RECIPES = (
    Recipe(steps=2200, learning_rate=3e-3, weight_decay=0.05, dropout=0.3, offset_sd=0.45),
    Recipe(steps=2000, learning_rate=4e-3, weight_decay=0.2, dropout=0.25, offset_sd=0.35),
)
"""Members take them in turn, so that they make different mistakes."""
SEEDS_WITH_SPLICES = (0, 1)
"""Only these members see the spliced copies. Those that do find more sudden freezes, but also take
more chores after a walk for freezes, so the ensemble has both kinds."""


class Network(nn.Module):
    """One member: two dense layers, an LSTM, a read-out, and a head for the auxiliary tasks."""

    def __init__(self, feature_count, recipe):
        super().__init__()
        self.recipe = recipe
        self.first = nn.Linear(feature_count, 2 * HIDDEN_UNITS)
        self.second = nn.Linear(2 * HIDDEN_UNITS, HIDDEN_UNITS)
        self.lstm = nn.LSTM(HIDDEN_UNITS, HIDDEN_UNITS, batch_first=True)
        self.out = nn.Linear(2 * HIDDEN_UNITS, len(LAGS_DECISIONS))
        self.auxiliary = nn.Linear(2 * HIDDEN_UNITS, len(AHEAD_DECISIONS) + feature_count)

    def forward(self, crops):
        """The log odds at each lag and the auxiliary outputs, from (crops, decisions, features)."""
        with torch.autocast("cpu", enabled=torch.backends.cpu.get_cpu_capability() == "AVX512"):
            layer = functional.relu(self.first(crops))
            # The same units for a whole crop, so that time cannot average the dropout away.
            layer = layer * functional.dropout(torch.ones_like(layer[:, :1]), self.recipe.dropout)
            layer = functional.relu(self.second(layer))
            hidden, _ = self.lstm(layer)
            both = torch.cat([layer, hidden], dim=2)
            return self.out(both).float(), self.auxiliary(both).float()

    def arrays(self):
        """The weights, named and shaped as FreezeNetwork takes one member's."""
        lstm = self.lstm
        layers = {name: getattr(self, name).parameters() for name in ("first", "second", "out")}
        gate_weights = torch.cat([lstm.weight_ih_l0, lstm.weight_hh_l0], dim=1)
        layers["gate"] = gate_weights, lstm.bias_ih_l0 + lstm.bias_hh_l0
        arrays = {}
        for name, (weights, bias) in layers.items():
            arrays[f"{name}_weights"] = weights.T.detach().numpy()
            arrays[f"{name}_bias"] = bias[None].detach().numpy()
        return arrays


def chances(examples, hardness=1.0):
    """Of drawing each file. Sets get fixed shares; a person's grows with the root of time."""
    lengths = np.array([len(example.plain.time_s) for example in examples], float)
    wearers = [f"{example.set_name} {example.person}" for example in examples]
    _, people = np.unique(wearers, return_inverse=True)
    names, sets = np.unique([example.set_name for example in examples], return_inverse=True)
    weights = hardness * lengths / np.sqrt(np.bincount(people, lengths))[people]
    weights *= ([SET_SHARES[name] for name in names] / np.bincount(sets, weights))[sets]
    return weights / weights.sum()


def bias_design(examples):
    """A row a file, and a column for each patient.

    With a bias of their own to say how much they freeze, the network gains nothing by recognising
    people, and learns what freezing is. The biases are thrown away afterwards.
    """
    wearers = [(example.set_name, example.person) for example in examples]
    patients = sorted({wearer for wearer in wearers if wearer[0] in PATIENT_SETS})
    rows = [
        [PERSON_BIAS_SCALE if patient == wearer else 0 for patient in patients]
        for wearer in wearers
    ]
    return torch.tensor(rows, dtype=torch.float32)


def batch(examples, random, *, with_spliced):
    """A random crop of each example: its features, its labels, and 1 where a decision is scored."""
    feature_count = examples[0].plain.features.shape[1]
    crops = np.zeros((BATCH_CROPS, CROP_DECISIONS, feature_count), np.float32)
    labels = np.zeros((BATCH_CROPS, CROP_DECISIONS), np.float32)
    scored = np.zeros_like(labels)
    for row, example in enumerate(examples):
        takes = [example.plain, *example.augmented, *(example.spliced if with_spliced else ())]
        take = takes[random.integers(len(takes))]
        length = len(take.frozen)
        last_start = max(length - CROP_DECISIONS, 0)
        # Drawn from beyond both ends, so that a file's first and last decisions are not rare.
        drawn = random.integers(-CROP_DECISIONS // 3, last_start + CROP_DECISIONS // 3)
        start = int(np.clip(drawn, 0, last_start))
        decisions = np.minimum(start + np.arange(CROP_DECISIONS), length - 1)
        crops[row] = take.features[decisions]
        crops[row, :, :POWER_FEATURES] += random.normal(0, LOG_POWER_SD)
        labels[row] = take.frozen[decisions]
        first_scored = WARM_UP_DECISIONS if start else 0
        scored[row, first_scored : length - start] = 1
        scored[row] *= take.scored[decisions]
    return map(torch.from_numpy, (crops, labels, scored))


def loss_of(network, crops, labels, scored, biases):
    """The loss to minimise, and each crop's mean cross-entropy for the present moment."""
    offsets = network.recipe.offset_sd * torch.randn_like(crops[:, :1])
    log_odds, auxiliary = network(crops + offsets)
    ahead_log_odds, forecast = auxiliary.split([len(AHEAD_DECISIONS), crops.shape[2]], dim=2)
    shifts = torch.tensor([*(-lag for lag in LAGS_DECISIONS), *AHEAD_DECISIONS])
    rows = (torch.arange(CROP_DECISIONS)[:, None] + shifts).clip(0, CROP_DECISIONS - 1)
    cross_entropy = functional.binary_cross_entropy_with_logits(
        torch.cat([log_odds, ahead_log_odds], dim=2) + biases[:, None, None],
        labels[:, rows],
        scored[..., None] * scored[:, rows],
        reduction="none",
    )
    present = cross_entropy[..., 0]
    forecast_error = forecast[:, :-FORECAST_DECISIONS] - crops[:, FORECAST_DECISIONS:]
    forecast_loss = forecast_error.square().mean(dim=2) * scored[:, FORECAST_DECISIONS:]
    loss = present.mean() + cross_entropy[..., 1:].mean() + forecast_loss.mean()
    return loss, present.detach().mean(dim=1).numpy()


def train_member(examples, mean, scale, seed):
    """One member's arrays. `mean` and `scale` standardise the features."""
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    random = np.random.default_rng(seed)
    recipe = RECIPES[seed % len(RECIPES)]
    network = Network(len(mean), recipe)
    design = bias_design(examples)
    mean = torch.tensor(mean)
    scale = torch.tensor(scale)
    biases = nn.Parameter(torch.zeros(design.shape[1]))
    parameters = [*network.parameters(), biases]
    optimiser = torch.optim.AdamW(
        parameters, recipe.learning_rate, weight_decay=recipe.weight_decay, fused=True
    )
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, recipe.learning_rate, recipe.steps, pct_start=RISING_RATE_SHARE
    )
    has_no_freezing = np.array([example.set_name not in PATIENT_SETS for example in examples])
    recent_loss = np.full(len(examples), EASY_LOSS)
    for step in range(recipe.steps):
        if step % MINING_EVERY_STEPS == 0:
            hardness = np.where(has_no_freezing, np.sqrt(recent_loss + EASY_LOSS), 1)
            file_chances = chances(examples, hardness)
        drawn = random.choice(len(examples), BATCH_CROPS, p=file_chances)
        files = [examples[index] for index in drawn]
        crops, labels, scored = batch(files, random, with_spliced=seed in SEEDS_WITH_SPLICES)
        optimiser.zero_grad()
        standardised = (crops - mean) / scale
        loss, crop_losses = loss_of(network, standardised, labels, scored, design[drawn] @ biases)
        recent_loss[drawn] = (recent_loss[drawn] + crop_losses) / 2
        loss.backward()
        nn.utils.clip_grad_norm_(parameters, MAX_GRADIENT_NORM, foreach=True)
        optimiser.step()
        schedule.step()
    return network.arrays()


def train_model(examples, seeds):
    """The arrays that FreezeNetwork takes."""
    features = np.vstack([example.plain.features for example in examples]).astype(np.float32)
    mean = features.mean(axis=0)
    scale = features.std(axis=0)
    members = [train_member(examples, mean, scale, seed) for seed in seeds]
    stacked = {name: np.stack([member[name] for member in members]) for name in members[0]}
    return {"mean": mean, "scale": scale} | stacked
