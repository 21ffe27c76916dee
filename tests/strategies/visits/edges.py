"""The edges of the time-varying node network, in plain Python and on the model's own objects.

It shares no code with the kernels. It covers fixed stations without a limit on slots, and open air.
"""

import math
from typing import NamedTuple

AIR, DOCKED, CHARGED = "air", "docked", "charged"
DEPARTURES = 4
PLUG_STEPS = 4


class Label(NamedTuple):
    """The UAV is free at `place` at `time`."""

    time: float
    battery: float
    kind: str
    node: object
    """The number of a visit, the name of a station, or None."""
    place: tuple[float, float]
    spread: float
    visited: frozenset[int]
    prompt: bool = False
    """Whether it is still where it started, from where it may leave at any time."""


class Edges:
    def __init__(self, problem, uav=0):
        self.visits, self.stations = problem.visits, problem.mission.stations
        self.start = problem.starts[uav]
        self.uav = self.start.envelope
        self.levels = problem.mission.planner.charge_levels
        self.plug_time = PLUG_STEPS * problem.mission.step

    def root(self):
        start, stop = self.start, self.start.stop
        kind = AIR if not start.landed else DOCKED if stop.station else CHARGED
        node = stop.station or None
        return Label(
            stop.leave, start.battery, kind, node, stop.position, start.spread, frozenset(), True
        )

    def nearest_station(self, place):
        return min(self.stations, key=lambda name: math.dist(self.stations[name].position, place))

    def station_for(self, number):
        visit = self.visits[number]
        return self.nearest_station(visit.course.at(visit.deadline))

    def successors(self, label, visits, stations):
        yield from self.charges(label)
        for number in visits:
            yield from self.watches(label, number)
        for name in stations:
            yield from self.landings(label, name)

    def charges(self, label):
        if label.kind != DOCKED:
            return
        capacity, rate = self.uav.capacity, self.stations[label.node].charge_rate
        room = capacity - label.battery
        gains = {min(capacity * level / self.levels, room) for level in range(1, self.levels + 1)}
        for gain in sorted(gain for gain in gains if gain > 0):
            time = label.time + gain / rate
            yield label._replace(kind=CHARGED, time=time, battery=label.battery + gain)

    def landings(self, label, name):
        if label.node == name:
            return
        place = self.stations[name].position
        seconds = self._flight(label, place) + self.uav.landing_time
        battery = label.battery - self.uav.fly_drain * seconds
        if battery >= self.uav.floor:
            time = label.time + seconds + self.plug_time
            yield Label(time, battery, DOCKED, name, place, 0.0, label.visited)

    def watches(self, label, number):
        if number in label.visited:
            return
        uav, visit = self.uav, self.visits[number]
        for depart, arrive, start in self._approaches(label, visit):
            end = visit.end(start)
            battery = label.battery - uav.fly_drain * (arrive - depart)
            battery -= uav.hover_drain * (start - arrive)
            battery -= (uav.fly_drain if visit.speed else uav.hover_drain) * (end - start)
            place = visit.course.at(end)
            home = math.dist(place, self.stations[self.nearest_station(place)].position)
            if battery - uav.fly_drain * (home / uav.speed + uav.landing_time) >= uav.floor:
                spread = visit.blur(end) + 1.5 * visit.speed * uav.speed / uav.acceleration
                yield Label(end, battery, AIR, number, place, spread, label.visited | {number})

    def _approaches(self, label, visit):
        """Yield when the UAV leaves, arrives and starts to watch, for each way to be in time."""
        arrive, soonest = self._interception(label, visit)
        if soonest > visit.deadline:
            return
        if label.kind == AIR or (label.prompt and arrive == soonest):
            yield label.time, arrive, soonest
        if label.kind == AIR:
            return
        # From the ground it aims at times that are the same for every label, and waits for free.
        spacing = max((self.uav.capacity - self.uav.floor) / self.uav.fly_drain / 4, 1.0)
        aims = [visit.deadline - k * spacing for k in range(DEPARTURES)]
        aims = [aim for aim in aims if aim > soonest] + [soonest] * (arrive < soonest)
        for aim in aims:
            yield aim - self._flight(label, visit.course.at(aim)), aim, aim

    def _interception(self, label, visit):
        """Return the arrival, and the first moment in the visit's window over the target."""
        meet = max(label.time, visit.release)
        arrive = label.time + self._flight(label, visit.course.at(meet))
        if arrive <= meet:
            return arrive, meet
        while abs(arrive - meet) > 1e-10:  # it converges, as the UAV is the faster
            meet, arrive = arrive, label.time + self._flight(label, visit.course.at(arrive))
        return arrive, arrive

    def _flight(self, label, place):
        uav = self.uav
        seconds = (math.dist(label.place, place) + label.spread) / uav.speed
        return seconds + uav.speed / uav.acceleration + uav.takeoff_time * (label.kind != AIR)
