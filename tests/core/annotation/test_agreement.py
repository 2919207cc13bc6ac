from dataclasses import asdict

import pytest

from core.annotation.agreement import agreement_of, consensus_labels, merge, pieces_of
from core.annotation.labels import TASK, TYPE, Label, Origin


def freezes(*spans, value="Trembling"):
    return [Label(start_s, end_s, TYPE, value) for start_s, end_s in spans]


def test_agreement_counts_the_time_within_the_first_raters_tasks():
    first = [Label(0, 100, TASK, "Walk"), *freezes((10, 30))]
    second = freezes((20, 45), (110, 120))
    assert asdict(agreement_of(pieces_of(first, second))) == pytest.approx(
        {
            "positive_agreement": 20 / 45,
            "negative_agreement": 130 / 155,
            "prevalence_index": -0.55,
            "both_s": 10,
            "first_only_s": 10,
            "second_only_s": 15,
            "neither_s": 65,
            "percent_frozen_first": 20,
            "percent_frozen_second": 25,
        }
    )


def test_raters_who_marked_nothing_have_no_positive_agreement():
    agreement = agreement_of(pieces_of([], [], whole=(0, 60)))
    assert (agreement.positive_agreement, agreement.negative_agreement) == (None, 1)


def test_a_difference_of_up_to_two_seconds_is_merged_and_a_longer_one_discussed():
    pieces = pieces_of(freezes((8, 20)), freezes((10, 22.1)))
    assert merge(pieces) == ([(8, 20)], [(20, 22.1)])
    assert merge(pieces, include=False) == ([(10, 20)], [(20, 22.1)])


def test_a_freeze_that_only_one_rater_saw_is_discussed_however_short():
    assert merge(pieces_of(freezes((5, 5.5)), [])) == ([], [(5, 5.5)])


def test_the_consensus_keeps_both_raters_words_for_a_freeze():
    raters = [
        *freezes((10, 20)),
        *freezes((11, 20), value="Shuffling"),
        *freezes((20, 25), value="Akinesia"),
    ]
    assert consensus_labels([(10, 20)], raters) == [
        Label(10, 20, TYPE, "Shuffling / Trembling", Origin.CONSENSUS)
    ]
