"""Times, lengths and counts, as a client reads them."""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from lomoro.runs.clock import Clock

_LONGEST_NAME = 48  # letters, where there is little room; the name is whole somewhere else


def counted(number: int, one: str, many: str = "") -> str:
    if not number:
        return f"no {one}"
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def span(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60:,}\xa0h {minutes % 60:02}\xa0min"
    return f"{minutes}\xa0min {rest:02}\xa0s" if minutes else f"{rest}\xa0s"


def gap_length(seconds: float) -> str:
    """It is rounded up, so that a late gap never reads as equal to its limit."""
    return f"{math.ceil(round(10 * seconds, 4)) / 10:,.1f}".removesuffix(".0") + "\xa0s"


def distance(metres: float) -> str:
    return f"{metres / 1000:,.1f}\xa0km" if metres >= 1000 else f"{round(metres):,}\xa0m"


def brief(name: str) -> str:
    """A long name loses its middle, since names that are alike differ at their ends."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}"


@dataclass(frozen=True)
class Times:
    """Writes the moments of one run: by the clock if it has one, and else from its start."""

    clock: Clock | None
    duration: float

    def moment(self, time: float) -> str:
        if self.clock is None:
            minutes, seconds = divmod(int(time + 1e-6), 60)
            return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        first, last = self._ends
        local = self.clock.at(time)
        day = f"{local.day}\xa0{local:%b} " if first.date() != last.date() else ""
        zone = f" {local:%Z}" if first.utcoffset() != last.utcoffset() else ""
        return f"{day}{local:%H:%M:%S}{zone}"

    @property
    def zone(self) -> str:
        """What stands beside a column of moments."""
        if self.clock is None:
            return "h:min:s"
        return ", then ".join(dict.fromkeys(map(_zone_name, self._ends)))

    @property
    def period(self) -> str:
        if self.clock is None:
            return f"{span(self.duration)}. Times are counted from the start, as h:min:s."
        first, last = self._ends
        until = "" if first.date() == last.date() else f"{_date(last)}, "
        offsets = ", then ".join(dict.fromkeys(map(_offset, self._ends)))
        where = "" if offsets == self.zone else f" ({self.clock.zone}, {offsets})"
        return (
            f"{_date(first)}, {first:%H:%M:%S} to {until}{last:%H:%M:%S} {self.zone}{where}: "
            f"{span(self.duration)}."
        )

    @cached_property
    def _ends(self) -> tuple[datetime, datetime]:
        assert self.clock
        return self.clock.at(0.0), self.clock.at(self.duration)


def _date(moment: datetime) -> str:
    return f"{moment:%A} {moment.day} {moment:%B %Y}"


def _offset(moment: datetime) -> str:
    digits = f"{moment:%z}"
    return f"UTC{digits[:3]}:{digits[3:]}" if moment.utcoffset() else "UTC"


def _zone_name(moment: datetime) -> str:
    """Many zones have no letters of their own, and are called by a bare number such as -03."""
    name = f"{moment:%Z}"
    return name if name.isalpha() else _offset(moment)
