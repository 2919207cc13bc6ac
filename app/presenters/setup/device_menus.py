"""Adding a camera, and choosing and pairing the phone."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from app.live.devices import NODE, SIMULATED_CAMERAS, discover_cameras, open_camera, open_phone
from app.presenters.hint_prompt import run_with_hint_prompt
from app.presenters.setup.pairing import PairingPresenter
from app.workspace.workspace import Workspace
from core.errors import InputError
from core.sensors.cameras.drivers import CAMERA_KINDS
from core.sensors.hints import Hints
from core.sensors.sources import unused_name
from core.storage.broker_file import load_broker, save_broker
from core.storage.home import Device
from widgets import dialogs
from widgets.controls import plain_action
from widgets.setup.broker_dialog import BrokerDialog
from widgets.setup.devices_tab import DevicesTab

_PHYPHOX = (
    "In phyphox, open “Acceleration with g”, choose “Allow remote access” from its menu and "
    "press play. Type the address that it shows."
)


class DeviceMenus(QObject):
    camera_added = Signal(str)

    def __init__(self, workspace: Workspace, tab: DevicesTab) -> None:
        super().__init__(workspace)
        self._workspace, self._document, self._tab = workspace, workspace.document, tab
        self._found: list[tuple[str, Device | str]] | None = None
        self._fill_camera_menu()
        tab.add_menu.aboutToShow.connect(self._discover)
        tab.pair.clicked.connect(self._pair)
        tab.broker.clicked.connect(lambda: self._ask_broker(for_node=False))
        for text, device in (
            ("Fogwatch's page: no app needed", Device("web")),
            (
                "Sensor Logger on Android, or with Standardise on",
                Device("sensor-logger", "android"),
            ),
            ("Sensor Logger on an iPhone", Device("sensor-logger", "ios")),
        ):
            tab.phone_menu.addAction(text, partial(self._choose_phone, device, self._pair))
        tab.phone_menu.addAction("phyphox…", self._ask_phyphox)
        tab.phone_menu.addSeparator()
        tab.phone_menu.addAction("Recorded phone file…", self._ask_file)
        tab.phone_menu.addAction("Simulator", partial(self._choose_phone, Device("simulator")))
        tab.phone_menu.addAction("No phone", partial(self._choose_phone, None))

    def _discover(self) -> None:
        self._workspace.tasks.run("discover", discover_cameras, self._fill_camera_menu)

    def _fill_camera_menu(self, found: list[tuple[str, Device | str]] | None = None) -> None:
        menu = self._tab.add_menu
        if found == self._found and not menu.isEmpty():
            return
        self._found = found
        menu.clear()
        menu.addAction("Recorded camera folder…", partial(self._ask_recording, ""))
        menu.addAction("ROS bag…", partial(self._ask_recording, dialogs.BAG_FILES))
        menu.addAction("On another computer…", partial(self._ask_broker, for_node=True))
        for name in SIMULATED_CAMERAS:
            menu.addAction(
                f"Simulator: {name.lower()}", partial(self._add, Device("simulator", name), name)
            )
        menu.addSeparator()  # what is found goes below, so that nothing moves under the pointer
        for kind in CAMERA_KINDS.values() if found is None else ():  # a row each keeps its size
            menu.addAction(f"{kind.title}: looking…").setEnabled(False)
        for title, result in found or ():
            if isinstance(result, Device):
                menu.addAction(plain_action(title), partial(self._add, result, title))
            else:
                menu.addAction(
                    f"{title}: not found. Why?", partial(dialogs.tell, self._tab, result, title)
                )

    def _ask_recording(self, file_filter: str) -> None:
        title = "Choose a ROS bag" if file_filter else "Choose the folder that holds depth.txt"
        if path := dialogs.choose_path(self._tab, title, file_filter):
            self._add(Device("folder", self._document.folder.address_of(path)), path.stem)

    def _add(self, device: Device, name: str) -> None:
        """Only once it has opened, so that a wrong folder never enters the home."""

        def opened(hints: Hints) -> Device:
            open_camera(hinted := replace(device, hints=hints), self._document.folder)
            return hinted

        run_with_hint_prompt(self._workspace.tasks, self._tab, opened, partial(self._keep, name))

    def _keep(self, name: str, device: Device) -> None:
        home = self._document.home
        free = unused_name(name, [*(camera.name for camera in home.cameras), "Phone"])
        self._document.edit("Add camera", home.adding_camera(free, device))
        self.camera_added.emit(free)

    def _ask_broker(self, *, for_node: bool) -> None:
        folder, known = self._document.folder.path, None
        with suppress(InputError):  # this is where a damaged one is entered again
            known = load_broker(folder)
        dialog = BrokerDialog(self._tab, known, for_node=for_node)

        def save() -> None:
            name, work = dialog.node.text().strip(), partial(save_broker, folder, dialog.broker)
            then = (
                partial(self._keep, name, Device(NODE, name))
                if for_node
                else self._workspace.restart
            )
            self._workspace.tasks.run("broker", work, lambda _: then())

        dialog.accepted.connect(save)
        dialog.open()

    def _ask_file(self) -> None:
        if path := dialogs.choose_path(self._tab, "Choose a phone file", dialogs.PHONE_FILES):
            self._choose_phone(Device("file", self._document.folder.address_of(path)))

    def _ask_phyphox(self) -> None:
        phone = self._document.home.phone
        known = phone.address if phone and phone.kind == "phyphox" else ""
        dialog = dialogs.TextDialog(self._tab, "phyphox", _PHYPHOX, known)
        dialog.accepted.connect(
            lambda: self._choose_phone(Device("phyphox", dialog.text.text().strip()))
        )
        dialog.open()

    def _choose_phone(self, device: Device | None, then: Callable[[], None] = lambda: None) -> None:
        def opened(hints: Hints) -> Device | None:
            if hinted := device and replace(device, hints=hints):
                open_phone(hinted, self._document.folder)
            return hinted

        def choose(device: Device | None) -> None:
            self._document.edit("Choose phone", replace(self._document.home, phone=device))
            then()

        run_with_hint_prompt(self._workspace.tasks, self._tab, opened, choose)

    def _pair(self) -> None:
        PairingPresenter(self._workspace, self._tab)
