"""JSON and XML, parsed within limits and without following anything that they point to."""

import json
import re
from collections import Counter
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from lomoro.refusal import Field, FieldError, quoted
from lomoro.scenario.limits import MAP_JSON_VALUES, MAP_XML_ELEMENTS
from lomoro.scenario.maps.drawing import CUT_OUT, MapError
from lomoro.scenario.parsing.text import UNREADABLE

_BETWEEN_DOCUMENTS = re.compile(r"[\s\x1e]*")  # RFC 8142 puts a record separator before each
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_PROLOGUE = re.compile(r"\s+|<\?.*?\?>|<!--.*?-->", re.DOTALL)
_START_TAG = re.compile(r"<(?:[\w.-]+:)?([\w.-]+)")


def parse_json(text: str) -> list[Any]:
    """Return the documents in `text`: one, or one to a line. Every number is a float."""
    if sum(map(text.count, ",[{")) > MAP_JSON_VALUES.most:
        raise MapError(f"is over the limit of {MAP_JSON_VALUES}; {CUT_OUT}")
    decoder = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_int=float)
    documents, end = [], 0
    try:
        while (gap := _BETWEEN_DOCUMENTS.match(text, end)) and gap.end() < len(text):
            document, end = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        advice = "save it as UTF-8" if UNREADABLE in text else "fix it there, or export it again"
        raise MapError(f"{place}: not valid JSON ({error.msg}); {advice}") from None
    return documents


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        beside = ", ".join(quoted(other) for other in list(members)[:4])
        raise MapError(f"{quoted(key)} is given twice in the object with {beside}; keep one")
    return members


def json_list(value: Any, field: Field) -> list[Any]:
    if not isinstance(value, list):
        raise FieldError(field, f"needs a list, not {quoted(value)}")
    return value


def json_object(value: Any, field: Field) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise FieldError(field, f"needs an object, not {quoted(value)}")
    return value


def xml_root(text: str) -> str:
    """Return the name of the first element, or nothing if `text` is not XML."""
    start = 0
    while skipped := _PROLOGUE.match(text, start):
        start = skipped.end()
    if text.startswith("<!DOCTYPE", start):
        raise MapError("declares XML entities or a DOCTYPE, which is not read; remove that")
    tag = _START_TAG.match(text, start)
    return tag[1] if tag else ""


def undeclared(text: str) -> str:
    """Drop the XML declaration: the text is decoded, so its encoding no longer holds."""
    return _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)


def refuse_too_many_elements(text: str) -> None:
    if text.count("<") - text.count("</") > MAP_XML_ELEMENTS.most:
        raise MapError(f"is over the limit of {MAP_XML_ELEMENTS}; {CUT_OUT}")


def parse_xml(text: str, form: str) -> Element:
    """Prefixes are kept as they are written, since many exporters forget to declare them."""
    refuse_too_many_elements(text)
    parser, builder = expat.ParserCreate(), TreeBuilder()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise MapError.invalid(form, error) from None
    return builder.close()
