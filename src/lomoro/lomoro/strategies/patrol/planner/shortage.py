"""What the operator is told of the watches that will be late: by how much, why, and what helps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lomoro.stations.supply import Equipment, Supply
from lomoro.strategies.patrol.planner.pacing import Offer
from lomoro.strategies.patrol.planner.problem import PatrolProblem
from lomoro.strategies.patrol.planner.schedule import Schedule

_LIKELY = 0.3  # the chance of a late watch from which the operator is told
_NEARER = "add a station nearer to it, or more battery"


@dataclass(frozen=True, slots=True)
class Shortage:
    forecast: str
    """How late the watch is expected to be, with the cause."""
    cause: str
    """What is lacking, and what to do about it. It is empty if only the search is to blame."""


def shortages(
    problem: PatrolProblem, schedule: Schedule, offers: Sequence[Offer], supply: Supply
) -> dict[str, Shortage]:
    """Return one for each target whose next watch is likely to be late."""
    outlook, found = problem.outlook, {}
    has_spare = any(not each.wait and each.uav not in schedule.needed for each in offers)
    has_one_for_each = sum(not each.wait for each in offers) >= len(outlook.names)
    for row in np.flatnonzero(schedule.chances > _LIKELY).tolist():
        late, chance = schedule.found[row] - outlook.tasks["due"][row], schedule.chances[row]
        forecast = "will be watched late"
        if math.isfinite(late):
            by = f", by about {math.ceil(late / 10) * 10} s" if late > 0 else ""
            forecast = f"has a chance of {round(chance, 1):.0%} that its watch is late{by}"
        cause = _out_of_reach(problem, row)
        if not cause and math.isfinite(late) and (has_spare or has_one_for_each):
            cause = _too_little_notice(problem, row)
        if not cause and not has_spare:
            cause = f"is short of a UAV: {remedy(supply)}"
        elif not cause and math.isinf(late):
            cause = "has no UAV, as none that is ready can find it and return: " + _NEARER
        forecast += f"; it {cause}" if cause else ""
        found[outlook.names[row]] = Shortage(forecast, cause)
    return found


def _out_of_reach(problem: PatrolProblem, row: int) -> str:
    services = problem.outlook.services[:, row]
    if not services["reach"].any():
        return "is too small for any camera to detect: fly lower, or fit a longer lens"
    place = float(problem.outlook.tasks["x"][row]), float(problem.outlook.tasks["y"][row])
    depth = math.dist(problem.ground.mission.fence.outside(place), place)
    if depth > services["reach"].max():
        return (
            f"cannot be seen from where UAVs may fly, {depth:.0f} m away: shrink the zone that "
            "keeps them off, or fit a sensor that sees further"
        )
    endurance = max((uav.envelope.endurance for uav in problem.uavs), default=math.inf)
    keeps_off = (services["look_time"] > 0) | bool(problem.outlook.tasks["is_place"][row])
    one_way = services["home"] - keeps_off * services["standoff"] / services["speed"]
    if 2 * one_way.min() > endurance:
        return f"is out of range of every open station: {_NEARER}"
    return ""


def _too_little_notice(problem: PatrolProblem, row: int) -> str:
    task = problem.outlook.tasks[row]
    if task["response"] <= task["max_gap"]:
        return ""
    return (
        f"takes about {task['response']:.0f} s to reach, which is more than its max_gap: "
        "lengthen that, or put the pad and a station nearer to it"
    )


def remedy(supply: Supply) -> str:
    """Return what to buy, and how many more UAVs one of each would keep at work."""
    gains = sorted(supply.gains.items(), key=lambda each: -each[1])
    if supply.airborne and not supply.working:  # every flight goes on the way there and back
        return _NEARER
    if not gains or gains[0][1] < 0.005:
        together = " and ".join(_plural(what) for what in supply.gains if what != "UAV")
        return f"add {together}, as one of them alone would not help" if together else "add UAVs"
    each = ", ".join(f"{what} {gain:.2f}" for what, gain in gains)
    return (
        f"add {_plural(gains[0][0])}. The fleet keeps {supply.working:.1f} UAVs at work for ever, "
        f"and one more of each would add: {each}"
    )


def _plural(what: Equipment) -> str:
    return "batteries" if what == "battery" else f"{what}s"
