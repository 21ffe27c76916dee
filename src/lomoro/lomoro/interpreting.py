"""Running a kernel as plain Python, with the result that its machine code would give.

NumPy's own records are too slow to read field by field. So arrays are seen through ctypes and
memoryviews, which share their memory, give Python numbers, and let an integer field wrap round.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np


class InterpretingError(Exception):
    """Python raised where machine code goes on with an infinity or a NaN. No array has changed."""


def interpret(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    saved = [(array, array.tobytes()) for array in _arrays(arguments) if array.flags.writeable]
    try:
        return function(*map(_view, arguments))
    except (ArithmeticError, ValueError) as error:
        for array, content in saved:
            array[...] = np.frombuffer(content, array.dtype).reshape(array.shape)
        raise InterpretingError from error


def _arrays(values: tuple[Any, ...]) -> Iterator[np.ndarray]:
    for value in values:
        if isinstance(value, np.ndarray):
            yield value
        elif isinstance(value, tuple):
            yield from _arrays(value)


def _view(value: Any) -> Any:
    if isinstance(value, tuple):
        return type(value)(*map(_view, value))  # kernels take only named ones
    if isinstance(value, np.generic):
        return value.item()
    if not isinstance(value, np.ndarray):
        return value
    if value.ndim > 1:
        return _RecordGrid(value) if value.dtype.names else _NumberGrid(value)
    if value.dtype.names:
        return (_structure(value.dtype) * len(value)).from_buffer(value.data)
    return value.data


@cache
def _structure(layout: np.dtype) -> Any:
    return np.ctypeslib.as_ctypes_type(layout)


class _Rows(dict[int, Any]):
    """The rows of an array, each made when it is first asked for."""

    def __init__(self, array: np.ndarray) -> None:
        self._array = array

    def __missing__(self, index: int) -> Any:
        return self.setdefault(index, _view(self._array[index]))


class _Grid:
    def __init__(self, array: np.ndarray) -> None:
        self.shape, self._rows, self._cells = array.shape, _Rows(array), array.data

    def __len__(self) -> int:
        return self.shape[0]


class _NumberGrid(_Grid):
    def __getitem__(self, index: Any) -> Any:
        return self._cells[index] if type(index) is tuple else self._rows[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        self._cells[index] = value


class _RecordGrid(_Grid):
    def __getitem__(self, index: Any) -> Any:
        return self._rows[index[0]][index[1]] if type(index) is tuple else self._rows[index]

    def __setitem__(self, index: tuple[int, int], value: Any) -> None:
        self._rows[index[0]][index[1]] = value
