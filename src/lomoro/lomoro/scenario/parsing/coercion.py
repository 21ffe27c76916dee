"""Reading a document by the schema's types: text to numbers, degrees to metres, keys checked."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError

from lomoro.model.geometry import Point
from lomoro.refusal import Field, FieldError, quoted, suggestion
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.limits import COORDINATE, NAME_LENGTH
from lomoro.scenario.parsing.corners import refuse_pasted_corners
from lomoro.scenario.parsing.text import number
from lomoro.scenario.parsing.units import (
    LENGTH,
    SPEED,
    degrees,
    dimension_of,
    quantity,
    split_place,
    split_units,
)

Model = TypeVar("Model", bound=BaseModel)

VELOCITIES = frozenset({"wind"})
"""Keys that have the type of a position, and are none."""

_BOUNDS = {
    "greater_than": "more than {gt:g}",
    "greater_than_equal": "at least {ge:g}",
    "less_than": "less than {lt:g}",
    "less_than_equal": "at most {le:g}",
}


def read(
    model: type[Model], document: Any, field: Field = (), frame: MapFrame | None = None
) -> Model:
    """Return `document`, which stands at `field`, as a `model`, or raise a `FieldError`."""
    shaped = _Shaper(frame).shape(document, model, field)
    try:
        return model.model_validate(shaped)
    except ValidationError as error:
        raise _explained(error, shaped, field) from None


@cache
def alternatives(annotation: Any) -> tuple[Any, ...]:
    """Return the plain types that an annotation allows."""
    if get_origin(annotation) is Annotated:
        return alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return tuple(kind for each in get_args(annotation) for kind in alternatives(each))
    return (annotation,)


def is_model(kind: Any) -> bool:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel)


@cache
def _fitting(annotation: Any, written_as: type) -> Any:
    """Return the alternative that a value of this type was meant as, or `Any` if several may be."""
    kinds = [kind for kind in alternatives(annotation) if kind is not NoneType]
    if written_as is NoneType and len(kinds) < len(alternatives(annotation)):
        return Any
    form = next((form for form in (dict, list, tuple) if issubclass(written_as, form)), None)
    form = tuple if form is list else form
    alike = [kind for kind in kinds if _form_of(kind) is form] or kinds[:1]
    return alike[0] if len(alike) == 1 else Any


def _form_of(kind: Any) -> Any:
    if is_model(kind):
        return dict
    return get_origin(kind) if get_origin(kind) in (dict, tuple) else None


class _Shaper:
    def __init__(self, frame: MapFrame | None) -> None:
        self._frame = frame

    def shape(self, value: Any, annotation: Any, field: Field) -> Any:
        if isinstance(value, BaseModel):
            return value
        written_as: type = type(value)
        kind = _fitting(annotation, written_as)
        try:
            if kind is float:
                return _figure(value, field)
            if kind in _SCALARS:
                return _SCALARS[kind](value)
            if kind == Point:
                return self._point(value, field)
            if get_origin(kind) is Literal:
                return _choice(value, get_args(kind))
            if get_origin(kind) is tuple:
                return self._list(value, get_args(kind), field)
            if get_origin(kind) is dict:
                return self._table(value, get_args(kind), field)
            return self._model(value, kind, field) if is_model(kind) else value
        except FieldError:
            raise
        except ValueError as error:
            raise FieldError(field, str(error)) from None

    def _model(self, value: Any, model: type[BaseModel], field: Field) -> dict[str, Any]:
        known = model.model_fields
        value = _keys(value, f"keys such as `{next(iter(known))}:`")
        for key in value:
            if key not in known:
                raise FieldError((*field, str(key)), f"is not a key here; {_key_mend(key, model)}")
        for key, about in known.items():
            if about.is_required() and key not in value:
                meaning = " ".join((about.description or "").split())
                raise ValueError(f"`{key}` is missing; add it. {meaning}".strip())
        return {
            key: self.shape(item, known[key].annotation, (*field, key))
            for key, item in value.items()
        }

    def _table(self, value: Any, kinds: tuple[Any, ...], field: Field) -> dict[Any, Any]:
        (keys, items), table = kinds, {}
        for key, item in _keys(value, "names, each with a value").items():
            place = (*field, str(key))
            name = self.shape(key, keys, place)
            if name in table:
                raise FieldError(place, "is given twice; keep one")
            table[name] = self.shape(item, items, place)
        return table

    def _list(self, value: Any, kinds: tuple[Any, ...], field: Field) -> tuple[Any, ...]:
        any_length = kinds[-1] is Ellipsis
        if value is None and any_length:
            return ()
        if not isinstance(value, list | tuple):
            raise ValueError(
                f"needs a list, not {quoted(value)}; write [a, b], or `- ` before each"
            )
        if any_length and kinds[0] == Point:
            refuse_pasted_corners(value, self._frame.origin if self._frame else None)
        if any_length:
            kinds = kinds[:1] * len(value)
        elif len(value) != len(kinds):
            commas = len(value) > len(kinds) and alternatives(kinds[0]) == (float,)
            mend = "; write decimals with a point, not a comma" if commas else ""
            raise ValueError(f"needs {len(kinds)} values, not {len(value)}{mend}")
        elif any(map(split_units, value)) and alternatives(kinds[0]) == (float,):
            _refuse_some_units(value)
        return tuple(self.shape(item, kinds[k], (*field, k)) for k, item in enumerate(value))

    def _point(self, value: Any, field: Field) -> Point:
        is_position = field[-1] not in VELOCITIES
        value = (split_place(value) or value) if isinstance(value, str) else value
        if isinstance(value, Mapping) and is_position:
            degrees = self._model(value, _Degrees, field)
            if self._frame is None:
                raise ValueError("degrees need a geographic map; write [x, y], or set `map.origin`")
            return self._frame.place(degrees["lat"], degrees["lon"])
        if not isinstance(value, list | tuple):
            other = " in metres, or {lat, lon}" if is_position else ""
            raise ValueError(f"needs [east, north]{other}, not {quoted(value)}")
        if len(value) != 2:
            self._list(value, (float, float), field)  # which says what is wrong
        _refuse_some_units(value)
        east, north = (quantity(each, LENGTH if is_position else SPEED) for each in value)
        if max(abs(east), abs(north)) > COORDINATE.most:
            raise ValueError(f"is over the limit of {COORDINATE}")
        if self._frame and is_position:
            self._frame.refuse_degrees((east, north))
        return east, north


class _Degrees(BaseModel):
    lat: float
    lon: float


def _figure(value: Any, field: Field) -> float:
    """Return a number whose key says which units it may have."""
    key = next((part for part in reversed(field) if isinstance(part, str)), "")
    return degrees(value, key) if key in ("lat", "lon") else quantity(value, dimension_of(key))


def _refuse_some_units(values: Sequence[Any]) -> None:
    if any(map(split_units, values)):
        for value in values:
            if not split_units(value) and number(value):
                raise ValueError(f"{quoted(value)} has no unit, and the other has; give each one")


def _keys(value: Any, wanted: str) -> Mapping[Any, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise ValueError(f"needs {wanted}, not {quoted(value)}")
    return value or {}


def _key_mend(key: Any, model: type[BaseModel]) -> str:
    if ":" in str(key):
        return "put a plain space after the colon"
    about: Any
    for section, about in model.model_fields.items():
        for kind in alternatives(about.annotation):
            if is_model(kind) and key in kind.model_fields:
                return f"indent it under `{section}:`"
    spelt_out = {"latitude": "lat", "longitude": "lon", "lng": "lon"}
    return suggestion(
        spelt_out.get(key, key), [*model.model_fields, *getattr(model, "other_keys", ())]
    )


def _whole(value: Any) -> int:
    if type(value) is int or (isinstance(value, str) and value.isdecimal() and len(value) < 40):
        return int(value)  # a seed may have more digits than a float holds
    if not number(value).is_integer():
        raise ValueError(f"needs a whole number, not {quoted(value)}")
    return int(number(value))


def _text(value: Any) -> str:
    if value is None:
        raise ValueError("is empty; give it a value")
    if isinstance(value, bool) or not isinstance(value, str | int | float | Path):
        raise ValueError(f"needs text, not {quoted(value)}; put it in quotes")
    if len(str(value)) > NAME_LENGTH.most:
        raise ValueError(f"is over the limit of {NAME_LENGTH}")
    # An accent is one character or two, depending on the system that it was typed on.
    return unicodedata.normalize("NFC", str(value))


def _truth(value: Any) -> bool:
    word = str(value).strip().casefold()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise ValueError(f"needs `true` or `false`, not {quoted(value)}")
    return word in ("true", "yes", "on", "1")


def _choice(value: Any, choices: tuple[Any, ...]) -> Any:
    word = str(_whole(value) if isinstance(choices[0], int) else value).strip().casefold()
    for choice in choices:
        if str(choice).casefold() == word:
            return choice
    raise ValueError(f"cannot be {quoted(value)}; {suggestion(value, map(str, choices))}")


_SCALARS: dict[Any, Callable[[Any], Any]] = {int: _whole, str: _text, bool: _truth}


def _explained(error: ValidationError, document: Any, root: Field) -> FieldError:
    # Each branch of a union adds a fault, and those about the type come from the wrong branches.
    fault = min(error.errors(), key=lambda each: each["type"].endswith("_type"))
    field, context = list(root), fault.get("ctx", {})
    for part in fault["loc"]:
        if part in (document if isinstance(document, dict) else range(_length(document))):
            field.append(part)
            document = document[part]
    cause = context.get("error")
    if isinstance(cause, FieldError):
        return FieldError((*field, *cause.field), cause.reason)
    if fault["type"] in _BOUNDS:
        reason = f"must be {_BOUNDS[fault['type']].format(**context)}, not {fault['input']:g}"
    elif fault["type"] == "too_short":
        reason = f"needs at least {context['min_length']}, and has {context['actual_length']}"
    elif fault["type"] == "string_too_short":
        reason = "is empty; give it a name"
    else:
        reason = str(cause or fault["msg"])
    return FieldError(tuple(field), reason)


def _length(value: Any) -> int:
    return len(value) if isinstance(value, tuple) else 0
