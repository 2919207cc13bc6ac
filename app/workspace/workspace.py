"""An open home with its sensors running and its plan kept up to date."""

from PySide6.QtCore import QObject, QTimer, Signal

from app.live.camera_worker import PictureSource
from app.live.devices import SessionDevices, open_devices
from app.live.session import Session
from app.workspace.document import Document, OpenedHome
from app.workspace.tasks import Tasks
from core.outputs import Scene
from core.storage.home import Home
from core.storage.plan import Plan, draw_plan

_TICK_MS = 33


class Workspace(QObject):
    plan_changed = Signal()
    session_changed = Signal()
    closing = Signal()
    ticked = Signal(list)
    """Thirty times a second, with the pipeline's new outputs."""

    def __init__(self, opened: OpenedHome, parent: QObject, speed: float = 1.0) -> None:
        super().__init__(parent)
        self.tasks = Tasks(self)
        self.document = Document(opened, self.tasks, self)
        self.plan = Plan()
        self.session: Session | None = None
        self.scenes: dict[str, Scene] = {}
        """The newest from each camera."""
        self.label_error = ""
        """Why labels could not be saved."""
        self._speed = speed
        self._devices: object = None
        self._retired: list[Session] = []
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        self._timer.start()
        self.document.changed.connect(self._follow_home)
        self._follow_home()

    @property
    def home(self) -> Home:
        return self.document.home

    def camera(self, name: str | None) -> PictureSource | None:
        return self.session.cameras.get(name) if self.session and name else None

    def restart(self) -> None:
        """Opens the sensors afresh; recordings play from their start."""
        self._retire_session()
        home, folder, devices = self.home, self.document.folder, self._devices
        retired = list(self._retired)

        def open_when_free() -> SessionDevices:
            for session in retired:
                session.join()
            return open_devices(home, folder)

        if home.cameras or home.phone:
            self.tasks.run(
                "open devices",
                open_when_free,
                lambda opened: self._start_session(opened) if devices is self._devices else None,
            )

    def close(self) -> None:
        """Stops every thread. The document is left open, for the caller to save and close."""
        self.closing.emit()
        self._timer.stop()
        self._retire_session()
        self.tasks.close()
        for session in self._retired:
            session.join()

    def _follow_home(self) -> None:
        home, folder = self.home, self.document.folder
        self.tasks.run("plan", lambda: draw_plan(home, folder), self._show_plan)
        devices = [(camera.name, camera.device) for camera in home.cameras], home.phone
        if devices != self._devices:
            self._devices = devices
            self.restart()
        elif self.session:
            self.session.set_home(home)

    def _show_plan(self, plan: Plan) -> None:
        self.plan = plan
        self.plan_changed.emit()

    def _start_session(self, devices: SessionDevices) -> None:
        self._retire_session()
        self.session = Session(devices, self.home, self.document.folder, self._speed)
        self.session.start()
        self.session_changed.emit()

    def _retire_session(self) -> None:
        if self.session:
            self.session.stop()
            self._retired = [
                *(old for old in self._retired if not old.log_writer.ended),
                self.session,
            ]
            self.session, self.scenes = None, {}
            self.session_changed.emit()

    def _tick(self) -> None:
        outputs = self.session.take_outputs() if self.session else []
        self.scenes |= {scene.camera: scene for scene in outputs if isinstance(scene, Scene)}
        self.ticked.emit(outputs)
