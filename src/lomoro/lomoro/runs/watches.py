"""Who watched whom and when, and how things stood at a miss, from a trace."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from lomoro.audit.miss import Miss
from lomoro.model.mission import Mission
from lomoro.model.uav import AIRBORNE, SEEING
from lomoro.runs.tables.trace import STATES, Trace, TraceSeries, stretches


class Watched(NamedTuple):
    start: float
    end: float
    uav: int
    """Its index in the trace."""


def watches_of(target: TraceSeries, trace: Trace, mission: Mission) -> list[Watched]:
    """Return the watches of one target, by their start."""
    watches = []
    for index, uav in enumerate(trace.uavs):
        apart = uav.positions[target.steps, :2] - target.positions[:, :2]
        near = np.hypot(*apart.T) <= mission.uavs[uav.name].footprint
        if not near.any():
            continue
        for first, last in stretches(near & uav.is_in(SEEING)[target.steps]):
            start, end = target.times[[first, last]].tolist()
            if end - start >= mission.rules.watch_time - 1e-6:
                watches.append(Watched(start, end, index))
    return sorted(watches)


def gaps_of(target: TraceSeries, watches: list[Watched]) -> list[tuple[float, float]]:
    """Return the start and end of each stretch of time without a watch."""
    since, last = target.times[[0, -1]].tolist()
    gaps = []
    for start, end, _ in [*watches, (last, last, 0)]:
        if start > since:
            gaps.append((since, start))
        since = max(since, end)
    return gaps


def circumstances(miss: Miss, trace: Trace, mission: Mission) -> str:
    """Return what the truth says of the moment of a miss."""
    if not trace.uavs:
        return ""
    step = trace.uavs[0].row_at(miss.time)

    def doing(uav: TraceSeries) -> str:
        charge = uav.batteries[step] / mission.uavs[uav.name].battery
        return f"{STATES[uav.states[step]].value}, battery {charge:.0%}"

    said = [f"{uav.name} was in state {doing(uav)}." for uav in trace.uavs if uav.name == miss.uav]
    flying = [uav for uav in trace.uavs if STATES[uav.states[step]] in AIRBORNE]
    for target in trace.targets if flying else ():
        if target.name == miss.target and target.steps.start <= step < target.steps.stop:
            place = target.positions[step - target.first, :2]
            apart = {uav: math.dist(uav.positions[step, :2], place) for uav in flying}
            nearest = min(apart, key=apart.__getitem__)
            said.append(
                f"Nearest in the air was {nearest.name} ({doing(nearest)}), {apart[nearest]:.1f} m "
                f"away, with a sensor range of {mission.uavs[nearest.name].footprint:g} m."
            )
    fleet = Counter(STATES[uav.states[step]].value for uav in trace.uavs)
    said.append(f"The fleet: {', '.join(f'{n} {state}' for state, n in fleet.most_common())}.")
    return " ".join(said)
