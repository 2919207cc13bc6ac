"""Trains resources/models/facing.npz: which way a body faces, from its outline.

Run it with `python -m training.facing`.
"""

import numpy as np
from sklearn.neural_network import MLPClassifier

from benchmarks.patient import filmed_clips
from core.simulation.motion import heading_deg
from resources import resource

SECTORS = 24
SLICES = 5
"""An outline describes this many slices of the body, from head to feet."""
MOMENTS = 6
"""A slice's area, its offset and its spread along and across the view, and its slant."""
MIRROR = np.tile([1, 1, -1, 1, 1, -1], SLICES)
"""Multiplying an outline by this swaps its left and right."""
MIN_HEIGHT_M = 0.8
"""Tracks that are no higher than this are left out."""
FEET_HIDDEN_SHARE = 0.3
"""Of the examples, this share loses its lowest slice."""
LEGS_HIDDEN_SHARE = 0.15
"""Of the examples, this share loses its lowest two slices."""
MAX_SIGMAS = 6
"""Standardised inputs are clipped to this, as they are in core.patient.heading."""


def examples(clips):
    """Outlines, and the true heading from the line of sight."""
    rows = [
        (
            track.body.outline,
            heading_deg(clip.people[0].motion.at(sighting.time_s)) - track.body.view_deg,
        )
        for clip in clips
        for sighting in clip.sightings
        for track in sighting.tracks
        if track.body and track.body.top_m and track.height_m > MIN_HEIGHT_M
    ]
    outlines, angles_deg = zip(*rows, strict=True)
    return np.array(outlines), np.array(angles_deg)


def roughened(outlines, random):
    """Real people are thicker, rounder and more often half hidden than simulated ones."""
    slices = outlines.reshape(-1, SLICES, MOMENTS).copy()
    sizes = [0, 3, 4, 5]  # the area, the spreads and the slant
    slices[..., sizes] *= np.exp(random.normal(0, 0.15, (len(slices), SLICES, len(sizes))))
    is_in_view = slices[..., :1] > 0
    noise = random.normal(0, 1, slices[..., 1:].shape) * (0.015, 0.01, 0.005, 0.005, 0.004)
    slices[..., 1:] += np.where(is_in_view, noise, 0)
    slices[random.random(len(slices)) < FEET_HIDDEN_SHARE, -1] = 0
    slices[random.random(len(slices)) < LEGS_HIDDEN_SHARE, -2:] = 0
    return slices.reshape(-1, SLICES * MOMENTS)


def train(clips):
    random = np.random.default_rng(0)
    outlines, angles_deg = examples(clips)
    copies = [outlines, outlines * MIRROR] * 2
    outlines = np.vstack([roughened(copy, random) for copy in copies])
    angles_deg = np.concatenate([angles_deg, -angles_deg] * 2) + random.normal(0, 5, len(outlines))
    mean = outlines.mean(axis=0)
    scale = outlines.std(axis=0)
    network = MLPClassifier(
        (64, 48), alpha=0.01, batch_size=512, max_iter=25, learning_rate_init=0.003, random_state=0
    )
    network.fit(
        np.clip((outlines - mean) / scale, -MAX_SIGMAS, MAX_SIGMAS),
        np.rint(angles_deg * SECTORS / 360).astype(int) % SECTORS,
    )
    model = {"mean": mean, "scale": scale}
    for number, (weights, bias) in enumerate(zip(network.coefs_, network.intercepts_, strict=True)):
        model |= {
            f"weights{number}": weights.astype(np.float32),
            f"bias{number}": bias.astype(np.float32),
        }
    np.savez_compressed(resource("models", "facing.npz"), **model)


if __name__ == "__main__":
    train(filmed_clips.training_clips())
