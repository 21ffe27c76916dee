"""Compiling the kernels once, and keeping the result."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from lomoro.model import motion
from lomoro.resources import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, and counting references to arrays would cost more than their work.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _cache_for(folder: Path) -> Path:
    """Numba notices changes only in a function's own file, so key on all that it may call."""
    folders = dict.fromkeys([Path(__file__).parent, folder])
    sources = [path for each in folders for path in sorted(each.glob("*.py"))]
    digest = hashlib.sha256(
        b"".join(path.read_bytes() for path in [*sources, Path(motion.__file__)])
    )
    return cache_folder() / f"kernels-{digest.hexdigest()[:16]}"


def compiled(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL, and is kept on disk."""
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_for(Path(inspect.getfile(function)).parent))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = theirs


def inner(function: Function) -> Function:
    """Compile a function only into the kernels that call it. From Python it runs as it is."""
    return cast(Function, register_jitable(no_cpython_wrapper=True, **_OPTIONS)(function))
