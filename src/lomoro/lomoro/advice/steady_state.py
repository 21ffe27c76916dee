"""Missions that are long enough to show whether a fleet lasts, and the test of that."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lomoro.advice.check.demand import lasting_stations
from lomoro.experiments.trial import Outcome
from lomoro.scenario.files import vary
from lomoro.scenario.scenario import Scenario
from lomoro.stations.supply import Flight, most_airborne

_LEAST_GAPS = 5  # of each target
_LONGEST = 4 * 3600.0  # seconds, unless `duration` asks for more. Arithmetic covers the rest.


def lengthened(scenario: Scenario) -> Scenario:
    """Return a mission in which a battery is flown, charged and flown again.

    Tracks that end before that are played backwards and forwards in turn.
    """
    flight = Flight.of(scenario.mission.envelopes.values())
    charge = min(flight.energy / station.charge_rate for station in scenario.stations)
    cycle = 2 * flight.seconds + charge if math.isfinite(flight.seconds) else 0.0
    gaps = _LEAST_GAPS * max((group.max_gap for group in scenario.targets), default=0.0)
    duration = 60.0 * math.ceil(min(max(cycle, gaps), _LONGEST) / 60)
    if math.isfinite(scenario.duration):
        duration = max(duration, scenario.duration)
    changes: dict[str, Any] = {"duration": duration}
    recorded = {key: group.tracks for key, group in scenario.movers.items() if group.tracks}
    ends = (
        rows[-1, 0]
        for (section, _), tracks in recorded.items()
        for rows in tracks.rows.values()
        if section == "targets"
    )
    if 0 < (span := max(ends, default=0.0)) < duration:
        for (section, index), tracks in recorded.items():
            rows: dict[str, NDArray[np.float64]] = {}
            for name, track in tracks.rows.items():
                rows |= _to_and_fro(name, track, span, math.ceil(duration / span))
            changes[f"{section}.{index}.tracks"] = replace(tracks, rows=rows)
    return vary(scenario, changes)


def _to_and_fro(
    name: str, track: NDArray[np.float64], span: float, laps: int
) -> dict[str, NDArray[np.float64]]:
    """Return `track` over so many laps of `span` seconds. One that leaves comes back renamed."""
    start, end = max(track[0, 0], 0.0), min(track[-1, 0], span)
    if start >= end:
        return {name: track}
    times = np.unique(track[:, 0].clip(start, end))
    places = np.column_stack([np.interp(times, track[:, 0], track[:, k]) for k in (1, 2)])
    forwards = np.column_stack([times, places])
    backwards = np.column_stack([span - times, places])[::-1]
    pieces, current = {name: forwards}, name
    for lap in range(1, laps):
        piece = (backwards if lap % 2 else forwards) + np.array([lap * span, 0.0, 0.0])
        if math.isclose(piece[0, 0], pieces[current][-1, 0]):
            pieces[current] = np.vstack([pieces[current], piece[1:]])
        else:
            current = f"{name} ({lap + 1})"
            pieces[current] = piece
    return pieces


def flight_of(scenario: Scenario, outcome: Outcome) -> Flight:
    """Return a flight on a whole battery, at the drain that a mission showed."""
    rated = Flight.of(scenario.mission.envelopes.values())
    if not outcome.mean_drain:
        return rated
    return replace(rated, seconds=rated.energy * outcome.mean_airborne / outcome.mean_drain)


def lasts(scenario: Scenario, outcome: Outcome, more_failures: int = 0) -> bool:
    """Whether the fleet could fly so much for ever, and not only on the charge it started with."""
    failures = more_failures + sum(bool(event.fail_uav) for event in scenario.events)
    working = len(scenario.fleet) - failures
    stations = lasting_stations(scenario) or scenario.stations
    return outcome.mean_airborne <= most_airborne(working, stations, flight_of(scenario, outcome))
