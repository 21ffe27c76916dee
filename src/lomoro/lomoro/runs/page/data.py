"""What the page's script draws. Series are thinned, so that a long run stays a small page."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from lomoro.audit.ledger import Gap
from lomoro.audit.miss import Miss
from lomoro.model.mission import Mission
from lomoro.model.replan import Replan
from lomoro.model.route import StopKind
from lomoro.model.uav import AIRBORNE, SEEING, FlightState, Uav
from lomoro.runs.page.site import change_row, site_data, underlay_data
from lomoro.runs.plots.camera_view import FARTHEST, heights_under, view_centres
from lomoro.runs.plots.framing import Bounds, bounds_around
from lomoro.runs.saved import SavedRun
from lomoro.runs.tables.beliefs import BeliefSample
from lomoro.runs.tables.results import View
from lomoro.runs.tables.routes import PlannedStop
from lomoro.runs.tables.trace import STATES, Trace, TraceSeries, changes, thinned
from lomoro.scenario.scenario import Scenario

ACTIVE = AIRBORNE | {FlightState.QUEUED, FlightState.CHARGING}
BATTERY_ERROR = 0.002  # of the capacity

_PATH_ERROR = 0.01  # of the smallest sensor range
_PLACE_GRAIN = 3  # times that error: the grid to which the places of a belief are rounded
_VIEW_ERROR = 5  # times that error
_MOST_PLACES = 250_000  # in all the beliefs of one page, and in all its routes: some 2 MB each


def path_error(mission: Mission) -> float:
    """Return the metres by which a drawn path may be off."""
    return _PATH_ERROR * min(uav.footprint for uav in mission.uavs.values())


def view_error(mission: Mission) -> float:
    """Return the metres by which the middle of a camera's view may be off."""
    return _VIEW_ERROR * path_error(mission)


def fixed_data(scenario: Scenario, focus: Bounds) -> dict[str, object]:
    """Return the part of a page's data that does not change during a mission."""
    mission = scenario.mission
    return {
        "states": [state.value for state in STATES],
        "seeing": [state in SEEING for state in STATES],
        "grain": _PLACE_GRAIN * path_error(mission),
        "credit": scenario.map.credit,
        "ceiling": scenario.rules.ceiling,
        "farthest": FARTHEST,
        "site": site_data(mission, focus),
    }


def uav_data(uav: Uav) -> dict[str, object]:
    about = {"name": uav.id, "range": uav.footprint, "reserve": uav.reserve / uav.battery}
    if camera := uav.camera:
        about |= {"aspect": camera.pixels[1] / camera.pixels[0], "gimbal": bool(camera.slew)}
    return about


def belief_row(sample: BeliefSample, mission: Mission) -> list[object]:
    grain = _PLACE_GRAIN * path_error(mission)
    places = [round(value / grain) for place in sample.places for value in place]
    return [
        round(sample.time, 3),
        int(sample.lost),
        places,
        sample.late_chance,
        sample.found_chance,
    ]


def route_row(stops: Sequence[PlannedStop], mission: Mission) -> list[object]:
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


def replan_row(replan: Replan) -> list[object]:
    return [round(replan.time, 3), round(replan.seconds, 5), replan.reason]


def miss_rows(misses: Iterable[Miss]) -> list[list[object]]:
    return [[miss.time, miss.target, miss.uav] for miss in misses]


