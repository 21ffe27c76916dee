"""What Lu, Wang and Guo report (arXiv 2510.10046), to set our results beside."""

from dataclasses import dataclass
from typing import NamedTuple


class Row(NamedTuple):
    """As printed. A dash means that there was no result within 600 s."""

    success: str
    uavs: str
    nodes: str
    seconds: str


TABLE = {
    (8, "mam"): Row("100", "2.81", "15.62", "0.09"),
    (8, "ni-mam"): Row("100", "2.54", "24.30", "77.98"),
    (8, "cma"): Row("100", "2.40", "5228.70", "2.60"),
    (8, "pet"): Row("86.7", "2.90", "15.36", "0.10"),
    (8, "gcf"): Row("63.4", "3.38", "2.34", "0.01"),
    (30, "mam"): Row("100", "7.69", "16.57", "2.41"),
    (30, "ni-mam"): Row("100", "7.34", "32.59", "470.57"),
    (30, "cma"): Row("–", ">6", "1.41e14", ">600"),
    (30, "pet"): Row("78.4", "7.86", "16.88", "2.39"),
    (30, "gcf"): Row("47.9", "12.76", "2.36", "0.04"),
    (100, "mam"): Row("100", "23.54", "16.61", "6.42"),
    (100, "ni-mam"): Row("–", ">20", "118.51", ">600"),
    (100, "cma"): Row("–", ">20", "7.15e52", ">600"),
    (100, "pet"): Row("69.5", "25.18", "16.35", "6.43"),
    (100, "gcf"): Row("33.1", "41.75", "2.40", "0.09"),
}
TABLE_CAPACITY = 5
TIME_LIMIT = 600.0
LARGEST_CASE = 200, 10.0
"""With a capacity of 6, so many targets take less than so many seconds."""


@dataclass(frozen=True)
class Study:
    """One of the plots of active UAVs against targets."""

    name: str
    title: str
    values: tuple[float, ...]
    efficiencies: tuple[float, float]
    """The paper's targets per active UAV, at the two ends of its range."""


# The paper's text gives the range of the last two. For the first it gives none.
DRAIN = Study("drain_ratio", "drain ÷ charge rate", (0.5, 1, 2), (4.5, 2.5))
GAP = Study("max_gap", "maximum gap, s", (30, 60, 90), (2.7, 6.0))
CAPACITY = Study("capacity", "capacity C", (2, 4, 6, 8), (1.9, 5.0))
STUDIES = (DRAIN, GAP, CAPACITY)
