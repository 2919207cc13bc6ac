"""The Floor tab: check the floor that was found, or choose another surface."""

from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from widgets.controls import button, card, fill_page, form, label, row, side_panel
from widgets.setup.cloud_view import CloudView
from widgets.setup.figures import PoseFigures
from widgets.setup.step_bar import StepBar


class FloorTab(QWidget):
    """One camera's point cloud, beside its pose and how well the floor fits."""

    def __init__(self) -> None:
        super().__init__()
        self.step = StepBar("Map")
        self.camera = QComboBox()
        self.view = CloudView()
        self.in_3d = QCheckBox("3D view")
        self.in_3d.setChecked(True)
        self.hint = label(role="quiet")
        self.pose = PoseFigures()
        self.fit = label()
        self.seen = label()
        self.area = label()
        self.verdict = label(wrap=True)
        self.surface = label()
        self.previous = button("◀ Previous")
        self.next = button("Next ▶")
        facts = form(("Fit", self.fit), ("Floor seen", self.seen), ("Tracking area", self.area))
        legend = (
            "Green is the floor, and orange any other level surface. People can be tracked "
            "within the dashed blue line."
        )
        side = side_panel(
            card("Camera", self.camera, self.pose, facts, self.verdict),
            card(
                "Surfaces",
                self.surface,
                row(self.previous, self.next),
                label(legend, "quiet", wrap=True),
            ),
            None,
        )
        view = card("", row(self.in_3d, None, self.hint), (self.view, 1))
        fill_page(self, self.step, (row(side, (view, 1)), 1))
