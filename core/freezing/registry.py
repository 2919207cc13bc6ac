"""The list of freezing detectors. To add one, subclass `Detector` and give it a line here.

The pipeline, `--detector`, the Detector panel, `evaluate`, `tune` and Annotate all read this list.
It names each class as text so that `fogwatch --help` can read it without importing NumPy.
"""

import pkgutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from core.freezing.detector import Detector

DETECTORS = {
    "learned": "core.freezing.learned:LearnedDetector",
    "moore_bachlin": "core.freezing.moore_bachlin:MooreBachlinDetector",
}
"""From a method, as home.json and the results spell it, to its class. Menus keep this order."""

DEFAULT_METHOD = "learned"


def detector_class(method: str) -> "type[Detector]":
    """The class that is registered under `method`."""
    return pkgutil.resolve_name(DETECTORS[method])


def require_registered(method: object) -> object:
    """Returns `method` if it names a detector. Otherwise a ValueError lists those that do."""
    if method not in list(DETECTORS):
        *others, last = map(repr, DETECTORS)
        raise ValueError(f"Input should be {', '.join(others)} or {last}")
    return method
