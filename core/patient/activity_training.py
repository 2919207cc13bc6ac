"""Fits the activity SVMs: from scratch, or anew with a researcher's own labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.arrays import Array
from core.models import Model, load_model
from core.patient.activity import NODES, Activity, classify_activity
from core.patient.posture import Posture

MAX_EXAMPLES_EACH = 200
"""At most this many of a researcher's examples are kept for each activity."""
_EXAMPLE_WEIGHT = 5.0
"""A researcher's example weighs this many times as much as a shipped support vector."""
_SVM_PENALTY = 4
"""The SVMs' C: the cost of a training point on the wrong side."""
_ANSWERS_PER_NODE = 3
_NOT_REACHED = -1
"""The class of an activity that an earlier node has already answered."""
_FOLD_BLOCK_EXAMPLES = 20
"""Examples go to the two folds in alternating blocks of this many, which is 5 s."""


@dataclass(frozen=True)
class Example:
    """A labelled moment: the true activity, and what `activity_features` gave for it."""

    activity: Activity
    features: tuple[float, ...]


def fit_node(points: Array, classes: Array, weights: Array | None = None) -> Model:
    """One SVM for each answer against the rest, on scaled points. They share support vectors."""
    from sklearn.svm import SVC

    coefficients = np.zeros((len(points), _ANSWERS_PER_NODE))
    bias = np.zeros(_ANSWERS_PER_NODE)
    for answer in range(_ANSWERS_PER_NODE):
        svm = SVC(C=_SVM_PENALTY, gamma=1.0).fit(points, classes == answer, weights)
        coefficients[svm.support_, answer] = svm.dual_coef_[0]
        bias[answer] = svm.intercept_[0]
    used = coefficients.any(axis=1)
    return {
        "support": points[used],
        "weights": coefficients[used],
        "bias": bias,
        "classes": classes[used],
    }


def classes_at(node: str, activities: Sequence[Activity]) -> Array:
    """The index of each activity's answer at this node, or -1 where it never gets there."""
    class_of: dict[Activity | None, int] = {Activity.LIE: _NOT_REACHED}
    for name, answers in NODES.items():
        if name == node:
            break
        class_of |= dict.fromkeys(answers, _NOT_REACHED)
    class_of |= {answer: index for index, answer in enumerate(NODES[node])}
    # Any other activity belongs to a later node, and the first answer passes it on.
    return np.array([class_of.get(activity, 0) for activity in activities], int)


def retrained(examples: Sequence[Example]) -> Model:
    """The shipped model, fitted again with these examples added.

    The shipped support vectors stand in for the original training set.
    """
    model = dict(load_model("activity"))
    if not examples:
        return model
    activities = [example.activity for example in examples]
    features = np.array([example.features for example in examples])
    for node in NODES:
        classes = classes_at(node, activities)
        reached = classes != _NOT_REACHED
        added = features[reached] * model[f"{node}_scale"]
        shipped = model[f"{node}_support"]
        fitted = fit_node(
            np.vstack([shipped, added]),
            np.append(model[f"{node}_classes"], classes[reached]),
            np.append(np.ones(len(shipped)), np.full(len(added), _EXAMPLE_WEIGHT)),
        )
        model |= {f"{node}_{name}": array for name, array in fitted.items()}
    return model


def thinned(examples: Sequence[Example]) -> tuple[Example, ...]:
    """Evenly spaced examples, up to `MAX_EXAMPLES_EACH` of an activity, grouped by activity."""
    kept: list[Example] = []
    for activity in Activity:
        group = [example for example in examples if example.activity is activity]
        step = len(group) // MAX_EXAMPLES_EACH + 1
        kept += group[::step]
    return tuple(kept)


def accuracy_before_and_after(
    known: Sequence[Example], new: Sequence[Example]
) -> tuple[float, float]:
    """The share of `new` that is classified correctly, before and after training on it too.

    The second is by two-fold cross-validation: each half is judged by a model that saw the other.
    """
    folds: tuple[list[Example], list[Example]] = ([], [])
    for index, example in enumerate(new):
        block = index // _FOLD_BLOCK_EXAMPLES
        folds[block % len(folds)].append(example)
    first, second = folds
    correct_before = _count_correct(retrained(known), new)
    correct_after = _count_correct(retrained([*known, *second]), first)
    correct_after += _count_correct(retrained([*known, *first]), second)
    return correct_before / len(new), correct_after / len(new)


def _count_correct(model: Model, examples: Sequence[Example]) -> int:
    count = 0
    for example in examples:
        posture = Posture.LYING if example.activity == Activity.LIE else Posture.STANDING
        if classify_activity(np.array(example.features), posture, model) is example.activity:
            count += 1
    return count
