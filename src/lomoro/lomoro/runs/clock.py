"""The time of day of a mission in the field."""

from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from lomoro.scenario.schema import Origin


@dataclass(frozen=True)
class Clock:
    start: datetime
    """The moment of mission time 0."""
    zone: tzinfo

    def at(self, time: float) -> datetime:
        """Return the local time. It is right on both sides of a change to summer time."""
        return (self.start.astimezone(timezone.utc) + timedelta(seconds=time)).astimezone(self.zone)


def zone_of(origin: Origin | None) -> tzinfo:
    """Return the time zone of a site. A ground computer's own is too often left at UTC."""
    from tzfpy import get_tz  # only the report of a field mission needs its map of the zones

    return ZoneInfo((origin and get_tz(origin.lon, origin.lat)) or "UTC")
