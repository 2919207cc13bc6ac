"""The values that a rater can give, each on one key."""

from collections.abc import Sequence
from dataclasses import dataclass

from core.annotation.labels import ACTIVITY, TASK, TRIGGER, TYPE
from core.freezing.context import Trigger
from core.patient.activity import Activity

RESERVED_KEYS = "MNX"
"""Merge, note and split."""


@dataclass(frozen=True)
class Term:
    key: str
    tier: str
    value: str

    def __post_init__(self) -> None:
        if not (len(self.key) == 1 and self.key.isalnum() and self.key == self.key.upper()):
            raise ValueError(f"the key of “{self.value}” must be one capital letter or digit")
        if self.key in RESERVED_KEYS:
            raise ValueError(f"the key {self.key} is taken: M merges, N makes a note and X splits")
        if not (self.tier.strip() and self.value.strip()):
            raise ValueError(f"the key {self.key} needs a tier and a value")


def check_keys(terms: Sequence[Term]) -> None:
    keys = [term.key for term in terms]
    if twice := next((key for key in keys if keys.count(key) > 1), None):
        raise ValueError(f"two labels have the key {twice}")


VOCABULARY = (
    *(
        Term(key, TYPE, value)
        for key, value in zip("TSA", ("Trembling", "Shuffling", "Akinesia"), strict=True)
    ),
    *(Term(key, TRIGGER, one.value) for key, one in zip("12345", Trigger, strict=True)),
    *(
        Term(key, TASK, value)
        for key, value in zip("GUO", ("Walk", "Timed Up and Go", "Turns"), strict=True)
    ),
    *(Term(key, ACTIVITY, one.value) for key, one in zip("QWERPBIL", Activity, strict=True)),
)
