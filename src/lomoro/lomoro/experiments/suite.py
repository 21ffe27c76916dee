"""The missions on which planners are scored. Whoever changes one must raise `VERSION`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

VERSION = 1


@dataclass(frozen=True)
class SuiteMission:
    name: str
    about: str
    strategy: str
    """That of the planners which fly it."""
    site: str
    """The shipped scenario that it is made from."""
    changes: Mapping[str, Any]


@dataclass(frozen=True)
class Form:
    name: str
    seeds: int
    durations: Mapping[str, float]
    """Seconds of each mission, by strategy."""


FULL = Form("full", 10, {"visits": 400.0, "patrol": 1800.0})
QUICK = Form("quick", 3, {"visits": 200.0, "patrol": 420.0})

RIVALS = {"visits": ("refined", "mam", "gcf"), "patrol": ("patrol", "follow")}
"""The built-in planners of each strategy, the strongest first."""
KINDS = {"visits": "the paper's targets", "patrol": "real targets"}


def _real(uavs: int, walkers: int = 0, vans: int = 0) -> dict[str, Any]:
    """Each seed draws new targets. Batteries are small, so that even the quick form has reliefs."""
    groups = [
        {"count": walkers, "speed": [0, 1.8], "size": 0.5, "max_gap": 120},
        {"count": vans, "speed": [0, 8.0], "size": 2.0, "max_gap": 120},
    ]
    return {
        "targets": [group for group in groups if group["count"]],
        "uavs.0.count": uavs,
        "uavs.0.flight_time": 480,
        "uavs.0.charge_time": 360,
        "stations": [
            {"id": "mill", "position": [-250, -45]},
            {"id": "orchard", "position": [195, -135]},
        ],
    }


_THIRTY = {"targets.0.count": 30, "uavs.0.count": 48, "uavs.0.max_targets": 5}
SUITE = (
    SuiteMission("paper_small", "the paper's first experiment", "visits", "paper_small", {}),
    SuiteMission("paper_wide", "the paper's second experiment", "visits", "paper_wide", {}),
    SuiteMission("paper_30", "30 targets, as in its table", "visits", "paper_small", _THIRTY),
    SuiteMission("walkers", "6 walkers, 16 UAVs", "patrol", "town", _real(16, walkers=6)),
    SuiteMission("vans", "2 vans, 8 UAVs", "patrol", "town", _real(8, vans=2)),
    SuiteMission(
        "gimbal",
        "4 walkers and a van among buildings, 14 UAVs with zoom cameras",
        "patrol",
        "hill_town",
        _real(14, walkers=4, vans=1),
    ),
    SuiteMission("short_fleet", "10 walkers, 4 UAVs", "patrol", "town", _real(4, walkers=10)),
)
