"""What the page's script draws. Series are thinned, so that a long run stays a small page."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from lomoro.audit.miss import Miss
from lomoro.model.mission import Mission
from lomoro.model.replan import Replan
from lomoro.model.route import StopKind
from lomoro.model.uav import AIRBORNE, SEEING, FlightState, Uav
from lomoro.runs.plots.framing import Bounds, bounds_around
from lomoro.runs.saved import SavedRun
from lomoro.runs.tables.beliefs import BeliefSample
from lomoro.runs.tables.routes import PlannedStop
from lomoro.runs.tables.trace import STATES, Trace, TraceSeries, changes, thinned
from lomoro.scenario.scenario import Scenario

ACTIVE = AIRBORNE | {FlightState.QUEUED, FlightState.CHARGING}
BATTERY_ERROR = 0.002  # of the capacity

_PATH_ERROR = 0.01  # of the smallest sensor range
_PLACE_GRAIN = 3  # times that error: the grid to which the places of a belief are rounded
_MOST_PLACES = 250_000  # in all the beliefs of one page, and in all its routes: some 2 MB each


def path_error(mission: Mission) -> float:
    """Return the metres by which a drawn path may be off."""
    return _PATH_ERROR * min(uav.footprint for uav in mission.uavs.values())


def site_data(scenario: Scenario, focus: Bounds) -> dict[str, Any]:
    """Return the part of a page's data that does not change during a mission."""
    mission = scenario.mission
    site = {
        "focus": focus,
        "roads": [np.round(road.points, 3).tolist() for road in mission.roads.roads],
        "pad": mission.pad,
        "zones": [{"name": zone.id, "corners": zone.polygon} for zone in mission.no_fly],
        "keepIn": mission.keep_in.polygon if mission.keep_in else None,
        "stations": [
            {
                "name": station.id,
                "radius": station.radius,
                "corners": station.loop.points if station.loop else [station.position],
                "times": [mark / station.speed for mark in station.loop.marks]
                if station.loop and station.speed
                else [0],
            }
            for station in mission.stations.values()
        ],
    }
    return {
        "states": [state.value for state in STATES],
        "seeing": [state in SEEING for state in STATES],
        "grain": _PLACE_GRAIN * path_error(mission),
        "credit": scenario.map.credit,
        "ceiling": scenario.rules.ceiling,
        "site": site,
    }


def uav_data(uav: Uav) -> dict[str, Any]:
    return {"name": uav.id, "range": uav.footprint, "reserve": uav.reserve / uav.battery}


def belief_row(sample: BeliefSample, mission: Mission) -> list[Any]:
    grain = _PLACE_GRAIN * path_error(mission)
    places = [round(value / grain) for place in sample.places for value in place]
    return [round(sample.time, 3), int(sample.lost), places]


def route_row(stops: Sequence[PlannedStop], mission: Mission) -> list[Any]:
    """A stop is when it is left, whether it is on the ground, its task, and its knots."""
    grain = _PLACE_GRAIN * path_error(mission)
    return [
        round(stops[0].time, 3),
        [
            [
                round(stop.leave, 1) if math.isfinite(stop.leave) else None,
                int(stop.kind is StopKind.GROUND),
                stop.task,
                [[round(time, 1), round(x / grain), round(y / grain)] for time, x, y in stop.path],
            ]
            for stop in stops
        ],
    ]


def replan_row(replan: Replan) -> list[Any]:
    return [round(replan.time, 3), round(replan.seconds, 5), replan.reason]


def miss_rows(misses: Iterable[Miss]) -> list[list[Any]]:
    return [[miss.time, miss.target, miss.uav] for miss in misses]


