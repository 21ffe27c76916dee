"""Scenario keys varied over seeds, and the files that hold the results."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from itertools import product
from pathlib import Path
from typing import Any

from lomoro.errors import InputError
from lomoro.experiments.estimate import Estimate, estimate
from lomoro.experiments.runner import ExperimentRunner
from lomoro.experiments.trial import Outcome, Trial, trials_of
from lomoro.runs.tables.rows import text_cell
from lomoro.scenario.files import load_scenario

RESULTS = ("runs.csv", "means.csv")
MOST_MISSIONS = 100_000
_FIGURES = [column.name for column in fields(Outcome) if column.type is not str]


@dataclass(frozen=True)
class Cell:
    """One choice of values, with a trial for each seed."""

    values: Mapping[str, Any]
    trials: Sequence[Trial]

    def estimate(self, runner: ExperimentRunner, figure: str) -> Estimate:
        return estimate(getattr(outcome, figure) for outcome in runner.outcomes(self.trials))

    def clean_runs(self, runner: ExperimentRunner) -> str:
        return f"{sum(not o.misses for o in runner.outcomes(self.trials))} of {len(self.trials)}"


def grid(
    source: str | Path, changes: Mapping[str, Any], axes: Mapping[str, Sequence[Any]], seeds: range
) -> list[Cell]:
    """Return every combination of `axes`. All are checked now, before any is flown."""
    missions = math.prod(map(len, axes.values())) * len(seeds)
    if missions > MOST_MISSIONS:
        raise InputError(
            f"that makes {missions:,} missions, and the limit is {MOST_MISSIONS:,}; "
            "vary fewer values, or use fewer seeds"
        )
    cells = []
    for choice in product(*axes.values()):
        values = dict(zip(axes, choice, strict=True))
        scenario = load_scenario(source, {**changes, **values})
        cells.append(Cell(values, trials_of(scenario, seeds)))
    return cells


def trials_in(cells: Sequence[Cell]) -> list[Trial]:
    """Seed by seed, so that an experiment that is cut short has something for every cell."""
    return sorted((trial for cell in cells for trial in cell.trials), key=lambda trial: trial.seed)


def write_results(folder: Path, cells: Sequence[Cell], runner: ExperimentRunner) -> None:
    """Write the tables. If no mission has ended, those of an earlier experiment stay."""
    if not runner.outcomes(trials_in(cells)):
        return
    keys = list(dict.fromkeys(key for cell in cells for key in cell.values))
    columns = [figure + ending for figure in _FIGURES for ending in ("", "_ci95")]
    runs: list[list[str | float]] = [[*keys, "seed", *(column.name for column in fields(Outcome))]]
    means: list[list[str | float]] = [[*keys, "runs", *columns]]
    for cell in cells:
        values = [as_text(cell.values.get(key, "")) for key in keys]
        for trial in cell.trials:
            runs += [[*values, trial.seed, *astuple(o)] for o in runner.outcomes([trial])]
        figures = [part for figure in _FIGURES for part in cell.estimate(runner, figure)]
        means.append([*values, len(runner.outcomes(cell.trials)), *figures])
    for name, rows in zip(RESULTS, (runs, means), strict=True):
        lines = (",".join(map(_csv_cell, row)) + "\n" for row in rows)
        draft = folder / f".{name}.part"
        draft.write_text("".join(lines), encoding="utf-8")
        draft.replace(folder / name)


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _csv_cell(value: str | float) -> str:
    if isinstance(value, str):
        return value if re.fullmatch(r"-[\d.]+", value) else text_cell(value)
    return str(value) if isinstance(value, int) else "" if math.isnan(value) else f"{value:.6g}"


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return a table that reads well both as Markdown and in a terminal."""
    table = [[cell.replace("|", r"\|") for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    table.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in table)
