"""Rewrite the tables of scenario.md from the schema: `python docs/make_scenario_page.py`."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import yaml
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from lomoro.model.airspace.zones import KeepIn, NoFlyZone
from lomoro.model.parameters import WrittenAs
from lomoro.scenario import limits
from lomoro.scenario.maps.map_file import MapFile, ZoneFile
from lomoro.scenario.parsing.coercion import models_in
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
    return next((model for model in models_in(annotation) if model is not Origin), None)


def _value(field: FieldInfo, path: str) -> str:
    return _words(field.annotation, path, field.metadata)


def _words(annotation: Any, path: str, marks: Sequence[Any] = ()) -> str:
    args, origin = get_args(annotation), get_origin(annotation)
    if origin is Annotated:
        inner = [mark for each in args[1:] for mark in getattr(each, "metadata", [each])]
        return _words(args[0], path, [*inner, *marks])
    kinds = [mark.kind for mark in marks if isinstance(mark, WrittenAs)]
    if origin in (Union, UnionType):
        return " or ".join(_words(each, path, marks) for each in args if each is not type(None))
    if kinds and kinds[-1] not in ("pair", "corners"):
        return kinds[-1] + _bounds(marks)
    if annotation is RecordedTracks:
        return "file"
    if annotation is Origin:
        return "`{lat, lon}`"
    if origin is Literal:
        return " or ".join(f"`{choice}`" for choice in args)
    if origin is dict:
        return f"{_words(args[1], path)} by name"
    if origin is tuple:
        return (
            f"{'list' if args[-1] is Ellipsis or args[2:] else 'pair'} of {_words(args[0], path)}"
        )
    if models_in(annotation):
        return f"[keys](#{path.replace('.', '')})"
    return _WORDS.get(annotation, "any") + _bounds(marks)


def _bounds(marks: Sequence[Any]) -> str:
    found = [f" {s} {getattr(m, k):g}" for m in marks for k, s in _SIGNS.items() if hasattr(m, k)]
    return ",".join(found)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    default = None if field.default_factory else field.default
    if default == 0 and " > 0" in _bounds(field.metadata):  # it stands for "not given"
        return ""
    if default in (None, (), {}, math.inf) or isinstance(default, BaseModel):
        return ""
    return f"`{yaml.safe_dump([default], default_flow_style=True).strip()[1:-1]}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
