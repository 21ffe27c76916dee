"""Rewrite the tables of scenario.md from the schema: `python docs/make_scenario_page.py`."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import yaml
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from lomoro.model.airspace.zones import KeepIn, NoFlyZone
from lomoro.model.geometry import Point
from lomoro.scenario import limits
from lomoro.scenario.maps.map_file import MapFile, ZoneFile
from lomoro.scenario.parsing.coercion import VELOCITIES, alternatives, is_model
from lomoro.scenario.scenario import Scenario
from lomoro.scenario.schema import DataSheet, Origin, RoadMap, UavGroup
from lomoro.scenario.tracks.recorded import RecordedTracks

PAGE = Path(__file__).with_name("scenario.md")
MARK = "<!-- Everything below is written by docs/make_scenario_page.py. -->\n"

_LIKE_TARGETS = ("bystanders", "events.add_target")  # their inner keys are listed once, there
_WORDS = {float: "number", int: "whole number", str: "text", bool: "`true` or `false`"}
_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def page() -> str:
    written = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    bounds = [f"| {limit.most:,} | {limit.of} |" for limit in limits.ALL]
    lines = [*_section("", Scenario), "", "## Limits", "", "| At most | |", "|--:|---|", *bounds]
    return written + MARK + "\n".join(lines) + "\n"


def _section(path: str, model: type[BaseModel], suffix: str = "") -> Iterator[str]:
    yield from ["", f"## `{path}`{suffix}" if path else "## Top level", "", _summary(model), ""]
    yield from ["| Key | Value | Default | Meaning |", "|---|---|---|---|"]
    for key, field in model.model_fields.items():
        inner = _inner_model(field.annotation)
        meaning = " ".join((field.description or (_summary(inner) if inner else "")).split())
        shared = inner and path in _LIKE_TARGETS
        link = f"{'targets' if shared else path}.{key}".strip(".")
        yield f"| `{key}` | {_value(field, link)} | {_default(field)} | {meaning} |"
    for key, field in model.model_fields.items():
        inner = _inner_model(field.annotation)
        if inner is RoadMap:
            yield from _section(key, MapFile)
            yield from _section(key, RoadMap, ", inline")
        elif inner and path not in _LIKE_TARGETS:
            yield from _section(f"{path}.{key}".strip("."), inner)
        if inner in (NoFlyZone, KeepIn):
            yield from _section(key, ZoneFile, ", from a file")
        if inner is UavGroup:
            yield from _section(key, DataSheet, ", from a data sheet")


def _summary(model: type[BaseModel]) -> str:
    return " ".join((model.__doc__ or "").split("\n\n")[0].split())


def _inner_model(annotation: Any) -> Any:
    for kind in alternatives(annotation):
        if is_model(kind) and kind is not Origin:
            return kind
        if get_origin(kind) in (tuple, dict):
            return next(filter(None, map(_inner_model, get_args(kind))), None)
    return None


def _value(field: FieldInfo, path: str) -> str:
    if path.rpartition(".")[2] in VELOCITIES:
        return "`[east, north]`"
    return _words(field.annotation, path) + _bounds(field.metadata)


def _words(annotation: Any, path: str) -> str:
    args = get_args(annotation)
    if hasattr(annotation, "__metadata__"):
        marks = [mark for each in annotation.__metadata__ for mark in getattr(each, "metadata", [])]
        return _words(args[0], path) + _bounds(marks)
    if len(alternatives(annotation)) > 1:
        return " or ".join(_words(each, path) for each in args if each is not type(None))
    if annotation == Point:
        return "position"
    if annotation is RecordedTracks:
        return "file"
    if annotation is Origin:
        return "`{lat, lon}`"
    if is_model(annotation):
        return f"[keys](#{path.replace('.', '')})"
    if get_origin(annotation) is Literal:
        return " or ".join(f"`{choice}`" for choice in args)
    if get_origin(annotation) is dict:
        return f"{_words(args[1], path)} by name"
    if get_origin(annotation) is tuple:
        return f"{'list' if args[-1] is Ellipsis else 'pair'} of {_words(args[0], path)}"
    return _WORDS.get(annotation, "any")


def _bounds(marks: list[Any]) -> str:
    found = [f" {s} {getattr(m, k):g}" for m in marks for k, s in _SIGNS.items() if hasattr(m, k)]
    return ",".join(found)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    if default == 0 and " > 0" in _bounds(field.metadata):  # it stands for "not given"
        return ""
    if default in (None, (), {}, math.inf) or isinstance(default, BaseModel):
        return ""
    return f"`{yaml.safe_dump([default], default_flow_style=True).strip()[1:-1]}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
