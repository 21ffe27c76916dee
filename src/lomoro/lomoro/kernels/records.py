"""Arrays of records, which is how kernels are given tables."""

from typing import Any

import numpy as np

Record = Any
"""One row of a table. Its fields read as attributes."""


def record(floats: str, integers: str = "") -> np.dtype:
    """Return the type of a row with these fields, which are separated by spaces."""
    names = [(name, np.float64) for name in floats.split()]
    return np.dtype(names + [(name, np.int64) for name in integers.split()], align=True)
