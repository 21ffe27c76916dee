"""A first scenario for a map: targets, quadcopters, and stations where the targets are."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from lomoro.advice.check.demand import escort
from lomoro.advice.check.targets import most_at_once
from lomoro.advice.init import starter_text as words
from lomoro.advice.init.siting import place_pad, place_stations
from lomoro.advice.init.targets import Recorded, Walkers
from lomoro.advice.placement import Whereabouts, road_samples
from lomoro.errors import InputError
from lomoro.model.berths import radius_for
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.roads import RoadNetwork
from lomoro.model.settings import JunctionRule, PlannerSettings, Rules
from lomoro.model.station import Station
from lomoro.model.uav import Uav
from lomoro.refusal import FieldError
from lomoro.scenario.limits import UAVS
from lomoro.scenario.maps.map_file import MapFile
from lomoro.scenario.maps.reading import read_map
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.tracks.keys import TrackFile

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
_FOR_TRAFFIC = _Vehicles(
    _QUADCOPTER.model_copy(
        update={"max_speed": 21, "max_acceleration": 5, "cruise_drain": 0.09}
        | {"sensor_range": 50, "altitude": 60}
    ),
    PlannerSettings(),
)
_TRAFFIC_SPEED = 5.0  # m/s, above which the first quadcopter takes too long to catch a target up
_CHARGE_RATE = 0.08
_SPARES = 2
_MOST_TARGETS = UAVS.most // 4
_LEAST_GAP = 3  # minutes
_DURATION = 1800  # seconds


def write_starter(
    map_path: Path,
    out: Path | None = None,
    targets: int = DEFAULT_TARGETS,
    overwrite: bool = False,
    px4: bool = False,
    tracks: Path | TrackFile | None = None,
    junctions: JunctionRule = "free",
    **options: Any,
) -> Path:
    """Write a commented scenario for a map, and return its path. `options` are `map` keys."""
    out = out or Path(f"{map_path.name.split('.')[0] or 'mission'}.yaml")
    if not 1 <= targets <= _MOST_TARGETS:
        raise InputError(f"--targets: must be from 1 to {_MOST_TARGETS}, not {targets}")
    if tracks and junctions != "free":
        raise InputError("--junctions: only `free` can be kept with --tracks; drop one of the two")
    try:
        keys = {"file": _seen_from(out, map_path), "largest_piece": True, **options}
        source = read(MapFile, keys)
        road_map = read_map(map_path, source)
    except FieldError as error:
        raise InputError(f"{map_path}: {error}") from None
    tracks = TrackFile(file=str(tracks)) if isinstance(tracks, Path) else tracks
    recorded = Recorded.read(tracks, map_path, road_map) if tracks else None
    is_traffic = recorded and recorded.top_speed > _TRAFFIC_SPEED
    vehicles = _PX4 if px4 else _FOR_TRAFFIC if is_traffic else _SIMULATED
    roads, wording = RoadNetwork(road_map.nodes, road_map.roads), words.Wording(road_map)
    text = words.TEMPLATE.format(
        file_name=words.scalar(map_path.name),
        own_name=words.scalar(out.name),
        name=words.scalar(out.stem),
        margins=words.MARGINS.format(planner=vehicles.planner) if px4 else "",
        map=wording.map(source),
        **_figures(_bare_mission(roads, vehicles, junctions), recorded or targets, wording, out),
    )
    inputs = {Path(name): "the track file" for name in (tracks.files if tracks else ())}
    _write(text, out, overwrite, inputs | {map_path: "the map"})
    return out


def _bare_mission(roads: RoadNetwork, vehicles: _Vehicles, junctions: JunctionRule) -> Mission:
    """Return one with one UAV, and with a pad and a station that are yet to be placed."""
    name = "patrol" if junctions == "free" else vehicles.planner.name
    return Mission(
        roads,
        (0.0, 0.0),
        _stations([(0.0, 0.0)]),
        {"0": vehicles.uav},
        _RULES.model_copy(update={"junctions": junctions}),
        vehicles.planner.model_copy(update={"name": name}),
    )


def _figures(
    mission: Mission, given: Recorded | int, wording: words.Wording, out: Path
) -> dict[str, Any]:
    """Return the parts of the template that follow from the site and the targets."""
    if isinstance(given, Recorded):
        most = len(most_at_once(given.targets))
        rows = [target.rows for target in given.targets if target.rows is not None]
        whereabouts = Whereabouts.of_tracks(rows, given.duration)
    else:
        most, whereabouts = given, Whereabouts.on_roads(mission.roads, given)
    if most > _MOST_TARGETS:
        raise InputError(f"--tracks: {most:,} are present at once; keep up to {_MOST_TARGETS}")
    mission = _sited(mission, whereabouts, generous=4 * most + _SPARES)
    targets = given if isinstance(given, Recorded) else Walkers.for_site(mission, given)
    chase = targets.longest_chase(mission)
    max_gap = 60 * max(_LEAST_GAP, math.ceil(1.2 * chase / 60))
    known = targets.known(mission, max_gap)
    cost = escort(mission, known)
    is_free = mission.rules.junctions == "free"
    # There are enough to follow every target. The paper's planners relieve all escorts at once,
    # since their batteries start full together.
    count = math.ceil(most * (cost.uavs if is_free else max(cost.uavs, 3.0))) + _SPARES
    slots = math.ceil(most * cost.charging) + 1  # every target may be near one station at once
    mission = _with_uavs(mission, count)
    places = [station.position_at(0.0) for station in mission.stations.values()]
    radius = math.ceil(_radius(count, mission))
    if isinstance(targets, Recorded):
        duration = f"{targets.duration}  # the tracks last {targets.span} s"
        files = [_seen_from(out, Path(name)) for name in targets.source.files]
        section = words.recorded(targets, files, max_gap)
    else:
        duration = f"{_DURATION}  # longer than a battery lasts"
        section = wording.walkers(targets, max_gap)
    return {
        "duration": duration,
        "rules": mission.rules,
        "sensing": words.SENSING.format(handover=10 * math.ceil(chase / 10)) if is_free else "",
        "position_help": wording.position_help,
        "pad": wording.position(mission.pad),
        "farthest": max(min(math.dist(a, b) for b in places) for a in whereabouts.places),
        "stations": wording.stations(places, _CHARGE_RATE, slots, radius),
        "minutes": mission.envelopes["0"].endurance / 60,
        "per_target": cost.uavs,
        "uav_count": count,
        "uav": mission.uavs["0"],
        "chase": chase,
        "targets": section,
    }


def _sited(mission: Mission, targets: Whereabouts, generous: int) -> Mission:
    """Place the stations and the pad, with room for the berths of a `generous` fleet."""
    apart = 2 * _radius(generous, mission) + 2 * mission.berth_spacing
    stations = place_stations(mission, targets, apart)
    pad = place_pad(targets, road_samples(mission.roads), stations, apart)
    return _with_uavs(replace(mission, pad=pad, stations=_stations(stations)), generous)


def _radius(berths: int, mission: Mission) -> float:
    return radius_for(berths, mission.berth_spacing, mission.planner.distance_margin)


def _stations(places: list[Point]) -> dict[str, Station]:
    return {
        str(k): Station(id=str(k), position=place, charge_rate=_CHARGE_RATE)
        for k, place in enumerate(places)
    }


def _with_uavs(mission: Mission, count: int) -> Mission:
    return replace(mission, uavs={str(k): mission.uavs["0"] for k in range(count)})


def _seen_from(out: Path, path: Path) -> str:
    relative = os.path.relpath(path.parent.resolve() / path.name, out.parent.resolve())
    return Path(relative).as_posix()


def _write(text: str, out: Path, overwrite: bool, inputs: dict[Path, str]) -> None:
    try:
        for path, role in inputs.items():
            if out.exists() and out.samefile(path):
                raise InputError(f"{out}: is {role}; choose another name for the scenario")
        if out.exists() and not overwrite:
            raise InputError(f"{out}: already exists; choose another --out, or add --overwrite")
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_bytes(text.encode())
    except OSError as error:
        raise InputError(f"{out}: cannot write here ({error.strerror}); choose another") from None
