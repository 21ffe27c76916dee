"""Which column of a table holds what, by its heading and by its cells."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import median

from lomoro.scenario.tracks.fixes import BLANK
from lomoro.scenario.tracks.keys import NO_COLUMN, Columns

_NAMES = {  # the likeliest first, as a table may have several
    "id": "trackid tripid targetid vehicleid personid individuallocalidentifier taglocalidentifier "
    "id deviceid userid agentid objectid animalid trackerid unitid uniqueid imei mmsi "
    "devicename trip target vehicle person device user username callsign track name tid",
    "time": "fixtime gpstime time t timestamp datetime timesteptime epoch unixtime utc utctime "
    "seconds tst isotst devicetime localtime basedatetime recordedat locationtimestamp timeboot "
    "elapsed elapsedtime createdat servertime",
    "date": "date utcdate gpsdate localdate day",
    "lat": "lat latitude locationlat gpslat gpslatitude positionlat latitudee7 decimallatitude",
    "lon": "lon long lng longitude locationlong gpslon gpslongitude positionlong longitudee7 "
    "decimallongitude",
    "x": "x east vehiclex personx",
    "y": "y north vehicley persony",
    "valid": "valid visible",  # of Traccar and of Movebank
    "lat side": "ns latdir latref lathem lathemisphere latitudedir latituderef latitudehemisphere",
    "lon side": "ew londir lonref lonhem lonhemisphere longitudedir longituderef "
    "longitudehemisphere",
}
_HEADING = re.compile(
    r"(.*?)(?:\s*[(\[](.*)[)\]]|[\s_](ns|us|usec|ms|s|min|h|m|km|ft|deg|utc|iso|n/s|e/w))?"
)
_SIDES = {"lat": {"n", "s", "north", "south"}, "lon": {"e", "w", "east", "west"}}
_COURSE = {"heading", "course", "bearing", "direction", "dir"}
_MAY_BE_READINGS = {"trip", "track"}  # of an odometer, and of a compass
_FRACTION = re.compile(r"\d+[.,]\d*[1-9]\d*")
_FEW = 4  # ids, which may well have one row each

Cells = Mapping[int, Sequence[str]]
"""The cells of a table, by the index of their column."""


def name_and_unit(heading: str) -> tuple[str, str]:
    parts = _HEADING.fullmatch(" ".join(heading.casefold().split())[:100])
    return (re.sub(r"[\W_]", "", parts[1]), parts[2] or parts[3] or "") if parts else ("", "")


class Header:
    """A line that may be the header, with the columns that may hold each thing."""

    def __init__(self, headings: Sequence[str], given: Columns) -> None:
        self.headings, self._given = headings, given
        self._names = names = [name_and_unit(each)[0] for each in headings]
        self.fitting = {
            key: [k for name in spellings.split() for k, own in enumerate(names) if own == name]
            for key, spellings in _NAMES.items()
        }
        for key, heading in given.model_dump(exclude_none=True).items():
            alike = [k for k, own in enumerate(headings) if own.casefold() == heading.casefold()]
            self.fitting[key] = alike[:1]
        self.fitting["time"] += [] if given.time else self.fitting["date"]
        self.in_degrees = bool(self.fitting["lat"] and self.fitting["lon"] and not given.x)
        self.axes = ("lon", "lat") if self.in_degrees else ("x", "y")
        for key in _SIDES:  # a hemisphere often stands next to its figure, under any heading
            beside = [k + 1 for k in self.fitting[key][:1] if k + 1 < len(headings)]
            self.fitting[f"{key} side"] += [k for k in beside if names[k] not in _COURSE]

    @property
    def missing(self) -> list[str]:
        """What the table must have, or was said to have, and has no column for."""
        named = [key for key, heading in self._given if heading not in (None, NO_COLUMN)]
        return [key for key in dict.fromkeys(["time", *self.axes, *named]) if not self.fitting[key]]

    def choose(self, cells: Cells) -> dict[str, int]:
        """Return the column of each thing that the table has."""
        chosen = {key: columns[0] for key, columns in self.fitting.items() if columns}
        timed = (k for k in self.fitting["time"] if any(re.search(r"\d", c) for c in cells[k]))
        chosen["time"] = next(timed, chosen["time"])
        if chosen.get("date") == chosen["time"]:
            del chosen["date"]
        for key, letters in _SIDES.items():
            chosen.pop(f"{key} side", None)
            for k in self.fitting[f"{key} side"] if self.in_degrees else ():
                if (words := {each.casefold() for each in cells[k]} - BLANK) and words <= letters:
                    chosen.setdefault(f"{key} side", k)
        if not self._given.id:
            chosen.pop("id", None)
            for k in (k for k in self.fitting["id"] if _names_tracks(self._names[k], cells[k])):
                chosen.setdefault("id", k)
        return chosen


def _names_tracks(heading: str, cells: Sequence[str]) -> bool:
    """Tell the ids of tracks from row numbers, the names of waypoints, and readings."""
    counts = Counter(filter(None, cells))
    if is_sparse(cells):
        return bool(cells[0]) and len(counts) <= len(cells) / 10 + 1
    if len(counts) <= _FEW:
        return True
    if heading in _MAY_BE_READINGS:
        return median(counts.values()) > 1 and not any(map(_FRACTION.fullmatch, counts))
    return len(counts) < 0.98 * len(cells)


def is_sparse(cells: Sequence[str]) -> bool:
    """Whether most cells are empty, as where a name is written only on its track's first row."""
    return cells.count("") > len(cells) / 2
