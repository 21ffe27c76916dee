"""The short flights that get parked UAVs charged: off the pad, out of a queue, out of the way."""

from collections.abc import Collection

from lomoro.stations.forecast import GroundForecast, Landing
from lomoro.stations.queue import Stay

# A move must gain this many times what it costs, so that no UAV is moved back and forth.
_WORTH = 2.0


def ferry_flights(forecast: GroundForecast, parked: Collection[str]) -> list[Landing]:
    """Return the moves that the `parked` UAVs should make now, and commit them.

    A drained UAV goes where it will be full sooner, the longest in waiting first. A full one gives
    up its berth if a drained one has none, and waits at the pad.
    """
    moves, movable = [], {name for name in parked if _stands(forecast, name)}
    for stay in [each for each in forecast.stays.values() if each.lacks > 0]:
        move = _move_to_charge(forecast, stay) if stay.uav in movable else None
        if move is None and _has_nowhere_to_charge(forecast, stay):
            move = _make_room(forecast, stay, movable)
        if move:
            forecast.commit(move)
            movable.discard(move.uav)
            moves.append(move)
    return moves


def _stands(forecast: GroundForecast, uav: str) -> bool:
    stay = forecast.stays.get(uav)
    return stay is not None and stay.arrive <= forecast.now and stay.leave == float("inf")


def _has_nowhere_to_charge(forecast: GroundForecast, stay: Stay) -> bool:
    return all(stay.station != station.id for station in forecast.stations)


def _airborne(forecast: GroundForecast, stay: Stay) -> tuple[float, float]:
    """Return the time and the battery with which a parked UAV would be up, if it left now."""
    kind = forecast.envelopes[stay.uav]
    battery = kind.capacity - stay.lacks - kind.takeoff_time * kind.fly_drain
    return forecast.now + kind.takeoff_time, battery


def _move_to_charge(forecast: GroundForecast, stay: Stay) -> Landing | None:
    kind, mission = forecast.envelopes[stay.uav], forecast.mission
    move = forecast.best_landing(stay.uav, stay.position, *_airborne(forecast, stay))
    spent = kind.capacity - stay.lacks - move.battery
    is_safe = move.battery >= kind.floor
    is_sooner = move.full_at + _WORTH * (move.stop.arrive - forecast.now) < forecast.full_at(
        stay.uav
    )
    is_elsewhere = move.stop.station not in ("", stay.station)
    # A UAV that has just made room in a dock lacks little, and must not take the dock back.
    is_needed = is_elsewhere and (
        stay.lacks > _WORTH * spent or not mission.can_fill_up(move.stop.station)
    )
    return move if is_needed and is_safe and is_sooner else None


def _make_room(forecast: GroundForecast, waiting: Stay, movable: Collection[str]) -> Landing | None:
    """Return the move to the pad of the full UAV whose berth suits `waiting` best."""
    kind, options = forecast.envelopes[waiting.uav], []
    for station in forecast.stations:
        seconds = forecast.flight_time(waiting.uav, waiting.position, station)
        seconds += kind.takeoff_time + kind.landing_time
        spent = seconds * kind.fly_drain
        left = kind.capacity - waiting.lacks - spent
        if left < kind.floor or waiting.lacks <= _WORTH * spent:
            continue
        if forecast.has_berth(waiting.uav, station.id, forecast.now + seconds):
            return None
        options += [
            (seconds, name)
            for name in movable
            if forecast.stays[name].station == station.id and forecast.stays[name].lacks <= 0
        ]
    if not options:
        return None
    full = forecast.stays[min(options)[1]]
    return forecast.landing_at_pad(full.uav, full.position, *_airborne(forecast, full))
