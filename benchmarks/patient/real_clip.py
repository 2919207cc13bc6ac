"""Appearance and facing on the real clip of six people who walk away and come back."""

import math
from collections import Counter, defaultdict

import numpy as np

from benchmarks.datasets import data_folder
from benchmarks.tracking_real import track_folder
from core.patient.appearance import Appearance, look_of
from core.patient.heading import facing_log_odds


def by_person(folder):
    tracks = defaultdict(list)
    for frame in track_folder(folder):
        for track in frame:
            tracks[track.track_id].append(track)
    return tracks


def recognised(tracks, *, leave_out=False):
    """Who each person is taken for on the way back, after enrolling on the way out."""
    away, back = {}, {}
    for number, own in tracks.items():
        turn = int(np.argmax([track.y_m for track in own]))
        away[number], back[number] = (
            [*filter(None, map(look_of, part))] for part in (own[:turn], own[turn:])
        )
    said = {}
    for number, looks in back.items():
        appearance, votes = Appearance(), Counter()
        appearance.know({n: own for n, own in away.items() if not (leave_out and n == number)})
        for look in looks:
            chances = appearance.resemblance(look)
            votes.update(chances | {None: 1 - sum(chances.values())})
        said[number] = votes.most_common(1)[0][0]
    return said


def main():
    tracks = by_person(data_folder() / "depth/lab-six-in-file")
    said = recognised(tracks)
    print(f"recognised {sum(k == v for k, v in said.items())} of {len(said)}: {said}")
    said = recognised(tracks, leave_out=True)
    print(
        f"when not enrolled, taken for a stranger: "
        f"{sum(v is None for v in said.values())} of {len(said)}"
    )
    off_deg = []
    for track in (
        t for own in tracks.values() for t in own if t.body and t.body.top_m and t.speed_m_s > 0.5
    ):
        odds = facing_log_odds(track.body)
        facing_deg = odds.argmax() * 360 / len(odds) + track.body.view_deg
        off_deg.append(
            abs(
                math.remainder(
                    facing_deg - math.degrees(math.atan2(track.vy_m_s, track.vx_m_s)), 360
                )
            )
        )
    off_deg = np.array(off_deg)
    print(
        f"shape alone against the direction of travel, {len(off_deg)} frames: "
        "the shoulders' axis is off by "
        f"{np.median(np.minimum(off_deg, 180 - off_deg)):.0f}° at the median; "
        f"front is right in {np.mean(off_deg < 90):.0%}"
    )


if __name__ == "__main__":
    main()
