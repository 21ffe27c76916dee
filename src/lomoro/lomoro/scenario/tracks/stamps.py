"""Dates and times of day, through dateutil. Nothing that would change a mission is guessed."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta, timezone, tzinfo

import numpy as np

from lomoro.refusal import quoted
from lomoro.scenario.tracks.fixes import BLANK, Array, Fix, RowError
from lomoro.scenario.tracks.keys import SET_TIME_FORMAT, SET_TIMEZONE
from lomoro.scenario.tracks.recorded import DAY, Unstated

_STAMP = re.compile(
    r"""(?P<before>[^:]{0,40}?)(?<!\d)(?P<hour>\d\d?):(?P<minute>[0-5]\d)
    (?::(?P<second>(?:[0-5]\d|60)(?:[.,]\d+)?))?(?![\d:.])
    (?P<after>[^:]{0,20}(?:[-+]\d\d:\d\d)?)""",
    re.VERBOSE,
)
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(\d\d)(\d\d)[T_ -]?(\d\d)(\d\d)(\d\d(?:\.\d+)?(?:Z|[-+]\d{4})?)"
)
_HHMMSS = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-5]\d(?:[.,]\d+)?)")
_IN_FIGURES = re.compile(r"(?<!\d)(\d{1,4})[-/.] ?(\d\d?)[-/.] ?(\d{1,4})(?!\d)\.?")
_ORDERS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d")
_NO_DATE = datetime(1970, 1, 1)
_ADVICE = f"write seconds or a time like 2025-03-31T14:05:09Z, or {SET_TIME_FORMAT}"


def as_clock(cells: Iterable[str]) -> list[str] | None:
    """Return `140509` as `14:05:09`, if every cell may be a time of day without its colons."""
    clock, is_long = [], False
    for cell in cells:
        whole = len(re.split("[.,]", cell)[0])
        if not (parts := _HHMMSS.fullmatch("0" * (6 - whole) + cell)):
            return None
        clock.append(":".join(parts.groups()) if cell else "")
        is_long |= whole > 4
    return clock if is_long else None


def with_dates(
    times: Sequence[str], dates: Sequence[str] | None, form: str | None
) -> Sequence[str]:
    """Return each time of day with its date before it, and other times as they are."""
    if form and "%" in form:
        return list(map("{} {}".format, dates, times)) if dates and "%d" in form else times
    if not form and (compact := _COMPACT.fullmatch)(next(filter(None, times), "")):
        return [m.expand(r"\1-\2-\3T\4:\5:\6") if (m := compact(each)) else each for each in times]
    if dates is None:
        return times
    clock = (not form and as_clock(times)) or times
    return [
        f"{_with_dashes(day)} {time}"
        if re.match(r"\d\d?:", time) and day.casefold() not in BLANK
        else time
        for day, time in zip(dates, clock, strict=True)
    ]


def _with_dashes(day: str) -> str:
    """Part a date like `310325` or `20250331`. A spreadsheet drops a leading zero."""
    if not (day.isdecimal() and 5 <= len(day) <= 8):
        return day
    day = day.zfill(6 if len(day) < 7 else 8)
    first = 4 if len(day) == 8 and day[4:6] not in ("19", "20") else 2
    return f"{day[:first]}-{day[first : first + 2]}-{day[first + 2 :]}"


def from_pattern(rows: Sequence[Fix], form: str, zone: tzinfo | None) -> tuple[Array, Unstated]:
    moments = []
    for row in rows:
        try:
            moments.append(datetime.strptime(row.time, form))
        except (ValueError, re.error):
            reason = f"the time {quoted(row.time)} does not fit `time_format`, {quoted(form)}"
            raise RowError(row.line, f"{reason}; correct one of them") from None
    if not re.search("%[djcx]", form):
        moments = [datetime.combine(_NO_DATE, each.timetz()) for each in moments]
    return _seconds(moments, zone), _unstated(moments, zone)


def from_stamps(rows: Sequence[Fix], zone: tzinfo | None) -> tuple[Array, Unstated]:
    """Return seconds since 1970, or since midnight if there are no dates."""
    # dateutil is slow, so it reads each hour once, and the minutes and seconds are added.
    hours: dict[str, tuple[int, Fix]] = {}
    which, within = [], []
    for row in rows:
        stamp = _STAMP.fullmatch(row.time)
        if stamp is None or not (stamp["before"] or stamp["second"]):
            raise RowError(row.line, f"cannot read the time {quoted(row.time)}; {_ADVICE}")
        hour = f"{stamp['before']}{stamp['hour']}:00:00{stamp['after']}"
        which.append(hours.setdefault(hour, (len(hours), row))[0])
        within.append(60 * int(stamp["minute"]) + float((stamp["second"] or "0").replace(",", ".")))
    firsts = [row for _, row in hours.values()]
    names: set[str] = set()
    moments = [_hour(text, row, names) for text, row in zip(hours, firsts, strict=True)]
    for moment, row in zip(moments, firsts, strict=True):
        if not zone and (len(names) > 1 or bool(moment.tzinfo) != bool(moments[0].tzinfo)):
            reason = f"only some times have a known zone, unlike {quoted(row.time)}"
            raise RowError(row.line, f"{reason}; give each its offset, or {SET_TIMEZONE}")

    dated = _readings(list(hours), moments, firsts)
    readings = [_seconds(each, zone)[which] + within for each in dated]
    # Of 25-03-10 23:59:59 and 25-03-11 00:00:01, only one reading makes a track.
    short = [k for k, seconds in enumerate(readings) if np.ptp(seconds) < DAY]
    likely = short or list(range(len(readings)))
    if any(np.ptp(readings[k] - readings[likely[0]]) > DAY / 2 for k in likely):
        reason = f"day, month or year may come first in {quoted(firsts[-1].time)}"
        raise RowError(firsts[-1].line, f'{reason}; {SET_TIME_FORMAT}, as to "%d/%m/%Y %H:%M:%S"')
    is_sure = len({readings[k][0] for k in likely}) == 1
    unstated = _unstated(dated[likely[0]], zone)
    return readings[likely[0]], unstated if is_sure else unstated | Unstated.ORDER


def _hour(text: str, row: Fix, unknown_zones: set[str]) -> datetime:
    """A date in figures is left to `_readings`, as dateutil would guess its order row by row."""
    from dateutil import parser  # only times of the calendar need it

    def zone(name: str | None, offset: int | None) -> tzinfo | None:
        unknown_zones.update([name] if name and offset is None else [])
        return None if offset is None else timezone(timedelta(seconds=offset))

    # dateutil takes GMT+2 as POSIX does, for two hours west.
    text = re.sub(r"(?:GMT|UTC) ?(?=[-+]\d)", "", _IN_FIGURES.sub("1970-01-01", text, count=1))
    try:
        return parser.parse(text, default=_NO_DATE, tzinfos=zone)
    except (ValueError, OverflowError):
        raise RowError(row.line, f"cannot read the time {quoted(row.time)}; {_ADVICE}") from None


def _readings(texts: list[str], moments: list[datetime], rows: list[Fix]) -> list[list[datetime]]:
    """Return the moments with their dates, for each order of day, month and year that fits all."""
    figures = [_IN_FIGURES.search(text) for text in texts]
    readings = []
    for order in _ORDERS:
        reading: list[datetime] = []
        for found, moment in zip(figures, moments, strict=True):
            if (day := _day(found, order) if found else moment) is None:
                break
            reading.append(datetime.combine(day, moment.timetz()))
        readings.append(reading)
    if (most := max(map(len, readings))) < len(texts):
        raise RowError(
            rows[most].line, f"there is no date like {quoted(rows[most].time)}; {_ADVICE}"
        )
    return [reading for reading in readings if len(reading) == most]


def _day(figures: re.Match[str], order: str) -> date | None:
    try:
        return datetime.strptime(" ".join(figures.groups()), order)
    except ValueError:
        return None


def _seconds(moments: Sequence[datetime], zone: tzinfo | None) -> Array:
    # With no date the zone's offset is unknown, so it is applied when the date is.
    zone = timezone.utc if zone is None or Unstated.DATE in _unstated(moments, zone) else zone
    return np.array([each.replace(tzinfo=each.tzinfo or zone).timestamp() for each in moments])


def _unstated(moments: Sequence[datetime], zone: tzinfo | None) -> Unstated:
    unstated = Unstated.ZONE if not (zone or moments[0].tzinfo) else Unstated(0)
    has_dates = any(each.date() != _NO_DATE.date() for each in moments)
    return unstated if has_dates else unstated | Unstated.DATE
