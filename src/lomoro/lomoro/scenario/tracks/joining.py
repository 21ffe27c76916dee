"""Putting several track files on one clock, and into one group."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from lomoro.errors import InputError
from lomoro.scenario.tracks.keys import SET_TIME_FORMAT, SET_TIMEZONE
from lomoro.scenario.tracks.recorded import DAY, Clock, RecordedTracks, Unstated

_ASSUMED = {
    Unstated.ORDER: ("its dates are taken to have the day first", SET_TIME_FORMAT),
    Unstated.ZONE: ("its times have no zone, and are taken as UTC", SET_TIMEZONE),
}


def on_one_clock(files: Sequence[RecordedTracks]) -> list[RecordedTracks]:
    """Return the files with the earliest row of any that has a calendar as their time 0."""
    clocks = [each.clock for each in files if each.clock]
    if not clocks:
        return list(files)
    dated = min(clocks, key=lambda clock: Unstated.DATE in clock.unstated)
    epochs = {clock: _epoch(clock, dated) for clock in clocks}
    earliest = min(epochs.values())
    shifted = [
        each.from_time(round(earliest - epochs[each.clock], 6)) if each.clock else each
        for each in files
    ]
    return [_with_assumptions(each, shifted) for each in shifted]


def joined(files: Sequence[RecordedTracks]) -> RecordedTracks:
    """Return all their tracks as one group. Tracks that share an id are named after their files."""
    uses = Counter(name for each in files for name in each.rows)
    group = RecordedTracks({}, {}, warnings=sum((each.warnings for each in files), ()))
    for each in files:
        for name, source in each.sources.items():
            stem = Path(source.file).name.split(".")[0] or "track"
            own = name if uses[name] == 1 else stem if len(each.rows) == 1 else f"{stem}_{name}"
            while own in group.rows or (own != name and uses[own] == 1):
                own += f"_{len(group.rows) + 1}"
            group.rows[own], group.sources[own] = each.rows[name], source
    return group


def _epoch(clock: Clock, dated: Clock) -> float:
    """Times of day with no date are put on the day that is nearest to the other files."""
    if Unstated.DATE not in clock.unstated:
        return clock.epoch
    offset = clock.zone and datetime.fromtimestamp(dated.epoch, clock.zone).utcoffset()
    epoch = clock.epoch - (offset.total_seconds() if offset else 0.0)
    return epoch + DAY * round((dated.epoch - epoch) / DAY)


def _with_assumptions(file: RecordedTracks, files: Sequence[RecordedTracks]) -> RecordedTracks:
    """What one file leaves open and another states may put them hours or months apart."""
    for unstated, (assumed, advice) in _ASSUMED.items():
        sure = [each for each in files if each.clock and unstated not in each.clock.unstated]
        if sure and file.clock and unstated in file.clock.unstated:
            start, end = _span(file)
            if not any(first <= end and start <= last for first, last in map(_span, sure)):
                reason = f"{assumed}, which leaves it no time in common with {sure[0].file}"
                raise InputError(f"{file.file}: {reason}; {advice}")
            file = replace(file, warnings=(*file.warnings, f"{file.file}: {assumed}; or {advice}"))
    return file


def _span(file: RecordedTracks) -> tuple[float, float]:
    tracks = file.rows.values()
    return min(rows[0, 0] for rows in tracks), max(rows[-1, 0] for rows in tracks)
