"""Tracks in CSV, as loggers, servers and spreadsheets save it."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from lomoro.refusal import quoted, shortened
from lomoro.scenario.limits import TRACK_CELLS, TRACK_LINES
from lomoro.scenario.parsing.units import LENGTH
from lomoro.scenario.tracks.columns import Header, is_sparse, name_and_unit
from lomoro.scenario.tracks.fixes import BLANK, Fix, Fixes, RowError, refuse_over
from lomoro.scenario.tracks.keys import SET_COLUMNS, SET_TIME_FORMAT, TIME_UNITS, Columns, TrackFile
from lomoro.scenario.tracks.stamps import with_dates

SAVED_HEADER = ["id", "time", "x", "y"]

_DELIMITERS = ",;\t| "
_LINES_ABOVE_HEADER = 30
_SPELT_OUT = {
    spelling: unit
    for unit, spellings in {
        "ns": "nsec nanos nanoseconds",
        "us": "μs usec micros microseconds",
        "ms": "msec millis millisecond milliseconds",
        "s": "sec secs second seconds",
        "min": "mins minute minutes",
        "h": "hr hrs hour hours",
        "days": "d day",
    }.items()
    for spelling in (unit, *spellings.split())
}
_NO_UNIT = re.compile(r"|(?:utc|gmt|iso).*|local|unix|epoch|.*[:/].*")
_FORMULA_GUARD = re.compile(r"^'(?=[=+\-@'])")
_INVALID = {"false", "no", "0"}


def read_table(text: str, default_id: str, source: TrackFile) -> Fixes:
    """Return the rows under the header. With no column of ids, all are of `default_id`."""
    refuse_over(TRACK_LINES, text.count("\n"))
    lines = text.split("\n")
    top, delimiter, header = _find_header(lines, source.columns)
    refuse_over(TRACK_CELLS, text.count(delimiter))
    numbers, cells = _cells(lines, top, delimiter, header)
    fixes = Fixes(in_degrees=header.in_degrees, from_sumo="timestep_time" in header.headings)
    if not numbers:
        return fixes
    is_ours = header.headings == SAVED_HEADER and source.columns == Columns()
    fixes.is_saved_copy = is_ours and all("." in each or "e" in each for each in cells[1])
    chosen = (
        {key: k for k, key in enumerate(SAVED_HEADER)}
        if fixes.is_saved_copy
        else header.choose(cells)
    )
    column = {key: cells[k] for key, k in chosen.items()}

    fixes.time_format = source.time_format or _time_unit(header.headings[chosen["time"]], top)
    if not header.in_degrees:
        x, y = (_length_unit(header.headings[chosen[key]], top) for key in "xy")
        fixes.length_units = x, y
    fixes.has_ids = "id" in column or bool(source.columns.id)
    ids = _ids(column["id"]) if "id" in column else [default_id] * len(numbers)
    times = with_dates(column["time"], column.get("date"), fixes.time_format)
    east, north = (_with_sides(column[key], column.get(f"{key} side")) for key in header.axes)
    fixes.rows = list(map(Fix, numbers, ids, times, east, north))
    if "valid" in column:
        invalid = [each.casefold() in _INVALID for each in column["valid"]]
        fixes.leave_out(invalid, f"is marked as not {quoted(header.headings[chosen['valid']])}")
    return fixes


def _find_header(lines: list[str], given: Columns) -> tuple[int, str, Header]:
    """Return the header's line number, its delimiter and its columns.

    The delimiter is the one that makes a header of the line. `csv.Sniffer` is misled by titles
    above the header and by decimal commas below it.
    """
    tried = []
    for above, line in enumerate(lines[:_LINES_ABOVE_HEADER]):
        for delimiter in _DELIMITERS:
            for _, cells in _rows([line[:10_000].lstrip("#% ").replace('"', "")], 0, delimiter):
                if not (header := Header(cells, given)).missing:
                    return above + 1, delimiter, header
                tried.append((len(header.missing), not line.strip(), above, header.missing))
    *_, above, missing = min(tried)
    wanted = " or ".join(f"`{key}`" for key in missing).replace("`x` or `y`", "`lat` and `lon`")
    raise RowError(
        above + 1,
        f"`{shortened(lines[above], 200)}` has no column for {wanted}; head the columns "
        f"`id,time,lat,lon` or `id,time,x,y`, or {SET_COLUMNS} to say which is which",
    )


def _cells(
    lines: list[str], top: int, delimiter: str, header: Header
) -> tuple[list[int], dict[int, list[str]]]:
    """Return the line numbers of the rows, and the cells of each column that may be needed."""
    numbers, width = [], len(header.headings)
    columns: dict[int, list[str]] = {k: [] for each in header.fitting.values() for k in each}
    needed = max(header.fitting[key][0] for key in ("time", *header.axes))
    for line, cells in _rows(lines, top, delimiter):
        is_comment = bool(cells) and cells[0].startswith("#") and not any(cells[2:])
        if not any(cells) or cells == header.headings or is_comment:
            continue
        if any(cells[width:]) or len(cells) <= needed:
            raise RowError(
                line,
                f"has {len(cells)} cells under {width} headings; complete the row, "
                f"and put a cell that holds {quoted(delimiter)} in quotes",
            )
        numbers.append(line)
        for k, column in columns.items():
            column.append(cells[k] if k < len(cells) else "")
    return numbers, columns


def _rows(lines: list[str], skipped: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    whole_lines = (f"{line}\n" for line in lines[skipped:])
    reader = csv.reader(whole_lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield skipped + reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise RowError(skipped + reader.line_num, f"is no CSV ({error}); check it") from None


def _own_or_above(above: str, own: str) -> str:
    return own or above


def _ids(cells: Sequence[str]) -> list[str]:
    if is_sparse(cells):
        cells = list(accumulate(cells, _own_or_above))
    return [_FORMULA_GUARD.sub("", name) for name in cells]


def _with_sides(figures: Sequence[str], sides: Sequence[str] | None) -> Sequence[str]:
    return figures if sides is None else list(map(_with_side, figures, sides))


def _with_side(figure: str, side: str) -> str:
    """South and west are negative, whether or not the logger wrote a minus sign as well."""
    if figure.casefold() in BLANK or side.casefold() in BLANK:
        return figure
    if side[0] in "SWsw":
        return f"-{figure.lstrip('+-')}"
    return figure + side[0] if figure[0] == "-" else figure  # a contradiction, which is refused


def _time_unit(heading: str, line: int) -> str | None:
    name, unit = name_and_unit(heading)
    if name == "seconds" or unit in _SPELT_OUT:
        return _SPELT_OUT.get(unit, "s")
    if not _NO_UNIT.fullmatch(unit):
        reason = f"the unit of {quoted(heading)} is none of {', '.join(TIME_UNITS)}"
        raise RowError(line, f"{reason}; {SET_TIME_FORMAT}")
    return None


def _length_unit(heading: str, line: int) -> float:
    size = LENGTH.size_of(name_and_unit(heading)[1] or "m")
    if size is None:
        raise RowError(line, f"the unit of {quoted(heading)} is none of {LENGTH.usual_units}")
    return size
