"""How far a live mission has come, and what its operator has ordered."""

from dataclasses import dataclass, replace
from enum import Enum

from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.mission import Mission


class Phase(str, Enum):
    STARTING = "starting"
    FLYING = "flying"
    HOMING = "homing"
    """The mission has ended, and the vehicles are being brought home."""
    OVER = "over"


@dataclass(frozen=True, slots=True)
class MissionState:
    phase: Phase = Phase.STARTING
    start: int = 0
    """In the field, the Unix time of mission time 0, once that is known."""
    paused: bool = False
    grounded: frozenset[str] = frozenset()
    added_zones: tuple[NoFlyZone, ...] = ()
    lifted_zones: frozenset[str] = frozenset()

    @property
    def has_ended(self) -> bool:
        return self.phase in (Phase.HOMING, Phase.OVER)

    def why_grounded(self, uav: str) -> str:
        return "the operator has grounded it" if uav in self.grounded else ""

    def zones(self, planned: Mission) -> tuple[NoFlyZone, ...]:
        """Return the no-fly zones that hold now."""
        kept = (zone for zone in planned.no_fly if zone.id not in self.lifted_zones)
        return (*kept, *self.added_zones)

    def mission(self, planned: Mission) -> Mission:
        """Return `planned` with the zones that hold now."""
        zones = self.zones(planned)
        return planned if zones == planned.no_fly else replace(planned, no_fly=zones)
