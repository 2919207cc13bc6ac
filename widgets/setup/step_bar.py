"""The line at the top of a set-up tab: what is done, and what to do next."""

from dataclasses import dataclass

from PySide6.QtWidgets import QFrame

from widgets.controls import button, label, restyle, row, show_text


@dataclass(frozen=True)
class Step:
    """Whether a step of the set-up is done, and a sentence on its result or on what to do."""

    done: bool
    text: str
    is_fault: bool = False
    """It is set up, but does not work at this moment."""

    @property
    def sign(self) -> str:
        """For the tab's title."""
        if self.is_fault:
            return "⚠"
        return "✓" if self.done else ""


class StepBar(QFrame):
    """Shows a `Step`, and a button to the next tab that stands out once the step is done."""

    def __init__(self, next_tab: str) -> None:
        super().__init__()
        self.setProperty("role", "step")
        self._sign = label()
        self.text = label(wrap=True)
        self.next = button(f"Next: {next_tab}")
        layout = row(self._sign, (self.text, 1), self.next, spacing=12)
        layout.setContentsMargins(14, 7, 8, 7)
        self.setLayout(layout)

    def show_step(self, step: Step) -> None:
        heading = "✓ Done" if step.done else "➜ To do"
        show_text(self._sign, "⚠ Not working" if step.is_fault else heading, "heading")
        restyle(self, "fault", step.is_fault)
        self.text.setText(step.text)
        restyle(self, "done", step.done)
        restyle(self.next, "role", "primary" if step.done else "")
