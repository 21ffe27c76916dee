"""The paper's experiments as missions on `paper_small`, and its table beside ours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lomoro.experiments import paper
from lomoro.experiments.estimate import estimate
from lomoro.experiments.grid import Cell, markdown
from lomoro.experiments.runner import ExperimentRunner
from lomoro.experiments.trial import trials_of
from lomoro.resources import shipped
from lomoro.scenario.files import load_scenario, vary
from lomoro.scenario.scenario import Scenario

_EXHAUSTIVE = ("ni-mam", "cma")

_NO_RESULT = 0.9  # with this share of its replans cut short, `cma` has flown the plans of `mam`


@dataclass(frozen=True)
class Effort:
    seeds: int
    duration: float
    time_limit: float
    """Seconds for a replan of the exhaustive baselines. The others need no limit."""
    plot_targets: tuple[int, ...]
    controller: str = "kinematic"


FULL = Effort(10, 400.0, paper.TIME_LIMIT, (10, 50, 100, 200))
QUICK = Effort(2, 120.0, 5.0, (10, 25, 50))


def table_cells(effort: Effort, also: Sequence[str]) -> list[Cell]:
    """The paper's five planners, and `also` these, at each of its three sizes."""
    base, cells = _base(effort), []
    for targets in dict.fromkeys(targets for targets, _ in paper.TABLE):
        for planner in dict.fromkeys([*(name for _, name in paper.TABLE), *also]):
            changes = {
                "uavs.0.max_targets": paper.TABLE_CAPACITY,
                "planner.time_limit": effort.time_limit if planner in _EXHAUSTIVE else None,
            }
            values = {"experiment": "table", "targets": targets, "planner": planner}
            cells.append(_cell(base, effort, values, changes))
    return cells


def plot_cells(effort: Effort, planner: str) -> list[Cell]:
    base = _base(effort)
    return [
        _cell(
            base,
            effort,
            {"experiment": study.name, "targets": targets, "planner": planner, "value": value},
            _changes(base, study, value),
        )
        for targets in effort.plot_targets
        for study in paper.STUDIES
        for value in study.values
    ]


def fleet_for(targets: int) -> int:
    """Return enough UAVs, as the paper's pad never runs out."""
    return math.ceil(1.25 * targets) + 10


def _base(effort: Effort) -> Scenario:
    changes = {"duration": effort.duration, "controller": effort.controller}
    return load_scenario(shipped("config") / "paper_small.yaml", changes)


def _changes(base: Scenario, study: paper.Study, value: float) -> dict[str, Any]:
    if study is paper.DRAIN:
        rate = base.uavs[0].cruise_drain / value
        return {f"stations.{k}.charge_rate": rate for k in range(len(base.stations))}
    return {"targets.0.max_gap" if study is paper.GAP else "uavs.0.max_targets": value}


def _cell(base: Scenario, effort: Effort, values: dict[str, Any], changes: dict[str, Any]) -> Cell:
    nominal = base.targets[0].max_gap
    haste = max(nominal / changes.get("targets.0.max_gap", nominal), 1.0)  # shorter gaps need more
    fleet = fleet_for(math.ceil(haste * values["targets"]))
    changes |= {"targets.0.count": values["targets"], "uavs.0.count": fleet}
    scenario = vary(base, changes | {"planner.name": values["planner"]})
    return Cell(values, trials_of(scenario, range(1, effort.seeds + 1)))


def comparison(cells: Sequence[Cell], runner: ExperimentRunner, effort: Effort) -> str:
    """Return our table in Markdown, with the paper's figures in brackets."""
    header = ["Targets", "Planner", "Runs with no miss", "Success, %", "Active UAVs"]
    header += ["Holding a plan", "Nodes", "Replan, s", "Cut short"]
    return (
        f"{markdown(header, [_row(cell, runner) for cell in cells])}\n\n"
        f"Means over {effort.seeds} seed{'s' * (effort.seeds > 1)} of {effort.duration:g} s with "
        "95% intervals; the paper's figures are in brackets.\n"
        "Success is the share of targets with no miss. Holding a plan is the paper's count.\n"
        f"Cut short is the share of replans that ran out of time ({effort.time_limit:g} s) or of "
        "room, and fell back on mam. A dash marks a planner with no result of its own.\n"
    )


def _row(cell: Cell, runner: ExperimentRunner) -> list[str]:
    targets, planner = cell.values["targets"], cell.values["planner"]
    outcomes, theirs = runner.outcomes(cell.trials), paper.TABLE.get((targets, planner))
    success, uavs, nodes, seconds = [f" ({each})" for each in theirs] if theirs else [""] * 4
    size = cell.estimate(runner, "nodes")
    cut = sum(o.replans_cut for o in outcomes) / max(sum(o.replans for o in outcomes), 1)
    if planner == "cma" and cut >= _NO_RESULT:
        figures = ["", success, "", uavs, nodes, seconds]
        return [str(targets), planner, *(f"–{each}" for each in figures), f"{cut:.0%}"]
    return [
        str(targets),
        planner,
        cell.clean_runs(runner),
        f"{estimate(100 * o.targets_kept for o in outcomes):.1f}{success}",
        f"{cell.estimate(runner, 'active_uavs'):.1f}",
        f"{cell.estimate(runner, 'mean_holding_plan'):.1f}{uavs}",
        (f"{size.mean:.1e}" if size.mean > 1000 else f"{size:.1f}") + nodes,
        f"{cell.estimate(runner, 'mean_replan_seconds'):.3f}{seconds}",
        f"{cut:.0%}",
    ]
