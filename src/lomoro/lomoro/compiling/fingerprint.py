"""A digest of all that is compiled into a kernel, wherever it is defined."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

import numpy as np

from lomoro.compiling import reference


def fingerprint(kernel: Callable[..., object]) -> str:
    """Follow the kernel's global names to every function, constant and type that it uses."""
    digest = hashlib.sha256()
    digest.update(Path(inspect.getfile(reference)).read_bytes())  # it writes machine code too
    digest.update(Path(inspect.getfile(kernel)).read_bytes())  # Numba checks all of this file
    for part in _describe(kernel, (), set()):
        digest.update(repr(part).encode())
    return digest.hexdigest()[:16]


def _describe(value: object, names: tuple[str, ...], seen: set[object]) -> Iterator[object]:
    """Yield what Numba reads of `value`. `names` are all that the code which uses it mentions."""
    if isinstance(value, FunctionType):
        function = inspect.unwrap(value)
        yield function.__qualname__, vars(function).get("jit_options")
        if function not in seen:
            seen.add(function)
            yield from _describe_function(function, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        for name in names:
            if name in vars(value) and (value, name) not in seen:
                seen.add((value, name))
                yield from _describe(vars(value)[name], names, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, type) and issubclass(value, tuple):
        yield value.__qualname__, vars(value).get("_fields"), vars(value).get("_field_defaults")
    elif isinstance(value, tuple):
        yield len(value), getattr(value, "_fields", None)
        for item in value:
            yield from _describe(item, names, seen)
    elif callable(value):
        yield getattr(value, "__name__", None)  # a library's: its `repr` may hold an address
    else:
        yield value


def _describe_function(function: FunctionType, seen: set[object]) -> Iterator[object]:
    enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
    for code in _with_nested(function.__code__):
        names = code.co_names
        yield code.co_code, names, [c for c in code.co_consts if not isinstance(c, CodeType)]
        used = tuple(function.__globals__[name] for name in names if name in function.__globals__)
        yield from _describe((used, enclosed, function.__defaults__), names, seen)


def _with_nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_nested(constant)
