"""One thing to label: a recording of ours, or a folder made for a video and its phone file."""

import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from core.annotation.labels import Span
from core.errors import InputError
from core.inputs import Inputs, open_phone_file
from core.private_files import make_private_folder
from core.sensors.camera import Frame
from core.sensors.hints import Hints
from core.sensors.imu_files.phone_file import PhoneFile, write_phone_file
from core.sensors.sources import unused_name
from core.storage.home import Home
from core.storage.labels.rater_files import VideoLink, load_video_link, save_video_link
from core.storage.labels.timing import Timing
from core.storage.plan import Plan, draw_plan
from core.storage.recordings.layout import IMU_TOPIC, is_recording
from core.storage.recordings.reader import RecordedPhone, Recording
from core.viewing.footage import Footage
from core.viewing.video_file import VideoFile

VIDEOS_FOLDER = "videos"
_PHONE_FILE = "phone.csv"


class AnnotationSource:
    """A folder's sensors and footage, all on the sensors' clock.

    A linked video that cannot be opened is left out, and `problem` says why.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._bytes_when_opened = _recorded_bytes(folder)
        recording = Recording(folder) if is_recording(folder) else None
        self.recording = recording
        self.home = recording.home.load() if recording else Home()
        self.plan = draw_plan(self.home, recording.home) if recording else Plan()
        self.sources = _sources(folder, recording)
        """Without cameras, so that the recorded tracks are used and nothing is tracked again."""
        self.start_s = recording.span_s[0] if recording else self.sources.start_s
        self.link = load_video_link(folder)
        self.video: VideoFile | None = None
        self.problem = ""
        self._cameras = _recorded_footage(recording) if recording else []
        try:
            self.video = VideoFile(self._video_path(self.link)) if self.link else None
        except InputError as error:
            self.problem = f"{error.subject}: {error.cause}. Find it with Video ▸ Link or relink."
        self.footage = self._footage()

    @property
    def span_s(self) -> Span:
        """From the first moment of the recording or of any footage to the last."""
        ends_s = [self.start_s]
        if self.recording:
            ends_s += self.recording.span_s
        for footage in self.footage:
            ends_s += [float(footage.times_s[0]), float(footage.times_s[-1])]
        return min(ends_s), max(ends_s)

    @property
    def timing(self) -> Timing:
        """How label files count time and frames: from the video's start, if there is a video."""
        zero_s = self.link.offset_s if self.link else self.start_s
        frame_number_at = self.footage[0].index_at if self.footage else lambda _: None
        utc_s = self.recording.utc_s(zero_s) if self.recording else None
        return Timing(zero_s, utc_s, self.home.time_zone, frame_number_at)

    def has_grown(self) -> bool:
        """Whether more has been recorded since it was opened."""
        return _recorded_bytes(self.folder) != self._bytes_when_opened

    def link_video(self, video: VideoFile, offset_s: float | None = None) -> None:
        """A relinked video keeps its offset. A first one starts with the sensors."""
        offset_s = self.timing.zero_s if offset_s is None else offset_s
        link = VideoLink(str(video.path.absolute()), round(offset_s, 6))
        save_video_link(self.folder, link)
        self.link = link
        self.video = video
        self.problem = ""
        self.footage = self._footage()

    def add_phone(self, path: Path, hints: Hints) -> None:
        """For a video that has none. It starts with the video; open the folder afresh after."""
        phone = open_phone_file(path, hints)
        draft = self.folder / f".{_PHONE_FILE}"
        try:
            write_phone_file(draft, phone.batches())
            if self.link:
                save_video_link(self.folder, replace(self.link, offset_s=round(phone.start_s, 5)))
            draft.replace(self.folder / _PHONE_FILE)
        except OSError as error:
            raise InputError.unwritable(self.folder, error) from error

    def _video_path(self, link: VideoLink) -> Path:
        """A video that travelled inside the folder is found there."""
        _, _, name = link.path.replace("\\", "/").rpartition("/")
        beside = self.folder / name
        return beside if beside.is_file() else Path(link.path)

    def _footage(self) -> list[Footage]:
        if not (self.video and self.link):
            return self._cameras
        times_s = self.video.times_s + self.link.offset_s
        video = Footage(self.video.path.name, times_s, self.video.picture, is_outside=True)
        return [video, *self._cameras]


def add_video(home: Path, video: Path, phone: Path | None, hints: Hints | None = None) -> Path:
    """Makes the folder for a video that goes with no recording. The video stays where it is."""
    opened = VideoFile(video)
    taken = [path.name for path in home.glob(f"{VIDEOS_FOLDER}/*")]
    folder = home / VIDEOS_FOLDER / unused_name(video.stem.strip(". ") or "video", taken)
    try:
        make_private_folder(folder)
        try:
            if phone:
                AnnotationSource(folder).add_phone(phone, hints or Hints())
            AnnotationSource(folder).link_video(opened)
        except BaseException:
            shutil.rmtree(folder)
            raise
    except OSError as error:
        raise InputError.unwritable(folder, error) from error
    return folder


def _recorded_bytes(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.glob("*.mcap"))


def _sources(folder: Path, recording: Recording | None) -> Inputs:
    if recording:
        phone = RecordedPhone(recording) if recording.times_s(IMU_TOPIC) else None
        return Inputs((), phone, recording)
    phone_file = folder / _PHONE_FILE
    return Inputs((), PhoneFile(phone_file) if phone_file.exists() else None)


def _recorded_footage(recording: Recording) -> list[Footage]:
    def load(camera: str, index: int) -> Frame | None:
        return recording.frame_at(camera, recording.frame_times_s(camera)[index])

    return [
        Footage(camera, np.asarray(times_s), partial(load, camera))
        for camera in recording.description.cameras
        if (times_s := recording.frame_times_s(camera))
    ]
