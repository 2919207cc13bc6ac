"""Weighs movement, appearance and the researcher's word into a name for each track."""

import math
from collections import Counter, deque
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from core.patient.appearance import MAX_LOOKS, MIN_LOOKS, Appearance, Look, Member
from core.patient.person import PATIENT

STRANGER = ""
"""For a correction: none of the household."""
_BECOME, _REMAIN, _LEAD = 3.0, 1.0, 2.0
"""Log odds to be named the patient, to stay so, and to be ahead of anyone else in view."""
_LIMITS = (-5.0, 9.0)
"""So that a few seconds of contrary movement can always overturn the past."""
_ALONE = 1.0
_LOOKS_THE_SAME, _LOOKS_ANOTHER = 4.0, -1.0
"""Little against, because the patient may have changed clothes."""
_TEACH_ABOVE = 4.5
_VOTES = 3.0


@dataclass
class _Case:
    movement: float = 0.0
    votes: Counter[str] = field(default_factory=Counter)
    """In sights, fading; for a stranger too."""
    told: str | None = None

    def resembles(self) -> str | None:
        name, votes = next(iter(self.votes.most_common(1)), (None, 0))
        return name if votes >= _VOTES and votes > 0.6 * self.votes.total() else None


class Identity:
    def __init__(self) -> None:
        self.patient_id: int | None = None
        self._cases: dict[int, _Case] = {}
        self._appearance = Appearance()
        self._enrolled: Mapping[str, Sequence[Look]] = {}
        self._household: Sequence[Member] = ()
        self._today: deque[Look] = deque(maxlen=MAX_LOOKS)
        """The patient's looks, gathered while movement left no doubt."""
        self._taught = 0

    def set_household(self, household: Sequence[Member]) -> None:
        if household is not self._household:
            forgotten = {*self._enrolled} - {one.name for one in household}
            self._household, self._enrolled = household, {one.name: one.looks for one in household}
            for case in self._cases.values() if forgotten else ():
                case.votes.clear()
                case.told = None if case.told in forgotten else case.told
            self._refit()

    def keep_only(self, track_ids: Collection[int]) -> None:
        self._cases = {number: case for number, case in self._cases.items() if number in track_ids}

    def tell(self, track_id: int, name: str) -> None:
        for case in self._cases.values():
            if name and case.told == name:
                case.told = None
        self._case(track_id).told = name

    def saw(self, track_id: int, look: Look) -> None:
        """Four times a second at most, since closer frames say nothing new."""
        case, chances = self._case(track_id), self._appearance.resemblance(look)
        for name in case.votes:
            case.votes[name] *= 0.95  # type: ignore[assignment]
        if chances:
            case.votes.update(chances | {STRANGER: 1 - sum(chances.values())})
        if track_id == self.patient_id and (case.told == PATIENT or case.movement > _TEACH_ABOVE):
            self._today.append(look)
            self._taught += 1
            if self._taught % (2 * MIN_LOOKS) == MIN_LOOKS:
                self._refit()

    def moved(self, track_id: int, evidence: float) -> None:
        case = self._case(track_id)
        case.movement = min(max(case.movement + evidence, _LIMITS[0]), _LIMITS[1])

    def decide(self, present: Collection[int], *, has_phone: bool) -> None:
        """With no phone and no enrolment to go by, someone alone is taken for the patient."""
        odds = {
            number: self._odds(self._case(number)) + _ALONE * (len(present) == 1)
            for number in present
        }
        if not has_phone and not self._enrolled and not self._today and len(present) == 1:
            odds = {number: value + _BECOME for number, value in odds.items()}
        best = max(odds, key=odds.__getitem__, default=0)
        rival = max((value for number, value in odds.items() if number != best), default=-math.inf)
        needed = _REMAIN if best == self.patient_id else max(_BECOME, rival + _LEAD)
        self.patient_id = best if odds.get(best, -math.inf) >= needed else None

    def name_of(self, track_id: int) -> str | None:
        if track_id == self.patient_id:
            return PATIENT
        case = self._case(track_id)
        name = case.resembles() if case.told is None else case.told
        told_elsewhere = case.told is None and any(one.told == name for one in self._cases.values())
        return None if name in (PATIENT, STRANGER) or told_elsewhere else name

    def _case(self, track_id: int) -> _Case:
        return self._cases.setdefault(track_id, _Case())

    @staticmethod
    def _odds(case: _Case) -> float:
        if case.told is not None:
            return 100.0 if case.told == PATIENT else -100.0
        name = case.resembles()
        return case.movement + (
            0.0 if name is None else _LOOKS_THE_SAME if name == PATIENT else _LOOKS_ANOTHER
        )

    def _refit(self) -> None:
        today = {PATIENT: tuple(self._today)} if len(self._today) >= MIN_LOOKS else {}
        self._appearance.know({**self._enrolled, **today})
