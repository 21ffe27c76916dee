"""A whole scenario, checked and in metres."""

from collections.abc import Sequence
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
from lomoro.model.zones import KeepIn, NoFlyZone
from lomoro.scenario.consistency import check_consistency
from lomoro.scenario.schema import (
    ControllerName,
    Event,
    Group,
    RoadMap,
    TargetGroup,
    TargetSpec,
    UavGroup,
    numbered,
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
    keep_in: KeepIn | None = None
    events: tuple[Event, ...] = ()
    map: RoadMap

    @cached_property
    def fleet(self) -> list[Uav]:
        return [Uav(**member) for member in _members(self.uavs, "uav")]

    @cached_property
    def first_targets(self) -> list[TargetSpec]:
        """The targets that the simulator puts on the roads at the start: those with no track."""
        members = _members(self.targets, "target")
        return [TargetSpec(**member) for member in members if not member.pop("tracks")]

    def without_truth(self) -> "Scenario":
        """Return the scenario with nothing in it that the planner and the pilots may not know."""
        known = {key: getattr(self, key) for key in type(self).model_fields}
        simulator = SimulatorSettings(step=self.simulator.step)
        blank = {"targets": (), "events": (), "seed": 0, "simulator": simulator}
        return Scenario.model_validate(known | blank)

    @cached_property
    def mission(self) -> Mission:
        """The part of the scenario that the planner and the pilots may know."""
        return Mission(
            roads=RoadNetwork(self.map.nodes, self.map.roads, self.map.one_way),
            pad=self.pad,
            stations={station.id: station for station in self.stations},
            uavs={uav.id: uav for uav in self.fleet},
            rules=self.rules,
            planner=self.planner,
            sensing=self.sensing,
            no_fly=self.no_fly,
            keep_in=self.keep_in,
            step=self.simulator.step,
        )

    @model_validator(mode="after")
    def _planner_suits_the_rule(self) -> "Scenario":
        if self.rules.junctions == "free" and "name" not in self.planner.model_fields_set:
            self.__dict__["planner"] = self.planner.model_copy(update={"name": "patrol"})
        return self

    @model_validator(mode="after")
    def _is_consistent(self) -> "Scenario":
        check_consistency(self)
        return self


def _members(groups: Sequence[Group], stem: str) -> list[dict[str, Any]]:
    return [
        groups[index].model_dump(exclude={"count"}) | {"id": name}
        for index, name in numbered(groups, stem)
    ]
