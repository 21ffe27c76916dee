"""How far a mission has come, and what its operator has ordered."""

from dataclasses import dataclass, replace
from enum import Enum

from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.mission import Mission

ENDED = "the mission has ended"
"""Why a controller has given up its route, once it knows that."""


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
    recalled: bool = False
    closed: frozenset[str] = frozenset()
    """The stations that do not charge."""
    confirmed_swaps: frozenset[int] = frozenset()
    """Each `Telemetry.unconfirmed_swap` after which a person has said that they are clear."""

    @property
    def has_ended(self) -> bool:
        return self.phase in (Phase.HOMING, Phase.OVER)

    def why_grounded(self, uav: str) -> str:
        """Return why a UAV must land and stay on the ground, if it must."""
        if self.has_ended:
            return ENDED
        return "the operator has grounded it" if uav in self.grounded else ""

    def zones(self, planned: Mission) -> tuple[NoFlyZone, ...]:
        """Return the scenario's zones that have not been lifted, and those that were added."""
        kept = (zone for zone in planned.no_fly if zone.id not in self.lifted_zones)
        return (*kept, *self.added_zones)


class CurrentSite:
    """Keeps a mission's no-fly zones up to date with the orders and with the zones' own times."""

    def __init__(self, planned: Mission) -> None:
        self._planned, self.mission = planned, planned.at(0.0)

    def update(self, state: MissionState, now: float) -> bool:
        """Return whether `mission` has been replaced."""
        before, zones = self.mission, state.zones(self._planned)
        self.mission = (before if zones == before.no_fly else replace(before, no_fly=zones)).at(now)
        return self.mission is not before
