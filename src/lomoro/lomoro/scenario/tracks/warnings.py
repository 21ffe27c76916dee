"""Rows of a track that do not fit the scenario: too fast, off the map, or outside its time."""

from collections.abc import Iterator

import numpy as np
import shapely

from lomoro.refusal import quoted
from lomoro.scenario.content import ScenarioContent
from lomoro.scenario.tracks.fixes import Array, how_many
from lomoro.scenario.tracks.recorded import DAY, RecordedTracks

_SPEED_TOLERANCE = 1.1  # rounded times and places make a steady pace look uneven
_WANDER = 20.0  # metres by which a receiver's error may put a target ahead of itself
_FAR = 2.0  # sensor ranges from every road; nearer, a look from beside the road finds it
_MOSTLY = 0.5


def track_warnings(
    tracks: RecordedTracks, top_speed: float | None, scenario: ScenarioContent
) -> Iterator[str]:
    """Yield warnings that name a row. Bystanders have no `top_speed`, and may leave the roads."""
    yield from tracks.warnings
    yield from _never_present(tracks, scenario.duration)
    if top_speed is not None:
        yield from _too_fast(tracks, top_speed)
    yield from _off_the_map(tracks, scenario, tolerated=_MOSTLY if top_speed is None else 0.0)


def _never_present(tracks: RecordedTracks, duration: float) -> Iterator[str]:
    if brief := [name for name, rows in tracks.rows.items() if len(rows) == 1]:
        yield (
            f"{tracks.line_of(brief[0])}: {quoted(brief[0])} has only this row, so it is gone at "
            f"once{how_many(len(brief), 'tracks')}; `id` must name tracks, not rows"
        )
    # It is usual to fly only the start of a file, but not to miss all of it, or a track by days.
    starts = {name: tracks.rows[name][0, 0] for name in tracks.absent(duration)}
    if len(starts) == len(tracks.rows):
        name = min(starts, key=lambda each: abs(starts[each]))
        yield (
            f"{tracks.line_of(name)}: no track is present during the mission; {quoted(name)} "
            f"starts at {starts[name]:,.0f} s. Give that as the `start` of "
            "`tracks: {file, start}`, or raise `duration`"
        )
    elif far := [name for name, start in starts.items() if abs(start) > DAY]:
        days = starts[far[0]] / DAY
        yield (
            f"{tracks.line_of(far[0])}: {quoted(far[0])} is never flown, as it starts "
            f"{abs(days):,.0f} days {'after' if days > 0 else 'before'} the mission"
            f"{how_many(len(far), 'tracks')}; check the clocks of the loggers"
        )


def _too_fast(tracks: RecordedTracks, top: float) -> Iterator[str]:
    """A track is too fast where it gets farther than its stated speed and some wander allow."""
    found = []
    for name, rows in tracks.rows.items():
        for lag in (2**k for k in range((len(rows) - 1).bit_length())):
            steps = rows[lag:] - rows[:-lag]
            distances = np.hypot(steps[:, 1], steps[:, 2])
            ahead = np.flatnonzero(distances > _SPEED_TOLERANCE * top * steps[:, 0] + _WANDER)
            if len(ahead):
                speeds = (distances / steps[:, 0])[ahead].round(1)
                found.append((speeds.max(), name, ahead[speeds.argmax()] + lag))
                break
    if found:
        speed, name, row = max(found)
        yield (
            f"{tracks.line_of(name, row)}: {quoted(name)} gets here at {speed:,.1f} m/s, and its "
            f"`speed` ends at {top:g}{how_many(len(found), 'tracks')}; if that is no fault of the "
            "receiver, raise `speed`"
        )


def _off_the_map(
    tracks: RecordedTracks, scenario: ScenarioContent, tolerated: float
) -> Iterator[str]:
    far = _FAR * max(group.footprint for group in scenario.uavs)
    roads = shapely.STRtree([shapely.LineString(r.points) for r in scenario.mission.roads.roads])
    points = np.concatenate(list(tracks.rows.values()))[:, 1:]
    distances = _off_road(points, roads, far / 10)
    if np.mean(distances > far) <= tolerated:
        return
    advice = "correct the row, or add the missing road"
    if not (_off_road(points[:, ::-1], roads, far / 10) > far).any():
        advice = "x and y look swapped"
    elif np.mean(distances > far) > _MOSTLY:
        advice = "check that the file belongs to this map, and to its `origin`"
    worst = int(distances.argmax())
    name, row = [(name, k) for name, rows in tracks.rows.items() for k in range(len(rows))][worst]
    distance = _off_road(points[[worst]], roads, 0.001)[0]
    yield (
        f"{tracks.line_of(name, row)}: {quoted(name)} is {distance:,.0f} m from every road"
        f"{how_many(int(np.sum(distances > far)))}; {advice}"
    )


def _off_road(points: Array, roads: shapely.STRtree, cell: float) -> Array:
    """Return the metres from each point to the nearest road, to within a `cell`."""
    cells, own = np.unique((points / cell).round() @ (1, 1j), return_inverse=True)
    places = shapely.points(cells.real * cell, cells.imag * cell)
    return np.asarray(roads.query_nearest(places, return_distance=True, all_matches=False)[1][own])
