"""The sections of a scenario, and what follows from them."""

import math
from functools import cached_property
from typing import Literal

from pydantic import Field

from lomoro.model.airspace.zones import KeepIn, NoFlyZone
from lomoro.model.mission import Mission
from lomoro.model.parameters import (
    Name,
    Parameters,
    Position,
    Positive,
    Seconds,
    Whole,
)
from lomoro.model.px4 import Px4Settings
from lomoro.model.roads import RoadNetwork
from lomoro.model.settings import PlannerSettings, Rules, Sensing, SimulatorSettings
from lomoro.model.station import Station
from lomoro.model.uav import Uav
from lomoro.scenario.events import Event
from lomoro.scenario.ground.keys import BuildingsFile, TerrainFile
from lomoro.scenario.ground.reading import read_ground
from lomoro.scenario.groups import numbered
from lomoro.scenario.movers import BystanderGroup, MoverGroup, TargetGroup, TargetSpec
from lomoro.scenario.schema import ControllerName, RoadMap, UavGroup


class ScenarioContent(Parameters):
    """Every section, each checked by itself. `Scenario` checks them against each other."""

    format: Literal[2] = 2
    """A file with `format: 1` [keeps its meaning](#format-1)."""
    name: Name = "mission"
    """Shown in displays and reports."""
    duration: Seconds[Positive] = math.inf
    """Seconds to run. The planner is not told. Only a mission in the field may leave it out."""
    seed: Whole = Field(default=1, ge=0)
    """Fixes where targets start and what they choose."""
    controller: ControllerName = "nmpc"
    """`kinematic` trades the NMPC for speed."""
    rules: Rules = Rules()
    planner: PlannerSettings = PlannerSettings()
    sensing: Sensing = Sensing()
    simulator: SimulatorSettings = SimulatorSettings()
    px4: Px4Settings = Px4Settings()
    pad: Position
    """Where the UAVs start, full. It does not charge."""
    stations: tuple[Station, ...] = Field(min_length=1)
    uavs: tuple[UavGroup, ...] = Field(min_length=1)
    targets: tuple[TargetGroup, ...] = ()
    bystanders: tuple[BystanderGroup, ...] = ()
    no_fly: tuple[NoFlyZone, ...] = ()
    keep_in: KeepIn | None = None
    events: tuple[Event, ...] = ()
    terrain: TerrainFile | None = None
    buildings: BuildingsFile | None = None
    map: RoadMap
    """Only a mission of fixed places alone may leave it out."""

    @cached_property
    def fleet(self) -> list[Uav]:
        return [
            Uav(id=name, **self.uavs[index].model_dump(exclude={"count", "id"}))
            for index, name in numbered(self.uavs, "uav")
        ]

    @cached_property
    def first_targets(self) -> list[TargetSpec]:
        """The targets that the simulator puts on the roads at the start: the built-in ones."""
        return [
            self.targets[index].member(name)
            for index, name in numbered(self.targets, "target")
            if self.targets[index].is_built_in
        ]

    @property
    def movers(self) -> dict[tuple[str, int], MoverGroup]:
        """Every group of targets, then of bystanders, by its field."""
        sections = {"targets": self.targets, "bystanders": self.bystanders}
        return {(key, k): group for key in sections for k, group in enumerate(sections[key])}

    @property
    def has_real_targets(self) -> bool:
        """Whether any departs from the paper's model."""
        added = [event.add_target for event in self.events if event.add_target]
        return any(each.is_real for each in (*self.targets, *added))

    @property
    def keeps_to_the_paper(self) -> bool:
        """Whether it has targets, and nothing in it is beyond the paper's planners."""
        has_targets = bool(self.targets) or any(event.add_target for event in self.events)
        hides = self.terrain or self.buildings or self.map.covered
        has_cameras = any(group.camera for group in self.uavs)
        has_docks = any(station.holds or station.batteries for station in self.stations)
        return has_targets and not (self.has_real_targets or hides or has_cameras or has_docks)

    @property
    def protections_off(self) -> dict[str, str]:
        """A sentence for each protection that the scenario turns off, by the name of its key."""
        rules, off = self.rules, {}
        if not rules.separation:
            off["separation"] = "`rules.separation` is 0, so nothing keeps UAVs apart."
        if rules.ceiling is None:
            off["ceiling"] = "`rules.ceiling` is none, so nothing limits the height of flight."
        if not rules.clearance and (self.terrain or self.buildings):
            off["clearance"] = "`rules.clearance` is 0, so UAVs may skim the ground and roofs."
        empty = [k for k, group in enumerate(self.uavs) if group.count and not group.reserve]
        if empty:
            off["reserve"] = f"`uavs.{empty[0]}.reserve` is 0, so batteries may run nearly empty."
        return off

    @cached_property
    def mission(self) -> Mission:
        """The part of the scenario that the planner and the pilots may know."""
        return Mission(
            roads=RoadNetwork(self.map.nodes, self.map.roads, self.map.one_way, self.map.landmarks),
            pad=self.pad,
            stations={station.id: station for station in self.stations},
            uavs={uav.id: uav for uav in self.fleet},
            rules=self.rules,
            planner=self.planner,
            sensing=self.sensing,
            no_fly=self.no_fly,
            keep_in=self.keep_in,
            step=self.simulator.step,
            duration=self.duration,
            ground=read_ground(self),
        )
