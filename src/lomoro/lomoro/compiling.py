"""Compiling kernels with Numba once, and keeping the result."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from lomoro.resources import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, and counting references to arrays would cost more than their work.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _cache_for(sources: tuple[Path, ...]) -> Path:
    """Numba notices changes only in a function's own file, so key on all that it may call."""
    files = [file for path in sources for file in sorted(path.glob("*.py")) or [path]]
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in [Path(__file__), *files]))
    return cache_folder() / f"kernels-{digest.hexdigest()[:16]}"


def compiled(function: Function, calls: tuple[Path, ...] = ()) -> Function:
    """Compile a function that Python calls. It runs without the GIL, and is kept on disk.

    `calls` are the files and folders of kernels that it uses, besides its own folder.
    """
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_for((Path(inspect.getfile(function)).parent, *calls)))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = theirs


def inner(function: Function, **options: Any) -> Function:
    """Compile a function only into the kernels that call it. From Python it runs as it is."""
    jitable = register_jitable(no_cpython_wrapper=True, **_OPTIONS, **options)
    return cast(Function, jitable(function))


def vectorised(function: Function) -> Function:
    """Like `inner`, but sums and maxima may be taken in any order, so loops use SIMD."""
    return inner(function, fastmath=True)
