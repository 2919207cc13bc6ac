"""Tracking on real depth recordings, as filmed and in forms that it was not developed on."""

from collections import Counter
from dataclasses import replace

from benchmarks.datasets import data_folder, truth_of
from core.sensors.camera import Frame, Intrinsics
from core.sensors.cameras.camera_folder import CameraFolder
from core.tracking.camera_tracker import CameraTracker

FORMS = ("as filmed", "no colour", "backwards", "mirrored", "half size")


def track_folder(folder, form="as filmed"):
    """The tracks in each frame, in the order filmed."""
    camera = CameraFolder(folder)
    lens = camera.intrinsics
    frames = list(camera.frames())
    if form == "backwards":
        frames = [replace(frame, time_s=-frame.time_s) for frame in reversed(frames)]
    elif form == "mirrored":
        lens = replace(lens, cx=lens.width - 1 - lens.cx)
        frames = [Frame(frame.time_s, frame.depth_mm[:, ::-1]) for frame in frames]
    elif form == "half size":
        lens = Intrinsics(
            lens.fx / 2, lens.fy / 2, lens.cx / 2, lens.cy / 2, lens.width // 2, lens.height // 2
        )
        frames = [Frame(frame.time_s, frame.depth_mm[1::2, 1::2]) for frame in frames]
    elif form == "no colour":
        frames = [replace(frame, colour=None) for frame in frames]
    tracker = CameraTracker(lens)
    tracks = [tracker.process(frame) for frame in frames]
    return tracks[::-1] if form == "backwards" else tracks


def count_scores(tracks, truth):
    """The share of labelled frames with the right count, and tracks seen in the empty room."""
    labelled = [
        (len(tracks[frame]), span["at_least"], span["at_most"])
        for span in truth["people"]
        for frame in range(span["first_frame"], span["last_frame"] + 1)
    ]
    right = sum(low <= count <= high for count, low, high in labelled)
    return right / len(labelled), sum(count for count, _, high in labelled if high == 0)


def lengths(tracks):
    """The number of frames in which each track appears, by its id."""
    return Counter(track.track_id for frame in tracks for track in frame)


def main():
    depth = data_folder() / "depth"
    for form in FORMS:
        tracks = track_folder(depth / "lab-six-in-file", form)
        share, ghosts = count_scores(tracks, truth_of(depth / "lab-six-in-file"))
        print(
            f"six in file, {form:10}: count right in {share:.0%} of labelled frames, "
            f"{ghosts} in the empty room, {len(lengths(tracks))} tracks"
        )
    for form in FORMS:
        tracks = track_folder(depth / "lab-never-empty", form)
        heights_m = {track.track_id: track.standing_height_m for frame in tracks for track in frame}
        found = [
            f"{frames} frames at {heights_m[track_id]} m"
            for track_id, frames in lengths(tracks).items()
        ]
        print(f"never empty, {form:10}: of {len(tracks)} frames, {'; '.join(found)}")
    for folder in sorted(depth.glob("urfd-*")):
        tracks = track_folder(folder)
        last = [f"{track.height_m:.2f} m high" for track in tracks[-1]]
        print(f"{folder.name}: {len(lengths(tracks))} track(s); in the last frame {last}")


if __name__ == "__main__":
    main()
