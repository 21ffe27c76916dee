"""Compiling the kernels once, and keeping the result."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from lomoro.model import motion
from lomoro.resources import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_for_these_sources() -> Path:
    """Numba notices changes only in a function's own file, so key the cache on all of them."""
    sources = [*sorted(Path(__file__).parent.glob("*.py")), Path(motion.__file__)]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    return cache_folder() / f"kernels-{digest[:16]}"


_CACHE = _cache_for_these_sources()


def compiled(function: Function) -> Function:
    """Compile a function that allocates nothing. It runs without the GIL.

    Reference counting is off: on tuples of arrays it would cost more than the work itself.
    """
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE)
    try:
        compiler = numba.njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
        return cast(Function, compiler(function))
    finally:
        numba.config.CACHE_DIR = theirs
