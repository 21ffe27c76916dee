"""Who sees whom, judged from the truth.

It shares no code with the sensor that the planner and the simulator use, so that a fault in that
one shows as a miss. It judges the figures as `trace.csv` and `views.csv` hold them, so that anyone
can get the same watches from those files.
"""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from lomoro.audit.truth import DECIMALS, TruthFrame
from lomoro.model.ground.ground import Ground
from lomoro.model.ground.terrain import LEVEL
from lomoro.model.mission import Mission
from lomoro.model.sensing.camera import Camera, Pointing
from lomoro.model.uav import SEEING, Telemetry

Floats = NDArray[np.float64]

_TARGET_HEIGHT = 1.0  # metres above the ground: the point that must be seen
_MOST_TURN = 0.25  # of the field of view in one step, beyond which the picture is blurred
_TERRAIN_STEP = 0.5  # metres between the points of a line that are compared with the ground


class Sight:
    def __init__(self, mission: Mission, pixels: float) -> None:
        """`pixels` is how many the detector really needs across a target."""
        self._uavs, self._ground, self._pixels = mission.uavs, mission.ground, pixels
        self._obstacles = Obstacles(mission.ground)
        self._axes: dict[str, tuple[float, ...]] = {}
        """Where each camera pointed in the step before, if its UAV could see in that step."""

    def judge(self, frame: TruthFrame) -> tuple[dict[str, list[str]], set[str]]:
        """Return the UAVs that see each target that is seen, and the targets under cover."""
        names, places = list(frame.targets), frame.positions.round(DECIMALS)
        covered = self._ground.is_covered(places)
        under_cover = {names[row] for row in covered.nonzero()[0]}
        looking = [uav for uav in frame.uavs if uav.state in SEEING]
        axes_before, self._axes = self._axes, {}
        if not looking:
            return {}, under_cover

        eyes = np.array([uav.position for uav in looking]).round(DECIMALS)
        points = np.empty((len(places), 3))
        points[:, :2], points[:, 2] = places, self._obstacles.ground_at(places) + _TARGET_HEIGHT
        rays = points - eyes[:, None]
        sizes = np.array([briefing.size for briefing in frame.targets.values()])
        in_view = self._in_view(looking, rays, sizes, axes_before)
        rows, columns = (in_view & ~covered).nonzero()
        clear = self._obstacles.are_clear(points[columns], eyes[rows])
        seers: dict[str, list[str]] = {}
        for row, column in zip(rows[clear].tolist(), columns[clear].tolist(), strict=True):
            seers.setdefault(names[column], []).append(looking[row].uav)
        return seers, under_cover

    def _in_view(
        self,
        looking: Sequence[Telemetry],
        rays: Floats,
        sizes: Floats,
        axes_before: dict[str, tuple[float, ...]],
    ) -> NDArray[np.bool_]:
        """Return, by UAV and target, what would be seen if nothing were in the way."""
        uavs = [self._uavs[each.uav] for each in looking]
        ranges = np.array([[uav.sensor_range or -1.0] for uav in uavs])
        in_view: NDArray[np.bool_] = np.hypot(rays[..., 0], rays[..., 1]) <= ranges
        sharp: list[int] = []
        pictures: list[list[float]] = []
        for row, (uav, telemetry) in enumerate(zip(uavs, looking, strict=True)):
            if uav.camera:
                pointing = telemetry.pointing or uav.camera.at_rest
                picture = self._picture(uav.camera, pointing)
                axis = self._axes[uav.id] = tuple(picture[:3])
                chord = math.dist(axis, axes_before.get(uav.id, axis))
                turn = math.degrees(2 * math.asin(min(chord / 2, 1.0)))
                if turn <= _MOST_TURN * round(pointing.field_of_view, DECIMALS):
                    sharp.append(row)
                    pictures.append(picture)
        if sharp:
            table, towards = np.array(pictures), rays[sharp]
            ahead, right, up = (table[:, :9].reshape(-1, 3, 3) @ towards.swapaxes(1, 2)).swapaxes(
                0, 1
            )
            in_picture = np.maximum(np.abs(right), np.abs(up)) <= ahead
            in_view[sharp] = in_picture & ((towards**2).sum(axis=2) <= (table[:, 9:] * sizes) ** 2)
        return in_view

    def _picture(self, camera: Camera, pointing: Pointing) -> list[float]:
        """Return three vectors, and then the range at which a target of 1 m has enough pixels.

        The vectors are the axis, and the picture's right and up. Those two are scaled so that a
        ray to the picture's edge goes as far along them as along the axis.
        """
        yaw = math.radians(round(pointing.yaw, DECIMALS))
        pitch = math.radians(round(pointing.pitch, DECIMALS))
        wide = math.tan(math.radians(round(pointing.field_of_view, DECIMALS)) / 2)
        tall = wide * camera.pixels[1] / camera.pixels[0]
        east, north, level, down = math.cos(yaw), math.sin(yaw), math.cos(pitch), math.sin(pitch)
        return [
            *(east * level, north * level, -down),
            *(north / wide, -east / wide, 0.0),
            *(east * down / tall, north * down / tall, level / tall),
            camera.pixels[0] / (2 * wide * self._pixels),
        ]


