"""The report's tables as CSV. Each head ends in its unit, and a cell that is not known is empty."""

import csv
import io
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from lomoro.runs.client.account import Account
from lomoro.runs.client.flights import Logbook
from lomoro.runs.tables.rows import inert

Row = TypeVar("Row")
Cell = str | float | None


def sheets(account: Account) -> dict[str, bytes]:
    """Return the files by their names, which no file of a run folder has."""
    tables = {"promises": _promises, "targets": _targets, "watches": _watches, "events": _events}
    if account.run.trace:
        tables |= {"uavs": _uavs, "flights": _flights, "batteries": _batteries}
    return {f"report_{name}.csv": table(account) for name, table in tables.items()}


def _promises(account: Account) -> bytes:
    return _sheet(
        account.promises,
        promise=lambda each: each.words,
        result=lambda each: each.result,
        breaches=lambda each: each.breaches,
        evidence=lambda each: each.evidence,
    )


def _targets(account: Account) -> bytes:
    knows_watches, knows_cover = account.knows_watches, account.knows_cover
    return _sheet(
        account.targets,
        target=lambda each: each.name,
        kind=lambda each: each.kind or ("missing" if each.search else None),
        result=lambda each: each.result,
        remark=lambda each: each.remark,
        watches=lambda each: len(each.watches) if knows_watches else None,
        watched_s=lambda each: each.seconds_watched if knows_watches else None,
        longest_gap_s=lambda each: each.tally.worst_gap if each.tally else None,
        allowed_gap_s=lambda each: each.tally.max_gap if each.tally else None,
        late_gaps=lambda each: each.tally.late_gaps if each.tally else None,
        open_gap_s=lambda each: each.tally.open_gap if each.tally else None,
        under_cover_s=lambda each: each.tally.under_cover if each.tally and knows_cover else None,
        found=lambda each: _clock(account, each.search.found) if each.search else None,
        found_s=lambda each: each.search.found if each.search else None,
    )


def _watches(account: Account) -> bytes:
    return _sheet(
        account.watches,
        target=lambda each: each.target,
        uav=lambda each: each.uav,
        start=lambda each: _clock(account, each.start),
        start_s=lambda each: each.start,
        length_s=lambda each: each.end - each.start,
    )


def _events(account: Account) -> bytes:
    return _sheet(
        account.events,
        time=lambda each: _clock(account, each.time),
        time_s=lambda each: each.time,
        kind=lambda each: each.kind,
        topic=lambda each: each.topic,
        subject=lambda each: each.subject,
        what_happened=lambda each: each.words,
        source=lambda each: each.source,
        cause=lambda each: each.cause,
        until=lambda each: _clock(account, each.end),
        until_s=lambda each: each.end,
    )


def _flights(account: Account) -> bytes:
    return _sheet(
        account.fleet.flights,
        flight=lambda each: each.number,
        uav=lambda each: each.uav,
        battery=lambda each: str(each.battery),
        takeoff=lambda each: _clock(account, each.start),
        takeoff_s=lambda each: each.start,
        origin=lambda each: each.origin,
        end=lambda each: _clock(account, each.end),
        end_s=lambda each: each.end,
        destination=lambda each: each.destination,
        ending=lambda each: each.ending,
        airborne_s=lambda each: each.seconds,
        distance_m=lambda each: round(each.distance),
        greatest_height_m=lambda each: round(each.height, 1),
        charge_before_percent=lambda each: _percent(each.charge_before),
        charge_after_percent=lambda each: _percent(each.charge_after),
        watches=lambda each: each.watches,
    )


def _uavs(account: Account) -> bytes:
    books = account.uavs
    return _sheet(books, uav=str, **_sums(books))


def _batteries(account: Account) -> bytes:
    books = account.fleet.by_battery()
    return _sheet(books, battery=str, at_the_start=lambda each: each.origin, **_sums(books))


def _sums(books: Mapping[Row, Logbook]) -> dict[str, Callable[[Row], Cell]]:
    return {
        "flights": lambda each: len(books[each].flights),
        "airborne_s": lambda each: books[each].seconds,
        "distance_m": lambda each: round(books[each].distance),
        "charges_used": lambda each: books[each].charge_used,
        "lowest_charge_percent": lambda each: _percent(books[each].lowest_charge),
    }


def _clock(account: Account, time: float | None) -> str | None:
    clock = account.run.clock
    return clock.at(time).isoformat(timespec="seconds") if clock and time is not None else None


def _percent(share: float | None) -> float | None:
    return None if share is None else round(100 * share, 1)


def _sheet(rows: Iterable[Row], /, **columns: Callable[[Row], Cell]) -> bytes:
    """All text is quoted, so that a spreadsheet which splits at semicolons leaves it whole.

    The byte order mark tells Excel that the file is in UTF-8.
    """
    file = io.StringIO(newline="")
    writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(columns)
    writer.writerows([_cell(value(row)) for value in columns.values()] for row in rows)
    return file.getvalue().encode("utf-8-sig")


def _cell(value: Cell) -> Cell:
    if isinstance(value, str):
        return inert(value)
    return None if value is None else round(value, 3)
