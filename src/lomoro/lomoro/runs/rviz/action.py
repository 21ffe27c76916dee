"""What moves on the map: UAVs with their plans, targets and stations.

Sizes are in the layout's pixels.
"""

import math
from collections import Counter, defaultdict

from lomoro.model.geometry import Point, Vector, flat
from lomoro.model.mission import Mission
from lomoro.model.route import Stop, StopKind
from lomoro.model.sensing.camera import Pointing
from lomoro.model.uav import AIRBORNE, LANDED, SEEING, FlightState, Telemetry
from lomoro.runs.plots.camera_view import view_outline
from lomoro.runs.rviz import labels, palette
from lomoro.runs.rviz.canvas import Canvas, Shape, circle
from lomoro.runs.rviz.ground import Drape
from lomoro.runs.rviz.labels import Label, LabelPlacer, plain
from lomoro.runs.rviz.layout import Layout
from lomoro.runs.rviz.palette import Colour
from lomoro.runs.rviz.scene import Scene, Sighted
from lomoro.runs.tables.routes import sweep_ahead

_DIAL = 6.5
_ROTOR_OFFSET = 5.5  # it leaves the middle clear, for a target right below
_STATION = 8.0
_SWEEP_KNOTS = 32
_CROWD = 40  # targets; among more, only those in trouble are named, and dials have fewer sides
_TROUBLE, _GROUND, _UAV, _TARGET = range(4)  # the order in which labels choose their places
_ON_THE_GROUND = {
    FlightState.CHARGING: "charging",
    FlightState.QUEUED: "queued",
    FlightState.IDLE: "parked",
}


def draw_beliefs(scene: Scene, mission: Mission, layout: Layout) -> list[Shape]:
    """Draw where each target may be. That changes slowly, so it is a picture of its own."""
    canvas, drape = Canvas(), Drape(mission.ground, layout)
    for target in scene.targets:
        if (belief := scene.beliefs.get(target.name)) is None:
            continue
        colour = scene.colour_of(target)
        places = drape.points(belief.places, 1)
        canvas.dots("where it may be", places, 3.4 * layout.pixel, colour, 0.55)
        times = (scene.time + belief.max_gap * k / 20 for k in range(1, 6))
        ahead = [] if places else drape.points(list(set(map(belief.course.at, times))), 1)
        canvas.dots("where it is heading", ahead, 3 * layout.pixel, palette.FAINT)
    return canvas.shapes


def draw_action(scene: Scene, mission: Mission, layout: Layout, placer: LabelPlacer) -> list[Shape]:
    action = _Action(scene, mission, layout)
    action.draw_stations()
    for target in scene.targets:
        action.draw_target(target)
    for uav in scene.uavs:
        if uav.state in AIRBORNE:
            action.draw_flight(uav, scene.colours[uav.uav])
        elif uav.state is FlightState.FAILED:
            action.draw_airframe(uav, palette.BAD, f"{plain(uav.uav)} failed", _TROUBLE)
    for label, place in placer.place(action.labels, layout):
        height = labels.HEIGHT * layout.pixel
        action.canvas.text(label.layer, place, label.words, height, label.colour)
    return action.canvas.shapes


def draw_view(
    canvas: Canvas,
    mission: Mission,
    layout: Layout,
    uav: str,
    position: Vector,
    pointing: Pointing | None,
    colour: Colour,
    alpha: float,
) -> None:
    """Draw a disc of sight, or a camera's picture on the ground with the rays to its corners."""
    kind, drape, layer = mission.uavs[uav], Drape(mission.ground, layout), "footprints"
    if kind.camera is None:
        outline = drape.points(circle(position, kind.footprint, 0.0, 24), 0)
        canvas.convex(layer, [*drape.points([position], 0), *outline[::-1]], colour, alpha)
    else:
        pointing = pointing or kind.camera.at_rest
        edge = view_outline(mission.ground.terrain, kind.camera, position, pointing).tolist()
        outline = drape.points([*edge, edge[0]], 0)
        canvas.convex(layer, [position, *outline], colour, alpha)
        for corner in outline[:-1:2]:
            canvas.line(layer, [position, corner], 0.7 * layout.pixel, palette.faded(colour, 0.7))
    canvas.line(layer, outline, 1.1 * layout.pixel, colour)


