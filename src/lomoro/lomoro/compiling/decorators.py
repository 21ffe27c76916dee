"""The decorators that make a Python function a kernel."""

import logging
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from typing import ParamSpec, TypeVar

import numba
from numba.extending import overload

from lomoro.compiling.fingerprint import fingerprint
from lomoro.resources import cache_folder

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Kernels allocate nothing, and counting references to their arrays would cost more than their
# work. Numba's manual gives `_nrt=False` for that, and has no other switch.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_CACHE = cache_folder()
_NUMBA_CONFIG = threading.Lock()


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a function that Python calls, at its first call. It runs without the GIL."""
    kernel = cache(lambda: _cached_kernel(function))

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        return kernel()(*arguments, **keywords)

    _offer_to_kernels(call, function, fastmath=False)
    return call


def inner(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a function into the kernels that call it. From Python it runs as plain Python."""
    _offer_to_kernels(function, function, fastmath=False)
    return function


def vectorised(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Like `inner`, but sums and maxima may be taken in any order, so that loops can use SIMD."""
    _offer_to_kernels(function, function, fastmath=True)
    return function


def _offer_to_kernels(name: object, function: object, fastmath: bool) -> None:
    """Have a kernel that calls `name` run `function`."""
    options = _OPTIONS | {"fastmath": fastmath}
    vars(function)["jit_options"] = options  # for the fingerprint
    overload(name, jit_options=options, strict=False)(lambda *_, **__: function)


def _cached_kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Numba notices a change only in the kernel's own file, so each version gets its own folder."""
    folder = _CACHE / "kernels" / f"{function.__name__}-{fingerprint(function)}"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    can_keep = os.access(folder, os.W_OK)
    if not (can_keep and any(folder.rglob("*.nbc"))):
        _announce(can_keep)
    with _NUMBA_CONFIG:
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            jit = numba.njit(cache=can_keep, nogil=True, **_OPTIONS)
            kernel: Callable[Arguments, Result] = jit(function)
        finally:
            numba.config.CACHE_DIR = theirs
    return kernel


@cache
def _announce(can_keep: bool) -> None:
    logging.getLogger("lomoro").warning(
        "Compiling the planner, which can take a few minutes. This is done once, and kept in %s."
        if can_keep
        else "Compiling the planner. Every run must do so, because %s cannot be written to.",
        _CACHE,
    )
