"""From a track file to tracks in mission seconds and metres, and back."""

import csv
import gzip
import io
import unicodedata
import zlib
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np

from lomoro.errors import InputError
from lomoro.refusal import quoted
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.limits import NAME_LENGTH, TRACKS, TRACKS_SIZE
from lomoro.scenario.maps.formats.sumo import ToDegrees
from lomoro.scenario.parsing.text import UNREADABLE, decode, read_bytes, read_within
from lomoro.scenario.tracks.figures import on_map, read_figures
from lomoro.scenario.tracks.fixes import Fix, RowError, refuse_over
from lomoro.scenario.tracks.recorded import RecordedTracks
from lomoro.scenario.tracks.table import read_table
from lomoro.scenario.tracks.xml_formats import read_xml

_NO_FIX = {"", "nan", "na", "n/a", "null", "none", "-"}
_MOST_REPEATED = 0.05  # of the rows; a logger repeats a second now and then, a wrong file always


def read_tracks(
    path: Path, frame: MapFrame | None, sumo_location: ToDegrees | None = None
) -> RecordedTracks:
    """Read CSV, GPX or FCD. `sumo_location` is that of the map, if it is a SUMO network."""
    content, default_id = _unpacked(path), path.name.split(".")[0] or "track"
    text = decode(content)
    if not text.strip():
        raise InputError(f"{path}: is empty; export the tracks again")
    warnings: list[RowError] = []
    try:
        is_xml = text.lstrip().startswith("<")
        fixes = read_xml(content, text, default_id) if is_xml else read_table(text, default_id)
        rows = _with_positions(fixes.rows, warnings)
        seconds, points, is_calendar = read_figures(rows, fixes)
        points = on_map(points, rows, fixes, frame, sumo_location, warnings)
        epoch = float(seconds.min()) if is_calendar else None
        # A float that counts from 1970 resolves microseconds.
        seconds = seconds if epoch is None else (seconds - epoch).round(6)
        tracks = _by_id(rows, np.column_stack([seconds, points]), warnings)
    except RowError as error:
        raise InputError(f"{path}:{error}") from None
    return RecordedTracks(
        rows={name: table[:, :3] for name, table in tracks.items()},
        lines={name: table[:, 3].astype(int) for name, table in tracks.items()},
        file=str(path),
        epoch=epoch,
        warnings=tuple(f"{path}:{each}" for each in warnings),
    )


def write_tracks(tracks: RecordedTracks, path: Path) -> None:
    """Write the plain form, in metres and to the last digit."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["id", "time", "x", "y"])
        for name, rows in tracks.rows.items():
            cell = f"'{name}" if name[0] in "=+-@'" else name  # no formula to a spreadsheet
            writer.writerows([cell, *row] for row in rows.tolist())


def _unpacked(path: Path) -> bytes:
    content: bytes | None = read_bytes(path, TRACKS_SIZE)
    if content and content.startswith(b"\x1f\x8b"):
        try:
            with gzip.open(io.BytesIO(content)) as file:
                content = read_within(cast(BinaryIO, file), TRACKS_SIZE)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{path}: cannot be unpacked ({error}); export it again") from None
    if content is None:
        raise InputError(f"{path}: is over the limit of {TRACKS_SIZE}; cut it down")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1")):
        raise InputError(f"{path}: is a workbook, an archive or Parquet; save the tracks as CSV")
    return content


def _with_positions(rows: list[Fix], warnings: list[RowError]) -> list[Fix]:
    blank = [row for row in rows if {row.east.casefold(), row.north.casefold()} & _NO_FIX]
    if named := [row for row in blank if row.id]:
        warnings.append(RowError(named[0].line, f"has no position, and is left out{_of(named)}"))
    if len(blank) == len(rows):
        raise RowError(1, "has no track with positions; export it again")
    left_out = set(blank)
    return [row for row in rows if row not in left_out] if blank else rows


def _by_id(rows: list[Fix], table: np.ndarray, warnings: list[RowError]) -> dict[str, np.ndarray]:
    """Return rows of time, x, y and line for each id, with time rising."""
    indices = defaultdict(list)
    for index, row in enumerate(rows):
        indices[unicodedata.normalize("NFC", row.id)].append(index)
    refuse_over(TRACKS, len(indices))
    table = np.column_stack([table, [row.line for row in rows]])
    tracks, repeated = {}, []
    for name, own in indices.items():
        _check_id(name, rows[own[0]].line)
        steps = np.diff(table[own, 0])
        newest_first = len(own) > 3 and steps.max() <= 0
        ordered = own[::-1] if newest_first else own
        change = np.diff(table[ordered], axis=0)
        for k in np.flatnonzero(change[:, 0] < 0)[:1]:
            was, now = rows[ordered[k]], rows[ordered[k + 1]]
            raise RowError(
                now.line,
                f"the time of {quoted(name)} goes back from {quoted(was.time)} to "
                f"{quoted(now.time)}; sort the rows by time, or give each trip an `id` of its own",
            )
        moved = (change[:, 0] == 0) & change[:, 1:3].any(axis=1)
        repeated += [rows[ordered[k + 1]] for k in np.flatnonzero(moved)]
        tracks[name] = table[ordered][np.append(True, change[:, 0] > 0)]
    if repeated:
        reason = f"{quoted(repeated[0].id)} is in two places at one time{_of(repeated)}"
        if len(repeated) > _MOST_REPEATED * len(rows):
            raise RowError(repeated[0].line, f"{reason}; give finer times, or each its own `id`")
        warnings.append(RowError(repeated[0].line, f"{reason}; the first is kept"))
    return tracks


def _check_id(name: str, line: int) -> None:
    if not name:
        raise RowError(line, "has no `id`; give every row one")
    if UNREADABLE in name:
        raise RowError(line, f"cannot read the id {quoted(name)}; save the file as UTF-8")
    if len(name) > NAME_LENGTH.most:
        raise RowError(line, f"its id is over the limit of {NAME_LENGTH}")


def _of(rows: Sequence[Fix]) -> str:
    return f" ({len(rows):,} such rows)" if len(rows) > 1 else ""
