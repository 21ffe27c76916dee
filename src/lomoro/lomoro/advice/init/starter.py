"""A first scenario for a map: targets, quadcopters, and stations where the targets are."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from lomoro.advice.check.demand import escort
from lomoro.advice.check.targets import most_at_once
from lomoro.advice.init import starter_text as words
from lomoro.advice.init.siting import place_pad, place_stations
from lomoro.advice.init.targets import Recorded, Walkers
from lomoro.advice.init.vehicles import Vehicles, vehicles_for
from lomoro.advice.init.writing import check_destination, write_whole
from lomoro.advice.placement import Whereabouts
from lomoro.errors import InputError
from lomoro.model.berths import radius_for
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.sensing.camera import Camera
from lomoro.model.settings import JunctionRule, Rules
from lomoro.model.station import Station
from lomoro.refusal import FieldError
from lomoro.scenario import defaults
from lomoro.scenario.content import ScenarioContent
from lomoro.scenario.ground.keys import BuildingsFile, TerrainFile
from lomoro.scenario.limits import UAVS
from lomoro.scenario.maps.map_file import MapFile
from lomoro.scenario.maps.reading import read_map
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.schema import RoadMap
from lomoro.scenario.tracks.keys import TrackFile

DEFAULT_TARGETS = 4

_WATCH_TIME = 3.0  # seconds
_CHARGE_RATE = 0.08  # Wh per second
_SPARES = 2
_MOST_TARGETS = UAVS.most // 4
_LEAST_GAP = 3  # minutes
_DURATION = 1800  # seconds

GroundFiles = Mapping[str, TerrainFile | BuildingsFile]


def write_starter(
    map_path: Path,
    out: Path | None = None,
    targets: int = DEFAULT_TARGETS,
    overwrite: bool = False,
    px4: bool = False,
    tracks: Path | TrackFile | None = None,
    junctions: JunctionRule = "free",
    ground: GroundFiles | None = None,
    camera: Camera | None = None,
    **options: Any,
) -> Path:
    """Write a commented scenario for a map, and return its path.

    `ground` may have the scenario's `terrain` and `buildings`, and `options` are keys of its `map`.
    """
    out, ground = out or Path(f"{map_path.name.split('.')[0] or 'mission'}.yaml"), ground or {}
    tracks = TrackFile(file=str(tracks)) if isinstance(tracks, Path) else tracks
    if not 1 <= targets <= _MOST_TARGETS:
        raise InputError(f"--targets: must be from 1 to {_MOST_TARGETS}, not {targets}")
    if junctions != "free" and (tracks or ground or camera):
        other = "--tracks" if tracks else f"--{next(iter(ground))}" if ground else "a camera"
        raise InputError(f"--junctions: only `free` can be kept with {other}; drop one of the two")
    inputs = {Path(name): "the track file" for name in (tracks.files if tracks else ())}
    inputs |= {path: f"the {key} file" for key in ground for path in _paths(ground[key])}
    check_destination(out, overwrite, inputs | {map_path: "the map"})
    try:
        keys = {"file": _seen_from(out, map_path), "largest_piece": True, **options}
        # The paper's planners know nothing of cover.
        source = read(MapFile, keys | {"tunnels": junctions == "free"})
        road_map = read_map(map_path, source)
    except FieldError as error:
        raise InputError(f"{map_path}: {error}") from None
    recorded = Recorded.read(tracks, map_path, road_map) if tracks else None
    vehicles = vehicles_for(recorded.top_speed if recorded else 0.0, px4, camera)
    mission = _bare_mission(road_map, vehicles, junctions, ground)
    wording = words.Wording(road_map)
    text = words.TEMPLATE.format(
        file_name=words.scalar(map_path.name),
        own_name=words.scalar(out.name),
        name=words.scalar(out.stem),
        margins=words.MARGINS.format(planner=vehicles.planner) if px4 else "",
        map=wording.map(source),
        ground="".join(
            words.ground_file(key, each, [_seen_from(out, path) for path in _paths(each)])
            for key, each in ground.items()
        ),
        size=words.SIZE.format(size=vehicles.target_size) if camera else "",
        **_figures(mission, recorded or targets, wording, out),
    )
    write_whole(text, out)
    return out


def _bare_mission(
    road_map: RoadMap, vehicles: Vehicles, junctions: JunctionRule, ground: GroundFiles
) -> Mission:
    """Return one with one UAV, and with a pad and a station that are yet to be placed."""
    anywhere = next(iter(road_map.nodes.values()))
    clearance = defaults.CLEARANCE if ground else 0.0
    name = "patrol" if junctions == "free" else "refined"
    sections = {
        "map": road_map,
        "pad": anywhere,
        "stations": tuple(_stations([anywhere]).values()),
        "uavs": [vehicles.uav.model_copy(update={"id": "0"})],
        "rules": Rules(watch_time=_WATCH_TIME, junctions=junctions, clearance=clearance),
        "planner": vehicles.planner.model_copy(update={"name": name}),
    }
    return ScenarioContent.model_validate({**sections, **ground}).mission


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
    cost, uav = escort(mission, targets.known(mission, max_gap)), mission.uavs["0"]
    is_free = mission.rules.junctions == "free"
    # There are enough to follow every target. The paper's planners relieve all escorts at once,
    # since their batteries start full together.
    count = math.ceil(most * (cost.uavs if is_free else max(cost.uavs, 3.0))) + _SPARES
    slots = math.ceil(most * cost.charging) + 1  # every target may be near one station at once
    places = [station.position_at(0.0) for station in mission.stations.values()]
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
        "clearance": words.CLEARANCE.format(rules=mission.rules) if mission.rules.clearance else "",
        "sensing": words.sensing(10 * math.ceil(chase / 10), uav.camera) if is_free else "",
        "position_help": wording.position_help,
        "pad": wording.position(mission.pad),
        "farthest": max(min(math.dist(a, b) for b in places) for a in whereabouts.places),
        "stations": wording.stations(places, _CHARGE_RATE, slots),
        "minutes": mission.envelopes["0"].endurance / 60,
        "per_target": cost.uavs,
        "uav_count": count,
        "uav": uav,
        "sensor": words.sensor(uav),
        "chase": chase,
        "targets": section,
    }


def _sited(mission: Mission, targets: Whereabouts, generous: int) -> Mission:
    """Place the stations and the pad, with room for the berths of a `generous` fleet."""
    radius = radius_for(generous, mission.berth_spacing, mission.planner.distance_margin)
    stations = place_stations(mission, targets, radius)
    pad = place_pad(mission, targets, stations, radius)
    fleet = {str(k): mission.uavs["0"] for k in range(generous)}
    return replace(mission, pad=pad, stations=_stations(stations), uavs=fleet)


def _stations(places: list[Point]) -> dict[str, Station]:
    return {
        str(k): Station(id=str(k), position=place, charge_rate=_CHARGE_RATE)
        for k, place in enumerate(places)
    }


def _paths(source: TerrainFile | BuildingsFile) -> list[Path]:
    return list(map(Path, source.files if isinstance(source, TerrainFile) else [source.file]))


def _seen_from(out: Path, path: Path) -> str:
    relative = os.path.relpath(path.parent.resolve() / path.name, out.parent.resolve())
    return Path(relative).as_posix()