def page_data(run: SavedRun, trace: Trace) -> dict[str, Any]:
    mission, limits = run.scenario.mission, run.summary.max_gaps
    tolerance, beliefs, routes = path_error(mission), _beliefs(run), _routes(run)
    corners = [
        [track.positions[:, :2].min(axis=0), track.positions[:, :2].max(axis=0)]
        for track in trace.uavs + trace.targets
    ]
    return site_data(run.scenario, bounds_around(run.scenario, *corners)) | {
        "start": trace.times[0],
        "duration": trace.times[-1],
        "uavs": [
            _uav(track, mission, tolerance) | {"routes": routes[track.name]} for track in trace.uavs
        ],
        "targets": [
            {
                "name": track.name,
                "limit": limits.get(track.name),
                "path": _path(track, tolerance),
                "watches": _watches(run, track, trace),
                "gaps": _gaps(run, track),
                "beliefs": beliefs[track.name],
            }
            for track in trace.targets
        ],
        "active": _head_count(trace, ACTIVE),
        "airborne": _head_count(trace, AIRBORNE),
        "replans": [replan_row(each) for each in run.replans],
        "changes": run.site_changes,
        "misses": miss_rows(run.summary.misses),
    }


def _watches(run: SavedRun, target: TraceSeries, trace: Trace) -> list[tuple[float, float, int]]:
    numbers = {uav.name: number for number, uav in enumerate(trace.uavs)}
    return sorted(
        (each.start, each.end, numbers[each.uav])
        for each in run.watches
        if each.target == target.name and each.uav in numbers
        if target.times[0] <= each.end <= target.times[-1]
    )


def _gaps(run: SavedRun, target: TraceSeries) -> list[tuple[float, float]]:
    first, last = target.times[[0, -1]].tolist()
    own = (each for each in run.gaps if each.target == target.name)
    return [(each.start, each.end) for each in own if first <= each.end <= last + 1e-3]


def _beliefs(run: SavedRun) -> dict[str, list[list[Any]]]:
    """Of a long run keep only every so many, but all at which a target is lost or found."""
    stride = math.ceil(sum(len(each.places) for each in run.beliefs) / _MOST_PLACES) or 1
    by_target: dict[str, list[BeliefSample]] = defaultdict(list)
    for sample in run.beliefs:
        by_target[sample.target].append(sample)
    rows: dict[str, list[list[Any]]] = defaultdict(list)
    for name, samples in by_target.items():
        states = [(each.lost, bool(each.places)) for each in samples]
        rows[name] = [
            belief_row(sample, run.scenario.mission)
            for k, sample in enumerate(samples)
            if k % stride == 0 or states[k] != states[k - 1]
        ]
    return rows


def _routes(run: SavedRun) -> dict[str, list[list[Any]]]:
    """Of a long run keep only every so many of the sweeps that follow one another."""
    stride = math.ceil(sum(len(stop.path) for stop in run.routes) / _MOST_PLACES) or 1
    rows: dict[str, list[list[Any]]] = defaultdict(list)
    sweeps: dict[str, int] = defaultdict(int)
    for (_, uav), group in groupby(run.routes, key=lambda stop: stop[:2]):
        stops = list(group)
        sweeps[uav] = sweeps[uav] + 1 if stops[0].kind is StopKind.SWEEP else 0
        if not sweeps[uav] or (sweeps[uav] - 1) % stride == 0:
            rows[uav].append(route_row(stops, run.scenario.mission))
    return rows


def _uav(track: TraceSeries, mission: Mission, tolerance: float) -> dict[str, Any]:
    uav = mission.uavs[track.name]
    charge = track.batteries / uav.battery
    kept, switches = thinned(track.times, charge, BATTERY_ERROR), changes(track.states)
    levels = thinned(track.times, track.positions[:, 2], tolerance)
    return uav_data(uav) | {
        "flew": bool(track.is_in(AIRBORNE).any()),
        "path": _path(track, tolerance),
        "height": _rows(track.times[levels], track.positions[levels, 2]),
        "battery": _rows(track.times[kept], charge[kept]),
        "state": _rows(track.times[switches], track.states[switches]),
    }


def _path(track: TraceSeries, tolerance: float) -> list[tuple[float, ...]]:
    kept = thinned(track.times, track.positions[:, :2], tolerance)
    return _rows(track.times[kept], *track.positions[kept, :2].T)


def _head_count(trace: Trace, states: frozenset[FlightState]) -> list[tuple[float, ...]]:
    counts = sum((uav.is_in(states) for uav in trace.uavs), np.zeros(len(trace.times), int))
    return _rows(trace.times[changes(counts)], counts[changes(counts)])


def _rows(*columns: np.ndarray) -> list[tuple[float, ...]]:
    return list(zip(*(column.round(3).tolist() for column in columns), strict=True))
