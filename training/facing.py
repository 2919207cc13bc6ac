"""Trains resources/models/facing.npz: which way a body faces, from its outline."""

import numpy as np
from sklearn.neural_network import MLPClassifier

from benchmarks.patient import filmed_clips
from core.simulation.motion import heading_deg
from resources import resource

SECTORS = 24
MIRROR = np.tile([1, 1, -1, 1, 1, -1], 5)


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
        if track.body and track.body.top_m and track.height_m > 0.8
    ]
    return np.array([row[0] for row in rows]), np.array([row[1] for row in rows])


def roughened(outlines, random):
    """Real people are thicker, rounder and more often half hidden than simulated ones."""
    slices = outlines.reshape(-1, 5, 6).copy()
    slices[..., [0, 3, 4, 5]] *= np.exp(random.normal(0, 0.15, (len(slices), 5, 4)))
    slices[..., 1:] += (
        random.normal(0, 1, slices[..., 1:].shape)
        * (0.015, 0.01, 0.005, 0.005, 0.004)
        * (slices[..., :1] > 0)
    )
    slices[random.random(len(slices)) < 0.3, 4] = 0
    slices[random.random(len(slices)) < 0.15, 3:] = 0
    return slices.reshape(-1, 30)


def train(clips):
    random = np.random.default_rng(0)
    outlines, angles_deg = examples(clips)
    outlines = np.vstack([roughened(one, random) for one in (outlines, outlines * MIRROR) * 2])
    angles_deg = np.concatenate([angles_deg, -angles_deg] * 2) + random.normal(0, 5, len(outlines))
    mean, scale = outlines.mean(axis=0), outlines.std(axis=0)
    network = MLPClassifier(
        (64, 48), alpha=0.01, batch_size=512, max_iter=25, learning_rate_init=0.003, random_state=0
    )
    network.fit(
        np.clip((outlines - mean) / scale, -6, 6),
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
