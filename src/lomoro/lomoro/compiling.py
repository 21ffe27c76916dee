"""Compiling kernels with Numba once, and keeping the result.

Left to itself, Numba optimises every function together with all that it calls and makes machine
code of it, so a function ten calls deep goes through LLVM ten times. Here a function that only
kernels call is translated once, and LLVM sees it only as part of a kernel that Python calls.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

from lomoro.interpreting import InterpretingError, interpret
from lomoro.libraries import shield_numba
from lomoro.resources import cache_folder

shield_numba()

import numba  # noqa: E402
from numba import types  # noqa: E402
from numba.core import codegen, compiler, registry  # noqa: E402
from numba.core.typing import templates  # noqa: E402
from numba.extending import lower_builtin  # noqa: E402

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, and counting references to arrays would cost more than their work.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_CONDITION: ContextVar[Callable[[bool], bool] | None] = ContextVar("condition", default=None)
_IN_PYTHON = ContextVar("in_python", default=False)  # then so are the kernels that it calls


def compiled(function: Function, calls: tuple[Path, ...] = ()) -> Function:
    """Compile a function that Python calls. It runs without the GIL, and is kept on disk.

    `calls` are the files and folders of kernels that it uses, besides its own folder.
    """
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_for((Path(inspect.getfile(function)).parent, *calls)))
    try:
        kernel = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = theirs

    def is_cached() -> bool:
        return any(Path(kernel.stats.cache_path).glob(f"*.{function.__name__}-*.nbc"))

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if _IN_PYTHON.get():
            return function(*arguments)
        condition = _CONDITION.get()
        if condition and condition(bool(kernel.signatures) or is_cached()):
            with suppress(InterpretingError), _setting(_IN_PYTHON, True):
                return interpret(function, arguments)
        return kernel(*arguments)

    _offer_to_kernels(call, function)
    return cast(Function, call)


def interpreted_if(condition: Callable[[bool], bool]) -> AbstractContextManager[None]:
    """Within this, a kernel runs as plain Python if `condition(is_compiled)` holds at its call."""
    return _setting(_CONDITION, condition)


@contextmanager
def _setting(variable: ContextVar, value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def inner(function: Function) -> Function:
    """Compile a function only into the kernels that call it. From Python it runs as it is."""
    _offer_to_kernels(function, function)
    return function


def vectorised(function: Function) -> Function:
    """Like `inner`, but sums and maxima may be taken in any order, so loops use SIMD."""
    _offer_to_kernels(function, function, fastmath=True)
    return function


@cache
def _cache_for(sources: tuple[Path, ...]) -> Path:
    """Numba notices changes only in a function's own file, so key on all that it may call."""
    files = [file for path in sources for file in sorted(path.glob("*.py")) or [path]]
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in [Path(__file__), *files]))
    return cache_folder() / f"kernels-{digest.hexdigest()[:16]}"


class _Part(codegen.JITCodeLibrary):
    """One function's LLVM code, neither linked nor optimised."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


def _offer_to_kernels(name: Callable, function: Callable, **options: bool) -> None:
    """Have a kernel's call of `name` run `function`. It must pass every argument, by position."""

    @cache
    def translated(arguments: tuple[types.Type, ...]) -> Any:
        target, flags = registry.cpu_target, compiler.Flags()
        target.options.parse_as_flags(flags, _OPTIONS | options | {"no_cpython_wrapper": True})
        flags.no_compile = True
        part = _Part(target.target_context.codegen(), function.__qualname__)
        contexts = target.typing_context, target.target_context
        return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, part)

    class Typing(templates.AbstractTemplate):
        key = name

        def generic(self, arguments: tuple[types.Type, ...], keywords: Any) -> Any:
            # A constant argument would otherwise get a translation of its own.
            general = tuple(map(types.unliteral, arguments))
            return None if keywords else translated(general).signature

    templates.infer_global(name, types.Function(Typing))

    @lower_builtin(name, types.VarArg(types.Any))
    def _call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = translated(signature.args)
        # LLVM drops a function that nothing linked so far calls, so callers must come first.
        needed = [callee.library, *callee.library._linking_libraries]
        linked = context.active_code_library._linking_libraries
        linked[:] = [*(each for each in linked if each not in needed), *needed]
        return context.call_internal(builder, callee.fndesc, signature, values)
