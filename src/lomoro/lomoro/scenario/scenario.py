"""A whole scenario, checked and in metres."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, Literal

from pydantic import Field, model_validator

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.parameters import Name, Parameters, Positive
from lomoro.model.px4 import Px4Settings
from lomoro.model.roads import RoadNetwork
from lomoro.model.settings import PlannerSettings, Rules, Sensing, SimulatorSettings
from lomoro.model.station import Station
from lomoro.model.uav import Uav
from lomoro.model.zones import NoFlyZone
from lomoro.scenario.schema import (
    ControllerName,
    Event,
    Group,
    RoadMap,
    TargetGroup,
    TargetSpec,
    UavGroup,
)


class Scenario(Parameters):
    """A mission and the world in which it is flown. Units are metres and seconds."""

    format: Literal[1] = 1
    """The version of this file format."""
    name: Name = "mission"
    """Shown in displays and reports."""
    duration: Positive
    """Seconds to run. The planner is not told."""
    seed: int = Field(default=1, ge=0)
    """Fixes where targets start and what they choose."""
    controller: ControllerName = "nmpc"
    """`kinematic` trades the NMPC for speed."""
    rules: Rules = Rules()
    planner: PlannerSettings = PlannerSettings()
    sensing: Sensing = Sensing()
    simulator: SimulatorSettings = SimulatorSettings()
    px4: Px4Settings = Px4Settings()
    pad: Point
    """Where the UAVs start, full. It does not charge."""
    stations: tuple[Station, ...] = Field(min_length=1)
    uavs: tuple[UavGroup, ...] = Field(min_length=1)
    targets: tuple[TargetGroup, ...] = ()
    no_fly: tuple[NoFlyZone, ...] = ()
    events: tuple[Event, ...] = ()
    map: RoadMap

    @cached_property
    def fleet(self) -> list[Uav]:
        return [Uav(**member) for member in _members(self.uavs, "uav")]

    @cached_property
    def first_targets(self) -> list[TargetSpec]:
        return [TargetSpec(**member) for member in _members(self.targets, "target")]

    @cached_property
    def mission(self) -> Mission:
        """The part of the scenario that the planner and the pilots may know."""
        return Mission(
            roads=RoadNetwork(self.map.nodes, self.map.roads),
            pad=self.pad,
            stations={station.id: station for station in self.stations},
            uavs={uav.id: uav for uav in self.fleet},
            rules=self.rules,
            planner=self.planner,
            sensing=self.sensing,
            no_fly=self.no_fly,
            step=self.simulator.step,
        )

    @model_validator(mode="after")
    def _names_are_unique(self) -> "Scenario":
        if not self.fleet:
            raise ValueError("uavs: there are none; give one group a `count` of at least 1")
        _refuse_repeats("uavs", (uav.id for uav in self.fleet))
        _refuse_repeats("targets", (target.id for target in self.first_targets))
        _refuse_repeats("stations", (station.id for station in self.stations))
        _refuse_repeats("no_fly", (zone.id for zone in self.no_fly))
        return self


def _members(groups: Sequence[Group], stem: str) -> list[dict[str, Any]]:
    members = [group for group in groups for _ in range(group.count)]
    return [
        group.model_dump(exclude={"count"}) | {"id": group.id or f"{stem}_{number}"}
        for number, group in enumerate(members, start=1)
    ]


def _refuse_repeats(field: str, names: Iterable[str | None]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{field}: {count} are called `{name}`; give each an `id` of its own")
