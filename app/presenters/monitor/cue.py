"""Drives the Cue panel."""

from dataclasses import replace

from PySide6.QtCore import QObject

from app.live.session import Session
from app.workspace.workspace import Workspace
from core.freezing.cueing import CueSettings
from widgets.controls import show_text
from widgets.monitor.cue_panel import CuePanel


class CuePresenter(QObject):
    def __init__(self, workspace: Workspace, panel: CuePanel) -> None:
        super().__init__(workspace)
        self._workspace, self._panel = workspace, panel
        panel.edited.connect(self._edit)
        panel.test.clicked.connect(
            lambda: workspace.session.cue.test() if workspace.session else None
        )
        workspace.document.changed.connect(lambda: panel.show_settings(workspace.home.cue))
        workspace.ticked.connect(self._tick)
        panel.show_settings(workspace.home.cue)

    def _edit(self, settings: CueSettings) -> None:
        self._workspace.document.edit("Change the cue", replace(self._workspace.home, cue=settings))

    def _tick(self) -> None:
        session, panel = self._workspace.session, self._panel
        panel.test.setEnabled(session is not None)
        panel.pause.setText("Resume" if panel.pause.isChecked() else "Pause")
        if session:
            session.cue.cueing.paused = panel.pause.isChecked()
            show_text(panel.state, *_in_words(session, self._workspace.home.cue))


def _in_words(session: Session, settings: CueSettings) -> tuple[str, str]:
    cueing = session.cue.cueing
    if not session.cue.can_be_heard:
        problem = session.cue.speaker.problem if settings.on_computer else ""
        why = problem or "of the phones, only Fogwatch's page can play a cue"
        return f"Nobody would hear it: {why}.", "caution"
    if cueing.beat:
        return f"♪ Playing, at {cueing.beat.per_min:.0f} a minute", "good"
    if settings.enabled and cueing.paused:
        return "Paused: no cue will play.", "caution"
    tempo = f"The beat would be {cueing.tempo_per_min(settings):.0f} a minute"
    if cueing.cadence_per_min is None:
        return f"{tempo}, until the patient has walked a little.", "quiet"
    return f"{tempo}; the patient takes {cueing.cadence_per_min:.0f} steps.", "quiet"
