"""Writes a scenario's site and fleet as a Gazebo world. Its x, y and z are those of `map`."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from lomoro.gazebo import meshes
from lomoro.gazebo.meshes import Floats, Surface
from lomoro.gazebo.sdf import Colour, collision, document, fields, group, system, tag, visual
from lomoro.gazebo.vehicle import vehicle_model
from lomoro.model.geometry import Point
from lomoro.model.ground.terrain import LEVEL
from lomoro.model.mission import Mission
from lomoro.scenario.scenario import Scenario
from lomoro.vehicles.frames import SITL_HOME, map_frame

WORLD = "lomoro"

_PHYSICS_STEP = 0.004  # seconds: PX4 wants its IMU at 250 Hz
_POSE_RATE = 30  # a simulated second, or more when Gazebo runs slow
_LEAST_PERIOD = 0.2  # seconds between pictures
_DROP = 0.1  # metres above its berth at which a vehicle starts, so that no foot is in a slope
_PAD_RADIUS, _MARK_RADIUS = 2.0, 0.6
_VIEW = 25.0  # metres to the west, to the south and up
_COLOURS: dict[str, Colour] = {
    "ground": (0.42, 0.55, 0.33),
    "roads": (0.3, 0.3, 0.32),
    "pad": (0.9, 0.7, 0.1),
    "stations": (0.5, 0.52, 0.58),
    "berths": (0.95, 0.95, 0.95),
    "walls": (0.85, 0.8, 0.7),
    "roofs": (0.62, 0.36, 0.28),
}


def picture_period(mission: Mission) -> float:
    """Return the seconds between a camera's pictures: a whole number of steps."""
    return math.ceil(_LEAST_PERIOD / mission.step - 1e-9) * mission.step


def write_world(
    scenario: Scenario,
    surface: Surface,
    movers: Iterable[Element],
    folder: Path,
    speed: float = 1.0,
    draws: bool = True,
) -> Path:
    """Return the world's file. Unless it `draws`, cameras are blind and no OpenGL is needed."""
    mission, origin = scenario.mission, map_frame(scenario).origin
    altitude = scenario.px4.ground_altitude
    earth = group(
        "spherical_coordinates",
        surface_model="EARTH_WGS84",
        world_frame_orientation="ENU",
        latitude_deg=origin.lat,
        longitude_deg=origin.lon,
        elevation=SITL_HOME.altitude if altitude is None else altitude,
    )
    physics = fields(max_step_size=_PHYSICS_STEP, real_time_factor=speed)
    sun = fields(direction=(0.3, 0.5, -0.8), diffuse=(0.9, 0.9, 0.85, 1))
    world = tag(
        "world",
        tag("physics", *physics, name="px4", type="ignored"),
        *map(system, ("Physics", "UserCommands", "Imu", "AirPressure", "NavSat")),
        system("SceneBroadcaster", dynamic_pose_hertz=math.ceil(_POSE_RATE * speed)),
        *([system("Sensors", render_engine="ogre2")] if draws else []),
        earth,
        group("scene", ambient=(0.6, 0.6, 0.6, 1), background=(0.7, 0.82, 0.95, 1), grid=False),
        tag("light", *sun, name="sun", type="directional"),
        _site(mission, surface, folder),
        *movers,
        name=WORLD,
    )
    needed = scenario.simulator.sensing.over(scenario.sensing).pixels
    for name, uav in mission.uavs.items():
        place = mission.start_positions[name]
        z = _floor(mission, surface, place) + _DROP
        world.append(vehicle_model(uav, (*place, z), needed, picture_period(mission)))
    path = folder / "world.sdf"
    path.write_text(document(world), encoding="utf-8")
    return path


def overview(mission: Mission) -> str:
    """Return the pose of the window's first view: the first UAV's berth, from the south-west."""
    x, y = next(iter(mission.start_positions.values()))
    z = max(map(mission.ground.surface, [(x, y), (x - _VIEW, y - _VIEW)]))
    return f"{x - _VIEW} {y - _VIEW} {z + _VIEW} 0 0.45 {math.pi / 4}"


def _site(mission: Mission, surface: Surface, folder: Path) -> Element:
    link = tag("link", name="link")
    for name, mesh in _parts(mission, surface):
        meshes.write_obj(folder / f"{name}.obj", mesh)
        shape = group("mesh", uri=f"{name}.obj")
        link.append(visual(name, shape, _COLOURS[name]))
        if name == "ground" and mission.ground.terrain is LEVEL:
            shape = group("plane", normal=(0, 0, 1))
        if name in ("ground", "walls", "roofs"):
            link.append(collision(f"{name}_collision", shape))
    return tag("model", *fields(static=True), link, name="the__site")


def _parts(mission: Mission, surface: Surface) -> Iterator[tuple[str, Floats]]:
    def painted(middles: list[Point], radii: list[float], lift: float) -> Floats:
        flat = meshes.discs(middles, radii)
        mesh = surface.draped(flat, lift)
        floors = np.array([_floor(mission, surface, (x, y)) for x, y in flat[:, 0].tolist()])
        on_a_roof = floors > surface.heights(flat[:, 0])
        mesh[on_a_roof, :, 2] = floors[on_a_roof, None] + lift
        return mesh

    stations, berths = mission.stations.values(), meshes.berths_of(mission)
    yield "ground", surface.mesh()
    if mission.roads.roads:
        yield "roads", surface.draped(meshes.roads(mission, surface.cell), 0.04)
    middles = [each.position_at(0.0) for each in stations]
    yield "stations", painted(middles, [each.radius for each in stations], 0.05)
    yield "pad", painted([mission.pad], [_PAD_RADIUS], 0.06)
    yield "berths", painted(berths, [_MARK_RADIUS] * len(berths), 0.07)
    if mission.ground.buildings:
        yield from zip(("walls", "roofs"), meshes.buildings(mission, surface), strict=True)


def _floor(mission: Mission, surface: Surface, place: Point) -> float:
    """Return the height of the roof at `place`, or else of the ground's mesh."""
    top = mission.ground.surface(place)
    return top if top > mission.ground.height(place) else float(surface.heights(place)[0])
