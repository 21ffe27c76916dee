"""The checks that span several fields of a scenario."""

from collections.abc import Iterable

from lomoro.model.flight.envelope import envelope_of
from lomoro.model.settings import PATROL_PLANNERS
from lomoro.refusal import FieldError, quoted, suggestion
from lomoro.scenario import limits
from lomoro.scenario.content import ScenarioContent
from lomoro.scenario.events import check_events
from lomoro.scenario.groups import names_of, numbered


def check_consistency(scenario: ScenarioContent) -> None:
    """Raise a `FieldError` for the first field that contradicts another."""
    _names_are_unique(scenario)
    check_events(scenario)
    _uavs_start_at_stations(scenario)
    _margins_leave_something(scenario)
    _planner_suits_the_rules(scenario)
    _planner_suits_the_stations(scenario)
    _px4_vehicles_are_uavs(scenario)


def check_counts(scenario: ScenarioContent) -> None:
    """Raise a `FieldError` for a section that is too long, before any work is done on it."""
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


def _uavs_start_at_stations(scenario: ScenarioContent) -> None:
    stations = [station.id for station in scenario.stations]
    for index, group in enumerate(scenario.uavs):
        if group.station is not None and group.station not in stations:
            reason = f"no station is called {quoted(group.station)}; "
            raise FieldError(
                ("uavs", index, "station"), reason + suggestion(group.station, stations)
            )
    for index, station in enumerate(scenario.stations):
        starting = sum(group.count for group in scenario.uavs if group.station == station.id)
        if station.holds and starting > station.holds:
            reason = f"is {station.holds}, and {starting} UAVs start there; start some on the pad"
            raise FieldError(("stations", index, "holds"), reason)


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
    for key in "redundancy", "tracker":
        if rule != "free" and getattr(planner, key):
            raise FieldError(("planner", key), reason)


def _planner_suits_the_stations(scenario: ScenarioContent) -> None:
    """The paper's planners book slots, but neither berths nor spare batteries."""
    if scenario.mission.keeps_real_targets:
        return
    fleet = sum(group.count for group in scenario.uavs)
    for index, station in enumerate(scenario.stations):
        if station.batteries or (station.holds or fleet) < fleet:
            raise FieldError(
                ("stations", index, "batteries" if station.batteries else "holds"),
                f"the planner {quoted(scenario.planner.name)} cannot keep to this; drop it, or "
                "set `rules.junctions: free` and `planner.name: patrol`",
            )


def _px4_vehicles_are_uavs(scenario: ScenarioContent) -> None:
    uavs = names_of(scenario.uavs, "uav")
    for name in scenario.px4.vehicles:
        if name not in uavs:
            reason = f"no UAV is called {quoted(name)}; {suggestion(name, uavs)}"
            raise FieldError(("px4", "vehicles", name), reason)
