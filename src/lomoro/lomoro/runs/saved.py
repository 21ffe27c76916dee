"""A run folder, read back."""

import csv
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal, TypeVar

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

from lomoro.audit.miss import Miss
from lomoro.errors import InputError
from lomoro.model.alert import Alert
from lomoro.model.replan import Replan
from lomoro.refusal import dotted
from lomoro.runs.run import Run
from lomoro.runs.tables.beliefs import BeliefSample, read_beliefs
from lomoro.runs.tables.routes import PlannedStop, read_routes
from lomoro.runs.tables.rows import text_of
from lomoro.runs.tables.site_changes import SiteChange, read_site_changes
from lomoro.runs.tables.trace import Trace, read_trace
from lomoro.runs.watch_log import LoggedWatch
from lomoro.scenario.files import load_scenario
from lomoro.scenario.scenario import Scenario

Row = TypeVar("Row")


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
    watches: list[LoggedWatch]
    """Only of a run that was judged by detections."""

    def needed_trace(self) -> Trace:
        if self.trace is None:
            raise InputError(
                f"{self.folder}: has no trace.csv to export; run again with `simulator.trace: true`"
            )
        return self.trace


def load_run(folder: Path) -> SavedRun:
    """Read what `lomoro run` or `lomoro sim` wrote, also if it was cut short."""
    for name in ("summary.json", "scenario.yaml"):
        if not (folder / name).is_file():
            raise InputError(f"{folder}: has no {name}; give the folder that a run wrote")
    scenario = load_scenario(folder / "scenario.yaml")
    summary = read_summary(folder)
    # A run that was killed has more trace than its last summary has judged.
    path = folder / "trace.csv"
    trace = read_trace(path, scenario, until=summary.duration) if path.is_file() else None
    replans = [each for each in read_replans(folder) if each.time <= summary.duration]
    beliefs = read_beliefs(folder / "beliefs.csv", until=summary.duration)
    routes = read_routes(folder / "routes.csv", until=summary.duration)
    changes = read_site_changes(folder / "site_changes.csv", until=summary.duration)
    watches = _rows(folder / "watches.csv", TypeAdapter(list[LoggedWatch]))
    for watch in watches:
        watch.target, watch.uav = text_of(watch.target), text_of(watch.uav)
    return SavedRun(folder, scenario, summary, replans, trace, beliefs, routes, changes, watches)


def read_summary(folder: Path) -> Summary:
    try:
        return Summary.model_validate_json((folder / "summary.json").read_bytes())
    except ValidationError as error:
        raise _damaged(folder / "summary.json", error) from None


def read_replans(folder: Path) -> list[Replan]:
    return _rows(folder / "replans.csv", TypeAdapter(list[Replan]))


def _rows(path: Path, kind: TypeAdapter[list[Row]]) -> list[Row]:
    if not path.is_file():
        return []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        try:
            return kind.validate_python(list(csv.DictReader(file)))
        except ValidationError as error:
            raise _damaged(path, error) from None


def _damaged(path: Path, error: ValidationError) -> InputError:
    fault = error.errors()[0]
    place = f"{dotted(fault['loc'])}: " if fault["loc"] else ""
    return InputError(f"{path}: {place}{fault['msg']}; run its scenario.yaml again")
