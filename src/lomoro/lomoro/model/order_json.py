"""Orders as JSON: a `kind`, which is the class's name in snake case, and the class's fields."""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args

from pydantic import ConfigDict, TypeAdapter, ValidationError
from pydantic.alias_generators import to_snake
from pydantic_core import from_json

from lomoro.model.orders import Order, OrderRefusedError, Reason
from lomoro.refusal import dotted, quoted, shortened, suggestion

KINDS: Mapping[str, type] = {to_snake(kind.__name__): kind for kind in get_args(Order)}


def kind_of(order: Order) -> str:
    for name, kind in KINDS.items():
        if isinstance(order, kind):
            return name
    raise OrderRefusedError(Reason.INVALID, f"{quoted(order)} is no order")


def text_of(order: Order) -> str:
    kind = kind_of(order)
    [fields] = _adapter(kind).dump_python([order], mode="json", warnings=False, fallback=_plain)
    return json.dumps({"kind": kind, **fields}, ensure_ascii=False)


def order_in(text: str, reader: object = None) -> Order:
    try:
        given = from_json(text)
    except ValueError as error:
        raise OrderRefusedError(Reason.INVALID, f"the order is no JSON: {error}") from None
    return order_from(given if isinstance(given, dict) else {}, reader)


def order_from(given: Mapping[str, Any], reader: object = None) -> Order:
    """Return the order, or raise an `OrderRefusedError` that names the field at fault.

    With a scenario's `reader`, places may be in degrees, and are held to its limits.
    """
    fields = dict(given)
    if (kind := str(fields.pop("kind", ""))) not in KINDS:
        message = f"kind: no order is called {quoted(kind)}; {suggestion(kind, KINDS)}"
        raise OrderRefusedError(Reason.INVALID, message)
    if any("\0" in text for text in _texts(fields)):  # no ROS message could carry it
        raise OrderRefusedError(Reason.INVALID, "a name cannot hold the null character")
    try:
        orders: list[Order] = _adapter(kind).validate_python([fields], context=reader)
    except ValidationError as error:
        raise OrderRefusedError(Reason.INVALID, first_fault(error, skipping=1)) from None
    return orders[0]


def first_fault(error: ValidationError, skipping: int = 0) -> str:
    fault = error.errors()[0]
    field = dotted(fault["loc"][skipping:])
    is_unknown = fault["type"] in ("unexpected_keyword_argument", "extra_forbidden")
    message = "there is no such field" if is_unknown else fault["msg"].removeprefix("Value error, ")
    message = shortened(message[:1].lower() + message[1:], 200)
    return f"{field}: {message}" if field else message


@cache
def _adapter(kind: str) -> TypeAdapter[list[Any]]:
    """A plain dataclass takes its settings only from a type round it."""
    config = ConfigDict(extra="forbid", allow_inf_nan=False)
    return TypeAdapter(list[KINDS[kind]], config=config)  # type: ignore[valid-type]


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    for each in value.values() if isinstance(value, dict) else ():
        yield from _texts(each)


def _plain(value: Any) -> object:
    """A program may give a position as an array."""
    return value.tolist() if hasattr(value, "tolist") else str(value)
