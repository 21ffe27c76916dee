"""What the page's script draws. Series are thinned, so that a long run stays a small page."""

from typing import Any

import numpy as np

from lomoro.model.mission import Mission
from lomoro.model.uav import AIRBORNE, SEEING, FlightState
from lomoro.runs.saved import SavedRun
from lomoro.runs.trace import STATES, Trace, TraceSeries, changes, thinned
from lomoro.runs.watches import gaps_of, watches_of

_PATH_ERROR = 0.01  # of the smallest sensor range
_BATTERY_ERROR = 0.002  # of the capacity


def page_data(run: SavedRun, trace: Trace) -> dict[str, Any]:
    mission, limits = run.scenario.mission, run.summary.max_gaps
    tolerance = _PATH_ERROR * min(uav.sensor_range for uav in mission.uavs.values())
    return {
        "duration": trace.times[-1],
        "states": [state.value for state in STATES],
        "seeing": [state in SEEING for state in STATES],
        "site": _site(mission),
        "uavs": [_uav(track, mission, tolerance) for track in trace.uavs],
        "targets": [
            {
                "name": track.name,
                "limit": limits.get(track.name),
                "path": _path(track, tolerance),
                "watches": (watches := watches_of(track, trace, mission)),
                "gaps": gaps_of(track, watches),
            }
            for track in trace.targets
        ],
        "active": _head_count(trace, AIRBORNE | {FlightState.QUEUED, FlightState.CHARGING}),
        "airborne": _head_count(trace, AIRBORNE),
        "replans": [[each.time, round(each.seconds, 5), each.reason] for each in run.replans],
        "misses": [[miss.time, miss.target, miss.uav] for miss in run.summary.misses],
    }


def _site(mission: Mission) -> dict[str, Any]:
    return {
        "roads": [road.points for road in mission.roads.roads],
        "pad": mission.pad,
        "zones": [{"name": zone.id, "corners": zone.polygon} for zone in mission.no_fly],
        "stations": [
            {
                "name": station.id,
                "corners": station.loop.points if station.loop else [station.position],
                "times": [mark / station.speed for mark in station.loop.marks]
                if station.loop and station.speed
                else [0],
            }
            for station in mission.stations.values()
        ],
    }


def _uav(track: TraceSeries, mission: Mission, tolerance: float) -> dict[str, Any]:
    uav = mission.uavs[track.name]
    charge = track.batteries / uav.battery
    kept, switches = thinned(track.times, charge, _BATTERY_ERROR), changes(track.states)
    return {
        "name": track.name,
        "range": uav.sensor_range,
        "reserve": uav.reserve / uav.battery,
        "flew": bool(track.is_in(AIRBORNE).any()),
        "path": _path(track, tolerance),
        "battery": _series(track.times[kept], charge[kept]),
        "state": _series(track.times[switches], track.states[switches]),
    }


def _path(track: TraceSeries, tolerance: float) -> list[list[float]]:
    kept = thinned(track.times, track.positions[:, :2], tolerance)
    return _series(track.times[kept], *track.positions[kept, :2].T)


def _head_count(trace: Trace, states: frozenset[FlightState]) -> list[list[float]]:
    counts = sum((uav.is_in(states) for uav in trace.uavs), np.zeros(len(trace.times), int))
    return _series(trace.times[changes(counts)], counts[changes(counts)])


def _series(*columns: np.ndarray) -> list[list[float]]:
    return [column.round(3).tolist() for column in columns]
