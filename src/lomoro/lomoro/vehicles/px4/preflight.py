"""What in a scenario does not suit a PX4 vehicle."""

from lomoro.errors import InputError
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.px4.flight import landing_seconds, takeoff_seconds

_LANDING_ERROR = 2.0  # m from where it is steered
_TOP_SPEED = 12.0  # m/s: the default of MPC_XY_VEL_MAX


def check_for_px4(scenario: Scenario) -> list[str]:
    """Raise an `InputError` for what cannot work, and return warnings for what may cause misses."""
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
        for key, needed in (
            ("takeoff_time", takeoff_seconds(altitude)),
            ("landing_time", landing_seconds(altitude)),
        ):
            if getattr(uav, key) < needed:
                warnings.append(f"at {altitude:g} m, PX4 needs a `uavs.{key}` of {needed:.1f}")
        if uav.max_speed > scenario.px4.parameters.get("MPC_XY_VEL_MAX", _TOP_SPEED):
            warnings.append("`uavs.max_speed` is over PX4's; set `px4.parameters.MPC_XY_VEL_MAX`")
    if len(scenario.fleet) > 1 and not scenario.rules.separation:
        warnings.append("nothing keeps the vehicles apart; set `rules.separation`")
    if not (scenario.planner.time_margin and scenario.planner.distance_margin):
        warnings.append("PX4 lags and drifts; set `planner.time_margin` and `distance_margin`")
    if any(scenario.simulator.wind) or scenario.simulator.gust:
        warnings.append("`simulator.wind` drains the batteries, but does not push PX4's vehicles")
    return list(dict.fromkeys(warnings))
