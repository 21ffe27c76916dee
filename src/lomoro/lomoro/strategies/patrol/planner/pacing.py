"""When each UAV may start work. A short fleet is paced, so that it never lands all at once."""

import math
from dataclasses import dataclass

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
    flying = [each for each in working if each.flight > notice]
    ready = sum(not each.wait for each in spares)
    allowed = min(max(lasting - len(flying), 0), ready)
    if problem.outlook.tasks["is_sought"].all():  # there is nobody yet to keep a relief for
        allowed = ready
    while allowed < ready and _leaves_reliefs(
        problem, [*flying, *spares[: allowed + 1]], spares[allowed + 1 :], lasting
    ):
        allowed += 1
    ends = sorted(each.flight - notice for each in [*flying, *spares[:allowed]])
    turns = ([0.0] * lasting + ends)[-lasting:]
    held = [
        Offer(each.uav, max(each.wait, turn), each.flight)
        for each, turn in zip(spares[allowed:], turns, strict=False)
    ]
    return [*working, *spares[:allowed], *held]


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
    problem: PatrolProblem, flying: list[Offer], others: list[Offer], lasting: int
) -> bool:
    """Whether the `lasting` UAVs that land last can be relieved, unless the mission ends first."""
    flying, ground = sorted(flying, key=lambda each: each.flight), problem.ground
    reliefs = [each.wait for each in others]
    for each in flying[:-lasting]:
        charge = each.uav.envelope.capacity - each.uav.envelope.floor
        reliefs.append(each.flight + min(s.service_time(charge) for s in ground.stations))
    left = ground.mission.duration - problem.time
    pairs = zip(flying[-lasting:], sorted(reliefs), strict=False)
    return len(reliefs) >= sum(each.flight < left for each in flying[-lasting:]) and all(
        relief <= each.flight or left <= each.flight for each, relief in pairs
    )
