"""Fits the activity SVMs: from scratch, or anew with a researcher's own labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.models import Model, load_model
from core.patient.activity import NODES, Activity, classify_activity
from core.patient.posture import Posture

MAX_EXAMPLES_EACH = 200
_OWN_WEIGHT = 5.0


@dataclass(frozen=True)
class Example:
    activity: Activity
    features: tuple[float, ...]


def fit_node(points: Array, classes: Array, weights: Array | None = None) -> Model:
    """One SVM for each answer against the rest, on scaled points. They share support vectors."""
    from sklearn.svm import SVC

    coefficients, bias = np.zeros((len(points), 3)), np.zeros(3)
    for answer in range(3):
        svm = SVC(C=4, gamma=1.0).fit(points, classes == answer, weights)
        coefficients[svm.support_, answer], bias[answer] = svm.dual_coef_[0], svm.intercept_[0]
    used = coefficients.any(axis=1)
    return {
        "support": points[used],
        "weights": coefficients[used],
        "bias": bias,
        "classes": classes[used],
    }


def classes_at(node: str, activities: Sequence[Activity]) -> Array:
    """Each activity's answer at this node, or -1 where it never gets there."""
    earlier = {
        Activity.LIE,
        *(a for name in list(NODES)[: list(NODES).index(node)] for a in NODES[name]),
    }
    answers = NODES[node]
    return np.array(
        [-1 if a in earlier else answers.index(a) if a in answers else 0 for a in activities], int
    )


def retrained(examples: Sequence[Example]) -> Model:
    """The shipped support vectors stand in for the original training set."""
    model = dict(load_model("activity"))
    for node in NODES if examples else ():
        classes = classes_at(node, [one.activity for one in examples])
        own = np.array([one.features for one in examples])[classes >= 0] * model[f"{node}_scale"]
        shipped = model[f"{node}_support"]
        weights = np.append(np.ones(len(shipped)), np.full(len(own), _OWN_WEIGHT))
        fitted = fit_node(
            np.vstack([shipped, own]),
            np.append(model[f"{node}_classes"], classes[classes >= 0]),
            weights,
        )
        model |= {f"{node}_{name}": array for name, array in fitted.items()}
    return model


def thinned(examples: Sequence[Example]) -> tuple[Example, ...]:
    groups = ([one for one in examples if one.activity is activity] for activity in Activity)
    return tuple(one for group in groups for one in group[:: len(group) // MAX_EXAMPLES_EACH + 1])


def accuracy_before_and_after(
    known: Sequence[Example], new: Sequence[Example]
) -> tuple[float, float]:
    """On the new examples in halves by 5 s, each judged by a model that saw only the other."""
    halves = [[one for index, one in enumerate(new) if index // 20 % 2 == side] for side in (0, 1)]
    before = retrained(known)
    return _right(before, new) / len(new), sum(
        _right(retrained([*known, *halves[1 - s]]), halves[s]) for s in (0, 1)
    ) / len(new)


def _right(model: Model, examples: Sequence[Example]) -> int:
    postures = {Activity.LIE: Posture.LYING}
    return sum(
        classify_activity(np.array(e.features), postures.get(e.activity, Posture.STANDING), model)
        is e.activity
        for e in examples
    )
