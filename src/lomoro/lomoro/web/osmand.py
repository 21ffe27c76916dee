"""Reads the OsmAnd protocol, in which Traccar Client, OsmAnd and other apps tell a position.

Its keys come in the address or as a posted form. Traccar Client 9 posts JSON instead.
"""

import math
import re
from contextlib import suppress
from datetime import timezone
from typing import Annotated
from urllib.parse import parse_qsl

from dateutil.parser import isoparse
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from lomoro.errors import InputError
from lomoro.mission.fixes import Fix
from lomoro.refusal import dotted, quoted

_RADIUS_IN_SIGMAS = 1.51  # a phone's `accuracy` is the radius that holds 68% of its positions
_FIRST_IN_MILLISECONDS = 1e11  # as seconds, that is in the year 5138
_LOST_PLUS = re.compile(r"(?<=:\d\d)(\.\d+)? (?=\d\d:?\d\d$)")  # an address reads + as a space


class _Json(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)


class _Coordinates(_Json):
    latitude: str
    longitude: str
    accuracy: str | None = None


class _Location(_Json):
    timestamp: str = ""
    coords: _Coordinates | None = None


class _Upload(_Json):
    device_id: str = ""
    location: Annotated[_Location | list[_Location], Field(union_mode="left_to_right")]


def fixes_of(query: str, body: str) -> list[Fix]:
    """Return what a request tells, or raise `InputError` if it is no report."""
    keys = dict(parse_qsl(query))
    if not body.lstrip().startswith("{"):
        return [_fix_of(keys | dict(parse_qsl(body.strip())))]
    try:
        upload = _Upload.model_validate_json(body)
    except ValidationError as error:
        fault = error.errors()[0]
        where = dotted(tuple(part for part in fault["loc"] if "_Location" not in str(part)))
        raise InputError(f"{where or 'the body'}: {fault['msg']}") from None
    keys |= {"id": upload.device_id} if upload.device_id else {}
    batch = upload.location if isinstance(upload.location, list) else [upload.location]
    return [_fix_of(keys | _keys_of(location)) for location in batch]


def _keys_of(location: _Location) -> dict[str, str]:
    keys = {"timestamp": location.timestamp}
    if place := location.coords:
        keys |= {"lat": place.latitude, "lon": place.longitude, "accuracy": place.accuracy or ""}
    return keys


def _fix_of(keys: dict[str, str]) -> Fix:
    if not (target := (keys.get("id") or keys.get("deviceid", "")).strip()):
        raise InputError("it has no `id`; set the app's device identifier to the target's name")
    latitude, _, longitude = keys.get("location", "").partition(",")
    latitude, longitude = keys.get("lat", latitude), keys.get("lon", longitude)
    degrees = None  # a phone that stands still sends heartbeats without them
    if latitude or longitude:
        degrees = _degrees("lat", latitude, 90), _degrees("lon", longitude, 180)
    is_valid = keys.get("valid", "1").lower() in ("1", "true")
    # Not `hdop`, which is metres from OsmAnd and a mere ratio from others. Unknown is 0 or -1.
    accuracy = _number(keys.get("accuracy", ""))
    noise = accuracy / _RADIUS_IN_SIGMAS if accuracy > 0 else None
    return Fix(target, _unix_time(keys.get("timestamp", "")), degrees if is_valid else None, noise)


def _number(text: str) -> float:
    """Return NaN for what is none. A phone's language may put a comma for the point."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _degrees(key: str, text: str, most: int) -> float:
    if not abs(degrees := _number(text)) <= most:
        raise InputError(f"{key}: {quoted(text or None)} is no number of degrees within ±{most}")
    return degrees


def _unix_time(text: str) -> float | None:
    """A time with no zone is in UTC."""
    if math.isfinite(number := _number(text or "0")):
        return (number / 1000 if number >= _FIRST_IN_MILLISECONDS else number) or None
    with suppress(ValueError, OverflowError):
        moment = isoparse(_LOST_PLUS.sub(r"\1+", text))
        return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()
    raise InputError(f"timestamp: {quoted(text)} is no time; give Unix time or ISO 8601")
