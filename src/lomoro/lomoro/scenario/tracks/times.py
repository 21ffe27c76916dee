"""The times of a track file, to seconds."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from lomoro.refusal import quoted
from lomoro.scenario.tracks.fixes import Fix, RowError

_EARLIEST_EPOCH = 1e8  # seconds: 1973 as a date, and three years as a mission
_LATEST_EPOCH = 1e11  # above this, an epoch counts in thousandths of a second, or finer
_DAY = 86400
_SERIAL_DAYS = 25569, 73051  # a spreadsheet's numbers for 1970 and 2100
_MOST_DAYS = 3
_STAMP = re.compile(
    r"""(?:(?P<date>\d{1,4}[-/.]\d\d?[-/.]\d{1,4})(?:T|,?\s+))?
    (?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-6]\d(?:[.,]\d+)?))?\s*
    (?P<half>[AP]M)?\s*(?P<zone>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?""",
    re.VERBOSE | re.IGNORECASE,
)
_FORMS = "write seconds, or a time like 2025-03-31T14:05:09Z"


def is_stamp(text: str) -> bool:
    return ":" in text


def from_numbers(numbers: np.ndarray) -> tuple[np.ndarray, bool]:
    """Return seconds, and whether they are of the calendar rather than of the mission."""
    # As seconds, these would be a few instants, hours after the mission's start.
    if _SERIAL_DAYS[0] < numbers.min() < _SERIAL_DAYS[1] and 0 < np.ptp(numbers) < _MOST_DAYS:
        return ((numbers - _SERIAL_DAYS[0]) * _DAY).round(3), True
    while np.median(numbers) > _LATEST_EPOCH:
        numbers = numbers / 1000
    return numbers, bool(numbers.min() > _EARLIEST_EPOCH)


def from_stamps(rows: Sequence[Fix]) -> np.ndarray:
    """Return seconds since 1970, or since midnight if there are no dates."""
    stamps: list[re.Match[str]] = []
    for row in rows:
        stamp = _STAMP.fullmatch(row.time)
        if stamp is None or not (stamp["date"] or stamp["second"]):
            raise RowError(row.line, f"cannot read the time {quoted(row.time)}; {_FORMS}")
        stamps.append(stamp)
        for part in ("date", "zone"):
            if bool(stamp[part]) != bool(stamps[0][part]):
                reason = f"only some times have a {part}, unlike {quoted(row.time)}; give all one"
                raise RowError(row.line, reason)
    seconds = np.array([_of_day(stamp) for stamp in stamps])
    if not stamps[0]["date"]:
        return seconds
    first_lines: dict[str, int] = {}
    for stamp, row in zip(stamps, rows, strict=True):
        first_lines.setdefault(stamp["date"], row.line)
    days = _days(first_lines)
    return seconds + _DAY * np.array([days[stamp["date"]] for stamp in stamps])


def _of_day(stamp: re.Match[str]) -> float:
    hour, second = int(stamp["hour"]), float((stamp["second"] or "0").replace(",", "."))
    if stamp["half"]:
        hour = hour % 12 + 12 * (stamp["half"].upper() == "PM")
    minutes = 60 * hour + int(stamp["minute"])
    if (zone := stamp["zone"]) and zone[0] in "+-":
        ahead = 60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0)
        minutes += -ahead if zone[0] == "+" else ahead
    return 60 * minutes + second


def _days(lines: dict[str, int]) -> dict[str, int]:
    """Return days since 1970. Whether day or month is first is never guessed where it matters."""
    readings = [{text: _day(text, first) for text in lines} for first in ("day", "month")]
    whole = [{t: d for t, d in each.items() if d is not None} for each in readings]
    sound = [each for each in whole if len(each) == len(lines)]
    if not sound:
        text = next(text for text in lines if text not in max(whole, key=len))
        raise RowError(lines[text], f"there is no date {quoted(text)}; {_FORMS}")
    if len({sound[0][text] - sound[-1][text] for text in lines}) > 1:
        text = list(lines)[-1]
        raise RowError(lines[text], f"day or month may come first in {quoted(text)}; {_FORMS}")
    return sound[0]


def _day(text: str, first: str) -> int | None:
    a, b, c = map(int, re.split(r"[-/.]", text))
    year, month, day = (a, b, c) if a > 99 else (c, b, a) if first == "day" else (c, a, b)
    try:
        return (date(year + 2000 * (year < 100), month, day) - date(1970, 1, 1)).days
    except ValueError:
        return None
