"""What a scenario may say of a track file."""

from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import AfterValidator

from lomoro.model.parameters import Name, Parameters, Seconds
from lomoro.refusal import quoted

TIME_UNITS = {
    "ns": 1e-9,
    "us": 1e-6,
    "ms": 1e-3,
    "s": 1.0,
    "min": 60.0,
    "h": 3600.0,
    "days": 86400.0,
}
NO_COLUMN = "none"

SET_COLUMNS = "set `columns` (`init --column`)"
SET_TIME_FORMAT = "set `time_format` (`init --time-format`)"
SET_TIMEZONE = "set `timezone` (`init --timezone`)"


def _unit_or_pattern(text: str) -> str:
    if text not in TIME_UNITS and "%" not in text:
        units = ", ".join(TIME_UNITS)
        raise ValueError(
            f"cannot be {quoted(text)}; write one of {units}, or a pattern like %H%M%S"
        )
    return text


def known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"cannot be {quoted(name)}; write a name like Europe/Berlin, or UTC"
        ) from None
    return name


class Columns(Parameters):
    """The headings of a table's columns, where they are not recognised or are mistaken."""

    id: Name | None = None
    """The column that tells the tracks apart, or `none` if the file is one track."""
    time: Name | None = None
    """The time, with or without its date."""
    date: Name | None = None
    """The date, if it has a column of its own."""
    lat: Name | None = None
    """Degrees north."""
    lon: Name | None = None
    """Degrees east."""
    x: Name | None = None
    """Metres east of the map's origin."""
    y: Name | None = None
    """Metres north of the map's origin."""


class TrackFile(Parameters):
    """Track files, with what is needed to read them."""

    file: Name | tuple[Name, ...]
    """A path from the scenario file, or a list of them."""
    start: Seconds[float] = 0.0
    """The second of the files at which the mission starts."""
    columns: Columns = Columns()
    time_format: Annotated[Name, AfterValidator(_unit_or_pattern)] | None = None
    """How a table's times are written, where that is in doubt: the unit of a number (`ns`, `us`,
    `ms`, `s`, `min`, `h` or `days`), or a `strptime` pattern such as `"%d/%m/%y %H:%M:%S"`."""
    timezone: Annotated[Name, AfterValidator(known_zone)] | None = None
    """The zone of times that state none, as in `Europe/Berlin`. By default UTC."""

    @property
    def files(self) -> tuple[str, ...]:
        return (self.file,) if isinstance(self.file, str) else self.file
