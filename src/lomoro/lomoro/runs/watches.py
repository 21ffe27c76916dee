"""What a trace tells: the watches and gaps of a folder that lacks them, and the scene of a miss."""

import math
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from lomoro.audit.ledger import Gap, Watch
from lomoro.audit.miss import Miss
from lomoro.audit.sight import Obstacles
from lomoro.model.mission import Mission
from lomoro.model.uav import AIRBORNE, SEEING
from lomoro.runs.tables.trace import STATES, Trace, TraceSeries, stretches


def watches_in(trace: Trace, mission: Mission) -> list[Watch]:
    """Runs from before `watches.csv` had only a `sensor_range`, over flat and open ground."""
    watches = []
    for uav in trace.uavs:
        reach, looking = mission.uavs[uav.name].footprint, uav.is_in(SEEING)
        for target in trace.targets if looking.any() else ():
            apart = uav.positions[target.steps, :2] - target.positions[:, :2]
            for first, last in stretches((np.hypot(*apart.T) <= reach) & looking[target.steps]):
                start, end = target.times[[first, last]].tolist()
                if end - start >= mission.rules.watch_time - 1e-6:
                    watches.append(Watch(start, end, target.name, uav.name))
    return watches


def gaps_between(watches: list[Watch], trace: Trace, max_gaps: Mapping[str, float]) -> list[Gap]:
    gaps = []
    for target in trace.targets:
        name, (since, last) = target.name, target.times[[0, -1]].tolist()
        own = [(w.start, w.end) for w in watches if w.target == name and since <= w.end <= last]
        for start, end in [*sorted(own), (last, math.inf)]:
            if start > since:
                late = start - since > max_gaps.get(name, math.inf) + 1e-6
                gaps.append(Gap(since, start, name, late=late, open=end > last))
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
            reach = mission.uavs[nearest.name].sensor_range
            said.append(
                f"Nearest in the air was {nearest.name} ({doing(nearest)}), {apart[nearest]:.1f} m "
                + (f"away, with a sensor range of {reach:g} m." if reach else "away.")
            )
            eyes = np.array([uav.positions[step] for uav in flying])
            if _obstacles(mission.ground).hide(place, eyes):
                said.append("Buildings or the ground hid the target from every UAV in the air.")
    fleet = Counter(STATES[uav.states[step]].value for uav in trace.uavs)
    said.append(f"The fleet: {', '.join(f'{n} {state}' for state, n in fleet.most_common())}.")
    return " ".join(said)


_obstacles = lru_cache(maxsize=1)(Obstacles)
