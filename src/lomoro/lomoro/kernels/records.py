"""Arrays of records, which is how kernels are given tables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Record = Any
"""One row of a table. Its fields read as attributes."""
Table = NDArray[Any]
"""An array of records."""
Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]


def record(floats: str, integers: str = "") -> np.dtype[np.void]:
    """Return the type of a row with these fields, which are separated by spaces."""
    names = [(name, np.float64) for name in floats.split()]
    return np.dtype(names + [(name, np.int64) for name in integers.split()], align=True)
