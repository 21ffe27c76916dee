"""What a scenario says that is legal, and probably not what was meant."""

import math
from collections.abc import Iterator

import numpy as np

from lomoro.model.geometry import Point
from lomoro.refusal import Field, FieldError
from lomoro.scenario.airspace import without_room_to_land
from lomoro.scenario.content import ScenarioContent
from lomoro.scenario.ground.reading import ground_notes
from lomoro.scenario.movers import Mover
from lomoro.scenario.tracks.warnings import track_warnings

# Each is beyond any battery multirotor or road user, and what a slip of units gives.
_FLIGHT = 10.0, 4 * 3600.0  # seconds
_CHARGE = 2.0, 12 * 3600.0  # seconds
_LEAST_RESERVE = 0.02  # of the battery
_FASTEST_UAV = 45.0  # m/s
_FASTEST_TARGET = 60.0  # m/s
_HARDEST_ACCELERATION = 40.0  # m/s²
_HIGHEST_FLIGHT = 1000.0  # metres
_SMALLEST_ZONE = 0.1  # metres
_LIKE_DEGREES = 0.05  # metres from the figures of the origin's own latitude and longitude


def scenario_warnings(scenario: ScenarioContent) -> list[FieldError]:
    """Return warnings, each with its field and its remedy."""
    found = [*_airframes(scenario), *_movers(scenario), *_places(scenario)]
    found += [] if scenario.rules.room_to_land else without_room_to_land(scenario)
    return [FieldError(field, reason) for field, reason in found] + ground_notes(scenario)


def _airframes(scenario: ScenarioContent) -> Iterator[tuple[Field, str]]:
    for index, uav in enumerate(scenario.uavs):
        flight = uav.battery / uav.hover_drain if uav.hover_drain else None
        if flight and not _FLIGHT[0] <= flight <= _FLIGHT[1]:
            reason = f"gives {_span(flight)} of flight; it is energy per second, in the unit of "
            yield ("uavs", index, "hover_drain"), f"{reason}`battery`. Or give `flight_time`"
        if 0 < uav.reserve < min(1.0, _LEAST_RESERVE * uav.battery):
            share = f"is {uav.reserve / uav.battery:.1%} of `battery`, as it is in that key's unit"
            yield ("uavs", index, "reserve"), f"{share}; for a share, write {uav.reserve:.0%}"
        for key, most, unit, other in (
            ("max_speed", _FASTEST_UAV, "m/s", "km/h"),
            ("max_acceleration", _HARDEST_ACCELERATION, "m/s²", "ft/s²"),
            ("altitude", _HIGHEST_FLIGHT, "m above the ground", "ft"),
        ):
            if (value := getattr(uav, key) or 0.0) > most:
                yield ("uavs", index, key), f"is read as {value:g} {unit}; was it in {other}?"
    battery = max(uav.battery for uav in scenario.uavs)
    for index, station in enumerate(scenario.stations):
        seconds = battery / station.charge_rate
        if not station.swap_time and not _CHARGE[0] <= seconds <= _CHARGE[1]:
            reason = f"fills a battery in {_span(seconds)}; it is energy per second, in the unit "
            yield ("stations", index, "charge_rate"), f"{reason}of `battery`. Or give `charge_time`"


def _movers(scenario: ScenarioContent) -> Iterator[tuple[Field, str]]:
    for (key, index), group in scenario.movers.items():
        top = group.speed_range[1] if key == "targets" else None
        for reason in track_warnings(group.tracks, top, scenario) if group.tracks else ():
            yield (key, index, "tracks"), reason
    for field, mover in _every_mover(scenario).items():
        if (speed := mover.speed_range[1]) > _FASTEST_TARGET:
            yield (*field, "speed"), f"is read as {speed:g} m/s; was it in km/h?"
        if mover.position is not None and not mover.is_place:
            offset = scenario.mission.roads.near(mover.position)[0][1].offset
            if offset > max(uav.footprint for uav in scenario.uavs):
                reason = f"is {offset:,.0f} m from every road, so it starts on the nearest one"
                yield (*field, "position"), f"{reason}; move it, or add the missing road"


def _every_mover(scenario: ScenarioContent) -> dict[Field, Mover]:
    added = {("events", k, "add_target"): e.add_target for k, e in enumerate(scenario.events)}
    return {field: mover for field, mover in [*scenario.movers.items(), *added.items()] if mover}


def _places(scenario: ScenarioContent) -> Iterator[tuple[Field, str]]:
    for index, zone in enumerate(scenario.no_fly):
        if (width := np.ptp(zone.polygon, axis=0).max()) < _SMALLEST_ZONE:
            reason = f"is {1000 * width:.0f} mm wide, as [a, b] is read as metres"
            yield ("no_fly", index, "polygon"), f"{reason}; write degrees as {{lat, lon}}"
    places: dict[Field, Point | None] = {("pad",): scenario.pad}
    places |= {("stations", k, "position"): s.position for k, s in enumerate(scenario.stations)}
    places |= {(*field, "position"): m.position for field, m in _every_mover(scenario).items()}
    origin = scenario.map.origin
    for field, place in places.items():
        for lat, lon in (place, place[::-1]) if origin and place and place[0] % 1 else ():
            if origin and math.dist((lat, lon), (origin.lat, origin.lon)) < _LIKE_DEGREES:
                yield field, f"is read as metres; for degrees write {{lat: {lat}, lon: {lon}}}"


def _span(seconds: float) -> str:
    return f"{seconds / 3600:,.0f} hours" if seconds > 7200 else f"{seconds:.2g} s"
