"""The checks that the zones, `keep_in` and the ceiling leave room for a scenario's fleet."""

import math
from collections.abc import Iterator

import shapely

from lomoro.errors import InputError
from lomoro.model.airspace.landing import why_no_landing
from lomoro.model.airspace.outlines import grown
from lomoro.refusal import Field, FieldError, quoted
from lomoro.scenario.content import ScenarioContent
from lomoro.scenario.limits import ZONE_CORNERS


def check_airspace(scenario: ScenarioContent) -> None:
    """Raise a `FieldError` for the first field that the airspace leaves no room for."""
    scenario = scenario.model_copy()  # so that no mission is cached on one that may yet be varied
    _ground_is_outside_zones(scenario)
    for field, reason in without_room_to_land(scenario) if scenario.rules.room_to_land else ():
        raise FieldError(field, reason)
    if scenario.rules.ceiling:
        _fleet_fits_under(scenario, scenario.rules.ceiling)
    _ground_can_be_reached(scenario)
    if scenario.keep_in:
        if len(scenario.keep_in.polygon) > ZONE_CORNERS.most:
            raise FieldError(("keep_in", "polygon"), f"is over the limit of {ZONE_CORNERS}")
        _ground_is_inside(scenario, shapely.Polygon(scenario.keep_in.polygon))


def without_room_to_land(scenario: ScenarioContent) -> Iterator[tuple[Field, str]]:
    """Yield the pad and each station that lies in the margin round a zone, with the remedy."""
    places = _landing_places(scenario)
    for zone in scenario.no_fly:
        for field, place in places.items():
            if reason := why_no_landing(place, zone, scenario.mission):
                yield field, f"{reason}, where none can land; move one of them"


def _fleet_fits_under(scenario: ScenarioContent, ceiling: float) -> None:
    headroom = scenario.mission.headroom
    if scenario.rules.clearance and scenario.rules.clearance > ceiling - 2 * headroom:
        reason = f"leaves no room under `rules.ceiling`, {ceiling:g} m; lower it"
        raise FieldError(("rules", "clearance"), reason)
    for index, group in enumerate(scenario.uavs):
        if group.count and group.flight_altitude > ceiling:
            by_default = "" if "ceiling" in scenario.rules.model_fields_set else " by default"
            reason = (
                f"is {group.flight_altitude:g} m, above `rules.ceiling`, which is {ceiling:g} m"
                f"{by_default}; set it to {ceiling:g} or less, or raise the ceiling"
            )
            raise FieldError(("uavs", index, "altitude"), reason)
    if ceiling < 2 * headroom:
        reason = f"leaves no room to fly, as UAVs keep {headroom:.2g} m below it; raise it"
        raise FieldError(("rules", "ceiling"), reason)


def _ground_is_inside(scenario: ScenarioContent, allowed: shapely.Polygon) -> None:
    mission = scenario.mission
    room = grown(allowed, -mission.zone_margin)
    for field, place in _landing_places(scenario).items():
        if not room.covers(place):
            where = "too near the edge of" if allowed.covers(place) else "outside"
            clearance = math.ceil(10 * mission.zone_margin) / 10
            reason = f"is {where} `keep_in`; move it well inside, as UAVs keep {clearance:g} m in"
            raise FieldError(field, reason)
    try:
        _ = mission.start_positions
    except InputError as error:
        raise FieldError(("keep_in",), str(error)) from None


def _ground_is_outside_zones(scenario: ScenarioContent) -> None:
    places = _landing_places(scenario)
    for zone in scenario.no_fly:
        outline = shapely.Polygon(zone.polygon)
        for field, place in places.items():
            if outline.intersects(place) and not scenario.mission.passes_under(zone):
                reason = f"is in the no-fly zone {quoted(zone.id)}; move one of them"
                raise FieldError(field, reason)


def _ground_can_be_reached(scenario: ScenarioContent) -> None:
    mission = scenario.mission
    barred = grown(mission.corridor.obstacles, mission.zone_margin)
    for field, place in _landing_places(scenario).items():
        if barred.intersects(place):
            reason = (
                "is too near a building or a cliff that no UAV can clear by `rules.clearance` and "
                "stay under the ceiling and the zones; move it into the open, or raise the ceiling"
            )
            raise FieldError(field, reason)
        if mission.coverage is not None and not mission.coverage.covers(
            place.buffer(2 * mission.zone_margin)
        ):
            reason = (
                f"leaves no room to fly round `{'.'.join(map(str, field))}` at a height of "
                f"{mission.highest:.0f} m; raise it, or lower the UAVs' `altitude`"
            )
            raise FieldError(("rules", "radio_range"), reason)


def _landing_places(scenario: ScenarioContent) -> dict[Field, shapely.Geometry]:
    places: dict[Field, shapely.Geometry] = {("pad",): shapely.Point(scenario.pad)}
    for index, station in enumerate(scenario.stations):
        if station.loop is None:
            places["stations", index, "position"] = shapely.Point(station.position)
        else:
            places["stations", index, "path"] = shapely.LineString(station.loop.points)
    return places
