"""Reading a document as a model. Pydantic validates it, and each fault becomes a `FieldError`."""

import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from lomoro.model.geometry import Point
from lomoro.model.parameters import Latitude, Longitude, Parameters
from lomoro.refusal import Field, FieldError, quoted, shortened, suggestion
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.limits import COORDINATE, NAME_LENGTH
from lomoro.scenario.parsing import units
from lomoro.scenario.parsing.corners import refuse_pasted_corners
from lomoro.scenario.parsing.degrees import degrees, split_place
from lomoro.scenario.parsing.text import number

Model = TypeVar("Model", bound=BaseModel)

_REASONS = {
    "float_parsing": "needs a number, not {quoted}; put commas between numbers",
    "greater_than": "must be more than {gt:g}, not {figure}",
    "greater_than_equal": "must be at least {ge:g}, not {figure}",
    "less_than": "must be less than {lt:g}, not {figure}",
    "less_than_equal": "must be at most {le:g}, not {figure}",
    "too_short": "needs at least {min_length}, and has {actual_length}",
    "too_long": "needs {max_length} values, not {actual_length}; "
    "write decimals with a point, not a comma",
    "missing": "has too few values; write them all, as in [a, b]",
    "string_too_short": "is empty; give it a name",
    "string_type": "needs text, not {quoted}; put it in quotes",
    "float_type": "needs a number, not {quoted}",
    "int_type": "needs a whole number, not {quoted}",
    "int_from_float": "needs a whole number, not {quoted}",
    "literal_error": "cannot be {quoted}; choose {expected}",
    "bool_type": "needs `true` or `false`, not {quoted}",
    "bool_parsing": "needs `true` or `false`, not {quoted}",
    "tuple_type": "needs a list, not {quoted}; write [a, b], or `- ` before each",
    "dict_type": "needs names, each with a value, not {quoted}",
}
"""Our words for pydantic's types of error."""

_MEANT = {"latitude": "lat", "longitude": "lon", "lng": "lon", "risk": "late_chance"}
"""The keys that people write for one of ours."""


def read(
    model: type[Model], document: Any, field: Field = (), frame: MapFrame | None = None
) -> Model:
    """Return `document`, which stands at `field`, as a `model`, or raise a `FieldError`."""
    try:
        return model.model_validate(document, context=_Reader(frame))
    except ValidationError as error:
        raise _explained(error, document, field) from None


def reader_of(frame: MapFrame | None) -> object:
    """Return the context in which pydantic reads values as people write them."""
    return _Reader(frame)


def models_in(annotation: Any) -> list[type[BaseModel]]:
    """Return the models that a field's type holds, at any depth."""
    if get_origin(annotation) is None and isinstance(annotation, type):
        return [annotation] if issubclass(annotation, BaseModel) else []
    return [model for part in get_args(annotation) for model in models_in(part)]


class _Degrees(Parameters):
    lat: Latitude
    lon: Longitude


