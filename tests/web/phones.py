"""The request that each phone app makes for one position, after its source."""

import json
from contextlib import closing
from datetime import datetime, timezone
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import quote, urlencode


class Request(NamedTuple):
    method: str
    query: str = ""
    body: str | bytes = ""
    kind: str = "application/x-www-form-urlencoded"


def send(port, path, request):
    """Return the status and the reply of the listener on this machine's `port`."""
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        body = request.body.encode() if isinstance(request.body, str) else request.body
        headers = {"Content-Type": request.kind}
        connection.request(request.method, f"{path}?{request.query}".rstrip("?"), body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


def _keys(name, time, lat, lon, accuracy):
    keys = {"id": name, "timestamp": int(time), "lat": lat, "lon": lon, "accuracy": accuracy}
    return keys | {"speed": 2.1, "bearing": 80.0, "altitude": 488.2, "batt": 71, "charge": "false"}


def _iso(time):
    moment = datetime.fromtimestamp(time, timezone.utc)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def traccar_7(*position):
    """An empty POST, with the keys in its address."""
    return Request("POST", urlencode(_keys(*position), quote_via=quote))


def traccar_9(name, time, lat, lon, accuracy):
    """JSON, with the keys once more in a string, for servers that read it as a form."""
    coords = {"latitude": lat, "longitude": lon, "accuracy": accuracy, "speed": -1, "heading": -1}
    location = {"timestamp": _iso(time), "coords": coords, "is_moving": True, "event": ""}
    location |= {"battery": {"level": 0.71, "is_charging": False}, "extras": {}}
    location["_"] = f"&id={name}&lat={lat}&lon={lon}&timestamp={_iso(time)}&"
    body = json.dumps({"location": location, "device_id": name}, ensure_ascii=False)
    return Request("POST", "", body, "application/json")


def traccar_10(*position):
    """A posted form."""
    return Request("POST", "", urlencode(_keys(*position)))


def osmand(name, time, lat, lon, accuracy):
    """A GET of the address in docs/field.md. Its times are in milliseconds."""
    query = f"id={quote(name)}&lat={lat}&lon={lon}&timestamp={int(time * 1000)}&accuracy={accuracy}"
    return Request("GET", query)


APPS = traccar_7, traccar_9, traccar_10, osmand
