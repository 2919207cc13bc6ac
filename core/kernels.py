"""The decorator for per-pixel and per-sample loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile with Numba: cached on disk, and without the GIL so cameras run in parallel."""
    return cast(_Function, numba.njit(nogil=True, cache=True, error_model="numpy")(function))
