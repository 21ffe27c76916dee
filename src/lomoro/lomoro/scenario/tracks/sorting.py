"""Sorting a file's rows into tracks, each with its time rising."""

import unicodedata
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from lomoro.refusal import quoted
from lomoro.scenario.limits import NAME_LENGTH, TRACKS
from lomoro.scenario.parsing.text import UNREADABLE
from lomoro.scenario.tracks.fixes import Array, Fixes, RowError, how_many, refuse_over
from lomoro.scenario.tracks.keys import SET_COLUMNS
from lomoro.scenario.tracks.recorded import DAY

Indices = NDArray[np.int64]

_MOST_REPEATED = 0.05  # of the rows; a logger repeats a second now and then, a wrong file always
_LONGER = 1.1  # times its length as written; a path that sorting makes longer is two paths
_YEARS = 2 * 365 * DAY  # seconds with no row, which only a wrong clock makes
_CLOCKS_SET = 11 * 365 * DAY  # receivers count from 1970 or 1980 until they learn the time
_TAKING_TURNS = 10  # the most targets whose rows are recognised as mixed in a file with no ids
_APART = 20.0  # metres, which is more than a receiver wanders


def sort_into_tracks(fixes: Fixes, table: Array, has_calendar: bool) -> dict[str, Indices]:
    """Return each id's rows of `table`, which holds the time, x and y of each fix."""
    indices = defaultdict(list)
    for index, row in enumerate(fixes.rows):
        indices[unicodedata.normalize("NFC", row.id)].append(index)
    refuse_over(TRACKS, len(indices))
    if not fixes.has_ids:
        _refuse_mixed_targets(table[:, 1:], fixes.rows[0].line)
    tracks: dict[str, Indices] = {}
    unset: list[int] = []
    late: list[int] = []
    repeated: list[int] = []
    for name, listed in indices.items():
        _check_id(name, fixes.rows[listed[0]].line)
        own = np.array(listed)
        if has_calendar:
            is_right = _on_the_right_clock(table[own, 0])
            unset += own[~is_right].tolist()
            own = own[is_right]
        own, moved = _in_order(own, table, fixes)
        late += moved
        change = np.diff(table[own], axis=0)
        repeated += own[1:][(change[:, 0] == 0) & change[:, 1:].any(axis=1)].tolist()
        tracks[name] = own[np.append(True, change[:, 0] > 0)]

    if len(repeated) > _MOST_REPEATED * len(fixes.rows):
        row = fixes.rows[repeated[0]]
        reason = f"{quoted(row.id)} is in two places at one time{how_many(len(repeated))}"
        raise RowError(row.line, f"{reason}; give finer times, or {SET_COLUMNS} to name the `id`")
    for found, fault in (
        (unset, "is dated years from the rest of its track, and is left out"),
        (late, "is older than the row before it, and is put in its place"),
        (repeated, "has the time of the row before it but another position, and is left out"),
    ):
        if found:
            fixes.warnings.append(RowError(fixes.rows[found[0]].line, fault + how_many(len(found))))
    return tracks


def _on_the_right_clock(seconds: Array) -> NDArray[np.bool_]:
    """Return which rows are of the era that most are of, leaving aside clocks that were not set."""
    ordered = np.sort(seconds)
    eras = np.searchsorted(ordered[1:][np.diff(ordered) > _YEARS], seconds, side="right")
    votes = np.bincount(eras, weights=seconds > _CLOCKS_SET)
    return np.asarray(eras == votes.argmax())


def _in_order(own: Indices, table: Array, fixes: Fixes) -> tuple[Indices, list[int]]:
    """Return one id's rows by time, and those that came late. They may be listed newest first."""
    steps = np.diff(table[own, 0])
    if np.sum(steps < 0) > np.sum(steps > 0):
        own, steps = own[::-1], -steps[::-1]
    back = np.flatnonzero(steps < 0)
    ordered = own[np.argsort(table[own, 0], kind="stable")]
    if len(back) and _length(table[ordered, 1:]) > _LONGER * _length(table[own, 1:]):
        was, now = fixes.rows[own[back[0]]], fixes.rows[own[back[0] + 1]]
        raise RowError(
            now.line,
            f"the time of {quoted(now.id)} goes back from {quoted(was.time)} to "
            f"{quoted(now.time)}; give each trip an `id` of its own, or {SET_COLUMNS} to name it",
        )
    return ordered, own[back + 1].tolist()


def _length(points: Array) -> float:
    return float(np.hypot(*np.diff(points, axis=0).T).sum())


def _refuse_mixed_targets(points: Array, line: int) -> None:
    """Where targets take turns, a row is far from the next and close to one soon after."""
    lags = range(1, min(_TAKING_TURNS, len(points) // 4) + 1)
    apart = [np.mean(np.hypot(*(points[lag:] - points[:-lag]).T)) for lag in lags]
    if apart and apart[0] > _APART and min(apart) < apart[0] / 2:
        reason = "the rows jump to and fro, as if of several targets"
        raise RowError(line, f"{reason}; {SET_COLUMNS} to name the `id`, or to `id: none`")


def _check_id(name: str, line: int) -> None:
    if not name:
        raise RowError(line, "has no `id`; give every row one")
    if UNREADABLE in name:
        raise RowError(line, f"cannot read the id {quoted(name)}; save the file as UTF-8")
    if len(name) > NAME_LENGTH.most:
        raise RowError(line, f"its id is over the limit of {NAME_LENGTH}")
