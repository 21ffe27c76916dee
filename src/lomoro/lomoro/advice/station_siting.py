"""How many stations a scenario needs, and where, among the places that its user allows."""

import math
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from lomoro.advice.check.coverage import roads_in_use
from lomoro.advice.check.targets import KnownTarget, known_targets
from lomoro.advice.placement import (
    MOST_PLACES,
    Layout,
    Placement,
    Whereabouts,
    road_samples,
    thinned,
)
from lomoro.errors import InputError
from lomoro.model.geometry import Point, flat
from lomoro.refusal import FieldError
from lomoro.scenario.limits import STATIONS
from lomoro.scenario.maps.areas import read_places
from lomoro.scenario.maps.map_file import GisFile
from lomoro.scenario.scenario import Scenario
from lomoro.scenario.starts import target_start
from lomoro.sim.road_traffic import RoadTraffic

WORTH_A_STATION = 0.01
"""The share of the active UAVs that one more station must save."""

_DRAWS = 30  # of the way of each built-in target that has a `position`
_ROWS = 100  # in each of them
_MOST_SITES = 5 * MOST_PLACES


def station_layouts(placement: Placement, sites: np.ndarray, count: int | None) -> list[Layout]:
    """Return the best layout of one station, of two, and so on, up to `count`.

    With no `count`, the last is the first that reaches every target and to which it does not pay
    to add a station.
    """
    layouts = placement.layouts(sites)
    if count is not None:
        if not 1 <= count <= min(len(sites), STATIONS.most):
            raise InputError(f"--stations: give from 1 to {min(len(sites), STATIONS.most)}")
        return list(islice(layouts, count))
    found = [next(layouts)]
    for layout in islice(layouts, STATIONS.most - 1):
        if math.isfinite(found[-1].uavs) and layout.uavs >= (1 - WORTH_A_STATION) * found[-1].uavs:
            break
        found.append(layout)
    return found


def stations_at(scenario: Scenario, places: Sequence[Point]) -> list[dict[str, Any]]:
    """Return the keys of fixed stations that are like the scenario's fastest, with its names."""
    battery = min(group.battery - group.reserve for group in scenario.uavs)
    like = min(scenario.stations, key=lambda station: station.service_time(battery))
    kept = like.model_fields_set - {"id", "position", "path", "speed"} | {"charge_rate"}
    if like.swap_time and not like.charges_spares:
        kept.remove("charge_rate")
    names = [station.id for station in scenario.stations]
    names += [n for k in range(len(places)) if (n := f"station_{k + 1}") not in names]
    return [
        {"id": name, "position": place} | like.model_dump(include=kept, exclude_none=True)
        for name, place in zip(names, places, strict=False)
    ]


def allowed_sites(scenario: Scenario, file: Path | None) -> np.ndarray:
    """Return the points of `file`, and points all over its areas. With none, along the roads."""
    mission = scenario.mission
    points = _sites_in(file, scenario) if file else road_samples(mission.roads)
    pad = max(math.dist(mission.pad, place) for place in mission.pad_berths)
    clear_of_pad = pad + max(each.radius for each in scenario.stations) + mission.berth_spacing
    free = [
        point
        for point in map(flat, points.round(1).tolist())
        if mission.fence.outside(point) == point and math.dist(point, mission.pad) > clear_of_pad
    ]
    if not free:
        raise InputError(
            f"{file or 'the roads'}: every site is where UAVs may not fly, or within "
            f"{clear_of_pad:,.0f} m of the pad; give others with --sites"
        )
    if file and len(free) <= _MOST_SITES:
        return np.array(list(dict.fromkeys(free)))
    return thinned(np.array(free))[0]


def _sites_in(file: Path, scenario: Scenario) -> np.ndarray:
    origin = scenario.map.origin
    try:
        places, _ = read_places(
            file, GisFile(file=str(file), crs=None if origin else "local"), origin
        )
    except FieldError as error:
        raise InputError(f"{file}: {error}") from None
    site = shapely.box(*scenario.mission.roads.bounds)
    site = site.buffer(site.length / 4 + 1)  # a station farther out than this would serve nobody
    shapes = [shape for each in places if not (shape := each.area().intersection(site)).is_empty]
    parts = shapely.get_parts(shapes).tolist()
    spacing = math.sqrt(sum(part.area for part in parts) / MOST_PLACES)
    points = [part.point_on_surface().coords[0] for part in parts]
    for area in (part for part in parts if part.area):
        west, south, east, north = area.bounds
        step = max(spacing, (east - west) / 200, (north - south) / 200)  # a long, thin one
        x, y = (each.ravel() for each in np.mgrid[west:east:step, south:north:step])
        points += np.column_stack([x, y])[shapely.contains_xy(area, x, y)].tolist()
    if not points:
        raise InputError(f"{file}: has no point or area near the map; check the file")
    return np.array(points)


def whereabouts(scenario: Scenario) -> Whereabouts:
    """Return where the targets are expected. It does not depend on the scenario's seed."""
    scenario.require_duration()
    mission, duration = scenario.mission, scenario.duration
    targets = known_targets(scenario)
    ways = np.array([point for road in roads_in_use(scenario, targets) for point in road.points])
    parts = [Whereabouts(ways, np.zeros(len(ways)), np.zeros(len(ways)))]  # to be kept in reach
    anywhere = sum(t.leaves - t.enters for t in targets if t.start and not t.spec.position)
    anywhere = anywhere / duration + sum(bool(group.sumo) for group in scenario.targets)
    if anywhere or not targets:
        parts.append(Whereabouts.on_roads(mission.roads, anywhere or 1.0))
    if recorded := [_until_it_leaves(target) for target in targets if not target.start]:
        parts.append(Whereabouts.of_tracks(recorded, duration))
    if placed := [target for target in targets if target.spec.position]:
        draws = [_drawn(scenario, placed, number) for number in range(_DRAWS)]
        parts.append(
            Whereabouts.mean_of([Whereabouts.of_tracks(d, duration) for d in draws], _DRAWS)
        )
    return Whereabouts.mean_of(parts, 1)


def _until_it_leaves(target: KnownTarget) -> np.ndarray:
    assert target.rows is not None
    last = [target.leaves, *target.places_at(np.array([target.leaves]))[0]]
    return np.vstack([target.rows[target.rows[:, 0] < target.leaves], last])


def _drawn(scenario: Scenario, targets: Sequence[KnownTarget], draw: int) -> list[np.ndarray]:
    """Return one way that each of these built-in targets may take."""
    tracks = []
    for number, target in enumerate(targets):
        # A seed that no mission is likely to have, so that stations are not fitted to one.
        start = target_start(scenario.mission, target.spec, 2**40 + draw, number)
        traffic = RoadTraffic(scenario.mission.roads)
        traffic.add(target.name, target.spec, start, target.enters)
        times = np.linspace(target.enters, target.leaves, _ROWS).tolist()
        tracks.append(np.array([[time, *traffic.advance(time)[0][0]] for time in times]))
    return tracks
