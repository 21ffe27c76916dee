"""Tracks in GPX, through gpxpy, and in SUMO's floating car data (FCD)."""

import re
from collections.abc import Iterator
from contextlib import suppress
from xml.parsers import expat

from lomoro.refusal import quoted
from lomoro.scenario.limits import TRACK_ELEMENTS
from lomoro.scenario.maps.formats.gpx import parse_gpx
from lomoro.scenario.maps.formats.markup import undeclared, xml_root
from lomoro.scenario.parsing.text import UNREADABLE
from lomoro.scenario.tracks.fixes import Fix, Fixes, RowError, refuse_over

_ENCODING = re.compile(r"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_IN_DEGREES = '<fcd-output.geo value="true"'  # among the options that SUMO notes in a comment
_MOVERS = ("vehicle", "person", "container")


def read_xml(content: bytes, text: str, default_id: str) -> Fixes:
    """`text` is `content` decoded. A GPX track with no name is called `default_id`."""
    refuse_over(TRACK_ELEMENTS, text.count("<") - text.count("</"))
    # Only the declaration tells a legacy code page. Elsewhere it may be stale, after re-saving.
    if UNREADABLE in text and (declared := _ENCODING.match(text)):
        with suppress(LookupError, ValueError):
            text = content.decode(declared[1], errors="replace")
    match xml_root(text):
        case "gpx":
            return _read_gpx(undeclared(text), default_id)
        case "fcd-export":
            return _read_fcd(undeclared(text))
        case other:
            reason = f"is XML of the kind {quoted(other)}; give CSV, GPX or SUMO's FCD output"
            raise RowError(1, reason)


def _read_gpx(text: str, default_id: str) -> Fixes:
    fixes, names, lines = Fixes(in_degrees=True), set[str](), _lines_of("<trkpt", text)
    for track in parse_gpx(text).tracks:
        name = (track.name or "").strip() or default_id
        name += f"_{len(names) + 1}" if name in names else ""
        names.add(name)
        for point in track.walk(only_points=True):
            time = point.time.isoformat() if point.time else ""
            place = str(point.longitude), str(point.latitude)
            fixes.rows.append(Fix(next(lines, 1), name, time, *place))
    return fixes


def _lines_of(tag: str, text: str) -> Iterator[int]:
    for number, line in enumerate(text.split("\n"), start=1):
        yield from [number] * line.count(tag)


def _read_fcd(text: str) -> Fixes:
    """sumolib's parser is not used, as it cannot say on which line a row is."""
    fixes = Fixes(in_degrees=_IN_DEGREES in text, from_sumo=True, time_format="s")
    parser, time = expat.ParserCreate(), ""

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal time
        if tag == "timestep":
            time = attributes.get("time", "")
        elif tag in _MOVERS:
            name, x, y = (attributes.get(key, "") for key in ("id", "x", "y"))
            fixes.rows.append(Fix(parser.CurrentLineNumber, name, time, x, y))

    parser.StartElementHandler = start
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        reason = f"is not valid XML ({error}); if it was cut short, export it again"
        raise RowError(error.lineno, reason) from None
    return fixes
