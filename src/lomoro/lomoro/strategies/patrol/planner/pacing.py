"""When each UAV may start work. A short fleet is paced, so that it never lands all at once."""

import math
from dataclasses import dataclass, replace

from lomoro.stations.supply import Supply, sustained_supply
from lomoro.strategies.patrol.planner.problem import PatrolProblem, PatrolUav
from lomoro.strategies.patrol.tuning import TUNING


@dataclass(frozen=True, slots=True)
class Offer:
    """What one UAV offers the schedule, in seconds from the start of the plan."""

    uav: PatrolUav
    wait: float
    """Until it may set off."""
    flight: float
    """From then until it must be over a station."""
    home: float = 0.0
    """That it would need to get to one now, if it is at work."""
    cut: float = 0.0
    """By which `flight` is less than its battery allows."""


def supply_of(problem: PatrolProblem) -> Supply:
    outlook = problem.outlook
    homes = outlook.services[outlook.usual_kind]["home"]
    commute = 2 * float(homes.mean()) if len(homes) else 0.0
    fleet = [uav.envelope for uav in problem.uavs]
    return sustained_supply(fleet, problem.ground.stations, commute)


def offers(problem: PatrolProblem, supply: Supply, notice: float) -> list[Offer]:
    """Return an offer for each UAV. One that has less than `notice` left to work is being relieved.

    The fleet can keep so many UAVs in the air for ever. One more may take off only if that leaves
    a charged relief for each of those. The others wait until a UAV has to come home.
    """
    working, spares = list[Offer](), list[Offer]()
    for uav in problem.uavs:
        (working if uav.is_at_work else spares).append(_offer(problem, uav))
    spares.sort(key=lambda offer: _turn_to_fly(problem, offer))
    lasting = max(math.floor(supply.airborne + 1e-6), 1)
    is_search = problem.outlook.tasks["is_sought"].all()  # with nobody yet to keep a relief for
    if not is_search:
        for landings in lasting, lasting + 1:  # one more can be up for part of the time
            working = _staggered(problem, working, spares, min(len(working), landings))
    flying = [each for each in working if each.flight > notice]
    ready = sum(not each.wait for each in spares)
    allowed = ready if is_search else min(max(lasting - len(flying), 0), ready)
    while allowed < ready and _leaves_reliefs(
        problem, [*working, *spares[: allowed + 1]], spares[allowed + 1 :], lasting
    ):
        allowed += 1
    ends = sorted(each.flight - notice for each in [*flying, *spares[:allowed]])
    turns = ([0.0] * lasting + ends)[-lasting:]
    held = [
        Offer(each.uav, max(each.wait, turn), each.flight)
        for each, turn in zip(spares[allowed:], turns, strict=False)
    ]
    return [*working, *spares[:allowed], *held]


def _staggered(
    problem: PatrolProblem, working: list[Offer], spares: list[Offer], landings: int
) -> list[Offer]:
    """Cut short the flight that ends first, so as to spread the next so many `landings` evenly.

    UAVs that take off together land together, and may be more than can be relieved. Meanwhile their
    reliefs stand full, and charge nothing. A flight is cut only while both are so.
    """
    by_end = sorted(working, key=lambda each: each.flight)
    if _are_relieved(problem, by_end[-landings:], spares, returning=working):
        return working
    if len(working) + sum(_is_idle(problem, each) for each in spares) <= landings:
        return working
    first, last = by_end[0], by_end[landings - 1]
    turn = last.flight - last.uav.envelope.endurance * (landings - 1) / landings
    if not turn < first.flight < problem.mission.duration - problem.time:
        return working
    shortened = replace(first, flight=turn, cut=first.cut + first.flight - turn)
    return [shortened if each is first else each for each in working]


def _is_idle(problem: PatrolProblem, spare: Offer) -> bool:
    """Whether it is ready to fly, and will gain no more charge by waiting."""
    return not (spare.wait or problem.time < problem.ground.full_at(spare.uav.name) < math.inf)


def _turn_to_fly(problem: PatrolProblem, offer: Offer) -> tuple[float, bool, float, bool]:
    """The readiest and fullest go first. Of those alike, one in a dock does, to make room."""
    station = offer.uav.station
    frees_a_dock = bool(station) and problem.ground.mission.can_fill_up(station)
    return offer.wait, offer.uav.parked, -offer.flight, not frees_a_dock


def _offer(problem: PatrolProblem, uav: PatrolUav) -> Offer:
    kind, ground = uav.envelope, problem.ground
    if uav.is_at_work:
        # Where docks may be full, it needs enough to wait at the pad and then fly on to one.
        nearest = min(ground.flight_time(uav.name, uav.position, each) for each in ground.stations)
        waiting = ground.time_home(uav.name, uav.position, problem.time) - nearest
        return Offer(uav, 0.0, uav.flight - waiting, nearest)
    if uav.battery >= kind.floor + TUNING.ready * (kind.capacity - kind.floor):
        return Offer(uav, 0.0, uav.flight)
    wait = ground.full_at(uav.name) - problem.time
    if math.isinf(wait):  # it has nowhere to charge, so what it has is all that it will get
        return Offer(uav, 0.0 if problem.has_no_station else math.inf, uav.flight)
    return Offer(uav, max(wait, 1e-3), uav.flight_on(kind.capacity))


def _leaves_reliefs(
    problem: PatrolProblem, flying: list[Offer], spares: list[Offer], lasting: int
) -> bool:
    """Whether the `lasting` UAVs that land last can be relieved, without counting on each other."""
    by_end = sorted(flying, key=lambda each: each.flight)
    return _are_relieved(problem, by_end[-lasting:], spares, returning=by_end[:-lasting])


def _are_relieved(
    problem: PatrolProblem, by_end: list[Offer], spares: list[Offer], returning: list[Offer]
) -> bool:
    """Whether a spare, or one that is `returning` from a charge, is ready as each flight ends.

    A flight that outlasts the mission needs no relief.
    """
    reliefs, stations = [each.wait for each in spares], problem.ground.stations
    for each in returning:
        kind = each.uav.envelope
        charge = kind.capacity - kind.floor - each.cut * kind.fly_drain
        reliefs.append(each.flight + min(station.service_time(charge) for station in stations))
    left = problem.mission.duration - problem.time
    ends = [each.flight for each in by_end if each.flight < left]
    pairs = zip(sorted(reliefs), ends, strict=False)
    return len(reliefs) >= len(ends) and all(relief <= end for relief, end in pairs)
