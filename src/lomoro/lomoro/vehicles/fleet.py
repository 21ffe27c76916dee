"""All the vehicles as the world sees them: when the mission starts, its time, and their states."""

from dataclasses import replace

from lomoro.model.geometry import STILL
from lomoro.model.mission import Mission
from lomoro.model.uav import AIRBORNE, FlightState, Telemetry
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.clock import FleetClock

_STRAGGLERS = 30.0  # wall-clock seconds for which ready vehicles wait for the rest
_ONE_SPOT = 2.0  # metres within which two vehicles' GPS cannot tell them apart


def least_gap(mission: Mission) -> float:
    """Return the metres that a vehicle must stand from every other, if it is to arm."""
    return max(mission.rules.separation, _ONE_SPOT)


class VehicleFleet:
    def __init__(self, scenario: Scenario, speed: float) -> None:
        mission = scenario.mission
        self._silence = scenario.px4.link_timeout
        self._clock = FleetClock(speed)
        self._latest = {
            name: Telemetry(name, 0.0, (*place, 0.0), STILL, uav.battery, FlightState.IDLE)
            for (name, uav), place in zip(
                mission.uavs.items(), mission.start_positions.values(), strict=True
            )
        }
        self._heard_at: dict[str, float] = {}
        self._first_ready_at: float | None = None
        self._start: float | None = None

    def hear(self, telemetry: Telemetry, now: float) -> None:
        self._latest[telemetry.uav], self._heard_at[telemetry.uav] = telemetry, now
        self._clock.hear(telemetry.uav, telemetry.time, now)

    def time(self, now: float) -> float:
        """Return the mission's time, which stays at 0 until the vehicles are ready."""
        self._clock.coast(now)
        if self._start is None:
            if not self._may_start(now):
                return 0.0
            self._start = self._clock.time
        return self._clock.time - self._start

    def _may_start(self, now: float) -> bool:
        # A vehicle that is met in the air holds in a failsafe, which only our commands end.
        if any(me.state in AIRBORNE for me in self.flown(now).values()):
            return True
        unready = len(self.faults(now))
        if unready == len(self._latest):
            return False
        if self._first_ready_at is None:
            self._first_ready_at = now
        return not unready or now >= self._first_ready_at + _STRAGGLERS

    def flown(self, now: float) -> dict[str, Telemetry]:
        return {uav: self._state(uav, now) for uav in self._latest}

    def faults(self, now: float) -> dict[str, str]:
        return {uav: f"{uav}: {me.fault}" for uav, me in self.flown(now).items() if me.fault}

    def _state(self, uav: str, now: float) -> Telemetry:
        latest, heard_at = self._latest[uav], self._heard_at.get(uav)
        if heard_at is not None and now - heard_at <= self._silence:
            return latest
        fault = "its autopilot has not been heard" if heard_at is None else "its bridge is silent"
        return replace(latest, velocity=STILL, state=FlightState.FAILED, fault=fault)
