"""What in a scenario does not suit a PX4 vehicle."""

import math
from itertools import combinations

from lomoro.errors import InputError
from lomoro.model.airspace.geofence import geofence
from lomoro.model.berths import radius_for
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.bridge import unprotected
from lomoro.vehicles.fleet import least_gap
from lomoro.vehicles.limits import Limits
from lomoro.vehicles.mavlink.fence import MOST_CORNERS
from lomoro.vehicles.px4.failsafes import RATES, overridden_failsafes
from lomoro.vehicles.px4.sitl import whereabouts

_LANDING_ERROR = 2.0  # m from where it is steered
_ARMING, _TOUCHDOWN = 3.5, 7.0  # seconds that PX4 adds to a climb and to a descent
_TOP_SPEED = 12.0  # m/s: the default of MPC_XY_VEL_MAX


def check_for_px4(scenario: Scenario, dds: bool = False, gazebo: bool = False) -> list[str]:
    """Raise an `InputError` for what cannot work, and return warnings for what may cause misses."""
    if refusal := unprotected(scenario):
        raise InputError(f"{scenario.name}: {refusal}")
    _check_links(scenario, dds)
    _check_berths(scenario)
    safeguards, unsuited = _check_safeguards(scenario), _check_handling(scenario)
    safeguards += _check_ground(scenario, gazebo)
    advice = ["`lomoro init MAP --px4` writes a scenario that suits PX4"] * (len(unsuited) > 1)
    return safeguards + unsuited + advice


def _check_handling(scenario: Scenario) -> list[str]:
    warnings = []
    simulated = len(scenario.px4.vehicles) < len(scenario.fleet)
    for station in scenario.stations:
        if station.path and simulated:
            raise InputError(
                f"{scenario.name}: stations: `{station.id}` drives, but PX4's simulator cannot "
                "carry a landed vehicle; give it a `position`"
            )
        if station.radius < _LANDING_ERROR:
            warnings.append(f"PX4 lands up to {_LANDING_ERROR:g} m off; widen `stations.radius`")
    for uav in scenario.fleet:
        altitude = uav.flight_altitude
        climb, descent = (
            min(getattr(uav, key), scenario.px4.parameters.get(*limit))
            for key, limit in RATES.items()
        )
        for key, needed in (
            ("takeoff_time", _ARMING + altitude / climb),
            ("landing_time", _TOUCHDOWN + altitude / descent),
        ):
            if getattr(uav, key) < needed:
                warnings.append(f"at {altitude:g} m, PX4 needs a `uavs.{key}` of {needed:.1f}")
        if uav.max_speed > scenario.px4.parameters.get("MPC_XY_VEL_MAX", _TOP_SPEED):
            warnings.append("`uavs.max_speed` is over PX4's; set `px4.parameters.MPC_XY_VEL_MAX`")
    if not (scenario.planner.time_margin and scenario.planner.distance_margin):
        warnings.append("PX4 lags and drifts; set `planner.time_margin` and `distance_margin`")
    if any(scenario.simulator.wind) or scenario.simulator.gust:
        warnings.append("`simulator.wind` drains the batteries, but does not push PX4's vehicles")
    return list(dict.fromkeys(warnings))


def _check_ground(scenario: Scenario, gazebo: bool) -> list[str]:
    mission, tolerance, warnings = scenario.mission, scenario.px4.height_tolerance, []
    if mission.ground.is_flat:
        return []
    places = [mission.pad, *(each.position_at(0.0) for each in mission.stations.values())]
    levels = [mission.ground.surface(place) for place in places]
    is_level = len(scenario.px4.vehicles) < len(scenario.fleet) and not gazebo
    if is_level and max(levels) - min(levels) > tolerance:
        warnings.append(
            "the stations stand at different heights, but PX4's built-in simulator has level "
            "ground; add `--gazebo`"
        )
    height = Limits.of(scenario.fleet[0].id, mission, tolerance).return_height - min(levels)
    if height > (mission.rules.ceiling or math.inf):
        warnings.append(
            f"PX4's Return mode flies at one height, which must be {height:.0f} m above the lowest "
            "station to clear the site; that is over the ceiling, so prefer Land in its failsafes"
        )
    return warnings


def _check_links(scenario: Scenario, dds: bool) -> None:
    owners: dict[str, str] = {}
    for uav in scenario.mission.uavs:
        where, field = whereabouts(uav, scenario), f"{scenario.name}: px4.vehicles.{uav}"
        if not where.address and not dds:
            raise InputError(f"{field}: give it an `address`")
        if not where.address:
            raise InputError(
                f"{field}: DDS does not show PX4's failsafes; give it a MAVLink `address` too"
            )
        if dds and (owner := owners.setdefault(where.namespace, uav)) != uav:
            raise InputError(f"{field}: `{owner}` has the same `namespace`; give each its own")


def _check_berths(scenario: Scenario) -> None:
    """A simulated UAV lands to the centimetre, and may do so a metre from the next."""
    mission = scenario.mission
    least = least_gap(mission) + _LANDING_ERROR
    for name, berths in mission.berths.items():
        count = mission.room_at(name)
        gap = min((math.dist(*pair) for pair in combinations(berths, 2)), default=math.inf)
        if len(berths) < count or gap < min(least, mission.berth_spacing) - 1e-6:
            radius = radius_for(count, mission.berth_spacing, mission.planner.distance_margin)
            raise InputError(
                f"{scenario.name}: stations: `{name}` has no room for {count} vehicles to land "
                f"{least:g} m apart; give it a `radius` of {math.ceil(radius)}, or a lower `holds`"
            )


def _check_safeguards(scenario: Scenario) -> list[str]:
    settings, mission = scenario.px4, scenario.mission
    if settings.configure is False:
        return [
            "`px4.configure` is false: but for the battery's, PX4's failsafes and geofence are "
            "neither set nor checked"
        ]
    warnings = overridden_failsafes(settings)
    if settings.geofence:
        try:
            geofence(mission, MOST_CORNERS)
        except ValueError as error:
            raise InputError(
                f"{scenario.name}: {error}; or fly without, with `px4.geofence: false`"
            ) from None
    elif mission.fence:
        warnings.append("`px4.geofence` is false: the zones hold only while LOMORO flies")
    return warnings