class _Action:
    def __init__(self, scene: Scene, mission: Mission, layout: Layout) -> None:
        self._scene, self._mission, self._layout = scene, mission, layout
        self._pixel, self._crowded = layout.pixel, len(scene.targets) > _CROWD
        self.canvas, self._drape = Canvas(), Drape(mission.ground, layout)
        self.labels: list[Label] = []

    def draw_stations(self) -> None:
        """UAVs on the ground are counted at the pad or the station that is nearest to them."""
        scene, stations = self._scene, self._mission.stations
        places: dict[str | None, Point] = {
            k: s.position_at(scene.time) for k, s in stations.items()
        }
        places[None] = self._mission.pad
        counts: dict[str | None, Counter[FlightState]] = defaultdict(Counter)
        for uav in (each for each in scene.uavs if each.state in LANDED):
            here = flat(uav.position)
            counts[min(places, key=lambda name: math.dist(places[name], here))][uav.state] += 1
        for name, place in places.items():
            closed, z = (
                name in scene.closed,
                self._drape.top(place, _STATION) + self._layout.level(2),
            )
            colour = palette.BAD if closed else palette.STATION if name else palette.FAINT
            outline = circle(place, _STATION * self._pixel, z, 6 if name else 20)
            self.canvas.line("stations", outline, 1.6 * self._pixel, colour)
            if name:
                core = circle(place, _STATION * self._pixel / 2, z, 6)[1:]
                self.canvas.convex("stations", core, colour)
            count = counts[name]
            notes = [f"{count[key]} {word}" for key, word in _ON_THE_GROUND.items() if count[key]]
            words = "\n".join([plain(name or "pad") + " closed" * closed, *notes])
            self._label("station names", name or "", words, (*place, z), _STATION, colour, _GROUND)

    def draw_target(self, target: Sighted) -> None:
        """Among roofs it is drawn above them, on a stem."""
        pixel, z = self._pixel, self._drape.top(target.position, _DIAL) + self._layout.level(5)
        lost, place = self._scene.is_lost(target.name), (*target.position, z)
        colour = self._scene.colour_of(target)
        self.canvas.line("targets", [*self._drape.points([place], 5), place], pixel, palette.SOFT)
        self.canvas.dots("targets", [place], 6.5 * pixel, palette.TEXT)
        sides = 8 if self._crowded else 16
        dial = circle(place, _DIAL * pixel, z, sides)
        # It empties as the time runs out, and is whole again, in red, when that is gone.
        shown = math.ceil(sides * target.share_left) or sides
        self.canvas.line("targets", dial[: shown + 1], 1.8 * pixel, colour)
        trouble = colour == palette.BAD
        note = " lost" if lost else " under cover" * target.covered
        note = note if self._scene.found_chance(target.name) is None else " not yet found"
        words = plain(target.name) + note if trouble or not self._crowded else ""
        ink, rank = (colour, _TROUBLE) if trouble else (palette.SOFT, _TARGET)
        self._label("target names", target.name, words, place, _DIAL, ink, rank)

    def draw_airframe(self, uav: Telemetry, colour: Colour, words: str, rank: int) -> None:
        pixel, (x, y, z) = self._pixel, uav.position
        z, reach = (
            max(z, self._mission.ground.surface((x, y)) + self._layout.level(6)),
            _ROTOR_OFFSET * pixel,
        )
        rotors = [(x + east * reach, y + north * reach, z) for east in (1, -1) for north in (1, -1)]
        self.canvas.dots("uavs", rotors, 5 * pixel, colour)
        for arm in (rotors[0], rotors[3]), (rotors[1], rotors[2]):
            self.canvas.line("uavs", arm, 1.4 * pixel, colour)
        ink = palette.faded(colour, 0.7, palette.TEXT)
        self._label("uav names", uav.uav, words, (x, y, z), _ROTOR_OFFSET + 2, ink, rank)

    def draw_flight(self, uav: Telemetry, colour: Colour) -> None:
        canvas, pixel, (x, y, _) = self.canvas, self._pixel, uav.position
        self.draw_airframe(uav, colour, plain(uav.uav), _UAV)
        stem = [*self._drape.points([(x, y)], 0), uav.position]
        canvas.line("footprints", stem, pixel, palette.faded(colour, 0.5))
        if uav.state in SEEING:
            is_watching = uav.state is FlightState.WATCHING
            view = uav.uav, uav.position, uav.pointing, colour, 0.24 if is_watching else 0.1
            draw_view(canvas, self._mission, self._layout, *view)
        canvas.dots("predictions", self._scene.predictions.get(uav.uav, []), 2.4 * pixel, colour)
        here = x, y
        for stop in self._scene.stops_of(uav.uav):
            here = self._draw_leg(here, stop, colour)

    def _draw_leg(self, here: Point, stop: Stop, colour: Colour) -> Point:
        """Draw the way to a stop faintly, and what is done there brightly. Return its end."""
        now, pixel = self._scene.time, self._pixel
        if stop.kind is StopKind.FOLLOW and stop.arrive <= now:
            return here  # it has moved on with the target
        work = [(x, y) for _, x, y in sweep_ahead(stop, now, _SWEEP_KNOTS)]
        way = [here, *self._mission.fence.way(here, work[0])[0], work[0]]
        self.canvas.line(
            "routes", self._drape.line(way, 3), 1.1 * pixel, palette.faded(colour, 0.55)
        )
        self.canvas.line(
            "routes", self._drape.line(work, 3), 2.2 * pixel, palette.faded(colour, 0.85)
        )
        if stop.kind is not StopKind.GROUND:
            self.canvas.dots("routes", self._drape.points(work[-1:], 3), 5 * pixel, colour)
        return work[-1]

    def _label(
        self, layer: str, name: str, words: str, place: Vector, size: float, ink: Colour, rank: int
    ) -> None:
        floor = self._drape.top(flat(place), labels.REACH) if words else 0.0
        self.labels.append(Label(layer, name, words, place, size, ink, rank, floor))
