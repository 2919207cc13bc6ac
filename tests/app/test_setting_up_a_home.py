import math

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from core.scene.occupancy import Cell
from core.scene.zones import Shape, ZoneKind
from core.simulation.room import KITCHEN
from core.storage.home_folder import HomeFolder
from tests.app.researcher import CTRL, LEFT
from widgets.monitor.alert_banner import Level


@pytest.fixture
def system_clock(manual_clock):
    return manual_clock


def add_cameras_and_phone(researcher):
    tab = researcher.tabs.devices
    researcher.look("devices-empty")
    for count, name in enumerate(("living room", "kitchen"), start=1):
        researcher.choose(tab.add_menu, name)
        researcher.wait_for(lambda count=count: len(researcher.home.cameras) == count)
        researcher.wait_for(lambda: tab.capture.isEnabled() and tab.colour.has_image)
        researcher.click(tab.capture)
        researcher.wait_for(lambda: researcher.home.cameras[-1].pose)
    researcher.type(tab.name, "Kitchen <b>& hall</b>")
    researcher.type(tab.patient.height_m, "172")
    assert researcher.home.patient_height_m == 1.72
    researcher.choose(tab.phone_menu, "Simulator")
    researcher.wait_for(lambda: researcher.home.phone and tab.foreground.has_image)
    researcher.wait_for(lambda: "Well aimed" in tab.advice.text())
    assert tab.pose.values[0].text() == "2.35 m"
    researcher.look("devices")
    researcher.click(tab.step.next)


def check_the_floor(researcher):
    tab, first = researcher.tabs.floor, researcher.home
    researcher.wait_for(
        lambda: tab.view.cloud and (tab.view.rendering or not tab.in_3d.isEnabled())
    )
    assert tab.pose.values[0].text() == "2.30 m"
    researcher.look("floor")
    researcher.click(tab.next)
    researcher.wait_for(lambda: "Is it a table?" in tab.verdict.text())
    assert researcher.home.cameras[0].pose.height_m < 2.0
    open_floor = tab.view.cloud.pose.to_floor(
        first.cameras[0].pose.to_camera(np.array([0, 2.6, 0]))
    )
    QTest.mouseClick(
        tab.view, LEFT, pos=QPoint(*tab.view.on_screen(open_floor).astype(int).tolist())
    )
    researcher.wait_for(lambda: researcher.home == first)
    researcher.click(tab.step.next)


def align_and_correct_the_map(researcher):
    tab = researcher.tabs.map
    researcher.wait_for(tab.align.isEnabled)
    researcher.look("map-unplaced")
    researcher.click(tab.align)
    researcher.wait_for(tab.use_alignment.isVisible)
    researcher.wait_for(lambda: float(tab.alignment.text().split()[0]) > 2.5)
    researcher.click(tab.use_alignment)
    found, true = researcher.home.cameras[1].placement, KITCHEN.placement
    assert math.hypot(found.x_m - true.x_m, found.y_m - true.y_m) < 0.1
    assert abs(found.yaw_deg - true.yaw_deg) < 2
    researcher.wait_for_plan()
    researcher.press(tab.canvas, "b")
    researcher.drag(tab.canvas, (-0.8, 1.9), (-0.8, 2.0), (-0.8, 2.2))
    researcher.press(tab.canvas, "e")
    researcher.drag(tab.canvas, (1.2, 3.1), (1.2, 3.4))
    researcher.press(tab.canvas, "i")
    researcher.drag(tab.canvas, (-1.3, 4.3), (-0.4, 4.7))
    researcher.press(tab.canvas, "r")
    researcher.drag(tab.canvas, (0.1, 4.75), (0.9, 4.75))
    assert tab.ruler.length_m == pytest.approx(0.8, abs=0.04)
    researcher.wait_for_plan()
    assert researcher.workspace.plan.grid.at(-0.8, 2.05) is Cell.OCCUPIED
    assert researcher.workspace.plan.grid.at(1.2, 3.25) is Cell.FREE
    researcher.look("map")
    researcher.click(tab.step.next)


def mark_zones(researcher):
    tab = researcher.tabs.zones
    researcher.look("zones-suggested")
    researcher.click_row(tab.suggestions, 0)
    assert researcher.home.zones[-1].kind is ZoneKind.DOORWAY
    researcher.type(tab.form.name, "Kitchen door")
    researcher.type(tab.form.numbers["depth_m"], "1.6")
    tab.new_kind.setCurrentText("Seat")
    researcher.press(tab.canvas, "e")
    researcher.drag(tab.canvas, (0.6, 2.8), (1.0, 3.2), (1.8, 3.7))
    tab.new_kind.setCurrentText("Turning")
    researcher.press(tab.canvas, "p")
    for corner in ((0.3, 6.1), (1.5, 6.1), (1.5, 7.3), (0.6, 7.0)):
        researcher.drag(tab.canvas, corner)
    researcher.press(tab.canvas, Qt.Key.Key_Return)
    assert [zone.shape for zone in researcher.home.zones[-2:]] == [Shape.ELLIPSE, Shape.POLYGON]
    researcher.look("zones")
    researcher.click(tab.step.next)


def test_from_an_empty_window_to_a_monitored_home_that_reopens_and_undoes(researcher, tmp_path):
    researcher.look("start")
    researcher.create_home(tmp_path)
    start = researcher.home
    add_cameras_and_phone(researcher)
    check_the_floor(researcher)
    align_and_correct_the_map(researcher)
    mark_zones(researcher)
    researcher.click(researcher.tabs.people.step.next)

    monitor, finished = researcher.tabs.monitor.live, researcher.home
    assert monitor.isVisible()
    assert all(researcher.tabs.tabText(index).endswith("✓") for index in range(4))
    status = lambda: monitor.banner.status  # noqa: E731
    researcher.workspace.restart()  # or the doorway's freeze may be a whole round of the demo away
    researcher.wait_for(
        lambda: status().level is Level.ALARM and "· Kitchen door" in status().detail
    )
    researcher.look("monitor")
    assert monitor.episodes.item(0, 2).text() == "Kitchen door · narrow place"

    history = researcher.workspace.document.history
    while history.canUndo():
        researcher.press(monitor.map, Qt.Key.Key_Z, CTRL)
    assert researcher.home == start
    researcher.wait_for(lambda: HomeFolder(tmp_path / "P01").load() == start)
    while history.canRedo():
        researcher.press(monitor.map, Qt.Key.Key_Y, CTRL)
    researcher.wait_for_plan()
    cells = researcher.workspace.plan.grid.cells

    researcher.press(monitor.map, Qt.Key.Key_W, CTRL)
    assert researcher.tabs is None
    researcher.click_row(researcher.window.start.recent, 0)
    researcher.wait_for(lambda: researcher.tabs and researcher.workspace.plan.grid)
    assert researcher.home == finished
    assert np.array_equal(researcher.workspace.plan.grid.cells, cells)
    researcher.wait_for(lambda: researcher.tabs.monitor.live.banner.status.level is Level.CALM)
