"""The times of a track file, to seconds."""

from zoneinfo import ZoneInfo

import numpy as np

from lomoro.refusal import quoted
from lomoro.scenario.tracks.fixes import Array, Fixes, RowError
from lomoro.scenario.tracks.keys import SET_TIME_FORMAT, TIME_UNITS
from lomoro.scenario.tracks.recorded import DAY, Clock, Unstated
from lomoro.scenario.tracks.stamps import as_clock, from_pattern, from_stamps

_EARLIEST_EPOCH = 1e8  # seconds: 1973 as a date, and three years as a mission
_LATEST_EPOCH = 1e11  # above this, an epoch counts in thousandths of a second, or finer
_SERIAL_DAYS = 25569, 73051  # a spreadsheet's numbers for 1970 and 2100
_FINEST_STEP = 0.005  # seconds between rows; no logger is that quick, so they are days
_NIGHT = 6 * 3600  # seconds with no row, at least, between the two ends of a day's recording


def read_times(fixes: Fixes, timezone: str | None) -> tuple[Array, Clock | None]:
    """Return each row's seconds, and the clock that they are of unless it is the mission's."""
    form, zone = fixes.time_format, ZoneInfo(timezone) if timezone else None
    if form and form not in TIME_UNITS:
        seconds, unstated = from_pattern(fixes.rows, form, zone)
    elif ":" in fixes.rows[0].time:
        seconds, unstated = from_stamps(fixes.rows, zone)
    else:
        seconds, unstated, zone = _from_numbers(fixes), Unstated(0), None
        if np.percentile(seconds, 90) < _EARLIEST_EPOCH:
            return seconds, None
    if Unstated.DATE in unstated:
        seconds = _across_midnight(seconds % DAY)
    return seconds, Clock(0.0, unstated, zone)


def _from_numbers(fixes: Fixes) -> Array:
    numbers, unit = fixes.numbers("time", "time"), fixes.time_format
    steps = np.diff(np.unique(numbers))
    is_serial = _SERIAL_DAYS[0] < numbers.min() < _SERIAL_DAYS[1]
    is_fine = len(steps) > 0 and np.median(steps) < _FINEST_STEP
    if is_serial and (unit == "days" or (unit is None and is_fine)):
        return ((numbers - _SERIAL_DAYS[0]) * DAY).round(3)
    if unit:
        return (
            numbers * TIME_UNITS[unit]
            if TIME_UNITS[unit] >= 1
            else numbers / round(1 / TIME_UNITS[unit])
        )
    # Within one minute, a clock without its colons and a count of seconds come to the same.
    if not fixes.is_saved_copy and np.ptp(numbers // 100) and as_clock(r.time for r in fixes.rows):
        first = fixes.rows[0]
        reason = f"{quoted(first.time)} may be a time of day or a count of seconds"
        raise RowError(first.line, f'{reason}; {SET_TIME_FORMAT} to "%H%M%S" or to `s`')
    while np.median(numbers) > _LATEST_EPOCH:
        numbers = numbers / 1000
    return numbers


def _across_midnight(seconds: Array) -> Array:
    """Where times of day pass midnight, the recording begins after their longest pause."""
    ordered = np.unique(seconds)
    pauses = np.diff(ordered, append=ordered[0] + DAY)
    if pauses.max() < max(_NIGHT, 2 * pauses[-1]):
        return seconds
    return np.asarray(seconds + DAY * (seconds <= ordered[pauses.argmax()]))
