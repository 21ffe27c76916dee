"""What moves on the map: UAVs with their plans, targets and stations."""

import math
from collections import Counter

from lomoro.model.geometry import Vector, flat
from lomoro.model.mission import Mission
from lomoro.model.route import StopKind
from lomoro.model.uav import AIRBORNE, LANDED, SEEING, FlightState, Telemetry
from lomoro.ros.display import palette
from lomoro.ros.display.canvas import Canvas, circle, label
from lomoro.ros.display.layout import Layout
from lomoro.ros.display.palette import Colour
from lomoro.ros.display.scene import Scene, Sighted

_MOST_NAMES = 40  # targets, beyond which their names would hide the map


class Action:
    def __init__(self, canvas: Canvas, mission: Mission, layout: Layout, scene: Scene) -> None:
        self._canvas, self._mission, self._unit, self._scene = canvas, mission, layout.unit, scene

    def draw(self) -> None:
        self._draw_stations()
        for target in self._scene.targets:
            self._draw_target(target)
        for index, uav in enumerate(self._scene.uavs):
            if uav.state in AIRBORNE:
                self._draw_flight(uav, palette.of_uav(index))
                self._draw_plan(uav, palette.of_uav(index))
            elif uav.state is FlightState.FAILED:
                self._draw_airframe(uav, palette.BAD, 0.7)
                self._name("uavs", uav.position, f"{label(uav.uav)} failed", palette.BAD)
            elif uav.state is not FlightState.IDLE:
                self._draw_airframe(uav, palette.of_uav(index), 0.7, lift=0.3)
        parked = {uav.position: uav for uav in self._scene.uavs if uav.state is FlightState.IDLE}
        for uav in parked.values():
            self._draw_airframe(uav, palette.FAINT, 0.7)

    def _name(self, layer: str, place: Vector, words: str, colour: Colour, up: float = 1.9) -> None:
        x, y, z = place
        above = x, y + up * self._unit, z + 0.4 * self._unit
        self._canvas.text(layer, above, words, 1.05 * self._unit, colour)

    def _draw_stations(self) -> None:
        canvas, unit, scene = self._canvas, self._unit, self._scene
        landed = [uav for uav in scene.uavs if uav.state in LANDED]
        for name, station in self._mission.stations.items():
            place, closed = station.position_at(scene.time), name in scene.closed
            colour = palette.BAD if closed else palette.STATION
            radius = max(1.4 * unit, station.radius)
            canvas.convex("stations", circle(place, radius, 0.0, 6), palette.faded(colour, 0.22))
            canvas.line("stations", circle(place, radius, 0.03 * unit, 6), 0.13 * unit, colour)
            here = Counter(
                uav.state for uav in landed if math.dist(flat(uav.position), place) <= radius
            )
            busy = [
                f"{here[s]} {s.value}"
                for s in (FlightState.CHARGING, FlightState.QUEUED)
                if here[s]
            ]
            words = ", ".join([label(name), *(["closed"] if closed else busy)])
            self._name("stations", (*place, 0.0), words, colour, up=-1.1 - radius / unit)
        homes = self._mission.start_positions
        spare = sum(math.dist(flat(uav.position), homes[uav.uav]) < unit for uav in landed)
        self._name("pad", (*self._mission.pad, 0.0), f"pad, {spare} spare", palette.FAINT, -2.4)

    def _draw_target(self, target: Sighted) -> None:
        canvas, unit, now = self._canvas, self._unit, self._scene.time
        colour, place = palette.by_share_left(target.share_left), (*target.position, 0.1 * unit)
        canvas.convex("targets", circle(place, 0.5 * unit, 0.1 * unit, 12), colour)
        dial = circle(place, 0.9 * unit, 0.1 * unit, 24)
        canvas.line("targets", dial[: 1 + round(24 * target.share_left)], 0.16 * unit, colour)
        if len(self._scene.targets) <= _MOST_NAMES:
            self._name("target names", place, label(target.name), palette.faded(colour, 0.85), -1.9)
        if (belief := self._scene.beliefs.get(target.name)) is None:
            return
        expected = belief.course.at(now)
        colour = palette.BAD if belief.lost else palette.TEXT
        canvas.line("beliefs", circle(expected, 0.62 * unit, 0.2 * unit, 4), 0.07 * unit, colour)
        ahead = [(*belief.course.at(now + belief.max_gap * k / 20), 0.0) for k in range(1, 6)]
        canvas.dots("beliefs", ahead, 0.2 * unit, palette.FAINT)
        if belief.lost:
            canvas.dots("beliefs", [(*each, 0.0) for each in belief.places], 0.3 * unit, colour)
            self._name("beliefs", (*expected, 0.0), f"{label(target.name)} lost", colour)

    def _draw_airframe(
        self, uav: Telemetry, colour: Colour, size: float, lift: float = 0.15
    ) -> None:
        unit, (x, y, z) = size * self._unit, uav.position
        z += lift * self._unit
        for east, north in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            rotor = x + 0.55 * east * unit, y + 0.55 * north * unit, z
            self._canvas.line("uavs", [(x, y, z), rotor], 0.15 * unit, colour)
            self._canvas.line("uavs", circle(rotor, 0.38 * unit, z, 10), 0.1 * unit, colour)

    def _draw_flight(self, uav: Telemetry, colour: Colour) -> None:
        canvas, unit, (x, y, z) = self._canvas, self._unit, uav.position
        airframe = self._mission.uavs[uav.uav]
        self._draw_airframe(uav, colour, 1.15)
        self._name("uavs", uav.position, label(uav.uav), colour, 2.6)
        share, left = uav.battery / airframe.battery, x - 1.1 * unit
        for length, lift, paint in (
            (1, 0.0, palette.ROAD),
            (share, 0.05, palette.by_share_left(share)),
        ):
            ends = (left, y + 1.6 * unit), (left + 2.2 * unit * length, y + 1.6 * unit)
            canvas.strip("batteries", *ends, 0.32 * unit, z + lift * unit, paint)
        canvas.line("footprints", [(x, y, 0.0), (x, y, z)], 0.05 * unit, palette.faded(colour, 0.7))
        if uav.state in SEEING:
            watching, reach = uav.state is FlightState.WATCHING, airframe.sensor_range
            canvas.veil(
                "footprints", (x, y, 0.03 * unit), reach, colour, 0.35 if watching else 0.14
            )
            rim = circle((x, y), reach, 0.05 * unit)
            canvas.line("footprints", rim, (0.14 if watching else 0.06) * unit, colour)

    def _draw_plan(self, uav: Telemetry, colour: Colour) -> None:
        canvas, unit, scene = self._canvas, self._unit, self._scene
        canvas.dots("predictions", scene.predictions.get(uav.uav, []), 0.22 * unit, palette.TEXT)
        way = [flat(uav.position)]
        for stop in scene.routes[uav.uav].ahead(scene.time) if uav.uav in scene.routes else ():
            if stop.kind is StopKind.FOLLOW and stop.arrive <= scene.time:
                continue  # it has moved on with the target
            way += [*self._mission.fence.way(way[-1], stop.position)[0], stop.position]
            if stop.kind is StopKind.GROUND:
                break
            canvas.line("routes", circle(stop.position, 0.3 * unit, 0.0, 10), 0.11 * unit, colour)
        canvas.line("routes", [(*p, 0.0) for p in way], 0.11 * unit, palette.faded(colour, 0.75))
