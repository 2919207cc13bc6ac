"""Position error and identity switches, with captured motion filmed by the simulator."""

import itertools
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from benchmarks.datasets import data_folder
from core.scene.pose import CameraPose
from core.simulation.body import Person
from core.simulation.camera import SimulatedCamera
from core.simulation.motion import JOINT, read_joints_file, torso_centre
from core.simulation.room import FLOOR, Mount
from core.simulation.scenario import Scenario
from core.tracking.camera_tracker import CameraTracker

RANGE_M = (1.5, 5.5)
SETTLE_S = 0.5
"""A person who has just come into view need not be tracked yet."""
MIN_DEPTH_M = 0.5
"""Someone closer to the camera's plane is not in view."""
PASSING_DISTANCE_M = (0.5, 0.9)
"""The range within which two people's closest approach must lie."""
MIN_START_AND_END_DISTANCE_M = 1.3
MATCH_M = 0.3
"""A track this near to a person is theirs."""
MIN_WALK_M = 3.3
WALK_DURATION_S = (2.8, 4.6)
"""A clip is a straight walk if it ends over `MIN_WALK_M` from its start, in a time within this."""
SHIRTS = [(70, 110, 170), (196, 84, 96), (60, 60, 64), (220, 220, 215)]


def film(scenario, rate_hz):
    """Each frame's time and tracks. The tracker sees the empty room first and finds the floor."""
    camera = SimulatedCamera(scenario, scenario.mounts[0], rate_hz)
    empty = SimulatedCamera(replace(scenario, people=()), scenario.mounts[0])
    tracker = CameraTracker(camera.intrinsics)
    tracker.process(replace(empty.render(0.0), time_s=-1 / rate_hz))
    return [(frame.time_s, tracker.process(frame)) for frame in camera.frames()]


def in_view(mount, centre_m):
    point = mount.pose.to_camera(centre_m)
    if not RANGE_M[0] <= np.hypot(*centre_m[:2]) <= RANGE_M[1] or point[2] < MIN_DEPTH_M:
        return False
    column, row = mount.intrinsics.project(point)
    return 0 <= column < mount.intrinsics.width and 0 <= row < mount.intrinsics.height


def random_mount(random):
    pose = CameraPose(random.uniform(2.1, 2.5), random.uniform(22, 28), random.uniform(-3, 3))
    return Mount("camera", pose)


def position_errors(job):
    """The distance to the nearest track in each frame with the torso in view; NaN for none."""
    seed, path = job
    random = np.random.default_rng(seed)
    place = random.uniform(-0.5, 0.5), random.uniform(2.3, 5.0), random.uniform(0, 360)
    motion = read_joints_file(path).placed(*place)
    person = Person("walker", motion, girth=random.uniform(0.85, 1.3))
    scenario = Scenario((person,), (random_mount(random),), (FLOOR,), seed=seed)
    errors_m = []
    ids = set()
    since_s = None
    for time_s, tracks in film(scenario, 15):
        centre_m = torso_centre(motion.at(time_s))
        if not in_view(scenario.mounts[0], centre_m):
            since_s = None
            continue
        since_s = time_s if since_s is None else since_s
        ids |= {track.track_id for track in tracks}
        distances_m = [np.hypot(t.x_m - centre_m[0], t.y_m - centre_m[1]) for t in tracks]
        if distances_m or time_s - since_s >= SETTLE_S:
            errors_m.append(min(distances_m, default=np.nan))
    return np.array(errors_m), len(ids)


def passing_pair(first, second, random):
    """Two walks that come within 0.5 to 0.9 m of each other, in the middle of the view."""
    time_s = np.arange(0, min(first.duration_s, second.duration_s), 0.1)
    while True:
        yaw_deg = random.uniform(0, 360)
        pair = [
            motion.placed(random.uniform(-0.6, 0.6), random.uniform(3, 4), yaw)
            for motion, yaw in ((first, yaw_deg), (second, random.uniform(0, 360)))
        ]
        paths = [np.array([torso_centre(m.at(t))[:2] for t in time_s]) for m in pair]
        apart_m = np.linalg.norm(paths[0] - paths[1], axis=1)
        come_close = PASSING_DISTANCE_M[0] < apart_m.min() < PASSING_DISTANCE_M[1]
        if come_close and min(apart_m[0], apart_m[-1]) > MIN_START_AND_END_DISTANCE_M:
            return pair


def identity_faults(job):
    """Whether a track changed person, one was renumbered, and someone was never tracked."""
    seed, paths, rate_hz, dark = job
    random = np.random.default_rng(seed)
    pair = passing_pair(*map(read_joints_file, paths), random)
    shirts = [SHIRTS[index] for index in random.choice(len(SHIRTS), 2)]
    people = tuple(Person("", motion, shirt) for motion, shirt in zip(pair, shirts, strict=True))
    mount = random_mount(random)
    scenario = Scenario(people, (mount,), (FLOOR,), (0, np.inf if dark else 0), seed)
    ids = [set(), set()]
    for time_s, tracks in film(scenario, rate_hz):
        centres_m = [torso_centre(motion.at(time_s)) for motion in pair]
        for track in tracks:
            distances_m = [np.hypot(track.x_m - x, track.y_m - y) for x, y, _ in centres_m]
            nearest = int(np.argmin(distances_m))
            if distances_m[nearest] < MATCH_M and in_view(mount, centres_m[nearest]):
                ids[nearest].add(track.track_id)
    return bool(ids[0] & ids[1]), max(map(len, ids)) > 1, min(map(len, ids)) == 0


def is_straight_walk(path):
    motion = read_joints_file(path)
    route = motion.joints_m[:, JOINT["pelvis"], :2]
    shortest_s, longest_s = WALK_DURATION_S
    goes_far = np.linalg.norm(route[-1] - route[0]) > MIN_WALK_M
    return goes_far and shortest_s < motion.duration_s < longest_s


def main():
    sets = {folder.name: sorted(folder.iterdir()) for folder in data_folder().glob("motion/*")}
    with ProcessPoolExecutor() as pool:
        everything = []
        for name, paths in sorted(sets.items()):
            results = list(pool.map(position_errors, enumerate(paths)))
            errors_m = np.concatenate([errors for errors, _ in results])
            everything.append(errors_m)
            split = sum(tracks > 1 for _, tracks in results)
            print(f"{name:7} {len(paths)} clips: {describe(errors_m)}; {split} with a second track")
        print(f"all: {describe(np.concatenate(everything))}")
        walks = list(filter(is_straight_walk, sets["cmu"] + sets["accad"]))
        pairs = list(itertools.islice(itertools.cycle(itertools.permutations(walks, 2)), 40))
        for rate_hz, dark in itertools.product((3, 10, 30), (False, True)):
            jobs = [(seed, pair, rate_hz, dark) for seed, pair in enumerate(pairs)]
            switched, renumbered, missed = np.sum(list(pool.map(identity_faults, jobs)), axis=0)
            print(
                f"{len(jobs)} passes at {rate_hz:2} Hz, {'dark' if dark else 'lit '}: {switched} "
                f"switched, {renumbered} renumbered, {missed} with someone never tracked"
            )


def describe(errors_m):
    rmse_m = np.sqrt(np.nanmean(errors_m**2))
    tracked = np.isfinite(errors_m).mean()
    return f"RMSE {rmse_m:.3f} m, tracked in {tracked:.1%} of {len(errors_m)} frames"


if __name__ == "__main__":
    main()
