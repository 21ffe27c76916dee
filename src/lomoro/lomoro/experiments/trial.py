"""One mission of an experiment, and the figures that are kept of it."""

import hashlib
import sys
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from statistics import fmean
from types import ModuleType

import numpy as np

import lomoro
from lomoro.mission.guard import PlannerError
from lomoro.mission.registry import check_plug_ins, find_tracker
from lomoro.runs.run import Run
from lomoro.scenario.files import vary
from lomoro.scenario.scenario import Scenario
from lomoro.sim.loop import Simulation

# A Dask worker may have threads, and they would share one NMPC solver.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Trial:
    scenario: Scenario = field(compare=False)
    seed: int = field(compare=False)
    key: str
    """The same whenever the same code flies the same mission."""
    most_misses: int | None = field(default=None, compare=False)
    """The mission is broken off when it has more."""


def trials_of(
    scenario: Scenario, seeds: Iterable[int], most_misses: int | None = None
) -> list[Trial]:
    planner, tracker = check_plug_ins(scenario.planner), scenario.planner.tracker
    plug_ins: list[type] = [planner, find_tracker(tracker)] if tracker else [planner]
    packages = [lomoro, *(sys.modules[each.__module__.partition(".")[0]] for each in plug_ins)]
    code = [*map(_fingerprint, packages), _digest(map(Path, planner.files))]
    content = f"{scenario.model_dump_json(exclude={'seed'})}{most_misses}{code}"
    tracks = [group.tracks.rows for group in scenario.movers.values() if group.tracks]
    rows = [name.encode() + table.tobytes() for each in tracks for name, table in each.items()]
    digest = hashlib.sha256(b"".join([content.encode(), *rows])).hexdigest()[:20]
    return [Trial(scenario, seed, f"{digest}-{seed}", most_misses) for seed in seeds]


@cache
def _fingerprint(package: ModuleType) -> str:
    """Of all the code of a package or a lone module, so that outcomes do not outlive a change."""
    folders = map(Path, getattr(package, "__path__", ()))
    files = [file for folder in folders for file in sorted(folder.rglob("*.py"))]
    return _digest(files or [Path(getattr(package, "__file__", None) or "")])


def _digest(files: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(f.read_bytes() for f in files if f.is_file())).hexdigest()


@dataclass(frozen=True)
class Outcome:
    """Times are seconds of processor time, which a busy machine does not stretch."""

    misses: int
    targets_kept: float
    """The share of the targets that had no miss."""
    active_uavs: float
    mean_airborne: float
    mean_holding_plan: float
    peak_active: int
    ever_flew: int
    peak_charging: int
    """At any one station."""
    replans: int
    replans_cut: int
    """How many the planner's limit cut short."""
    nodes: float
    first_plan_seconds: float
    mean_replan_seconds: float
    """Like the next, of the replans after the first."""
    p95_replan_seconds: float
    cpu_seconds: float
    first_miss: str
    gaps: int
    late_gaps: int
    mean_drain: float
    """Energy per second, of the whole fleet."""


def fly(trial: Trial) -> Outcome:
    with _ONE_AT_A_TIME:
        simulation = Simulation(vary(trial.scenario, {"seed": trial.seed}))
        began, misses = time.process_time(), simulation.recording.misses
        for _ in simulation.steps():
            if trial.most_misses is not None and len(misses) > trial.most_misses:
                break
        run = simulation.recording.finish()
        for (kind, _), failure in simulation.coordinator.conditions.items():
            if kind == "planner":
                raise PlannerError(failure)  # the figures would be the fallback's
        return outcome_of(run, time.process_time() - began)


def outcome_of(run: Run, cpu_seconds: float) -> Outcome:
    first, *later = [replan.cpu_seconds for replan in run.replans] or [0.0]
    missed = {miss.target for miss in run.misses if miss.target}
    return Outcome(
        misses=len(run.misses),
        targets_kept=1 - len(missed) / max(len(run.longest_gaps), 1),
        active_uavs=run.active_uavs,
        mean_airborne=run.count.mean_airborne,
        mean_holding_plan=run.count.mean_holding_plan,
        peak_active=run.count.peak_active,
        ever_flew=run.count.ever_flew,
        peak_charging=max(run.count.peak_charging.values()),
        replans=len(run.replans),
        replans_cut=sum(replan.timed_out for replan in run.replans),
        nodes=fmean([replan.nodes for replan in run.replans if replan.nodes] or [0.0]),
        first_plan_seconds=first,
        mean_replan_seconds=fmean(later or [0.0]),
        p95_replan_seconds=float(np.percentile(later or [0.0], 95)),
        cpu_seconds=cpu_seconds,
        first_miss=str(run.misses[0]) if run.misses else "",
        gaps=run.gap_count,
        late_gaps=run.late_gaps,
        mean_drain=run.count.mean_drain,
    )
