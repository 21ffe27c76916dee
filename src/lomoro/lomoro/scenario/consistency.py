"""The checks that span several fields of a scenario."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from itertools import count

import shapely

from lomoro.model.flight.envelope import envelope_of
from lomoro.model.settings import PATROL_PLANNERS
from lomoro.refusal import Field, FieldError, quoted, suggestion
from lomoro.scenario import limits
from lomoro.scenario.content import ScenarioContent
from lomoro.scenario.groups import Group, numbered

BUSIEST = "busiest"


def check_consistency(scenario: ScenarioContent) -> None:
    """Raise a `FieldError` for the first field that contradicts another."""
    _counts_are_within_limits(scenario)
    _names_are_unique(scenario)
    _events_name_what_exists(scenario)
    _ground_is_outside_zones(scenario)
    _margins_leave_something(scenario)
    _planner_suits_the_rules(scenario)
    _px4_vehicles_are_uavs(scenario)


def _counts_are_within_limits(scenario: ScenarioContent) -> None:
    uavs = sum(group.count for group in scenario.uavs)
    if not uavs:
        raise FieldError(("uavs",), "there are none; give one group a `count` of at least 1")
    for key, number, limit in (
        ("uavs", uavs, limits.UAVS),
        ("targets", sum(group.count for group in scenario.targets), limits.TARGETS),
        ("bystanders", sum(group.count for group in scenario.bystanders), limits.BYSTANDERS),
        ("stations", len(scenario.stations), limits.STATIONS),
        ("events", len(scenario.events), limits.EVENTS),
        ("no_fly", sum(len(zone.polygon) for zone in scenario.no_fly), limits.ZONE_CORNERS),
    ):
        if number > limit.most:
            raise FieldError((key,), f"{number:,} is over the limit of {limit}")


def _names_are_unique(scenario: ScenarioContent) -> None:
    named: dict[str, Iterable[tuple[int, str]]] = {
        "uavs": numbered(scenario.uavs, "uav"),
        "targets": numbered(scenario.targets, "target"),
        "stations": enumerate(station.id for station in scenario.stations),
        "no_fly": enumerate(zone.id for zone in scenario.no_fly),
    }
    for key, members in named.items():
        seen = set()
        for index, name in members:
            if name in seen:
                reason = f"two are called {quoted(name)}; give each an `id` of its own"
                raise FieldError((key, index, "id"), reason)
            seen.add(name)


def _names(groups: Sequence[Group], stem: str) -> list[str]:
    return [name for _, name in numbered(groups, stem)]


def _events_name_what_exists(scenario: ScenarioContent) -> None:
    present = dict.fromkeys(_names(scenario.targets, "target"))
    ever = set(present)
    known = {
        "fail_uav": ("UAV", dict.fromkeys([BUSIEST, *_names(scenario.uavs, "uav")])),
        "close_station": ("station", dict.fromkeys(station.id for station in scenario.stations)),
        "remove_target": ("target present by then", present),
        "turn_target": ("target present by then", present),
    }
    live = [group.sumo.ids for group in scenario.targets if group.sumo]
    for index, event in sorted(enumerate(scenario.events), key=lambda each: each[1].at):
        for action, (kind, names) in known.items():
            name = getattr(event, action)
            in_sumo = action == "remove_target" and any(fnmatchcase(name or "", p) for p in live)
            if name is not None and name not in names and not in_sumo:
                reason = f"no {kind} is called {quoted(name)}; {suggestion(name, names)}"
                raise FieldError(("events", index, action), reason)
        if event.remove_target is not None:
            present.pop(event.remove_target, None)
        if event.add_target is not None:
            numbers = (f"target_{number}" for number in count(len(ever) + 1))
            name = event.add_target.id or next(each for each in numbers if each not in present)
            if event.add_target.id in ever:
                reason = f"another target is called {quoted(name)}; give this one a new `id`"
                raise FieldError(("events", index, "add_target", "id"), reason)
            ever.add(name)
            present[name] = None


def _ground_is_outside_zones(scenario: ScenarioContent) -> None:
    places: dict[Field, shapely.Geometry] = {("pad",): shapely.Point(scenario.pad)}
    for index, station in enumerate(scenario.stations):
        if station.loop is None:
            places["stations", index, "position"] = shapely.Point(station.position)
        else:
            places["stations", index, "path"] = shapely.LineString(station.loop.points)
    for zone in scenario.no_fly:
        outline = shapely.Polygon(zone.polygon)
        for field, place in places.items():
            if outline.intersects(place):
                reason = f"is in the no-fly zone {quoted(zone.id)}; move one of them"
                raise FieldError(field, reason)


def _margins_leave_something(scenario: ScenarioContent) -> None:
    planner = scenario.planner
    for index, group in enumerate(scenario.uavs):
        if not group.count:
            continue
        if planner.max_wind >= group.max_speed:
            raise FieldError(
                ("planner", "max_wind"),
                f"must be less than the `max_speed` of uavs.{index}, {group.max_speed:g} m/s",
            )
        if envelope_of(group, scenario.rules, planner, scenario.simulator.step).sight <= 0:
            raise FieldError(
                ("planner", "distance_margin"),
                f"leaves nothing of the `sensor_range` of uavs.{index}, {group.footprint:g} m; "
                "make it smaller",
            )


def _planner_suits_the_rules(scenario: ScenarioContent) -> None:
    rule, planner = scenario.rules.junctions, scenario.planner
    reason = f"is not made for `junctions: {rule}`; set `rules.junctions: free`, or drop it"
    if rule != "free" and planner.name in PATROL_PLANNERS:
        raise FieldError(("planner", "name"), f"`{planner.name}` {reason}")
    if rule != "free" and planner.redundancy:
        raise FieldError(("planner", "redundancy"), reason)


def _px4_vehicles_are_uavs(scenario: ScenarioContent) -> None:
    uavs = _names(scenario.uavs, "uav")
    for name in scenario.px4.vehicles:
        if name not in uavs:
            reason = f"no UAV is called {quoted(name)}; {suggestion(name, uavs)}"
            raise FieldError(("px4", "vehicles", name), reason)
