"""The one window: a start page, or the open home's tabs in the order of a visit."""

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QCloseEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QTabWidget

from resources import resource
from widgets.controls import button, label
from widgets.health_bar import HealthBar
from widgets.monitor.tab import MonitorTab
from widgets.setup.devices_tab import DevicesTab
from widgets.setup.floor_tab import FloorTab
from widgets.setup.map_tab import MapTab
from widgets.setup.zones_tab import ZonesTab
from widgets.start_page import StartPage


class HomeTabs(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.devices, self.floor = DevicesTab(), FloorTab()
        self.map, self.zones = MapTab(), ZonesTab()
        self.monitor = MonitorTab()
        self.set_up: dict[str, DevicesTab | FloorTab | MapTab | ZonesTab] = {
            "Devices": self.devices,
            "Floor": self.floor,
            "Map": self.map,
            "Zones": self.zones,
        }
        for name, tab in self.set_up.items():
            self.addTab(tab, name)
            tab.step.next.clicked.connect(lambda: self.setCurrentIndex(self.currentIndex() + 1))
        self.addTab(self.monitor, "Monitor")
        self.alert = button(
            "FREEZING: go to Monitor", lambda: self.setCurrentWidget(self.monitor), "alarm"
        )
        self.setCornerWidget(self.alert)
        self.alert.hide()


class MainWindow(QMainWindow):
    closing = Signal(QCloseEvent)

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Fogwatch")
        self.setWindowIcon(QIcon(str(resource("icons", "fogwatch.svg"))))
        self.start = StartPage()
        self.tabs: HomeTabs | None = None
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start)
        self.setCentralWidget(self._pages)
        self.health = HealthBar()
        self.play_again = button("Play again")
        self.play_again.hide()
        self.save_state = label(role="quiet")
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().addWidget(self.health, 1)
        self.statusBar().addPermanentWidget(self.play_again)
        self.statusBar().addPermanentWidget(self.save_state)
        self.resize(self.screen().availableSize().boundedTo(QSize(1400, 860)))

    def show_tabs(self, tabs: HomeTabs | None) -> None:
        """None shows the start page."""
        if self.tabs:
            self._pages.removeWidget(self.tabs)
            self.tabs.deleteLater()
        self.tabs = tabs
        if tabs:
            self._pages.setCurrentIndex(self._pages.addWidget(tabs))
        else:
            self.setWindowTitle("Fogwatch")
            self.health.show_health([])
            self.save_state.clear()
            self.play_again.hide()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closing.emit(event)
