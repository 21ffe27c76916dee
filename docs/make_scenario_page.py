"""Rewrite the lists of keys in scenario.md from the schema: `python docs/make_scenario_page.py`."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import yaml
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from lomoro.model.airspace.circles import Circle
from lomoro.model.parameters import WrittenAs
from lomoro.scenario import limits
from lomoro.scenario.defaults import DERIVED
from lomoro.scenario.maps.map_file import MapFile, ZoneFile
from lomoro.scenario.parsing.coercion import models_in
from lomoro.scenario.scenario import Scenario
from lomoro.scenario.schema import DataSheet, Origin
from lomoro.scenario.tracks.keys import TrackFile
from lomoro.scenario.tracks.recorded import RecordedTracks

PAGE = Path(__file__).with_name("scenario.md")
MARK = "<!-- Everything below is written by docs/make_scenario_page.py. -->\n"

_OTHER_FORMS: dict[str, dict[str, type[BaseModel]]] = {
    "uavs": {"`uavs`, from a data sheet": DataSheet},
    "targets": {"`targets.tracks`": TrackFile},
    "no_fly": {"A zone as a circle": Circle, "Zones from a file": ZoneFile},
    "map": {"`map`, from a file": MapFile},
}
"""What a section may say besides, which loading turns into its own keys."""
_DERIVED = {"planner.name"} | {f"{path}.{key}" for path, keys in DERIVED.items() for key in keys}
_WORDS = {
    float: "number",
    int: "whole number",
    str: "text",
    bool: "yes or no",
    datetime: "date and time",
}
_SIGNS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def page() -> str:
    written = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    bounds = [f"- {limit}" for limit in limits.ALL]
    lines = [*_Reference().section("Top level", "", Scenario), "", "## Limits", "", *bounds]
    return written + MARK + "\n".join(lines) + "\n"


class _Reference:
    """A key that several sections share is described in the first, and the others link to it."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, str | None], str] = {}

    def section(
        self, title: str, path: str, model: type[BaseModel], is_list: bool = False
    ) -> Iterator[str]:
        rows, shared, parts = [], defaultdict(list), {}
        for key, field in model.model_fields.items():
            inner, place = _inner_model(field), f"{path}.{key}".strip(".")
            name = (key, inner.__name__ if inner and not field.description else field.description)
            if name in self._first and key != "id":
                shared[self._first[name]].append(f"`{key}`")
                continue
            self._first[name] = title
            self._first.setdefault((key, None), title)
            parts |= {place: inner} if inner else {}
            if field.description:
                value = ", ".join(filter(None, [_value(field, place), _default(path, key, field)]))
                rows.append(f"- `{key}` ({value}): {_on_one_line(field.description)}")
        summary = [_on_one_line((model.__doc__ or "").split("\n\n")[0])]
        summary += ["It is a list."] if is_list else []
        summary += [f"As in {_link(other)}: {', '.join(keys)}." for other, keys in shared.items()]
        if required := [f"`{key}`" for key in parts if _is_required(model, key)]:
            summary.append(f"Of the sections below, it needs {', '.join(required)}.")
        yield from ["", f"## {title}", "", " ".join(summary), *([""] if rows else []), *rows]
        for place, inner in parts.items():
            is_list = get_origin(model.model_fields[place.rpartition(".")[2]].annotation) is tuple
            yield from self.section(f"`{place}`", place, inner, is_list)
            for other_title, form in _OTHER_FORMS.get(place, {}).items():
                other_place = other_title.strip("`") if form is TrackFile else place
                yield from self.section(other_title, other_place, form)


def _is_required(model: type[BaseModel], place: str) -> bool:
    return model.model_fields[place.rpartition(".")[2]].is_required()


def _on_one_line(text: str) -> str:
    return " ".join(text.split())


def _link(title: str) -> str:
    anchor = "".join(c for c in title.lower() if c.isalnum() or c in " _").replace(" ", "-")
    return f"[{title}](#{anchor})"


def _inner_model(field: FieldInfo) -> type[BaseModel] | None:
    return next((model for model in models_in(field.annotation) if model is not Origin), None)


def _value(field: FieldInfo, path: str) -> str:
    return _words(field.annotation, path, field.metadata)


def _words(annotation: Any, path: str, marks: Sequence[Any]) -> str:
    args, origin = get_args(annotation), get_origin(annotation)
    if origin is Annotated:
        inner = [mark for each in args[1:] for mark in getattr(each, "metadata", [each])]
        return _words(args[0], path, [*inner, *marks])
    if origin in (Union, UnionType):
        first, *others = (_words(each, path, marks) for each in args if each is not type(None))
        return " or ".join([first, *(each.removesuffix(f" of {first}") for each in others)])
    kinds = [mark.kind for mark in marks if isinstance(mark, WrittenAs)]
    if kinds and kinds[-1] not in ("pair", "corners"):
        return kinds[-1] + _bounds(marks)
    if origin is Literal:
        return " or ".join(f"`{choice}`" for choice in args)
    if origin is dict:
        return f"{_words(args[1], path, ())} by name"
    if origin is tuple:
        form = "list" if args[-1] is Ellipsis or args[2:] else "pair"
        return f"{form} of {_words(args[0], path, ())}"
    if annotation is Origin:
        return "`{lat, lon}`"
    if annotation is RecordedTracks or models_in(annotation):
        return f"[keys](#{path.replace('.', '')})"
    return _WORDS[annotation] + _bounds(marks)


def _bounds(marks: Sequence[Any]) -> str:
    """Return the range of a figure. That it is not negative goes without saying."""
    found = {key: getattr(mark, key) for mark in marks for key in _SIGNS if hasattr(mark, key)}
    if found.keys() == {"ge", "le"}:
        return f" {found['ge']:g}–{found['le']:,.12g}"
    return "".join(f" {_SIGNS[key]} {bound:g}" for key, bound in found.items() if bound)


def _default(path: str, key: str, field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    default = field.default
    stands_for_none = default == 0 and any(hasattr(mark, "gt") for mark in field.metadata)
    if field.default_factory or f"{path}.{key}" in _DERIVED or stands_for_none:
        return ""
    if default in (None, (), "", math.inf) or isinstance(default, BaseModel):
        return ""
    if isinstance(default, float):
        return f"default {default:g}"
    return f"default `{yaml.safe_dump([default], default_flow_style=True).strip()[1:-1]}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
