"""The strip above the tabs of a home that is open for review."""

from PySide6.QtWidgets import QFrame

from widgets.controls import button, label, row


class ReviewStrip(QFrame):
    """Says why the home is not monitored here, and offers to."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "review")
        self.reason = label(wrap=True)
        self.monitor_here = button("Monitor here")
        layout = row(
            label("Open for review", "heading"), (self.reason, 1), self.monitor_here, spacing=16
        )
        layout.setContentsMargins(16, 4, 12, 4)
        self.setLayout(layout)
        self.hide()
