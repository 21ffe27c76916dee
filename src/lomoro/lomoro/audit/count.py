"""How many UAVs a run took."""

from dataclasses import dataclass

from lomoro.audit.equipment import SpareLedger
from lomoro.audit.truth import TruthFrame
from lomoro.model.mission import Mission
from lomoro.model.uav import AIRBORNE, FlightState

_ACTIVE = AIRBORNE | {FlightState.QUEUED, FlightState.CHARGING}


@dataclass(frozen=True, slots=True)
class Count:
    """How many UAVs a run took, counted in several ways."""

    active_uavs: float
    """(Seconds airborne, queued or charging + seconds to restore the charge) ÷ duration.

    The charge of spare batteries must be restored too, so draining them gains nothing."""
    mean_airborne: float
    """UAVs in the air, averaged over the run."""
    mean_holding_plan: float
    """UAVs that hold a plan, averaged over the run: the paper's count."""
    peak_active: int
    """The most that were airborne, queued or charging at once."""
    ever_flew: int
    """How many took off at all."""
    peak_charging: dict[str, int]
    """The most UAVs that charged at once, by station."""
    mean_drain: float = 0.0
    """The energy per second that the whole fleet used, averaged over the run."""


class UavCounter:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._last: TruthFrame | None = None
        self._active = dict.fromkeys(mission.uavs, 0.0)
        self._airborne = self._holding = self._used = 0.0
        self._spares = SpareLedger(mission)
        self._fastest = max(station.charge_rate for station in mission.stations.values())
        self._peak = 0
        self._flew: set[str] = set()
        self._peak_charging = dict.fromkeys(mission.stations, 0)
        self.active_now = 0

    def add(self, frame: TruthFrame) -> None:
        elapsed = frame.time - self._last.time if self._last else 0.0
        if self._last:
            had = {uav.uav: uav.battery for uav in self._last.uavs if uav.state in AIRBORNE}
            self._used += sum(max(had.get(uav.uav, 0.0) - uav.battery, 0.0) for uav in frame.uavs)
        self._last = frame
        self._spares.inspect(frame)
        active = [uav for uav in frame.uavs if uav.state in _ACTIVE]
        airborne = [uav.uav for uav in active if uav.state in AIRBORNE]
        self.active_now = len(active)
        for uav in active:
            self._active[uav.uav] += elapsed
        self._airborne += elapsed * len(airborne)
        self._holding += elapsed * frame.holding_plan
        self._peak = max(self._peak, len(active))
        self._flew.update(airborne)
        for station, charging in frame.charging.items():
            self._peak_charging[station] = max(self._peak_charging[station], charging)

    def seconds_by_uav(self) -> dict[str, float]:
        """Return the seconds that each UAV has been active, with those to restore its charge."""
        seconds = dict(self._active)
        for uav in self._last.uavs if self._last else ():
            seconds[uav.uav] += (self._mission.uavs[uav.uav].battery - uav.battery) / self._fastest
        return seconds

    def count(self) -> Count:
        duration = (self._last.time if self._last else 0.0) or 1.0
        seconds = sum(self.seconds_by_uav().values()) + self._spares.lacking / self._fastest
        return Count(
            active_uavs=seconds / duration,
            mean_airborne=self._airborne / duration,
            mean_holding_plan=self._holding / duration,
            peak_active=self._peak,
            ever_flew=len(self._flew),
            peak_charging=dict(self._peak_charging),
            mean_drain=self._used / duration,
        )
