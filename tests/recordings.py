"""Tiny recordings of Fogwatch's own, whose every value is known."""

import numpy as np

from core.sensors.camera import Frame, Intrinsics
from core.storage.home import Device, Home
from core.storage.home_folder import HomeFolder
from core.storage.recordings.settings import Privacy, RecordingSettings
from core.storage.recordings.writer import RecordingWriter, describe, frame_entries
from core.tracking.track import Sighting, Track

LENS = Intrinsics(30.0, 31.0, 15.5, 11.5, 32, 24)
TRACK = Track(7, 1.0, 2.0, 0.0, 0.0, 1.7, 1.7, (0.2, 0.1, 0.5, 0.9))
START_S = 100.0
START_UTC_S = 1_800_000_000.0


def home_with(privacy=Privacy.DEPTH):
    home = Home(time_zone="Europe/Madrid", recording=RecordingSettings(privacy=privacy))
    return home.adding_camera("Hall", Device("folder"))


def filmed(time_s, privacy=Privacy.DEPTH, *, has_colour=True):
    """The entries for a red frame of the hall, whose depth in millimetres is ten times its time."""
    colour = np.full((24, 32, 3), (250, 0, 0), np.uint8) if has_colour else None
    frame = Frame(time_s, np.full((24, 32), round(10 * time_s), np.uint16), colour)
    sighting = Sighting("Hall", time_s, (TRACK,))
    return list(frame_entries(describe(home_with(privacy)), frame, LENS, sighting))


def start_recording(home_path, home=None):
    return RecordingWriter(HomeFolder(home_path), home or home_with(), START_S, START_UTC_S)


def record(home_path, entries, home=None):
    """Returns the folder of a closed recording."""
    writer = start_recording(home_path, home)
    for entry in entries:
        writer.add(entry)
    writer.close()
    return writer.path
