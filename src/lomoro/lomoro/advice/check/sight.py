"""Which roads cannot be seen from any place where a UAV may fly, and why."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import groupby, product

import numpy as np

from lomoro.advice.check.finding import Fault, Stretch, stretches_of
from lomoro.advice.check.targets import KnownTarget
from lomoro.model.airspace.zones import Fence
from lomoro.model.geometry import Point, Polyline, flat, shifted
from lomoro.model.mission import Mission
from lomoro.model.sensing.camera import Aim
from lomoro.model.sensing.looks import TARGET_HEIGHT
from lomoro.model.sensing.sensor import Sensor

UNDER_COVER = "under cover"
HIDDEN = "hidden by buildings or terrain"
TOO_FEW_PIXELS = "too few pixels"
IN_A_ZONE = "too deep in a zone"
BEYOND_RADIO = "beyond radio range"

_MOST_PROBES = 100_000  # along all the roads, or all the tracks, together
_MOST_SEARCHES = 2_000  # probes round which places with a line of sight are looked for
_RINGS, _BEARINGS = 4, 16  # of those places
_COVER_SPACING = 2.0  # metres


class _Viewer:
    """One kind of UAV, at its usual height."""

    def __init__(self, mission: Mission, uav: str, size: float) -> None:
        self._mission, self._uav, self._size = mission, uav, size
        self._sensor = Sensor(mission.uavs[uav], mission.sensing, mission.ground)
        camera, height = mission.uavs[uav].camera, mission.layers(uav)[0] - TARGET_HEIGHT
        self.reach = self._sensor.reach(size, height) if camera else mission.envelopes[uav].sight
        steepest = camera.at_rest.pitch if camera else 90.0
        self.blind = height * math.tan(math.radians(90.0 - steepest))
        """Metres round the UAV's foot at which its gimbal cannot look."""

    def finds_a_view(self, point: Point, nearest: Point) -> bool:
        """Whether `point` can be seen from `nearest`, or from another allowed place in reach."""
        fence, apart = self._mission.fence, math.dist(point, nearest)
        if max(apart, self.blind) >= self.reach:
            return False
        if self._mission.ground.is_flat or self._sees(nearest, point):
            return True
        radii = np.linspace(max(apart, self.blind), self.reach, _RINGS + 2)[1:-1].tolist()
        angles = np.linspace(0, 2 * math.pi, _BEARINGS, endpoint=False).tolist()
        places = (shifted(point, (math.cos(a), math.sin(a)), r) for r, a in product(radii, angles))
        return any(fence.outside(place) == place and self._sees(place, point) for place in places)

    def _sees(self, place: Point, point: Point) -> bool:
        mission, camera = self._mission, self._sensor.uav.camera
        position = (*place, float(mission.flight_heights(self._uav, place)[0]))
        spot = (*point, mission.ground.height(point) + TARGET_HEIGHT)
        pointings = (
            [
                camera.pointing_for(Aim(self._uav, 0.0, spot, width), position)
                for width in np.geomspace(*camera.zoom_range, 1 if camera.slew else _RINGS).tolist()
            ]
            if camera
            else [None]
        )
        looks = (self._sensor.look(position, pointing) for pointing in pointings)
        return any(self._sensor.sees(look, point, self._size)[0] for look in looks)


class Sight:
    """What the best of a fleet can see of the smallest target."""

    def __init__(self, mission: Mission, targets: Sequence[KnownTarget]) -> None:
        self._mission = mission
        self.size = min((target.spec.size for target in targets), default=0.5)
        kinds = {(uav.camera, mission.envelopes[name]): name for name, uav in mission.uavs.items()}
        viewers = [_Viewer(mission, name, self.size) for name in kinds.values()]
        self._viewers = [each for each in viewers if each.reach > each.blind]
        self.reach = max((each.reach for each in self._viewers), default=0.0)
        """Metres over level ground. It is 0 if no camera puts enough pixels on the target."""

    @cached_property
    def _zones_alone(self) -> Fence:
        """Where UAVs could not go even if their radios had no limit."""
        rules = self._mission.rules
        if not rules.radio_range:
            return self._mission.fence
        return replace(self._mission, rules=rules.model_copy(update={"radio_range": None})).fence

    def unseen(self, roads: Sequence[Polyline]) -> list[Stretch]:
        """Return the stretches in the open that no allowed place can see."""
        mission = self._mission
        if any(not each.blind or mission.ground.is_flat for each in self._viewers):
            clear = mission.fence.is_clear  # such a road is seen from above
            roads = [road for road in roads if not all(map(clear, road.points, road.points[1:]))]
        finest = min(kind.sight for kind in mission.envelopes.values()) / 8
        most = _MOST_PROBES if mission.ground.is_flat else _MOST_SEARCHES
        spacing = max(finest, sum(road.length for road in roads) / most)
        return [each for road in roads for each in stretches_of(road, spacing, self._faults)]

    def hidden_spells(
        self, targets: Sequence[KnownTarget]
    ) -> Iterator[tuple[KnownTarget, float, float]]:
        """Yield a target, a start and an end, wherever a track in the open cannot be seen."""
        recorded = [each for each in targets if self._mission.fence and not each.start]
        most = _MOST_PROBES if self._mission.ground.is_flat else 10 * _MOST_SEARCHES
        for target in recorded if self.reach else ():
            times, places = target.trail(self.reach / 2, most // len(recorded))
            faults = self._faults([flat(place) for place in places.tolist()])
            for is_hidden, run in groupby(range(len(times)), key=lambda k: bool(faults[k])):
                if is_hidden:
                    spell = times[list(run)]
                    yield target, spell[0], spell[-1]

    def _faults(self, points: Sequence[Point]) -> list[Fault | None]:
        covered = self._mission.ground.is_covered(np.array(points))
        return [None if hid else self._fault(p) for p, hid in zip(points, covered, strict=True)]

    def _fault(self, point: Point) -> Fault | None:
        nearest = self._mission.fence.outside(point)
        if any(viewer.finds_a_view(point, nearest) for viewer in self._viewers):
            return None
        apart = math.dist(point, nearest)
        if not self._viewers:
            return Fault(TOO_FEW_PIXELS)
        if apart < self.reach:
            return Fault(HIDDEN)
        in_a_zone = math.dist(point, self._zones_alone.outside(point)) >= self.reach
        return Fault(IN_A_ZONE if in_a_zone else BEYOND_RADIO, apart, self.reach)


def under_cover(mission: Mission, roads: Sequence[Polyline]) -> list[Stretch]:
    """Return the stretches in tunnels and buildings."""
    if not (mission.ground.buildings or mission.ground.covered):
        return []
    spacing = max(_COVER_SPACING, sum(road.length for road in roads) / _MOST_PROBES)
    return [
        each for road in roads for each in stretches_of(road, spacing, partial(_cover, mission))
    ]


def _cover(mission: Mission, points: Sequence[Point]) -> list[Fault | None]:
    covered = mission.ground.is_covered(np.array(points))
    return [Fault(UNDER_COVER) if each else None for each in covered]