def page_data(run: SavedRun, trace: Trace, underlay: str = "") -> dict[str, object]:
    mission, limits = run.scenario.mission, run.summary.max_gaps
    tolerance, beliefs, routes = path_error(mission), _beliefs(run), _routes(run)
    views: dict[str, list[View]] = defaultdict(list)
    for view in run.views():
        views[view.uav].append(view)
    corners = [
        [track.positions[:, :2].min(axis=0), track.positions[:, :2].max(axis=0)]
        for track in trace.uavs + trace.targets
    ]
    focus, clock = bounds_around(run.scenario, *corners), run.clock
    return fixed_data(run.scenario, focus) | {
        "underlay": underlay_data(underlay, run.scenario, focus) if underlay else None,
        "began": clock and clock.start.timestamp(),
        "timezone": clock and str(clock.zone),
        "start": trace.times[0],
        "duration": trace.times[-1],
        "uavs": [
            _uav(track, mission, views[track.name]) | {"routes": routes[track.name]}
            for track in trace.uavs
        ],
        "targets": [
            {
                "name": track.name,
                "limit": limits.get(track.name),
                "path": _path(track, tolerance),
                "watches": _watches(run, track, trace),
                "gaps": [(each.start, each.end) for each in _gaps(run, track)],
                "limits": _limits(_gaps(run, track)),
                "cover": _cover(run, track),
                "beliefs": beliefs[track.name],
            }
            for track in trace.targets
        ],
        "active": _head_count(trace, ACTIVE),
        "airborne": _head_count(trace, AIRBORNE),
        "replans": [replan_row(each) for each in run.replans],
        "changes": list(map(change_row, run.site_changes)),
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


def _gaps(run: SavedRun, target: TraceSeries) -> list[Gap]:
    first, last = target.times[[0, -1]].tolist()
    own = (each for each in run.gaps if each.target == target.name)
    return [each for each in own if first <= each.end <= last + 1e-3]


def _limits(gaps: Iterable[Gap]) -> list[tuple[float, float]]:
    """Return from when each `max_gap` held, as an operator may change it."""
    spells = groupby(gaps, key=lambda gap: gap.max_gap)
    return [(next(spell).start, limit) for limit, spell in spells if limit]


def _cover(run: SavedRun, target: TraceSeries) -> list[tuple[float, ...]]:
    """Return when it goes under cover and comes out, if the judge of the run allowed for that."""
    tally = run.summary.targets.get(target.name)
    if not (tally and tally.under_cover):
        return []
    covered = run.scenario.mission.ground.is_covered(target.positions[:, :2]).astype(int)
    return _rows(target.times[changes(covered)], covered[changes(covered)])


def _beliefs(run: SavedRun) -> dict[str, list[list[object]]]:
    """Of a long run keep only every so many, but all at which a target is lost or found."""
    stride = math.ceil(sum(len(each.places) for each in run.beliefs) / _MOST_PLACES) or 1
    by_target: dict[str, list[BeliefSample]] = defaultdict(list)
    for sample in run.beliefs:
        by_target[sample.target].append(sample)
    rows: dict[str, list[list[object]]] = defaultdict(list)
    for name, samples in by_target.items():
        states = [each.state for each in samples]
        rows[name] = [
            belief_row(sample, run.scenario.mission)
            for k, sample in enumerate(samples)
            if k % stride == 0 or states[k] != states[k - 1]
        ]
    return rows


def _routes(run: SavedRun) -> dict[str, list[list[object]]]:
    """Of a long run keep only every so many of the sweeps that follow one another."""
    stride = math.ceil(sum(len(stop.path) for stop in run.routes) / _MOST_PLACES) or 1
    rows: dict[str, list[list[object]]] = defaultdict(list)
    sweeps: dict[str, int] = defaultdict(int)
    for (_, uav), group in groupby(run.routes, key=lambda stop: stop[:2]):
        stops = list(group)
        sweeps[uav] = sweeps[uav] + 1 if stops[0].kind is StopKind.SWEEP else 0
        if not sweeps[uav] or (sweeps[uav] - 1) % stride == 0:
            rows[uav].append(route_row(stops, run.scenario.mission))
    return rows


def _uav(track: TraceSeries, mission: Mission, views: Sequence[View]) -> dict[str, object]:
    uav, tolerance = mission.uavs[track.name], path_error(mission)
    charge = track.batteries / uav.battery
    kept, switches = thinned(track.times, charge, BATTERY_ERROR), changes(track.states)
    heights = track.positions[:, 2] - heights_under(mission.ground.terrain, track.positions)
    levels = thinned(track.times, heights, tolerance)
    return uav_data(uav) | {
        "flew": bool(track.is_in(AIRBORNE).any()),
        "path": _path(track, tolerance),
        "height": _rows(track.times[levels], heights[levels]),
        "view": _views(track, mission, views),
        "battery": _rows(track.times[kept], charge[kept]),
        "state": _rows(track.times[switches], track.states[switches]),
    }


def _views(track: TraceSeries, mission: Mission, views: Sequence[View]) -> list[tuple[float, ...]]:
    """The middle of a view stays put during a look, so it thins out better than its angles."""
    if not views:
        return []
    times = np.array([each.time for each in views])
    rows = np.minimum(np.searchsorted(track.times, times - 1e-6), len(track.times) - 1)
    centres = view_centres(
        mission.ground.terrain, track.positions[rows], [each[2:] for each in views]
    )
    kept = thinned(times, centres, view_error(mission))
    return _rows(times[kept], *centres[kept].round(1).T)


def _path(track: TraceSeries, tolerance: float) -> list[tuple[float, ...]]:
    kept = thinned(track.times, track.positions[:, :2], tolerance)
    return _rows(track.times[kept], *track.positions[kept, :2].T)


def _head_count(trace: Trace, states: frozenset[FlightState]) -> list[tuple[float, ...]]:
    counts = sum((uav.is_in(states) for uav in trace.uavs), np.zeros(len(trace.times), int))
    return _rows(trace.times[changes(counts)], counts[changes(counts)])


def _rows(*columns: NDArray[np.float64] | NDArray[np.int_]) -> list[tuple[float, ...]]:
    return list(zip(*(np.round(column, 3).tolist() for column in columns), strict=True))