class Obstacles:
    """The terrain and the walls, as things that a line of sight must pass over."""

    def __init__(self, ground: Ground) -> None:
        self._terrain = ground.terrain
        self._highest_ground = float(ground.terrain.heights.max())
        outlines = np.array([each.outline for each in ground.buildings], dtype=object)
        rings, building = shapely.get_rings(outlines, return_index=True)
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        first = np.flatnonzero(ring[:-1] == ring[1:])
        ends = np.stack([corners[first], corners[first + 1]], axis=1)
        self._walls = shapely.STRtree(shapely.linestrings(ends))
        self._starts, self._spans = ends[:, 0], ends[:, 1] - ends[:, 0]
        self._roofs = np.array([each.roof for each in ground.buildings])[building[ring[first]]]
        self._highest_roof = float(self._roofs.max(initial=-np.inf))

    def ground_at(self, places: Floats) -> Floats:
        if self._terrain is LEVEL:
            return np.zeros(len(places))
        return self._terrain.heights_at(places)

    def hide(self, place: Floats, eyes: Floats) -> bool:
        """Return whether a target at `place` is hidden from all of `eyes`."""
        point = [*place, self.ground_at(place[None])[0] + _TARGET_HEIGHT]
        return not self.are_clear(np.tile(point, (len(eyes), 1)), eyes).any()

    def are_clear(self, points: Floats, eyes: Floats) -> NDArray[np.bool_]:
        """Return, for each row, whether the line from the point to the eye is unobstructed."""
        clear = np.ones(len(points), dtype=bool)
        if len(points) and len(self._roofs):
            clear[self._behind_walls(points, _cut_at(self._highest_roof, points, eyes))] = False
        if len(points) and self._terrain is not LEVEL:
            clear[self._behind_hills(points, _cut_at(self._highest_ground, points, eyes))] = False
        return clear

    def _behind_walls(self, points: Floats, lines: Floats) -> NDArray[np.intp]:
        """Return the rows whose line crosses a wall below its roof."""
        plans = shapely.linestrings(np.stack([points[:, :2], (points + lines)[:, :2]], axis=1))
        row, wall = self._walls.query(plans)
        start, line, span = points[row], lines[row], self._spans[wall]
        to_wall = self._starts[wall] - start[:, :2]
        with np.errstate(divide="ignore", invalid="ignore"):  # a parallel wall hides nothing
            across = _cross(line, span)
            along_line, along_wall = _cross(to_wall, span) / across, _cross(to_wall, line) / across
            crosses = (np.abs(along_line - 0.5) <= 0.5) & (np.abs(along_wall - 0.5) <= 0.5)
            below = start[:, 2] + along_line * line[:, 2] < self._roofs[wall]
        return np.asarray(row[crosses & below])

    def _behind_hills(self, points: Floats, lines: Floats) -> NDArray[np.intp]:
        """Return the rows whose line dips under the ground."""
        runs = np.hypot(lines[:, 0], lines[:, 1])
        shallow = np.flatnonzero(lines[:, 2] < runs * self._terrain.steepest)
        if not len(shallow):
            return shallow
        shares = np.linspace(0.0, 1.0, math.ceil(runs[shallow].max() / _TERRAIN_STEP) + 1)
        along = points[shallow, None] + shares[:, None] * lines[shallow, None]
        ground = self.ground_at(along[..., :2].reshape(-1, 2)).reshape(len(shallow), -1)
        return np.asarray(shallow[(along[..., 2] < ground).any(axis=1)])


def _cut_at(height: float, points: Floats, eyes: Floats) -> Floats:
    """Return the vectors from the points to the eyes, without the part that is above `height`."""
    lines = eyes - points
    room, rise = np.maximum(height - points[:, 2:], 0.0), lines[:, 2:]
    return np.asarray(lines * np.divide(room, rise, out=np.ones_like(rise), where=rise > room))


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]
