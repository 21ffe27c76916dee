"""YAML text to lists, dicts and strings, within limits, and the way back to a field's line.

Every scalar stays text until the schema says what it is. So `1e3` can be a number, and `no` or
`007` a name, which YAML's own guesses would not allow.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

import yaml

from lomoro.errors import InputError
from lomoro.refusal import Field, quoted, shortened
from lomoro.scenario.limits import ALIASED_VALUES, NESTING, VALUES
from lomoro.scenario.parsing.text import UNREADABLE

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_MERGE = "<<"
_STANDARD_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map")
}
_PASTED_IN = re.compile(r"^(```\w* *$|\ufeff)", re.MULTILINE)
_LAYOUT = re.compile(r"^[- \xa0]*(\w+:[ \xa0]*)?", re.MULTILINE)
_COLON_AMISS = re.compile(r"[- ]*\w+(:\S|\N{FULLWIDTH COLON})")


def unpasted(text: str) -> str:
    """Return text without what a chat or a web page adds to it. Lines keep their numbers.

    That is a code fence, a byte order mark, and no-break spaces in the indentation and after a key.
    """
    text = _PASTED_IN.sub("", text)
    if "\xa0" not in text:
        return text
    return _LAYOUT.sub(lambda layout: layout[0].replace("\xa0", " "), text)


def parse(text: str, source: str) -> Any:
    """Return the one YAML document in `text`. Messages call it `source`."""
    try:
        return _Builder(yaml.parse(text, _LOADER)).document()
    except yaml.MarkedYAMLError as error:
        raise InputError(f"{source}:{_syntax_fault(error, text)}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, max(text.find(chr(max(error.character, 0))), 0)) + 1
        raise InputError(
            f"{source}:{line}: holds a control character; save the scenario as plain text"
        ) from None


def line_of(text: str, field: Field) -> int:
    """Return the line of `field` in text that `parse` took, or of the nearest thing above it."""
    node = next(yaml.compose_all(text, _LOADER), None)
    line = node.start_mark.line if node else 0
    for part in field:
        if isinstance(node, yaml.MappingNode):
            found = [(key, value) for key, value in node.value if key.value == part]
        elif isinstance(node, yaml.SequenceNode) and isinstance(part, int):
            found = [(item, item) for item in node.value[part : part + 1]]
        else:
            found = []
        if not found:
            break
        line, node = found[0][0].start_mark.line, found[0][1]
    return line + 1


class _RefusedError(yaml.MarkedYAMLError):
    def __init__(self, event: yaml.Event, reason: str) -> None:
        super().__init__(problem=reason, problem_mark=event.start_mark)  # type: ignore[arg-type]


class _Builder:
    def __init__(self, events: Iterator[yaml.Event]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = self._aliased = 0

    def document(self) -> Any:
        document, first = None, True
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, 0)
                if not first and value is not None:
                    raise _RefusedError(event, "a second document starts here; remove the `---`")
                document, first = value if first else document, False
        return document

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        before = self._values + self._aliased
        self._values += 1
        if self._values > VALUES.most or depth > NESTING.most:
            limit = NESTING if depth > NESTING.most else VALUES
            raise _RefusedError(event, f"is over the limit of {limit}")
        if event.tag not in _STANDARD_TAGS:
            raise _RefusedError(event, f"has the tag {quoted(event.tag)}; write the plain value")
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = self._scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._members()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values + self._aliased - before
        return value

    def _members(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise _RefusedError(
                event, f"no `&{shortened(event.anchor)}` is complete above this alias"
            )
        value, size = self._anchors[event.anchor]
        self._aliased += size
        if self._aliased > ALIASED_VALUES.most:
            raise _RefusedError(event, f"is over the limit of {ALIASED_VALUES}")
        return value

    @staticmethod
    def _scalar(event: yaml.ScalarEvent) -> str | None:
        if UNREADABLE in event.value:
            raise _RefusedError(event, f"cannot read {quoted(event.value)}; save the file as UTF-8")
        return None if event.implicit[0] and event.value in _NULLS else event.value

    def _mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for event in self._members():
            key = self._value(event, depth)
            if not isinstance(key, str):
                raise _RefusedError(event, f"a key must be a name, not {quoted(key)}")
            key = unicodedata.normalize("NFC", key)  # an accent may be one character or two
            value = self._value(next(self._events), depth)
            if value is None and key.isdigit():
                raise _RefusedError(event, f"a stray {quoted(key)}; write decimals with a point")
            if key in lines:
                raise _RefusedError(
                    event, f"{quoted(key)} was already given on line {lines[key]}; keep one"
                )
            lines[key] = event.start_mark.line + 1
            if key == _MERGE and getattr(event, "implicit", (False,))[0]:
                for source in value if isinstance(value, list) else [value]:
                    if not isinstance(source, dict):
                        raise _RefusedError(event, "`<<` needs a group of keys, as in `<<: *name`")
                    inherited = source | inherited
            else:
                own[key] = value
        return inherited | own


def _syntax_fault(error: yaml.MarkedYAMLError, text: str) -> str:
    line = error.problem_mark.line if error.problem_mark else 0
    if isinstance(error, _RefusedError):
        return f"{line + 1}: {error.problem}"
    if "nesting" in str(error.problem):  # libyaml reads ahead, and may meet its own limit first
        return f"{line + 1}: is over the limit of {NESTING}"
    lines, begun = text.split("\n"), error.context_mark.line if error.context_mark else line
    written = "".join(lines[line : line + 1])
    amiss = [k for k in (begun, line - 1, line) if _COLON_AMISS.match("".join(lines[k : k + 1]))]
    if "\t" in written[: len(written) - len(written.lstrip())]:
        remedy = "indent with spaces, not tabs"
    elif (odd := text.find("\N{NO-BREAK SPACE}")) >= 0:
        odd_line = text.count("\n", 0, odd) + 1
        remedy = f"look for no-break spaces, as on line {odd_line}, and make them plain ones"
    elif "\\" in written and '"' in written:
        remedy = "put text with backslashes in single quotes"
    elif amiss:
        remedy = f"write a plain colon and a space after the key on line {amiss[0] + 1}"
    else:
        remedy = "check the indentation, colons, quotes and brackets"
        remedy += f" from line {begun + 1}" if begun != line else ""
    return f"{line + 1}: not valid YAML ({error.problem}); {remedy}"
