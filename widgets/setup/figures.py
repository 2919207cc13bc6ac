"""A few measured values, each large above its name."""

from PySide6.QtWidgets import QGridLayout, QWidget

from core.scene.pose import CameraPose
from widgets.controls import label


class PoseFigures(QWidget):
    """A camera's height, tilt and roll, or dashes while they are unknown."""

    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        self.values = [label("–", "figure") for _ in range(3)]
        for index, name in enumerate(("Height", "Tilt down", "Roll")):
            grid.addWidget(self.values[index], 0, index)
            grid.addWidget(label(name, "quiet"), 1, index)
            grid.setColumnMinimumWidth(index, 88)

    def show_pose(self, pose: CameraPose | None) -> None:
        texts = ["–"] * 3
        if pose:
            # Adding zero turns -0.0 into 0.0, which is shown without a sign.
            angles = (round(angle, 1) + 0.0 for angle in (pose.pitch_deg, pose.roll_deg))
            texts = [f"{pose.height_m:.2f} m", *(f"{angle:.1f}°" for angle in angles)]
        for value, text in zip(self.values, texts, strict=True):
            value.setText(text)
