"""A mean over seeds, with its confidence interval."""

import math
from collections.abc import Iterable
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np


class Estimate(NamedTuple):
    mean: float
    margin: float
    """Half the width of the 95% interval, by Student's t. Not a number without two values."""

    def __format__(self, spec: str) -> str:
        if math.isnan(self.mean):
            return "–"
        margin = "" if math.isnan(self.margin) else f" ± {self.margin:{spec}}"
        return f"{self.mean:{spec}}{margin}"


def estimate(values: Iterable[float]) -> Estimate:
    values = [float(value) for value in values]
    if len(values) < 2:
        return Estimate(values[0] if values else math.nan, math.nan)
    largest = max(map(abs, values)) or 1.0  # so that squares cannot overflow
    spread = largest * stdev(value / largest for value in values)
    return Estimate(fmean(values), student_t(len(values) - 1) * spread / math.sqrt(len(values)))


def student_t(degrees: int) -> float:
    """Return the two-sided 95% point. With t = √n·tan θ, the density of θ goes as cosⁿ⁻¹ θ."""
    edges = np.linspace(0.0, math.pi / 2, 20_001)
    mass = np.cumsum(np.cos((edges[:-1] + edges[1:]) / 2) ** (degrees - 1))
    return math.sqrt(degrees) * math.tan(np.interp(0.95 * mass[-1], mass, edges[1:]))
