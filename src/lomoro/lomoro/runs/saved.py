"""A run folder, read back."""

import re
from dataclasses import asdict, dataclass
from datetime import datetime, timezone, tzinfo
from pathlib import Path
from typing import Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, ValidationError, model_validator

from lomoro.audit.ledger import Gap, GapTally, Watch
from lomoro.audit.miss import Miss
from lomoro.errors import InputError
from lomoro.model.alert import Alert
from lomoro.model.order_record import OrderRecord
from lomoro.model.replan import Replan
from lomoro.refusal import dotted
from lomoro.runs.alerts import Fault
from lomoro.runs.clock import Clock, zone_of
from lomoro.runs.replacing import SCENARIO, SUMMARY, finish_replacing
from lomoro.runs.run import Run
from lomoro.runs.tables.beliefs import BELIEFS, BeliefSample
from lomoro.runs.tables.orders import ORDERS
from lomoro.runs.tables.results import ALERTS, GAPS, REPLANS, VIEWS, WATCHES, View
from lomoro.runs.tables.routes import ROUTES, PlannedStop
from lomoro.runs.tables.site_changes import SITE_CHANGES, SiteChange
from lomoro.runs.tables.trace import Trace, read_trace
from lomoro.runs.target_kinds import Search, TargetKind
from lomoro.runs.watches import gaps_between, watches_in
from lomoro.scenario.files import read_scenario
from lomoro.scenario.scenario import Scenario


class Summary(BaseModel):
    """The part of `summary.json` that reports show."""

    model_config = ConfigDict(allow_inf_nan=False)

    format: Literal[1]
    duration: float
    complete: bool
    active_uavs: float
    mean_airborne: float
    mean_holding_plan: float
    peak_active: int
    ever_flew: int
    misses: list[Miss]
    replans: int
    replan_seconds: dict[Literal["median", "p95", "max"], float]
    longest_gaps: dict[str, float]
    max_gaps: dict[str, float]
    alerts: list[Alert]
    standing_alerts: list[Alert] = []
    failed_solves: int = 0
    judged_by: Literal["truth", "detections"] = "truth"
    began: AwareDatetime | None = None
    rehearsal: bool = False
    targets: dict[str, GapTally] = {}
    dropped_targets: dict[str, str] = {}
    faults: list[Fault] = []
    target_kinds: dict[str, TargetKind] = {}
    searches: list[Search] = []

    @model_validator(mode="after")
    def _older_runs_have_only_their_longest_gaps(self) -> "Summary":
        for name in self.max_gaps:
            worst = self.longest_gaps.get(name, 0.0)
            self.targets.setdefault(name, GapTally(self.max_gaps[name], worst_gap=worst))
        return self

    @classmethod
    def of(cls, run: Run) -> "Summary":
        own = {name: getattr(run, name) for name in cls.model_fields if hasattr(run, name)}
        return cls.model_construct(None, **own | asdict(run.count) | {"replans": len(run.replans)})


@dataclass(frozen=True)
class SavedRun:
    folder: Path
    scenario: Scenario
    summary: Summary
    replans: list[Replan]
    trace: Trace | None
    """None if the run was made without one."""
    beliefs: list[BeliefSample]
    routes: list[PlannedStop]
    site_changes: list[SiteChange]
    watches: list[Watch]
    gaps: list[Gap]
    orders: list[OrderRecord]
    alerts: list[Alert]
    """All of them, in order of time. A folder with no `alerts.csv` has only the latest 1,000."""
    clock: Clock | None
    """None if the run has no time of day, as a simulation has not."""

    def views(self) -> list[View]:
        """Read where each camera pointed, at every step in which its UAV could see."""
        return VIEWS.read(self.folder, self.summary.duration + 1e-3)

    def needed_trace(self) -> Trace:
        if self.trace is None:
            raise InputError(
                f"{self.folder}: has no trace.csv to export; run again with `simulator.trace: true`"
            )
        return self.trace


def load_run(folder: Path, zone: tzinfo | None = None) -> SavedRun:
    """Read what a run wrote, also if it was cut short. Its clock keeps `zone`, or the site's."""
    finish_replacing(folder)
    for name in SUMMARY, SCENARIO:
        if not (folder / name).is_file():
            raise InputError(f"{folder}: has no {name}; give the folder that a run wrote")
    scenario = read_scenario(folder / SCENARIO)
    summary = read_summary(folder)
    until = summary.duration  # a run that was killed has more rows than its summary has judged
    path = folder / "trace.csv"
    trace = read_trace(path, scenario, until) if path.is_file() else None
    watches, gaps = WATCHES.read(folder, until), GAPS.read(folder, until)
    if trace and not (folder / WATCHES.name).is_file():
        watches = watches_in(trace, scenario.mission)
    if trace and not (folder / GAPS.name).is_file():
        gaps = gaps_between(watches, trace, summary.max_gaps)
        summary.targets = {name: GapTally(limit) for name, limit in summary.max_gaps.items()}
        for gap in gaps:
            if gap.target in summary.targets:
                summary.targets[gap.target] = summary.targets[gap.target].plus(gap)
    began = summary.began or _start_in_recorder_file(folder)
    return SavedRun(
        folder=folder,
        scenario=scenario,
        summary=summary,
        replans=REPLANS.read(folder, until),
        trace=trace,
        beliefs=BELIEFS.read(folder, until),
        routes=ROUTES.read(folder, until),
        site_changes=SITE_CHANGES.read(folder, until),
        watches=watches,
        gaps=gaps,
        orders=ORDERS.read(folder),
        alerts=sorted(ALERTS.read(folder) or summary.alerts, key=lambda alert: alert.time),
        clock=Clock(began, zone or zone_of(scenario.map.origin)) if began else None,
    )


def _start_in_recorder_file(folder: Path) -> datetime | None:
    """Field runs from before the summary's `began` have their start only there."""
    path = folder / "recorder.json"
    found = path.is_file() and re.search(rb'at Unix time (\d{1,10})", "time"', path.read_bytes())
    return datetime.fromtimestamp(int(found[1]), timezone.utc) if found else None


def read_summary(folder: Path) -> Summary:
    path = folder / SUMMARY
    try:
        return Summary.model_validate_json(path.read_bytes())
    except ValidationError as error:
        fault = error.errors()[0]
        place = f"{dotted(fault['loc'])}: " if fault["loc"] else ""
        raise InputError(f"{path}: {place}{fault['msg']}; run its scenario.yaml again") from None
