"""The paper's four scalability plots."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lomoro.experiments import paper
from lomoro.experiments.grid import Cell
from lomoro.experiments.runner import ExperimentRunner


def save_scalability(cells: Sequence[Cell], runner: ExperimentRunner, path: Path) -> None:
    figure = Figure(figsize=(11, 8), layout="constrained")
    *counts, times = figure.subplots(2, 2).flat
    span = np.array([0, max(cell.values["targets"] for cell in cells)])
    for axes, study in zip(counts, paper.STUDIES, strict=True):
        _draw_lines(axes, study, cells, runner, "mean_holding_plan")
        low, high = sorted(study.efficiencies)
        label = f"paper: {low:g} to {high:g} targets per UAV"
        axes.fill_between(span, span / high, span / low, color="0.85", zorder=0, label=label)
        axes.set(ylabel="UAVs that hold a plan", ylim=(0, None))
    _draw_lines(times, paper.CAPACITY, cells, runner, "mean_replan_seconds")
    targets, seconds = paper.LARGEST_CASE
    label = f"paper: under {seconds:g} s at {targets} targets, C = 6"
    times.axhline(seconds, color="0.5", linestyle="--", label=label)
    times.set(ylabel="replan, s of processor time", yscale="log")
    for axes in (*counts, times):
        axes.set(xlabel="targets", xlim=(0, None))
        axes.legend(loc="upper left" if axes in counts else "best", fontsize="small")
    trials = cells[0].trials
    figure.suptitle(
        f"{cells[0].values['planner']} on paper_small: means over {len(trials)} seeds of "
        f"{trials[0].scenario.duration:g} s with 95% intervals; × marks a case with a miss",
        parse_math=False,
    )
    figure.savefig(path, dpi=90)


def _draw_lines(
    axes: Axes, study: paper.Study, cells: Sequence[Cell], runner: ExperimentRunner, figure: str
) -> None:
    axes.set_title(f"by {study.title}")
    for value in study.values:
        line = [
            cell
            for cell in cells
            if (cell.values["experiment"], cell.values["value"]) == (study.name, value)
        ]
        targets = np.array([cell.values["targets"] for cell in line])
        means, margins = np.array([cell.estimate(runner, figure) for cell in line]).T
        axes.errorbar(targets, means, margins, marker="o", ms=4, capsize=3, label=f"{value:g}")
        missed = [any(o.misses for o in runner.outcomes(cell.trials)) for cell in line]
        axes.plot(targets[missed], means[missed], "kx", ms=10)
