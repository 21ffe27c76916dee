"""A UAV as its data sheet gives it, and energy with units, to the plain figures of the model.

Energy may be in any one unit. Figures with units become Wh, and Wh per second.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeGuard

from lomoro.refusal import Field, FieldError, quoted
from lomoro.scenario.parsing.coercion import read
from lomoro.scenario.parsing.text import number
from lomoro.scenario.parsing.units import ENERGY, LENGTH, POWER, SHARE, quantity, split_units
from lomoro.scenario.schema import DataSheet

_FULL = 100.0  # a battery that is not stated is counted in percent
_TOP_SPEED_DRAIN = 1.25  # over that in hover, where the sheet gives no `cruise_time`
_CHARGE = re.compile(
    r"([\d.]{1,20}) ?(m?)Ah(?: ?(?:at|@|x|×|\*|,)? ?([\d.]{1,20}) ?V)?", re.IGNORECASE
)


def with_plain_energy(document: dict[str, Any]) -> dict[str, Any]:
    """Return `document` with data sheets, and energy with units, turned into plain numbers."""
    if not _is_list_of_keys(document.get("uavs")):
        return document  # reading it says what is wrong
    groups, rates = [], []
    for index, given in enumerate(document["uavs"]):
        keys = {key: given[key] for key in DataSheet.model_fields if key in given}
        sheet = read(DataSheet, keys, ("uavs", index))
        group = {key: value for key, value in given.items() if key not in keys}
        group = _with_footprint(group, sheet, ("uavs", index))
        groups.append(_with_drains(group, sheet, ("uavs", index)))
        if sheet.charge_time and "battery" in groups[-1]:
            rates.append(groups[-1]["battery"] / sheet.charge_time)
    stations = document.get("stations")
    if not _is_list_of_keys(stations):
        return document | {"uavs": groups}
    in_wh = all(_has_unit_of_energy(each.get("battery")) for each in document["uavs"])
    if rates and not any(map(_needs_a_rate, stations)):
        reason = "every station has a rate of its own; drop those, or the UAVs' `charge_time`"
        raise FieldError(("stations",), reason)
    charging = []
    for index, station in enumerate(stations):
        with _at(("stations", index, "charge_rate")):
            if "charge_rate" in station:
                rate = {"charge_rate": _per_second(station["charge_rate"], in_wh)}
            else:
                rate = {"charge_rate": min(rates)} if rates and _needs_a_rate(station) else {}
        charging.append(station | rate)
    return document | {"uavs": groups, "stations": charging}


def _needs_a_rate(station: dict[str, Any]) -> bool:
    charges_spares = "batteries" in station and station.get("chargers") != 0
    return "charge_rate" not in station and ("swap_time" not in station or charges_spares)


def _with_footprint(group: dict[str, Any], sheet: DataSheet, field: Field) -> dict[str, Any]:
    if sheet.camera_angle is None:
        return group
    _refuse_both(group, "sensor_range", "camera_angle", field)
    with _at((*field, "altitude")):
        if group.get("altitude") is None or quantity(group["altitude"], LENGTH) <= 0:
            raise ValueError("is needed with `camera_angle`; give the height of flight")
        half_angle = math.radians(sheet.camera_angle / 2)
        return group | {"sensor_range": quantity(group["altitude"], LENGTH) * math.tan(half_angle)}


def _with_drains(group: dict[str, Any], sheet: DataSheet, field: Field) -> dict[str, Any]:
    if "battery" not in group and not sheet.flight_time:
        return group
    in_wh, plain = _has_unit_of_energy(group.get("battery")), {}
    with _at((*field, "battery")):
        battery = plain["battery"] = _energy(group.get("battery", _FULL), _FULL, in_wh)
    with _at((*field, "reserve")):
        plain |= (
            {"reserve": _energy(group["reserve"], battery, in_wh)} if "reserve" in group else {}
        )
    for key in ("hover_drain", "cruise_drain"):
        with _at((*field, key)):
            plain |= {key: _per_second(group[key], in_wh)} if key in group else {}
    if sheet.flight_time:
        _refuse_both(group, "hover_drain", "flight_time", field)
        plain["hover_drain"] = battery / sheet.flight_time
        plain.setdefault("cruise_drain", _TOP_SPEED_DRAIN * plain["hover_drain"])
    if sheet.cruise_time:
        _refuse_both(group, "cruise_drain", "cruise_time", field)
        plain["cruise_drain"] = battery / sheet.cruise_time
    return group | plain


def _energy(value: object, full: float, in_wh: bool) -> float:
    if charge := _CHARGE.fullmatch(str(value).strip()):
        if not charge[3]:
            raise ValueError(
                f"{quoted(value)} is no energy without the voltage; write "
                f"`{charge[0]} at 14.8 V` with your battery's voltage, or give it in Wh"
            )
        value = f"{number(charge[1]) * number(charge[3]) / (1000 if charge[2] else 1)} Wh"
    units = [unit for _, unit in split_units(value)]
    if units and SHARE.size_of(units[0]):
        return full * quantity(value, SHARE)
    energy = quantity(value, ENERGY)
    if units and not in_wh:
        raise ValueError(f"{quoted(value)} needs a `battery` with its unit, as in `99 Wh`")
    return energy


def _per_second(value: object, in_wh: bool) -> float:
    power = quantity(value, POWER)
    if split_units(value) and not in_wh:
        raise ValueError(f"{quoted(value)} needs every `battery` with its unit, as in `99 Wh`")
    return power


def _has_unit_of_energy(battery: object) -> bool:
    return str(battery).strip().casefold().endswith(("wh", "j", "v"))


def _refuse_both(group: dict[str, Any], key: str, other: str, field: Field) -> None:
    if key in group:
        raise FieldError((*field, key), f"follows from `{other}`; drop one of the two")


def _is_list_of_keys(value: Any) -> TypeGuard[Sequence[dict[str, Any]]]:
    return isinstance(value, list | tuple) and all(isinstance(each, dict) for each in value)


@contextmanager
def _at(field: Field) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise FieldError(field, str(error)) from None
