"""PX4's conventions on DDS: the names and formats of its topics, and the time in their stamps."""

import re
from collections.abc import Iterable, Mapping

REMEDY = "build px4_msgs from this PX4's release, or run PX4's translation node"
_IN_MSG_FILES = {"boolean": "bool", "float": "float32", "double": "float64"}
_FNV_START, _FNV_PRIME = 0x811C9DC5, 0x1000193
_UNIX_TIME = 10**15  # microseconds: no stamp from a boot is as late, and none from 1970 as early


def topic_name(namespace: str, topic: str, version: int = 0) -> str:
    """Return the full name of a topic such as `out/vehicle_status`."""
    return f"{namespace and '/'}{namespace}/fmu/{topic}{f'_v{version}' if version else ''}"


def format_hash(fields: Mapping[str, str]) -> int:
    """Return PX4's hash of a flat message, given ROS's type of each of its fields."""
    lines = (
        re.sub(r"^\w+", lambda kind: _IN_MSG_FILES.get(kind[0], kind[0]), f"{kind} {name}\n")
        for name, kind in fields.items()
    )
    value = _FNV_START
    for byte in "".join(lines).encode():
        value = (value ^ byte) * _FNV_PRIME & 0xFFFFFFFF
    return value


def other_version(wanted: str, published: Iterable[str]) -> str:
    """Return the name under which a topic is published, if that is not the one `wanted`."""
    names = re.compile(re.escape(re.sub(r"_v\d+$", "", wanted)) + r"(_v\d+)?")
    found = sorted(filter(names.fullmatch, published))
    return found[0] if found and wanted not in found else ""


def namespaces(published: Iterable[str]) -> list[str]:
    """Return the namespace of every PX4 among these topics."""
    matches = (re.fullmatch(r"/?(.*)/fmu/out/vehicle_status(_v\d+)?", name) for name in published)
    return sorted({match[1] for match in matches if match})


class BootClock:
    """Turns stamps back into seconds since PX4 booted.

    With `UXRCE_DDS_SYNCT` they are in the agent's time, by an offset that is renewed every second
    and jumps when a simulator runs fast or slow. A stamp may be older than the latest offset.
    """

    def __init__(self) -> None:
        self._offsets: list[int] = []

    def hear_offset(self, microseconds: int) -> None:
        if microseconds:  # it is 0 while PX4 starts its estimate afresh
            self._offsets = [*self._offsets[-1:], microseconds]

    def seconds(self, stamp: int, expected: float) -> float | None:
        """Return `None` until the offset is known."""
        if stamp < _UNIX_TIME:
            return stamp / 1e6
        readings = [(stamp + offset) / 1e6 for offset in self._offsets]
        return min(readings, key=lambda time: abs(time - expected), default=None)
