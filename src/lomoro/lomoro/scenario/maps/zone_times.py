"""When a zone of ED-269 or ED-318 holds, in mission seconds."""

from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from typing import Any

from dateutil.parser import isoparse

from lomoro.scenario.maps.drawing import Tags

Span = tuple[float, float]

FOR_EVER = 1e9  # seconds

_DAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_SCHEDULED_DAYS = 2  # of the mission for which a schedule is followed; after them the zone holds
_DAY = 86_400.0


def periods_of(tags: Tags) -> list[Any]:
    """Return the periods to which a zone is limited, which are none if it is permanent."""
    given = tags.get("applicability") or tags.get("limitedapplicability") or []
    periods = given if isinstance(given, list) else [given]
    is_permanent = any(isinstance(p, dict) and p.get("permanent") == "YES" for p in periods)
    return [] if is_permanent else periods


def spans_of(periods: list[Any], start: datetime) -> list[Span] | None:
    """Return the spans in which the periods hold, apart and in order, or None if one is unclear."""
    try:
        spans = sorted(span for period in periods for span in _spans(period, start))
    except (AttributeError, TypeError, ValueError, OverflowError):
        return None
    joined: list[Span] = []
    for begins, ends in (span for span in spans if max(span[0], 0) < span[1]):
        if joined and begins <= joined[-1][1] + 1:  # a day is often written to end at 23:59:59
            joined[-1] = joined[-1][0], max(joined[-1][1], ends)
        else:
            joined.append((max(begins, 0.0), ends))
    return joined


def _spans(period: dict[str, Any], start: datetime) -> Iterator[Span]:
    first, last = (period.get(key) for key in ("startDateTime", "endDateTime"))
    begins = _seconds(isoparse(first), start) if first else 0.0
    ends = min(_seconds(isoparse(last), start), FOR_EVER) if last else FOR_EVER
    schedule = period.get("schedule") or period.get("dailyPeriod") or []
    yield max(begins, _SCHEDULED_DAYS * _DAY) if schedule else begins, ends
    for daily in schedule:
        for opens, closes in _daily_spans(daily, start):
            yield max(begins, opens), min(ends, closes)


def _daily_spans(daily: dict[str, Any], start: datetime) -> Iterator[Span]:
    days = daily.get("day") or "ANY"
    days = {day.upper()[:3] for day in ([days] if isinstance(days, str) else days)}
    times = [daily.get("startTime"), daily.get("endTime")]
    for offset in range(-2, _SCHEDULED_DAYS + 2):
        day = start.date() + timedelta(offset)
        if _DAYS[day.weekday()] not in days and days <= set(_DAYS):
            continue
        if all(times):
            opens, closes = (_seconds(isoparse(f"{day}T{time}"), start) for time in times)
            yield opens, closes if closes > opens else closes + _DAY
        else:  # it goes by sunrise or sunset, so it holds on all of that day in any time zone
            midnight = _seconds(isoparse(str(day)), start)
            yield midnight - _DAY, midnight + 2 * _DAY


def _seconds(moment: datetime, start: datetime) -> float:
    return (moment.replace(tzinfo=moment.tzinfo or timezone.utc) - start).total_seconds()
