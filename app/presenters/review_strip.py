"""Says that a home is open for review, and keeps its set-up from edits that could not be saved."""

from PySide6.QtCore import QObject

from app.workspace.review import Review
from app.workspace.workspace import Workspace
from widgets.main_window import HomeTabs
from widgets.review_strip import ReviewStrip


class ReviewStripPresenter(QObject):
    """Follows the workspace's `review`, and hides the strip when there is none."""

    def __init__(self, workspace: Workspace, strip: ReviewStrip, tabs: HomeTabs) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._strip = strip
        self._tabs = tabs
        self._is_editable = True
        strip.monitor_here.clicked.connect(workspace.monitor_here)
        workspace.closing.connect(self._let_go)
        workspace.ticked.connect(self._show)
        self._show()

    def _show(self) -> None:
        review = self._workspace.review
        self._strip.setVisible(review is not None)
        self._tabs.monitor.offer_episodes(review is None)
        is_editable = review is None or not review.is_locked
        if is_editable != self._is_editable:
            self._is_editable = is_editable
            self._tabs.enable_set_up(is_editable)
        if review:
            self._strip.reason.setText(f"{self._reason(review)} {review.log_problem}".strip())
            self._strip.monitor_here.setEnabled(is_editable and not review.is_monitored_elsewhere)

    def _reason(self, review: Review) -> str:
        if not review.has_read:
            return ""
        if review.is_locked:
            verb = "is monitoring this home" if review.is_monitored_elsewhere else "has it open"
            return (
                f"Another Fogwatch {verb}: a service, or a window that may be in the tray. "
                "The set-up cannot be changed here until that one stops."
            )
        if review.is_monitored_elsewhere:
            return (
                f"This home is being monitored on another computer, “{review.status().computer}”."
            )
        reason = self._workspace.document.opened.review_reason
        return f"{reason} No sensor runs here, and nothing is sent or deleted."

    def _let_go(self) -> None:
        """The strip outlives the home."""
        self._strip.monitor_here.clicked.disconnect(self._workspace.monitor_here)
        self._strip.hide()
