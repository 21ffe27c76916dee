"""From a track file to tracks in mission seconds and metres, and back."""

import csv
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from lomoro.errors import InputError
from lomoro.scenario.earth import MapFrame, ToDegrees
from lomoro.scenario.limits import TRACKS_SIZE
from lomoro.scenario.maps.drawing import MapError
from lomoro.scenario.maps.formats.archives import ZIP, decompressed
from lomoro.scenario.parsing.text import decode, read_bytes
from lomoro.scenario.tracks.fixes import BLANK, Array, Fixes, RowError
from lomoro.scenario.tracks.keys import SET_TIME_FORMAT, TrackFile
from lomoro.scenario.tracks.positions import read_positions
from lomoro.scenario.tracks.recorded import Provenance, RecordedTracks
from lomoro.scenario.tracks.sorting import sort_into_tracks
from lomoro.scenario.tracks.speeds import speeds
from lomoro.scenario.tracks.table import SAVED_HEADER, read_table
from lomoro.scenario.tracks.times import read_times
from lomoro.scenario.tracks.xml_formats import read_xml

_NO_TEXT = (ZIP, b"\xd0\xcf\x11\xe0", b"PAR1")
_CRAWL, _FLIGHT = 0.05, 70.0  # m/s; no target moves outside these, so the time's unit is wrong
_ENOUGH_STEPS = 10  # to judge a pace by


def read_tracks(
    path: Path,
    frame: MapFrame | None,
    sumo_location: ToDegrees | None = None,
    source: TrackFile | None = None,
) -> RecordedTracks:
    """Read CSV, GPX or FCD. `sumo_location` is that of the map, if it is a SUMO network."""
    source = source or TrackFile(file=path.name)
    try:
        fixes = _read_fixes(path, source)
        points = read_positions(fixes, frame, sumo_location)
        seconds, clock = read_times(fixes, source.timezone)
        table = np.column_stack([seconds, points])
        tracks = sort_into_tracks(fixes, table, bool(clock) and not fixes.is_saved_copy)
        if not (fixes.time_format or fixes.is_saved_copy or ":" in fixes.rows[0].time):
            _refuse_other_unit((table[own] for own in tracks.values()), fixes.rows[0].line)
    except RowError as error:
        raise InputError(f"{path}:{error}") from None
    except MapError as error:
        raise InputError(f"{path}: {error}") from None
    if clock:
        clock = clock._replace(epoch=min(float(seconds[own[0]]) for own in tracks.values()))
        table[:, 0] = (seconds - clock.epoch).round(6)  # a float from 1970 resolves microseconds
    lines = np.array([row.line for row in fixes.rows])
    return RecordedTracks(
        rows={name: table[own] for name, own in tracks.items()},
        sources={name: Provenance(str(path), lines[own]) for name, own in tracks.items()},
        clock=clock,
        warnings=tuple(f"{path}:{each}" for each in fixes.warnings),
    )


def write_tracks(tracks: RecordedTracks, path: Path) -> None:
    """Write the plain form, in metres and to the last digit."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(SAVED_HEADER)
        for name, rows in tracks.rows.items():
            cell = f"'{name}" if name[0] in "=+-@'" else name  # no formula to a spreadsheet
            writer.writerows([cell, *row] for row in rows.tolist())


def _read_fixes(path: Path, source: TrackFile) -> Fixes:
    """Return the rows that have both a time and a position."""
    content = decompressed(read_bytes(path, TRACKS_SIZE), TRACKS_SIZE, "cut it down")
    if content.startswith(_NO_TEXT):
        raise MapError("is a workbook, an archive or Parquet; save the tracks as CSV")
    if not (text := decode(content)).strip():
        raise MapError("is empty; export the tracks again")
    name, is_xml = path.name.split(".")[0] or "track", text.lstrip().startswith("<")
    fixes = read_xml(content, text, name) if is_xml else read_table(text, name, source)
    # In SUMO's CSV, a step in which nobody is present has a row with only its time.
    fixes.rows = [row for row in fixes.rows if row.id or row.east or row.north]
    if not fixes.rows:
        raise RowError(1, "has no track with positions; export it again")
    unplaced = [bool({row.east.casefold(), row.north.casefold()} & BLANK) for row in fixes.rows]
    fixes.leave_out(unplaced, "has no position")
    untimed = [row.time.casefold() in BLANK for row in fixes.rows]
    fixes.leave_out(untimed, "has no time that can be read")
    return fixes


def _refuse_other_unit(tracks: Iterable[Array], line: int) -> None:
    """A bare number may count milliseconds since a boot, or minutes. The pace gives it away."""
    paces = np.concatenate([speeds(rows) for rows in tracks])
    if len(paces := paces[paces > 0]) < _ENOUGH_STEPS:
        return
    for is_wrong, units in (
        (np.percentile(paces, 95) < _CRAWL, "`ms`, `us` or `ns`"),
        (np.median(paces) > _FLIGHT, "`min`, `h` or `days`"),
    ):
        if is_wrong:
            reason = f"if its times are seconds, the targets move at {np.median(paces):.2g} m/s"
            raise RowError(line, f"{reason}; {SET_TIME_FORMAT} to {units}, or to `s` if they do")
