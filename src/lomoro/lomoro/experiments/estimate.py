"""A mean over seeds, with its confidence interval."""

import math
from collections.abc import Iterable
from statistics import fmean, stdev
from typing import NamedTuple

from scipy.special import stdtrit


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
    student_t = float(stdtrit(len(values) - 1, 0.975))
    return Estimate(fmean(values), student_t * spread / math.sqrt(len(values)))
