"""Which UAVs work on which task: who stays, who is relieved, who takes off and who goes home."""

import math
from dataclasses import dataclass, field

from lomoro.model.flight.sweeping import Sweeping
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.planner.travel import Travel
from lomoro.strategies.patrol.tasks.task import PatrolTask

# A take-off and a landing cost as much as minutes of sweeping, so the number of UAVs in a sector
# lags its load: one is added above the first excess, and one sent home below the second.
_ADD_ABOVE, _DROP_BELOW = 0.45, -0.75
_TAKES_OVER = 0.6  # of its sight: a relief is this near before the escort may go
_NEARBY = 2.0  # sights, within which a UAV that sweeps may stay with a target instead
_EARLY = 3  # replans by which a UAV sets off before it must
_SHORTEST_STAY = 3  # steps of a plan: for less, no UAV is sent


@dataclass
class Crew:
    task: PatrolTask
    uavs: list[PatrolUav] = field(default_factory=list)
    lasting: int = 0
    """How many of them need no relief yet."""
    short: int = 0
    """How many more it needs now and cannot get."""
    by_sorties: bool = False
    """Whether its UAVs are chosen flight by flight, and not by its load."""

    @property
    def can_lend(self) -> bool:
        return self.lasting > 1 or self.by_sorties


class Staffing:
    def __init__(self, problem: PatrolProblem, travel: Travel, sweeping: Sweeping) -> None:
        self._problem, self._travel, self._sweeping = problem, travel, sweeping
        by_need = sorted(problem.tasks, key=lambda task: (-task.priority, task.needed_by))
        self.crews = [Crew(task, by_sorties=travel.suits_sorties(task)) for task in by_need]
        standing = [crew for crew in self.crews if not crew.by_sorties]
        self._crew_of = {each.target: crew for crew in self.crews for each in crew.task.revisits}
        self._free = [uav for uav in problem.uavs if not self._stays_on(uav)]
        for crew in standing:
            self._thin(crew)
        self._hand_over_to_passers()
        # Every task gets one UAV before any of its priority gets a second.
        for priority in dict.fromkeys(crew.task.priority for crew in standing):
            equals = [crew for crew in standing if crew.task.priority == priority]
            for most in (1, len(problem.uavs)):
                for crew in equals:
                    self._fill(crew, min(_fewest(crew.task), most))
        self._uncross(standing)

    def take(self, uav: PatrolUav) -> None:
        """Give a spare to work of another kind."""
        self._free.remove(uav)

    def _stays_on(self, uav: PatrolUav) -> bool:
        """Put a UAV that is at work into the crew that has its work now."""
        crew = self._crew_of.get(uav.escorts)
        if uav.sweeps and not uav.stands_by:
            crew = self._sector_of(uav)
        if crew is None:
            return False
        # A sortie's own sweep says better how far its battery reaches.
        can_stay = crew.by_sorties or self._travel.stay(uav, crew.task) > 0
        if can_stay:
            crew.uavs.append(uav)
        return can_stay

    def _sector_of(self, uav: PatrolUav) -> Crew | None:
        """Return the nearest sector that its sweep is for, or else any that is near."""

        def distance(crew: Crew) -> float:
            return self._travel.distance(uav, crew.task)

        found = (self._crew_of.get(watch.visit.target) for watch in uav.route.stops[0].watches)
        meant = [crew for crew in found if crew and not crew.task.escort]
        reach = uav.envelope.speed * self._sweeping.horizon / 2
        near = (crew for crew in self.crews if not crew.task.escort and distance(crew) <= reach)
        return min(meant or near, key=distance, default=None)

    def _thin(self, crew: Crew) -> None:
        """Count the UAVs that will last, and free those that the task can do without."""
        if not crew.uavs:
            return
        task, travel = crew.task, self._travel
        stays = {uav: travel.stay(uav, task) for uav in crew.uavs}
        notice = self._notice(task, min(stays.values()))
        lasting = sorted((u for u in crew.uavs if stays[u] > notice), key=lambda u: -stays[u])
        if task.escort:
            kept = sorted(lasting, key=lambda uav: travel.distance(uav, task))[:1]
            is_there = kept and not kept[0].delay and self._is_over(kept[0], task)
            kept += [] if is_there else [uav for uav in crew.uavs if uav not in lasting]
            crew.lasting = min(len(lasting), 1)
        else:
            most = max(math.floor(task.load - _DROP_BELOW), 1)
            # Of those at work, the one that is nearest to a station loses least by going.
            lasting.sort(
                key=lambda u: (not u.delay, travel.is_far(u, task), -travel.way_home(u.position))
            )
            kept = lasting[:most] + [uav for uav in crew.uavs if uav not in lasting]
            crew.lasting = min(len(lasting), most)
        self._free += [uav for uav in crew.uavs if uav not in kept]
        crew.uavs = kept

    def _is_over(self, uav: PatrolUav, task: PatrolTask, share: float = _TAKES_OVER) -> bool:
        return self._travel.distance(uav, task) <= share * uav.envelope.sight

    def _notice(self, task: PatrolTask, shortest_stay: float) -> float:
        """Seconds before a UAV must leave at which its relief is called."""
        spares = self.spares(task) if shortest_stay < 10 * self._sweeping.horizon else []
        if not spares:
            return 0.0
        travel = self._travel
        spare = min(spares, key=lambda uav: travel.arrival(uav, task))
        # A UAV that has only just come must not call for its own relief.
        return min(travel.arrival(spare, task) + self._margin, travel.stay(spare, task) / 2)

    @property
    def _margin(self) -> float:
        return _EARLY * self._sweeping.step

    def spares(self, task: PatrolTask) -> list[PatrolUav]:
        """Return the free UAVs that could work at the task: of those parked, few alike."""
        fullest: dict[object, PatrolUav] = {}
        for uav in self._free:
            key = (uav.station, uav.envelope) if uav.parked else uav
            if key not in fullest or uav.battery > fullest[key].battery:
                fullest[key] = uav
        least = _SHORTEST_STAY * self._sweeping.step
        return [uav for uav in fullest.values() if self._travel.stay(uav, task) > least]

    def _hand_over_to_passers(self) -> None:
        """A UAV that has just found a target which must not be left stays with it."""
        for crew in self.crews:
            if not crew.task.escort or any(self._is_over(u, crew.task, 1.0) for u in crew.uavs):
                continue
            passers = [
                (self._travel.distance(uav, crew.task), other, uav)
                for other in self.crews
                if not other.task.escort
                for uav in other.uavs
                if not uav.delay and self._is_over(uav, crew.task, _NEARBY)
                if other.task.priority <= crew.task.priority or self.spares(other.task)
            ]
            if passers and crew.task.needed_by <= self._problem.time + self._margin:
                _, other, uav = min(passers, key=lambda each: each[0])
                self._move(uav, other, crew)

    def _move(self, uav: PatrolUav, source: Crew, crew: Crew) -> None:
        source.uavs.remove(uav)
        source.lasting = min(source.lasting, len(source.uavs))
        crew.uavs.append(uav)
        crew.lasting += 1

    def _fill(self, crew: Crew, count: int) -> None:
        task, travel = crew.task, self._travel
        slack = max(task.needed_by - self._problem.time - self._margin, 0.0)
        while crew.lasting < count:
            spares = self.spares(task)
            if task.escort and crew.uavs:  # a relief must not take the cover away
                spares = [uav for uav in spares if not uav.stands_by] or spares
            if not spares:
                if slack > self._sweeping.horizon or not self._borrow(crew):
                    crew.short = (count - len(crew.uavs)) * (slack == 0.0)
                    return
                continue
            uav = min(spares, key=lambda each: self._cost(each, task, slack))
            self._free.remove(uav)
            crew.lasting += 1
            if not uav.parked or travel.arrival(uav, task) >= slack:
                crew.uavs.append(uav)  # otherwise it is only set aside, and waits on the ground

    def _cost(self, uav: PatrolUav, task: PatrolTask, slack: float) -> tuple[float, float]:
        """Return how late a UAV would be, and then the seconds in the air that it would add."""
        travel, arrival = self._travel, self._travel.arrival(uav, task)
        landing = travel.time_home(uav, uav.position) + uav.envelope.landing_time
        seconds = arrival if uav.parked else max(arrival, slack) - landing
        # One that is half charged needs its relief twice as soon.
        seconds += (arrival + landing) * (uav.envelope.capacity / uav.battery - 1)
        return max(arrival - slack, 0.0) // self._sweeping.horizon * 2 + (
            arrival > slack > 0
        ), seconds

    def _borrow(self, crew: Crew) -> bool:
        """Take a UAV from a task of lower priority, or from an equal one that has several."""
        task = crew.task
        lenders = [
            (other.task.priority, self._travel.arrival(uav, task), other, uav)
            for other in self.crews
            if other.task.priority < task.priority
            or (other.task.priority == task.priority and not crew.uavs and other.can_lend)
            for uav in other.uavs
            if self._travel.stay(uav, task) > _SHORTEST_STAY * self._sweeping.step
        ]
        if lenders:
            *_, other, uav = min(lenders, key=lambda each: each[:2])
            self._move(uav, other, crew)
        return bool(lenders)

    def _uncross(self, crews: list[Crew]) -> None:
        """Let two UAVs trade tasks where each would fly a long way to where the other is."""
        travel, horizon = self._travel, self._sweeping.horizon

        def saving(uav: PatrolUav, own: PatrolTask, other: PatrolTask) -> float:
            if min(travel.stay(uav, own), travel.stay(uav, other)) < horizon:
                return -math.inf
            return travel.arrival(uav, own) - travel.arrival(uav, other)

        places = [(crew, k) for crew in crews for k in range(len(crew.uavs))]
        for crew, k in places:
            uav, task = crew.uavs[k], crew.task
            if not travel.is_far(uav, task):
                continue
            trades = [
                (saving(uav, task, other.task) + saving(other.uavs[j], other.task, task), other, j)
                for other, j in places
                if other.task.priority == task.priority
                and travel.distance(other.uavs[j], task) < travel.distance(uav, task)
                and not (other.task.escort and self._is_over(other.uavs[j], other.task, _NEARBY))
            ]
            gain, other, j = max(trades, key=lambda each: each[0], default=(0.0, crew, k))
            if gain > self._margin:
                crew.uavs[k], other.uavs[j] = other.uavs[j], uav


def _fewest(task: PatrolTask) -> int:
    return max(math.ceil(task.load - _ADD_ABOVE), 1)
