"""The PX4s that we fly, and the parameters that make a vehicle safe without us."""

import re
from collections.abc import Mapping

from lomoro.model.px4 import Px4Settings
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.limits import Limits

VERSIONS = ("v1.16", "v1.17", "v1.18")

STATION_LOSS = "NAV_DLL_ACT"
STICKS = ("COM_RC_OVERRIDE", "MAN_OVERRIDE_SPD")
"""A vehicle has one of the two: the second from v1.18 on."""
RATES = {"max_climb": ("MPC_Z_VEL_MAX_UP", 3.0), "max_descent": ("MPC_Z_VEL_MAX_DN", 1.5)}
"""For each of a UAV's vertical speeds, the parameter that limits it, and its default."""
READ = (
    *(name for name, _ in RATES.values()),
    "COM_LOW_BAT_ACT",
    "RTL_RETURN_ALT",
    "COM_OBL_RC_ACT",
    "COM_OF_LOSS_T",
    "GF_ACTION",
    "GF_MAX_VER_DIST",
    "GF_MAX_HOR_DIST",
    STATION_LOSS,
    "CAL_ACC0_ID",
)
_MULTICOPTERS = (2, 3, 4, 13, 14, 15, 29, 35, 43)  # with the helicopters, which PX4 flies alike
_SIMULATED_ACCELEROMETER = 1310988
_HOLD, _LAND = 5, 5  # as COM_OBL_RC_ACT and GF_ACTION number them
_WARN, _LAND_ON_LOW_BATTERY = 0, 2  # as COM_LOW_BAT_ACT numbers them
_ENDS_THE_FLIGHT = (3, 4, _LAND)  # GF_ACTION's Return, Terminate and Land
_BEHIND_OURS = 3.0  # metres, so that the bridge's own limits act first and can say why
_GUARDS = re.compile(
    r"(GF|CBRK|FD|RTL)_.*|COM_(ARM|DISARM|RC|FAIL|FLT_TIME|WIND)_.*|BAT_.*_THR|MAN_OVERRIDE_SPD"
    r"|(COM|NAV)_.*_(ACT|LOSS_T|EXCEPT)"
)


def unsupported(version: str, settings: Px4Settings) -> str:
    """Return why a PX4 of this version, such as v1.15.4, is refused; or nothing."""
    series = version.rpartition(".")[0]
    if series in (*VERSIONS, settings.accept_version):
        return ""
    return (
        f"PX4 {version} is not supported; use {VERSIONS[0]} to {VERSIONS[-1]}, or try it at your "
        f"own risk with `px4.accept_version: {series}`"
    )


def wrong_airframe(mav_type: int) -> str:
    """Return why a vehicle of this `MAV_TYPE` is refused; or nothing."""
    if mav_type in (0, *_MULTICOPTERS):  # it is 0 until PX4 has told it
        return ""
    return f"its MAV_TYPE is {mav_type}, which is no multicopter; see to `px4.vehicles`"


def overridden_failsafes(settings: Px4Settings) -> list[str]:
    """Return a warning for each of `px4.parameters` that bears on a failsafe or a check."""
    return [
        f"`px4.parameters` overrides a failsafe: {name} will be {value:g}"
        for name, value in settings.parameters.items()
        if _GUARDS.fullmatch(name)
    ]


class Failsafes:
    """`found` is always the parameters as they were before we changed any."""

    def __init__(self, uav: str, scenario: Scenario) -> None:
        self._mission, self._uav = scenario.mission, scenario.mission.uavs[uav]
        self.own = scenario.px4.parameters
        self.limits = Limits.of(uav, scenario.mission, scenario.px4.height_tolerance)
        """PX4 measures its fence and its return height from where it armed, as these are."""

    @property
    def _fence(self) -> dict[str, tuple[float, float]]:
        """What the mission may need of each of PX4's limits, and what we set it to."""
        limits = self.limits
        top = limits.height + min(_BEHIND_OURS, limits.overshoot)
        return {
            "GF_MAX_VER_DIST": (limits.altitude, top),
            "GF_MAX_HOR_DIST": (limits.site, limits.distance + _BEHIND_OURS),
        }

    def wanted(self, found: Mapping[str, float], has_station: bool) -> dict[str, float]:
        # By default a vehicle without setpoints and without RC sinks to the ground.
        wanted: dict[str, float] = {"COM_OBL_RC_ACT": _HOLD, "COM_OF_LOSS_T": 1.0}
        # The sticks take over in Offboard too.
        if "COM_RC_OVERRIDE" in found:
            wanted["COM_RC_OVERRIDE"] = 3
        elif found["MAN_OVERRIDE_SPD"] < 0:
            wanted["MAN_OVERRIDE_SPD"] = 1.0
        # By default a vehicle that holds without us only warns, until its battery is empty.
        if found["COM_LOW_BAT_ACT"] == _WARN:
            wanted["COM_LOW_BAT_ACT"] = _LAND_ON_LOW_BATTERY
        # Whoever orders a Return, it must clear the hills and roofs, and stay under the fence.
        lowest, highest = self.limits.return_height, self.limits.altitude
        if not lowest <= found["RTL_RETURN_ALT"] <= highest:
            wanted["RTL_RETURN_ALT"] = round(min(max(found["RTL_RETURN_ALT"], lowest), highest), 1)
        # Return flies straight, through any zone, so it is not our choice.
        if found["GF_ACTION"] not in _ENDS_THE_FLIGHT:
            wanted["GF_ACTION"] = _LAND
        for name, (_, limit) in self._fence.items():
            if not 0 < found[name] <= limit:
                wanted[name] = round(limit, 1)
        # Gazebo's vehicles will not arm without a ground station. Posing as one would hide the
        # loss of a real one, so a simulated vehicle that has none is told to do without.
        is_simulated = found["CAL_ACC0_ID"] == _SIMULATED_ACCELEROMETER
        if is_simulated and found[STATION_LOSS] and not has_station:
            wanted[STATION_LOSS] = 0
        return wanted | dict(self.own)

    def conflict(self, found: Mapping[str, float]) -> str:
        """Return how a limit of the vehicle's own, which we never loosen, bars the mission."""
        for name, (needed, limit) in self._fence.items():
            if 0 < found[name] <= needed and name not in self.own:
                return (
                    f"its {name} is {found[name]:g} m, and the mission may need {needed:.0f}; "
                    f"if that is safe, set `px4.parameters.{name}: {limit:.0f}`"
                )
        for key, (name, _) in RATES.items():
            most, planned = self.own.get(name, found[name]), getattr(self._uav, key)
            if not self._mission.ground.is_flat and planned > most + 1e-3:
                return (
                    f"its {name} is {most:g} m/s, too slow to follow the ground as planned; set "
                    f"`uavs.{key}: {most:g}`, or, if safe, `px4.parameters.{name}: {planned:g}`"
                )
        return ""
