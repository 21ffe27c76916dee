"""A first scenario for a map: walkers, quadcopters, and stations where the roads are."""

import math
import os
from pathlib import Path
from typing import Any, NamedTuple

from lomoro.errors import InputError
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.roads import RoadNetwork
from lomoro.model.settings import PlannerSettings, Rules
from lomoro.model.station import Station
from lomoro.model.uav import Uav
from lomoro.scenario.check.demand import escort, flight_range, radius_for
from lomoro.scenario.coercion import read
from lomoro.scenario.init.siting import place_pad, place_stations, road_samples, starting_lanes
from lomoro.scenario.init.starter_text import MARGINS, TEMPLATE, Wording, scalar
from lomoro.scenario.limits import UAVS
from lomoro.scenario.maps.map_file import MapFile
from lomoro.scenario.maps.reading import read_map
from lomoro.scenario.refusal import FieldError

DEFAULT_TARGETS = 4

_RULES = Rules(watch_time=3.0, separation=5.0)
_QUADCOPTER = Uav(
    id="quadcopter",
    max_speed=15,
    max_acceleration=4,
    battery=130,
    reserve=20,
    hover_drain=0.07,
    cruise_drain=0.08,
    sensor_range=40,
    altitude=40,
    takeoff_time=15,
    landing_time=25,
)


class _Vehicles(NamedTuple):
    uav: Uav
    planner: PlannerSettings


_SIMULATED = _Vehicles(_QUADCOPTER, PlannerSettings())
_PX4 = _Vehicles(
    _QUADCOPTER.model_copy(
        update={"max_speed": 10, "max_acceleration": 3, "takeoff_time": 19, "landing_time": 42}
    ),
    PlannerSettings(latency=1.0, time_margin=1.5, distance_margin=1.5),
)
_CHARGE_RATE = 0.08
_WALKING = (1.0, 1.6)
_SHARE_OF_RANGE = 0.125  # from a station to its farthest road, which leaves 3/4 for watching
_SPARES = 2
_MOST_TARGETS = UAVS.most // 4
_SLACK = 15.0  # seconds between the first UAV and a target at its first junction


def write_starter(
    map_path: Path,
    out: Path | None = None,
    targets: int = DEFAULT_TARGETS,
    overwrite: bool = False,
    px4: bool = False,
    **options: Any,
) -> Path:
    """Write a commented scenario for a map, and return its path. `options` are `map` keys."""
    out = out or Path(f"{map_path.name.split('.')[0] or 'mission'}.yaml")
    if not 1 <= targets <= _MOST_TARGETS:
        raise InputError(f"--targets: must be from 1 to {_MOST_TARGETS}, not {targets}")
    content = _text(map_path, out, targets, _PX4 if px4 else _SIMULATED, options).encode()
    try:
        if out.exists() and out.samefile(map_path):
            raise InputError(f"{out}: is the map; choose another name for the scenario")
        if out.exists() and not overwrite:
            raise InputError(f"{out}: already exists; choose another --out, or add --overwrite")
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_bytes(content)
    except OSError as error:
        raise InputError(f"{out}: cannot write here ({error.strerror}); choose another") from None
    return out


def _text(
    map_path: Path, out: Path, targets: int, vehicles: _Vehicles, options: dict[str, Any]
) -> str:
    try:
        file = Path(
            os.path.relpath(map_path.parent.resolve() / map_path.name, out.parent.resolve())
        )
        source = read(MapFile, {"file": file.as_posix(), "largest_piece": True, **options})
        road_map = read_map(map_path, source)
    except FieldError as error:
        raise InputError(f"{map_path}: {error}") from None
    roads = RoadNetwork(road_map.nodes, road_map.roads)
    samples = road_samples(roads)
    alone = _mission(vehicles, roads, (0.0, 0.0), [(0.0, 0.0)], 1)
    reach = _SHARE_OF_RANGE * flight_range(alone.envelopes["0"], _RULES.watch_time)
    # Room for the berths of a generous fleet, so that a station and the pad never overlap.
    apart = 2 * radius_for(4 * targets + _SPARES, alone) + 2 * alone.berth_spacing
    stations = place_stations(samples, reach, apart)
    pad = place_pad(samples, stations, apart)
    cost = escort(_mission(vehicles, roads, pad, stations, 1))
    uav_count = math.ceil(targets * max(cost.uavs, 3.0)) + _SPARES
    mission = _mission(vehicles, roads, pad, stations, uav_count)
    # Every target may be near one station at once.
    slots = math.ceil(targets * cost.charging) + 1
    lanes = starting_lanes(mission, _WALKING[1], targets, _SLACK)
    max_gap = 60 * max(2, math.ceil(1.25 * mission.response_time / 60))
    wording = Wording(road_map)
    return TEMPLATE.format(
        file_name=scalar(map_path.name),
        own_name=scalar(out.name),
        name=scalar(out.stem),
        rules=_RULES,
        map=wording.map(source),
        position_help=wording.position_help,
        pad=wording.position(pad),
        farthest=max(min(math.dist(a, b) for b in stations) for a in roads.nodes.values()),
        stations=wording.stations(
            stations, _CHARGE_RATE, slots, math.ceil(radius_for(2 * slots, mission))
        ),
        minutes=mission.envelopes["0"].endurance / 60,
        per_target=cost.uavs,
        uav_count=uav_count,
        uav=vehicles.uav,
        margins=MARGINS.format(planner=vehicles.planner) if vehicles is _PX4 else "",
        response=mission.response_time,
        targets=wording.targets(lanes, _WALKING, max_gap),
    )


def _mission(
    vehicles: _Vehicles, roads: RoadNetwork, pad: Point, places: list[Point], uavs: int
) -> Mission:
    stations = {
        str(k): Station(id=str(k), position=place, charge_rate=_CHARGE_RATE)
        for k, place in enumerate(places)
    }
    fleet = {str(k): vehicles.uav for k in range(uavs)}
    return Mission(roads, pad, stations, fleet, _RULES, vehicles.planner)
