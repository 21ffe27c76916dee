"""All that the client's report says of a run. The page and the CSV files are both made from it."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from lomoro.audit.ledger import Watch
from lomoro.runs.client.events import Event, events
from lomoro.runs.client.flights import Logbook, logbook
from lomoro.runs.client.promises import Promise, finding, not_judged, promises
from lomoro.runs.client.targets import TargetRecord, target_records
from lomoro.runs.client.words import Times
from lomoro.runs.replacing import SUMMARY
from lomoro.runs.saved import SavedRun
from lomoro.runs.tables.orders import ORDERS
from lomoro.runs.verdict import Verdict, verdict_of

_RECORD_DIGITS = 16


@dataclass(frozen=True)
class Account:
    run: SavedRun

    @property
    def basis(self) -> Literal["simulation", "rehearsal", "flight"]:
        if self.run.summary.judged_by == "truth":
            return "simulation"
        return "rehearsal" if self.run.summary.rehearsal else "flight"

    @property
    def knows_cover(self) -> bool:
        """Only the truth can tell when a target was in a building."""
        return self.basis == "simulation"

    @property
    def knows_watches(self) -> bool:
        """An early run that was made without a trace has no record of them."""
        return bool(self.run.trace or self.run.watches or self.run.gaps)

    @property
    def knows_orders(self) -> bool:
        return (self.run.folder / ORDERS.name).is_file()

    @cached_property
    def record(self) -> str:
        """The start of the summary's SHA-256, which ties a signed paper to its run folder."""
        return hashlib.sha256((self.run.folder / SUMMARY).read_bytes()).hexdigest()[:_RECORD_DIGITS]

    @cached_property
    def times(self) -> Times:
        return Times(self.run.clock, self.run.summary.duration)

    @cached_property
    def verdict(self) -> Verdict:
        return verdict_of(self.run.scenario, self.run.summary)

    @property
    def finding(self) -> tuple[str, str]:
        return finding(self.run, self.verdict, self.targets)

    @cached_property
    def promises(self) -> list[Promise]:
        return promises(self.run, self.targets, self.fleet)

    @property
    def not_judged(self) -> list[str]:
        return list(not_judged(self.run, self.verdict, self.times))

    @cached_property
    def targets(self) -> list[TargetRecord]:
        return target_records(self.run)

    @property
    def watches(self) -> list[Watch]:
        return [watch for target in self.targets for watch in target.watches]

    @cached_property
    def fleet(self) -> Logbook:
        """It is empty if the run has no trace."""
        run = self.run
        return logbook(run.trace, run.scenario.mission, run.watches) if run.trace else Logbook([])

    @cached_property
    def uavs(self) -> dict[str, Logbook]:
        return self.fleet.by_uav(list(self.run.scenario.mission.uavs))

    @cached_property
    def events(self) -> list[Event]:
        return events(self.run, self.times)
