"""The PX4s that we fly, and the parameters that make a vehicle safe without us."""

import re
from collections.abc import Mapping

from lomoro.model.check import Check
from lomoro.model.px4 import Px4Settings
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.limits import Limits

VERSIONS = ("v1.16", "v1.17", "v1.18")

STATION_LOSS = "NAV_DLL_ACT"
STICKS = ("COM_RC_OVERRIDE", "MAN_OVERRIDE_SPD")
"""A vehicle has one of the two: the second from v1.18 on."""
RATES = {"max_climb": ("MPC_Z_VEL_MAX_UP", 3.0), "max_descent": ("MPC_Z_VEL_MAX_DN", 1.5)}
"""For each of a UAV's vertical speeds, the parameter that limits it, and its default."""
_SIMULATED = {"CAL_ACC0_ID": 1310988, "CAL_ACC2_ID": 1311004}
"""Only SITL has a third simulated accelerometer. A real board may keep the first from HITL."""
READ = (
    *(name for name, _ in RATES.values()),
    *_SIMULATED,
    "BAT1_CAPACITY",
    "BAT1_N_CELLS",
    "BAT1_V_CHARGED",
    "BAT1_V_EMPTY",
    "BAT_CRIT_THR",
    "CBRK_SUPPLY_CHK",
    "COM_LOW_BAT_ACT",
    "RTL_RETURN_ALT",
    "COM_OBL_RC_ACT",
    "COM_OF_LOSS_T",
    "GF_ACTION",
    "GF_MAX_VER_DIST",
    "GF_MAX_HOR_DIST",
    STATION_LOSS,
)
_MULTICOPTERS = (2, 3, 4, 13, 14, 15, 29, 35, 43)  # with the helicopters, which PX4 flies alike
_HOLD, _LAND = 5, 5  # as COM_OBL_RC_ACT and GF_ACTION number them
_NEEDS_NO_PILOT = (3, 4, _HOLD)  # COM_OBL_RC_ACT's Return, Land and Hold
_LANDS_IN_THE_END = (2, 3)  # COM_LOW_BAT_ACT's Land, and Return and then Land
_NO_BATTERY_CHECKS = 894281  # as CBRK_SUPPLY_CHK
_ROUNDED_UP = 0.01  # of the battery, in the level that PX4 reports
_IN_OFFBOARD = 2  # the bit of COM_RC_OVERRIDE
_ENDS_THE_FLIGHT = (3, 4, _LAND)  # GF_ACTION's Return, Terminate and Land
_ROUNDING = 0.1  # metres, so that a value that we have asked for will do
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


def is_simulated(found: Mapping[str, float]) -> bool:
    return all(found.get(name) == value for name, value in _SIMULATED.items())


def battery_voltages(found: Mapping[str, float]) -> tuple[float, float] | None:
    """Return those of an empty and a full battery, if PX4 counts the charge that is used."""
    empty, full = (found["BAT1_N_CELLS"] * found[f"BAT1_V_{end}"] for end in ("EMPTY", "CHARGED"))
    return (empty, full) if found["BAT1_CAPACITY"] > 0 and full > empty else None


class Failsafes:
    """`found` is always the parameters as they were before we changed any."""

    def __init__(self, uav: str, scenario: Scenario) -> None:
        self._mission, self._uav = scenario.mission, scenario.mission.uavs[uav]
        self._is_drain_modelled = scenario.px4.energy == "model"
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
        """Return what the mission needs changed, with `px4.parameters` on top."""
        wanted: dict[str, float] = {}
        # By default a vehicle without setpoints and without RC sinks to the ground.
        if found["COM_OBL_RC_ACT"] not in _NEEDS_NO_PILOT:
            wanted["COM_OBL_RC_ACT"] = _HOLD
        # It flies the last setpoint for that long.
        if not 0.5 <= found["COM_OF_LOSS_T"] <= 1.0:
            wanted["COM_OF_LOSS_T"] = 1.0
        # The sticks take over in Offboard too.
        if "COM_RC_OVERRIDE" in found:
            if not int(found["COM_RC_OVERRIDE"]) & _IN_OFFBOARD:
                wanted["COM_RC_OVERRIDE"] = 3
        elif found["MAN_OVERRIDE_SPD"] < 0:
            wanted["MAN_OVERRIDE_SPD"] = 1.0
        # Whoever orders a Return, it must clear the hills and roofs, and stay under the fence.
        lowest, highest = self.limits.return_height, self.limits.altitude
        if not lowest - _ROUNDING <= found["RTL_RETURN_ALT"] <= highest + _ROUNDING:
            wanted["RTL_RETURN_ALT"] = round(min(max(found["RTL_RETURN_ALT"], lowest), highest), 1)
        # Return flies straight, through any zone, so it is not our choice.
        if found["GF_ACTION"] not in _ENDS_THE_FLIGHT:
            wanted["GF_ACTION"] = _LAND
        for name, (_, limit) in self._fence.items():
            if not 0 < found[name] <= limit + _ROUNDING:
                wanted[name] = round(limit, 1)
        # Gazebo's vehicles will not arm without a ground station. Posing as one would hide the
        # loss of a real one, so a simulated vehicle that has none is told to do without.
        if is_simulated(found) and found[STATION_LOSS] and not has_station:
            wanted[STATION_LOSS] = 0
        return wanted | dict(self.own)

    def on_low_battery(self, found: Mapping[str, float], charge: float) -> Check:
        """A vehicle that has lost us holds, and only this failsafe ever ends that.

        What it is to do then depends on the site, so it is never set unasked.
        """
        values, reserve = {**found, **self.own}, self._uav.reserve / self._uav.battery
        critical, trouble = values["BAT_CRIT_THR"], ""
        hovers = "it would hover until its battery is empty, as its"
        is_made_up = self._is_drain_modelled and is_simulated(found)
        if values["COM_LOW_BAT_ACT"] not in _LANDS_IN_THE_END:
            trouble = (
                f"{hovers} COM_LOW_BAT_ACT is {values['COM_LOW_BAT_ACT']:g}; "
                "set that to 2 (Land), or to 3 (Return)"
            )
        elif values["CBRK_SUPPLY_CHK"] == _NO_BATTERY_CHECKS:
            trouble = f"{hovers} CBRK_SUPPLY_CHK turns the battery's failsafe off; set that to 0"
        elif critical <= 0:
            trouble = f"{hovers} BAT_CRIT_THR is {critical:g}; set that to 0.07 or more"
        elif charge <= critical:  # if it does arm so, PX4 takes no action at that level
            trouble = "its battery is below BAT_CRIT_THR already; charge it"
        elif reserve < critical + _ROUNDED_UP - 1e-6 and not is_made_up:
            least = (critical + _ROUNDED_UP) * self._uav.battery
            trouble = (
                f"PX4 would end a flight at its BAT_CRIT_THR of {critical:.0%}, and plans go down "
                f"to {reserve:.0%}; set `uavs.reserve` to {least:.3g} or more, or lower that"
            )
        acts = f"acts at {critical:.0%}, and the reserve is {reserve:.0%}"
        return Check("battery failsafe", trouble, "" if trouble else acts)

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
