"""Tracks in CSV, as loggers, databases and spreadsheets save it."""

import csv
import re
from collections.abc import Iterator

from lomoro.refusal import quoted
from lomoro.scenario.limits import TRACK_CELLS, TRACK_LINES
from lomoro.scenario.parsing.units import LENGTH, TIME, Dimension
from lomoro.scenario.tracks.fixes import Fix, Fixes, RowError, refuse_over

_NAMES = {  # the likeliest first, as a table may have several
    "id": "trackid tripid targetid vehicleid personid id deviceid agentid objectid mmsi "
    "track trip target vehicle person device name",
    "time": "time t timestamp datetime timesteptime epoch unixtime utc seconds",
    "date": "date day",
    "lat": "lat latitude",
    "lon": "lon long lng longitude",
    "x": "x east vehiclex personx",
    "y": "y north vehicley persony",
}
_DELIMITERS = ",;\t| "
_LINES_ABOVE_HEADER = 30
_HEADING = re.compile(r"(.*?)(?:\s*[(\[](.*)[)\]]|[\s_](ms|s|min|h|m|km|ft|deg|utc|iso))?")
_NO_UNITS = {"", "utc", "iso", "gmt", "local", "unix", "epoch"}
_FORMULA_GUARD = re.compile(r"^'(?=[=+\-@'])")


def read_table(text: str, default_id: str) -> Fixes:
    """Return the rows under the header. With no column of ids, all are of `default_id`."""
    refuse_over(TRACK_LINES, text.count("\n"))
    lines = text.split("\n")
    above, delimiter, header = _find_header(lines)
    refuse_over(TRACK_CELLS, text.count(delimiter))
    columns = _columns(header)
    east, north = ("lon", "lat") if {"lon", "lat"} <= columns.keys() else ("x", "y")
    fixes = Fixes(in_degrees=east == "lon", from_sumo="timestep_time" in header)
    fixes.time_unit = _unit(header[columns["time"]], TIME, above + 1)
    if not fixes.in_degrees:
        x, y = (_unit(header[columns[key]], LENGTH, above + 1) for key in "xy")
        fixes.length_units = x, y
    for line, cells in _rows(lines, above + 1, delimiter):
        if not any(cells) or cells == header or (cells[0].startswith("#") and not any(cells[2:])):
            continue
        if any(cells[len(header) :]) or len(cells) <= max(columns.values()):
            raise RowError(
                line,
                f"has {len(cells)} cells under {len(header)} headings; complete the row, "
                f"and put a cell that holds {quoted(delimiter)} in quotes",
            )
        name = _FORMULA_GUARD.sub("", cells[columns["id"]]) if "id" in columns else default_id
        time = cells[columns["time"]]
        if "date" in columns and re.match(r"\d\d?:", time):
            time = f"{cells[columns['date']]} {time}"
        fixes.rows.append(Fix(line, name, time, cells[columns[east]], cells[columns[north]]))
    return fixes


def _find_header(lines: list[str]) -> tuple[int, str, list[str]]:
    """Return how many lines stand above the header, its delimiter and its cells."""
    for above, line in enumerate(lines[:_LINES_ABOVE_HEADER]):
        for delimiter in _DELIMITERS:
            for _, cells in _rows([line[:10_000].lstrip("#% ").replace('"', "")], 0, delimiter):
                found = _columns(cells).keys()
                if "time" in found and (found >= {"lat", "lon"} or found >= {"x", "y"}):
                    return above, delimiter, cells
    first = next((k for k, line in enumerate(lines) if line.strip()), 0)
    raise RowError(
        first + 1,
        f"{quoted(lines[first])} is no header of tracks; "
        "name the columns `id,time,lat,lon` or `id,time,x,y`, in any order",
    )


def _rows(lines: list[str], skipped: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    whole_lines = (f"{line}\n" for line in lines[skipped:])
    reader = csv.reader(whole_lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield skipped + reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise RowError(skipped + reader.line_num, f"is no CSV ({error}); check it") from None


def _columns(header: list[str]) -> dict[str, int]:
    names = [re.sub(r"[\W_]", "", _name_and_unit(cell)[0]) for cell in header]
    columns = {}
    for key, spellings in _NAMES.items():
        if found := [names.index(name) for name in spellings.split() if name in names]:
            columns[key] = found[0]
    if "time" not in columns and "date" in columns:
        columns["time"] = columns.pop("date")
    return columns


def _name_and_unit(heading: str) -> tuple[str, str]:
    parts = _HEADING.fullmatch(" ".join(heading.casefold().split())[:100])
    return (parts[1], parts[2] or parts[3] or "") if parts else ("", "")


def _unit(heading: str, dimension: Dimension, line: int) -> float:
    _, unit = _name_and_unit(heading)
    size = 1.0 if unit in _NO_UNITS or ":" in unit else dimension.size_of(unit)
    if size is None:
        raise RowError(line, f"the unit of {quoted(heading)} is none of {dimension.usual_units}")
    return size
