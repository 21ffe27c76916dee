"""The defaults that depend on other sections of a scenario.

They are not marked as stated, so that they follow when those sections are varied.
"""

import math
from typing import Any, TypeVar

from lomoro.model.berths import radius_for
from lomoro.model.parameters import Parameters
from lomoro.model.settings import PlannerSettings, Rules
from lomoro.model.station import Station
from lomoro.model.uav import CAMERA_ALTITUDE
from lomoro.refusal import FieldError
from lomoro.scenario.content import ScenarioContent
from lomoro.scenario.schema import UavGroup

Section = TypeVar("Section", bound=Parameters)

CLEARANCE = 10.0
"""In metres, where there is terrain or there are buildings."""
DERIVED = {
    "rules": ("clearance",),
    "uavs": ("reserve", "altitude", "takeoff_time", "landing_time"),
    "stations": ("radius",),
}
"""The keys of each section whose defaults `vary` works out anew."""

_SHARE_OF_CEILING = 5 / 6  # 100 m under 120 m, which leaves layers above to give way in


def rules_of(scenario: ScenarioContent) -> Rules:
    rules = scenario.rules
    if "junctions" not in rules.model_fields_set:
        rule = "present" if scenario.keeps_to_the_paper else "free"
        rules = rules.model_copy(update={"junctions": rule})
    return _with(rules, clearance=CLEARANCE if scenario.terrain or scenario.buildings else 0.0)


def planner_of(scenario: ScenarioContent) -> PlannerSettings:
    is_patrol = scenario.rules.junctions == "free" and not scenario.keeps_to_the_paper
    return _with(scenario.planner, name="patrol" if is_patrol else "refined")


def uavs_of(scenario: ScenarioContent) -> tuple[UavGroup, ...]:
    rules, groups = scenario.rules, []
    highest = round(_SHARE_OF_CEILING * rules.ceiling, 3) if rules.ceiling else math.inf
    for group in scenario.uavs:
        altitude = min(group.sensor_range or CAMERA_ALTITUDE, highest)
        groups.append(_with(group, altitude=max(altitude, rules.clearance)))
    return tuple(groups)


def stations_of(scenario: ScenarioContent) -> tuple[Station, ...]:
    """Give each station room for all that may stand there, and each battery swap a rate.

    Plans count in rates, so a swap has that at which the smallest battery is refilled.
    """
    mission = scenario.model_copy().mission  # a copy, as this mission must not be cached
    spacing, margin = mission.berth_spacing, scenario.planner.distance_margin
    energy, stations = min(group.battery - group.reserve for group in scenario.uavs), []
    for index, station in enumerate(scenario.stations):
        swap_time = None if station.charges_spares else station.swap_time
        rate = energy / swap_time if swap_time else station.charge_rate
        if station.charge_rate not in (0.0, rate):
            reason = "has no meaning beside `swap_time`, unless spare `batteries` charge there"
            raise FieldError(("stations", index, "charge_rate"), reason)
        radius = station.radius
        if "radius" not in station.model_fields_set:
            radius = math.ceil(10 * radius_for(mission.room_at(station.id), spacing, margin)) / 10
        stations.append(_with(station, charge_rate=rate, radius=radius))
    return tuple(stations)


def _with(section: Section, **defaults: Any) -> Section:
    """Return `section` with `defaults` for the keys that it leaves out or empty."""
    given = {key: getattr(section, key) for key in section.model_fields_set}
    stated = {
        key: value for key, value in given.items() if value is not None or key not in defaults
    }
    return section.model_construct(set(stated), **defaults | stated)