class _Reader:
    """The context that `Parameters` and `WrittenAs` call, to convert what people write."""

    def __init__(self, frame: MapFrame | None) -> None:
        self._frame = frame

    def keys(self, model: type[BaseModel], given: object) -> object:
        """Return the keys of a section, or refuse one that is unknown or missing."""
        known = model.model_fields
        if isinstance(given, BaseModel):
            return given
        if given is not None and not isinstance(given, Mapping):
            raise ValueError(f"needs keys such as `{next(iter(known))}:`, not {quoted(given)}")
        section = dict(given or {})
        for key, value in section.items():
            if key not in known:
                raise FieldError((str(key),), f"is not a key here; {_key_remedy(key, model)}")
            if get_origin(kind := known[key].annotation) is Literal:
                section[key] = _choice(key, value, get_args(kind))
            elif value is None and get_origin(kind) in (tuple, dict):
                section[key] = () if get_origin(kind) is tuple else {}
        for key, about in known.items():
            if about.is_required() and key not in section:
                meaning = " ".join((about.description or "").split())
                raise ValueError(f"`{key}` is missing; add it. {meaning}".strip())
        return section

    def convert(self, kind: str, value: Any) -> object:
        """Return a plain value. One of the wrong shape is left for pydantic to refuse."""
        is_list = isinstance(value, list | tuple)
        match kind:
            case "position":
                return self._position(value)
            case "corners" if is_list:
                refuse_pasted_corners(value, self._frame.origin if self._frame else None)
            case "pair" if is_list:
                _refuse_some_units(value)
            case _ if is_list or isinstance(value, Mapping) or kind in ("corners", "pair"):
                pass
            case "text":
                return _text(value)
            case "number":
                return number(value)
            case "whole number":
                return _whole(value)
            case "lat" | "lon":
                return degrees(value, kind)
            case _:
                return units.quantity(value, units.DIMENSIONS[kind])
        return value

    def _position(self, value: object) -> Point | Sequence[object]:
        value = (split_place(value) or value) if isinstance(value, str) else value
        if isinstance(value, Mapping):
            place = read(_Degrees, value)
            if self._frame is None:
                raise ValueError("degrees need a geographic map; write [x, y], or set `map.origin`")
            return self._frame.place(place.lat, place.lon)
        if not isinstance(value, list | tuple):
            raise ValueError(f"needs [east, north] in metres, or {{lat, lon}}, not {quoted(value)}")
        if len(value) != 2:
            return value
        _refuse_some_units(value)
        east, north = (units.quantity(each, units.LENGTH) for each in value)
        if max(abs(east), abs(north)) > COORDINATE.most:
            raise ValueError(f"is over the limit of {COORDINATE}")
        if self._frame:
            self._frame.refuse_degrees((east, north))
        return east, north


def _refuse_some_units(values: Sequence[object]) -> None:
    if any(map(units.split_units, values)):
        for value in values:
            if not units.split_units(value) and number(value):
                raise ValueError(f"{quoted(value)} has no unit, and the other has; give each one")


def _key_remedy(key: object, model: type[BaseModel]) -> str:
    if ":" in str(key):
        return "put a plain space after the colon"
    for section, about in model.model_fields.items():
        if any(key in inner.model_fields for inner in models_in(about.annotation)):
            return f"indent it under `{section}:`"
    keys = [*model.model_fields, *getattr(model, "other_keys", ())]
    return suggestion(_MEANT.get(str(key), key), keys)


def _whole(value: object) -> object:
    if type(value) is int or (isinstance(value, str) and value.isdecimal() and len(value) < 40):
        return int(value)  # a seed may have more digits than a float holds
    return number(value)


def _text(value: object) -> str:
    if value is None:
        raise ValueError("is empty; give it a value")
    if isinstance(value, bool) or not isinstance(value, str | int | float | Path):
        raise ValueError(f"needs text, not {quoted(value)}; put it in quotes")
    if len(str(value)) > NAME_LENGTH.most:
        raise ValueError(f"is over the limit of {NAME_LENGTH}")
    # An accent is one character or two, depending on the system that it was typed on.
    return unicodedata.normalize("NFC", str(value))


def _choice(key: str, value: object, choices: tuple[object, ...]) -> object:
    word = str(value).strip().casefold().removesuffix(".0")
    for choice in choices:
        if str(choice).casefold() == word:
            return choice
    raise FieldError((key,), f"cannot be {quoted(value)}; {suggestion(value, map(str, choices))}")


def _explained(error: ValidationError, document: Any, root: Field) -> FieldError:
    # Each branch of a union adds a fault, and those about the type come from the wrong branches.
    fault = min(error.errors(), key=lambda each: each["type"].endswith("_type"))
    field, context = list(root), fault.get("ctx", {})
    for part in fault["loc"]:  # it also has the names of those branches, which are no keys
        entries = dict(enumerate(document)) if isinstance(document, list | tuple) else document
        if isinstance(entries, Mapping) and part in entries:
            field.append(part)
            document = entries[part]
    cause = context.get("error")
    if isinstance(cause, FieldError):
        return FieldError((*field, *cause.field), cause.reason)
    if fault["type"] in _REASONS:
        given = fault["input"]
        figure = f"{given:g}" if isinstance(given, float) else shortened(given)
        reason = _REASONS[fault["type"]].format(**context, figure=figure, quoted=quoted(given))
        return FieldError(tuple(field), reason)
    return FieldError(tuple(field), str(cause or fault["msg"]))
