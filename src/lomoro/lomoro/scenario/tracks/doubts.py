"""Rows of a track that do not fit the scenario: too fast, off the map, or outside its time."""

from collections.abc import Iterator

import numpy as np
import shapely

from lomoro.refusal import quoted
from lomoro.scenario.content import ScenarioContent
from lomoro.scenario.tracks.recorded import RecordedTracks

_SPEED_TOLERANCE = 1.1  # rounded times and places make a steady pace look uneven
_FAR = 2.0  # sensor ranges from every road; nearer, a look from beside the road finds it
_MOSTLY = 0.5


def track_doubts(
    tracks: RecordedTracks, top_speed: float | None, scenario: ScenarioContent
) -> Iterator[str]:
    """Yield warnings that name a row. Bystanders have no `top_speed`, and may leave the roads."""
    yield from tracks.warnings
    yield from _never_present(tracks, scenario)
    if top_speed is not None:
        yield from _too_fast(tracks, top_speed, slack=2 * scenario.sensing.noise)
    yield from _off_the_map(tracks, scenario, tolerated=_MOSTLY if top_speed is None else 0.0)


def off_road(points: np.ndarray, roads: shapely.STRtree, cell: float) -> np.ndarray:
    """Return the metres from each point to the nearest road, to within a `cell`."""
    cells, own = np.unique((points / cell).round() @ (1, 1j), return_inverse=True)
    places = shapely.points(cells.real * cell, cells.imag * cell)
    return roads.query_nearest(places, return_distance=True, all_matches=False)[1][own]


def _never_present(tracks: RecordedTracks, scenario: ScenarioContent) -> Iterator[str]:
    brief = [name for name, rows in tracks.rows.items() if len(rows) == 1]
    if brief:
        yield (
            f"{tracks.file}:{tracks.lines[brief[0]][0]}: {quoted(brief[0])} has only this row, so "
            f"it is gone at once{_and_more(len(brief), 'tracks')}; `id` must name tracks, not rows"
        )
    # Flying only the start of a file is usual, so only a file that is missed whole is doubtful.
    if all(rows[0, 0] >= scenario.duration or rows[-1, 0] < 0 for rows in tracks.rows.values()):
        name = min(tracks.rows, key=lambda each: abs(tracks.rows[each][0, 0]))
        yield (
            f"{tracks.file}:{tracks.lines[name][0]}: no track is present during the mission; "
            f"{quoted(name)} starts at {tracks.rows[name][0, 0]:,.0f} s. Give that as the "
            "`start` of `tracks: {file, start}`, or raise `duration`"
        )


def _too_fast(tracks: RecordedTracks, top: float, slack: float) -> Iterator[str]:
    """A track is too fast where it has gained more than `slack` metres on its stated speed."""
    found = []
    for name, rows in tracks.rows.items():
        steps = np.diff(rows, axis=0)
        distances = np.hypot(steps[:, 1], steps[:, 2])
        gains = distances - _SPEED_TOLERANCE * top * steps[:, 0]
        total = np.cumsum(np.append(0.0, gains))
        lead = (total - np.minimum.accumulate(total))[1:]
        for k in np.flatnonzero((gains > 0) & (lead > slack + 1e-3)):
            found.append((distances[k] / steps[k, 0], -tracks.lines[name][k + 1], name))
    if found:
        speed, line, name = max(found, key=lambda each: (round(each[0], 1), each[1]))
        yield (
            f"{tracks.file}:{-line}: {quoted(name)} gets here at {speed:,.1f} m/s, and its `speed` "
            f"ends at {top:g}{_and_more(len(found), 'rows')}; mend the row, or raise `speed`"
        )


def _off_the_map(
    tracks: RecordedTracks, scenario: ScenarioContent, tolerated: float
) -> Iterator[str]:
    far = _FAR * max(group.footprint for group in scenario.uavs)
    roads = shapely.STRtree([shapely.LineString(r.points) for r in scenario.mission.roads.roads])
    points = np.concatenate(list(tracks.rows.values()))[:, 1:]
    distances = off_road(points, roads, far / 10)
    if np.mean(distances > far) <= tolerated:
        return
    mend = "mend the row, or add the missing road"
    if not (off_road(points[:, ::-1], roads, far / 10) > far).any():
        mend = "x and y look swapped"
    elif np.mean(distances > far) > _MOSTLY:
        mend = "check that the file belongs to this map, and to its `origin`"
    worst = int(distances.argmax())
    name = [name for name, rows in tracks.rows.items() for _ in rows][worst]
    distance = off_road(points[[worst]], roads, 0.001)[0]
    line = np.concatenate(list(tracks.lines.values()))[worst]
    more = _and_more(int(np.sum(distances > far)), "rows")
    yield f"{tracks.file}:{line}: {quoted(name)} is {distance:,.0f} m from every road{more}; {mend}"


def _and_more(count: int, things: str) -> str:
    return f" ({count:,} such {things})" if count > 1 else ""
