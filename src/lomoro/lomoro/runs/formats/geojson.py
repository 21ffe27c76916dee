"""A run on a geographic map, as GeoJSON (RFC 7946)."""

import json
from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import ArrayLike

from lomoro.errors import InputError
from lomoro.model.ground.terrain import Terrain
from lomoro.model.uav import AIRBORNE
from lomoro.runs.plots.camera_view import heights_under
from lomoro.runs.saved import SavedRun
from lomoro.runs.tables.trace import Trace, TraceSeries, stretches, thinned
from lomoro.scenario.earth import MapFrame

_TRACK_ERROR = 0.05  # metres

_Shape = tuple[str, ArrayLike, dict[str, object]]
"""A geometry's type, its points in metres, and its properties."""


def geojson(run: SavedRun) -> str:
    origin, credit = run.scenario.map.origin, run.scenario.map.credit
    if origin is None:
        raise InputError(
            f"{run.folder / 'scenario.yaml'}: the map is not on the Earth; "
            "add `origin: {lat, lon}` under `map`"
        )
    frame, trace = MapFrame(origin), run.needed_trace()
    features = []
    for kind, points, properties in [
        *_site(run),
        *_tracks(trace, run.scenario.mission.ground.terrain),
        *_misses(run, trace),
    ]:
        degrees = frame.to_degrees(points).round(8).tolist()
        coordinates = {"Point": degrees[0], "LineString": degrees, "Polygon": [degrees]}[kind]
        geometry = {"type": kind, "coordinates": coordinates}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    about = {"name": run.scenario.name} | ({"attribution": credit} if credit else {})
    return json.dumps({"type": "FeatureCollection", **about, "features": features}) + "\n"


def _site(run: SavedRun) -> Iterator[_Shape]:
    mission = run.scenario.mission
    for road in mission.roads.roads:
        yield "LineString", road.points, {"kind": "road"}
    for zone in mission.no_fly:
        anticlockwise = shapely.geometry.polygon.orient(shapely.Polygon(zone.polygon))
        about = {"kind": "no_fly"} | zone.model_dump(exclude={"polygon"}, exclude_none=True)
        yield "Polygon", list(anticlockwise.exterior.coords), about
    for station in mission.stations.values():
        about = {"kind": "station", "id": station.id}
        if station.loop:
            yield "LineString", station.loop.points, about
        else:
            yield "Point", station.position_at(0.0), about
    yield "Point", mission.pad, {"kind": "pad"}


def _tracks(trace: Trace, terrain: Terrain) -> Iterator[_Shape]:
    for target in trace.targets:
        yield _line(target, slice(None), "target", terrain)
    for uav in trace.uavs:
        for first, last in stretches(uav.is_in(AIRBORNE)):
            yield _line(uav, slice(max(first - 1, 0), last + 2), "uav", terrain)


def _line(track: TraceSeries, part: slice, kind: str, terrain: Terrain) -> _Shape:
    times, positions = track.times[part], track.positions[part].copy()
    if kind == "uav":
        positions[:, 2] -= heights_under(terrain, positions)
    kept = thinned(times, positions, _TRACK_ERROR)
    about: dict[str, object] = {"kind": kind, "id": track.name, "times": times[kept].tolist()}
    # A third coordinate would mean height over the ellipsoid, and ours is over the ground.
    if kind == "uav":
        about["heights"] = np.round(positions[kept, 2], 2).tolist()
    return "LineString" if len(kept) > 1 else "Point", positions[kept, :2], about


def _misses(run: SavedRun, trace: Trace) -> Iterator[_Shape]:
    for miss in run.summary.misses:
        name, tracks = (miss.target, trace.targets) if miss.target else (miss.uav, trace.uavs)
        begun = [each for each in tracks if each.name == name and each.times[0] <= miss.time + 1e-3]
        for track in begun[-1:]:
            about = {"kind": "miss", "id": name, "rule": miss.kind, "time": miss.time}
            place = track.positions[track.row_at(miss.time), :2]
            yield "Point", place, about | {"cause": miss.cause}
