"""What each row means in a plain list of intervals, where not every row need be a freeze."""

import re
from collections.abc import Sequence

from core.annotation.labels import ACTIVITY, TYPE

_FLAGS = ("fog", "freezing", "freeze", "frozen")
_WORDS = ("value", "kind", "label", "fog type", "type", "event", "annotation", "class", "state")
_NO = r"0(\.0)?|n|no|none|false|normal|no[nt]?[ _-]*(fog|freez\w*)"
_YES = r"1(\.0)?|y|yes|true|x"


def names_freezing(text: str) -> bool:
    return re.search(r"(?i)freez|frozen|\bfog|trembl|shuffl|akine", text) is not None


class PlainList:
    def __init__(self, rows: Sequence[dict[str, str]]) -> None:
        names = {name.replace("_", " "): name for row in rows[:1] for name in row}
        self._flag = next((names[one] for one in _FLAGS if one in names), "")
        self._words = next((names[one] for one in _WORDS if one in names), "")
        texts = (row[self._words] for row in rows if self._words and not self._flag)
        self._is_mixed = any(map(names_freezing, texts))
        """Some rows say that they are freezes, so those that say otherwise are none."""

    def tier_and_value(self, row: dict[str, str]) -> tuple[str, str] | None:
        """None for a row that says there was no freeze. Raises ValueError."""
        flag, words = (row[name] if name else "" for name in (self._flag, self._words))
        if any(re.fullmatch(_NO, text.lower()) for text in (flag, words)) or (
            self._flag and not flag
        ):
            return None
        answer = flag if self._flag else words
        if answer.isdigit() and answer != "1":
            raise ValueError(f"it is not clear whether {answer} means a freeze; use 0 and 1")
        if not words or re.fullmatch(_YES, words.lower()):
            return TYPE, "Freezing"
        return ACTIVITY if self._is_mixed and not names_freezing(words) else TYPE, words
