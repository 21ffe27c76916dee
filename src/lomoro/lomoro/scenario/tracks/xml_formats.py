"""Tracks in GPX, and in SUMO's floating car data (FCD)."""

import re
from xml.parsers import expat

from lomoro.refusal import quoted
from lomoro.scenario.limits import TRACK_ELEMENTS
from lomoro.scenario.parsing.text import UNREADABLE
from lomoro.scenario.tracks.fixes import Fix, Fixes, RowError, refuse_over

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_IN_DEGREES = re.compile(r'<fcd-output\.geo value="true"')  # among the options that SUMO notes


def read_xml(content: bytes, text: str, default_id: str) -> Fixes:
    """`text` is `content` decoded. A GPX track with no name is called `default_id`."""
    refuse_over(TRACK_ELEMENTS, text.count("<") - text.count("</"))
    reader = _Reader(default_id)
    # Only the declaration tells a legacy code page. Elsewhere it may be stale, after re-saving.
    declared = UNREADABLE in text and _DECLARATION.match(text)
    plain = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)
    try:
        reader.parser.Parse(content if declared else plain, True)
    except RowError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        reason = f"is not valid XML ({error}); if it was cut short, export it again"
        raise RowError(reader.parser.CurrentLineNumber, reason) from None
    return reader.fixes


class _Reader:
    def __init__(self, default_id: str) -> None:
        self.fixes = Fixes()
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CommentHandler = self._comment
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self._text: list[str] = []
        self.parser.CharacterDataHandler = self._text.append
        self._default_id, self._name, self._time = default_id, "", ""
        self._open: list[str] = []
        self._points: list[Fix] = []
        self._names: set[str] = set()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, line, value = tag.rpartition(":")[2], self.parser.CurrentLineNumber, attributes.get
        self._open.append(tag)
        self._text.clear()
        match self._open:
            case ["gpx"]:
                self.fixes.in_degrees = True
            case ["fcd-export"]:
                self.fixes.from_sumo = True
            case [other]:
                raise RowError(
                    line, f"is XML of the kind {quoted(other)}; give CSV, GPX or SUMO's FCD output"
                )
            case ["gpx", "trk", "trkseg", "trkpt"]:
                self._points.append(Fix(line, "", "", value("lon", ""), value("lat", "")))
            case ["fcd-export", "timestep"]:
                self._time = value("time", "")
            case ["fcd-export", "timestep", "vehicle" | "person" | "container"]:
                fix = Fix(line, value("id", ""), self._time, value("x", ""), value("y", ""))
                self.fixes.rows.append(fix)

    def _end(self, _: str) -> None:
        match self._open:
            case ["gpx", "trk", "name"]:
                self._name = "".join(self._text).strip()
            case ["gpx", "trk", "trkseg", "trkpt", "time"]:
                self._points[-1] = self._points[-1]._replace(time="".join(self._text).strip())
            case ["gpx", "trk"]:
                name = self._name or self._default_id
                name += f"_{len(self._names) + 1}" if name in self._names else ""
                self._names.add(name)
                self.fixes.rows += [point._replace(id=name) for point in self._points]
                self._name, self._points = "", []
        self._open.pop()

    def _comment(self, text: str) -> None:
        self.fixes.in_degrees |= not self._open and bool(_IN_DEGREES.search(text))

    def _refuse_doctype(self, *_: object) -> None:
        reason = "declares a DOCTYPE, which no track file needs; remove that"
        raise RowError(self.parser.CurrentLineNumber, reason)
