"""A mission as the planner and the pilots know it: no targets, no events, no seed."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, cycle

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from lomoro.model.airspace.corridor import Corridor
from lomoro.model.airspace.notice import notice_for
from lomoro.model.airspace.radio import radio_coverage
from lomoro.model.airspace.zones import Fence, KeepIn, NoFlyZone
from lomoro.model.berths import pad_berths, station_berths
from lomoro.model.flight.envelope import Envelope, envelope_of
from lomoro.model.flight.reach import response_times
from lomoro.model.flight.vertical import vertical_rates
from lomoro.model.geometry import Point, shifted
from lomoro.model.ground.ground import Ground
from lomoro.model.read_only import ReadOnlyDict
from lomoro.model.roads import RoadNetwork
from lomoro.model.settings import PAPER_PLANNERS, PlannerSettings, Rules, Sensing
from lomoro.model.station import Station
from lomoro.model.uav import Uav

_LAYERS = 12  # more are never needed in one place, and each costs every pilot time
_CELL, _LARGEST_CELL = 1 / 3, 5.0  # seconds of flight and metres: how finely pilots see the ground
_KEPT_VARIANTS = 4


@dataclass(frozen=True, eq=False)
class Mission:
    """The planner, its plug-ins and the audit share one, so none of them can change it."""

    roads: RoadNetwork
    pad: Point
    stations: Mapping[str, Station]
    uavs: Mapping[str, Uav]
    rules: Rules = field(default_factory=Rules)
    planner: PlannerSettings = field(default_factory=PlannerSettings)
    sensing: Sensing = field(default_factory=Sensing)
    no_fly: tuple[NoFlyZone, ...] = ()
    step: float = 0.2
    keep_in: KeepIn | None = None
    duration: float = math.inf
    """A look that the end cuts short is no watch, so the last ones must start early enough."""
    ground: Ground = field(default_factory=Ground)
    dormant: frozenset[str] = frozenset()
    """The ids of the zones whose `times` are over or far off. `at` keeps this up to date."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "stations", ReadOnlyDict(self.stations))
        object.__setattr__(self, "uavs", ReadOnlyDict(self.uavs))

    @property
    def keeps_real_targets(self) -> bool:
        """Whether its rules and its planner allow for targets beyond the paper's model."""
        return self.rules.junctions == "free" and self.planner.name not in PAPER_PLANNERS

    def without(self, closed: Container[str]) -> "Mission":
        """Return the mission as if it lacked the `closed` stations, unless that leaves none."""
        stations = {name: each for name, each in self.stations.items() if name not in closed}
        if len(stations) in (0, len(self.stations)):
            return self
        fewer = replace(self, stations=stations)
        vars(fewer).update(fence=self.fence, corridor=self.corridor)  # they are slow to build
        return fewer

    def at(self, time: float, until: float = -math.inf) -> "Mission":
        """Return the mission with the zones that bind at `time`, or at any time up to `until`.

        A zone binds from early enough that every UAV is out when it begins. The result is this
        very object unless the set of zones differs.
        """
        dormant = frozenset(
            zone.id
            for zone, notice in self._notices
            if not zone.holds_during(time, max(time, until) + notice)
        )
        if dormant == self.dormant:
            return self
        if dormant not in self._variants:
            if len(self._variants) >= _KEPT_VARIANTS:
                self._variants.pop(next(iter(self._variants)), None)
            self._variants[dormant] = other = replace(self, dormant=dormant)
            vars(other).update(_notices=self._notices, _variants=self._variants)
        return self._variants[dormant]

    @cached_property
    def _variants(self) -> dict[frozenset[str], "Mission"]:
        """What `at` has returned lately, so that all pilots in a process share one fence."""
        return {}

    @cached_property
    def _notices(self) -> list[tuple[NoFlyZone, float]]:
        return [(zone, notice_for(zone, self)) for zone in self.no_fly if zone.times]

    def passes_under(self, zone: NoFlyZone) -> bool:
        """Whether UAVs fly under a zone. They give up as much as half of their altitude to."""
        usual = max(map(self._usual_altitude, self.uavs))
        return zone.low - self.headroom >= max(usual / 2, self.rules.clearance + self.headroom)

    def passes_over(self, zone: NoFlyZone) -> bool:
        """Whether a zone ends below the altitude of every UAV."""
        is_low = zone.high + self.headroom <= min(map(self._usual_altitude, self.uavs))
        return is_low and not self.passes_under(zone)

    @cached_property
    def binding_zones(self) -> tuple[NoFlyZone, ...]:
        """The zones that routes go round: those that are not dormant, nor flown over or under."""
        return tuple(
            zone
            for zone in self.no_fly
            if not (zone.id in self.dormant or self.passes_under(zone) or self.passes_over(zone))
        )

    @cached_property
    def corridor(self) -> Corridor:
        zones = [zone for zone in self.no_fly if zone.id not in self.dormant]
        over, under = [*filter(self.passes_over, zones)], [*filter(self.passes_under, zones)]
        cell = min(_CELL * uav.max_speed for uav in self.uavs.values())
        heights = self.rules.clearance, self.highest, self.headroom
        return Corridor(self.ground, *heights, min(cell, _LARGEST_CELL), over, under)

    def flight_heights(self, uav: str, places: ArrayLike) -> NDArray[np.float64]:
        """Return the z at which `uav` usually flies over each row of x, y."""
        rows = np.asarray(places, dtype=np.float64).reshape(-1, 2)
        return self.corridor.heights(rows, self._usual_altitude(uav))

    def climbing_time(self, uav: str, way: Sequence[Point], speed: float) -> float:
        """Return the seconds that slopes and roofs add to a flight along `way` at `speed`."""
        if self.corridor.is_level:
            return 0.0
        rates = vertical_rates(self.uavs[uav])
        return self.corridor.climbing_time(way, self._usual_altitude(uav), speed, rates)

    @cached_property
    def envelopes(self) -> Mapping[str, Envelope]:
        return ReadOnlyDict(
            (name, envelope_of(uav, self.rules, self.planner, self.step))
            for name, uav in self.uavs.items()
        )

    @cached_property
    def zone_margin(self) -> float:
        """Metres that plans keep from no-fly zones and from the edge of `keep_in`."""
        sight = min(kind.sight for kind in self.envelopes.values())
        return sight / 8 + self.planner.distance_margin

    @cached_property
    def fence(self) -> Fence:
        return self._fence_round(self.binding_zones, self.corridor.obstacles)

    @cached_property
    def landing_fence(self) -> Fence:
        """Where no UAV can land, at some time or other."""
        if not any(zone.heights or zone.times for zone in self.no_fly):
            return self.fence
        zones = [zone for zone in self.no_fly if not self.passes_under(zone)]
        return self._fence_round(zones, replace(self, dormant=frozenset()).corridor.obstacles)

    def _fence_round(self, zones: Sequence[NoFlyZone], obstacles: shapely.Geometry) -> Fence:
        corner_cost = max(
            kind.speed**2 / kind.acceleration + kind.speed * self.step
            for kind in self.envelopes.values()
        )
        margin, places = self.zone_margin, self.landing_places
        return Fence(zones, margin, corner_cost, self.keep_in, places, obstacles, self.coverage)

    @cached_property
    def coverage(self) -> shapely.Geometry | None:
        """The area that is within `radio_range`, if there is such a rule."""
        radios, reach = [place.coords for place in self.landing_places], self.rules.radio_range
        return radio_coverage(radios, reach, self.highest, self.ground) if reach else None

    @property
    def landing_places(self) -> list[shapely.Geometry]:
        stations = [
            shapely.LineString(each.loop.points) if each.loop else shapely.Point(each.position)
            for each in self.stations.values()
        ]
        return [*stations, shapely.Point(self.pad)]

    @cached_property
    def highest(self) -> float:
        """The most metres above the ground: the ceiling, or less where height costs radio range."""
        usual = max(uav.flight_altitude for uav in self.uavs.values()) + self.headroom
        in_range = max((self.rules.radio_range or math.inf) / 2, usual)
        return min(self.rules.ceiling or math.inf, in_range)

    @cached_property
    def headroom(self) -> float:
        """Metres that pilots keep from every limit on height, for a climb that overshoots."""
        return 0.01 * (self.rules.ceiling or 0.0) + 2 * self._swerve + self.planner.distance_margin

    @cached_property
    def _swerve(self) -> float:
        return max(uav.max_acceleration for uav in self.uavs.values()) * self.step**2

    def layers(self, uav: str) -> list[float]:
        """Return the heights above the ground at which a UAV may fly, the best first.

        They go up from its altitude. Those for which the ceiling or a zone may leave no room go
        down from it instead, to no less than half.
        """
        usual, top = self._usual_altitude(uav), self.highest - self.headroom
        bottom = max(usual / 2, self.rules.clearance + self.headroom)
        count = min(len(self.uavs), _LAYERS) if self.keep_apart else 1
        steps = [*range(1, count), *range(-1, -count, -1)]
        heights = (usual + self.berth_spacing * step for step in steps)
        layers = [usual, *(height for height in heights if bottom < height <= top)]
        return layers[:count] if self.corridor.is_level else layers

    def _usual_altitude(self, uav: str) -> float:
        altitude = max(self.uavs[uav].flight_altitude, self.rules.clearance + self.headroom)
        return min(altitude, self.highest - self.headroom)

    @cached_property
    def keep_apart(self) -> float:
        """Metres that pilots keep between UAVs: `separation`, and room to hear of a swerve late."""
        if not self.rules.separation:
            return 0.0
        return 1.05 * self.rules.separation + 2 * (self._swerve + self.planner.distance_margin)

    @cached_property
    def claims_apart(self) -> float:
        """Metres between claims. It is under `keep_apart`, so a UAV that gives way frees one."""
        return 1.01 * self.rules.separation + self._swerve + 2 * self.planner.distance_margin

    @property
    def berth_spacing(self) -> float:
        """Metres between berths, and between the layers that UAVs fly in."""
        return 1.2 * self.keep_apart

    def least_battery(self, name: str, uav: Envelope) -> float:
        """Half of a plan's spare energy may go before its route counts as broken."""
        return (uav.floor + self.uavs[name].reserve) / 2

    def clearing_time(self, uav: Envelope) -> float:
        """Seconds for one UAV to get out of a berth's way, and the next to be sure of it."""
        return uav.flight_time(2 * self.keep_apart) + 2 * uav.time_margin

    @cached_property
    def start_positions(self) -> Mapping[str, Point]:
        """Where each UAV stands at first: on a berth of its `station`, or else of the pad."""
        pad = iter(self.pad_berths)
        free = {
            name: cycle([shifted(station.position_at(0.0), berth) for berth in self.berths[name]])
            for name, station in self.stations.items()
        }
        return ReadOnlyDict(
            (name, next(free.get(uav.station or "", pad))) for name, uav in self.uavs.items()
        )

    @cached_property
    def pad_berths(self) -> tuple[Point, ...]:
        """A place round the pad for every UAV, since any may have to wait there for a dock."""
        homes = {uav.station for uav in self.uavs.values()}
        kept = [s for s in self.stations.values() if s.id in homes or self.can_fill_up(s.id)]
        spacing, fence = self.berth_spacing, self.landing_fence
        return pad_berths(self.pad, len(self.uavs), spacing, fence, self.ground, kept)

    @cached_property
    def berths(self) -> Mapping[str, tuple[Point, ...]]:
        """Each station's landing places, as offsets from its middle."""
        spacing, margin = self.berth_spacing, self.planner.distance_margin
        fence, ground = self.landing_fence, self.ground
        return ReadOnlyDict(
            (name, station_berths(station, self.room_at(name), spacing, margin, fence, ground))
            for name, station in self.stations.items()
        )

    def room_at(self, station: str) -> int:
        """Return how many of the fleet can stand at a station."""
        return min(self.stations[station].holds or len(self.uavs), len(self.uavs))

    def can_fill_up(self, station: str) -> bool:
        """Whether a UAV may come to a station and find every berth taken."""
        return self.room_at(station) < len(self.uavs)

    def has_one_berth(self, station: str) -> bool:
        """Whether a station is so small that its UAVs take off and land one at a time."""
        return all(math.hypot(*berth) < self.keep_apart for berth in self.berths[station][1:])

    def station_under(self, place: Point, time: float, likely: str = "") -> Station | None:
        """Return the station within whose radius `place` lies. `likely` is tried first."""
        first = [self.stations[likely]] if likely in self.stations else []
        stations = chain(first, self.stations.values())
        return next((each for each in stations if each.covers(place, time)), None)

    def station_stood_on(self, place: Point, time: float, landed_on: str) -> Station | None:
        """Like `station_under`, but a station that drives past a UAV does not take it along."""
        if (own := self.stations.get(landed_on)) and own.covers(place, time):
            return own
        fixed = (station for station in self.stations.values() if not station.path)
        return next((each for each in fixed if each.covers(place, time)), None)

    @cached_property
    def response_time(self) -> float:
        """Seconds in which a spare UAV can start a watch anywhere in its range."""
        west, south, east, north = self.roads.bounds
        places = self.roads.sample(math.hypot(east - west, north - south) / 40)
        return max(filter(math.isfinite, self.response_times(places)), default=self.reaction)

    def response_times(self, places: Sequence[Point]) -> list[float]:
        """Seconds in which a spare of the slowest kind that can reach a place starts a watch."""
        places = [self.fence.outside(place) for place in places]
        stations, watch = list(self.stations.values()), self.rules.watch_time
        by_kind = [
            response_times(kind, self.pad, stations, places, self.fence, watch)
            for kind in set(self.envelopes.values())
        ]
        return [
            self.reaction + max(filter(math.isfinite, times), default=math.inf)
            for times in zip(*by_kind, strict=True)
        ]

    @cached_property
    def reaction(self) -> float:
        """Seconds that go on hearing news, planning, leaving the farthest berth, and margins."""
        berth = max(math.dist(self.pad, place) for place in self.pad_berths)
        slowest = max(berth / kind.speed + 2 * kind.time_margin for kind in self.envelopes.values())
        return slowest + 2 * self.planner.latency + self.sensing.delay + 6 * self.step

    @cached_property
    def horizon(self) -> float:
        """The paper's T_h, never less than a spare UAV needs."""
        return max(self.planner.horizon or 0.0, self.response_time)
