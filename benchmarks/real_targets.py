"""Misses, UAVs, the belief's calibration and speed, on scenarios with real targets.

python -m benchmarks.real_targets fly data/walkers_*.yaml --log runs.jsonl
python -m benchmarks.real_targets fly data/walkers_1.yaml --set planner.risk=2 --log runs.jsonl
python -m benchmarks.real_targets table runs.jsonl
python -m benchmarks.real_targets plot runs.jsonl walkers --out risk.png

`make_tracks.py` writes the scenarios. `fly` adds a line for each run to the log, and skips those
that are in it already. Runs are grouped by their files' names, less the seed.
"""

import argparse
import json
import math
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import lomoro
from lomoro.sim.loop import Simulation
from lomoro.strategies.patrol.tracker.tracker import ParticleTracker

Row = dict[str, Any]

_SAMPLED = 5.0  # seconds between checks of the belief
_CHI_SQUARE_95 = 5.991  # of two degrees of freedom


def is_in_region(tracker: ParticleTracker, name: str, time: float, place: np.ndarray) -> bool:
    """Whether `place` is in the belief's 95% region.

    In sight, that is the Kalman filter's ellipse. Out of sight, it is the discs round the samples
    whose radius takes in the nearest other sample of 95% of them.
    """
    track = tracker.tracks[name]
    if tracker.is_in_contact(name):
        fix = track.fix.at(time, track.top_speed)
        return math.dist(fix.position, place) ** 2 <= _CHI_SQUARE_95 * fix.position_variance
    samples = tracker.places(name)
    apart = np.hypot(*(samples[:, None] - samples).T)
    np.fill_diagonal(apart, np.inf)
    return bool(np.hypot(*(samples - place).T).min() <= np.quantile(apart.min(0), 0.95))


def fly(scenario: lomoro.Scenario) -> Row:
    simulation = Simulation(scenario)
    tracker, frame = simulation.coordinator.tracker, simulation.world.frame
    assert isinstance(tracker, ParticleTracker)
    hits: dict[bool, list[bool]] = {True: [], False: []}
    began, judging, every = time.process_time(), 0.0, round(_SAMPLED / scenario.simulator.step)
    for number, _ in enumerate(simulation.steps()):
        if number % every == 0:  # the tracker has heard the frame before this step
            paused = time.process_time()
            for name, place in zip(frame.targets, frame.positions, strict=True):
                is_inside = is_in_region(tracker, name, frame.time, place)
                hits[tracker.is_in_contact(name)].append(is_inside)
            judging += time.process_time() - paused
        frame = simulation.world.frame
    seconds, run = time.process_time() - began - judging, simulation.recording.finish()
    return {
        "active": run.active_uavs,
        "airborne": run.count.mean_airborne,
        "gap_misses": sum(miss.kind == "gap" for miss in run.misses),
        "other_misses": sum(miss.kind != "gap" for miss in run.misses),
        "longest_gap": max(gap / run.max_gaps[name] for name, gap in run.longest_gaps.items()),
        "in_sight": [sum(hits[True]), len(hits[True])],
        "out_of_sight": [sum(hits[False]), len(hits[False])],
        "speed": scenario.duration / seconds,
        "replan_p95": float(np.percentile([each.cpu_seconds for each in run.replans], 95)),
        "failed_solves": run.failed_solves,
        "misses": [str(miss) for miss in run.misses],
    }


def _read(log: Path) -> list[Row]:
    return (
        [json.loads(line) for line in log.read_text("utf-8").splitlines()] if log.exists() else []
    )


def _fly_all(args: argparse.Namespace) -> None:
    changes = {key: yaml.safe_load(value) for key, value in (e.split("=", 1) for e in args.set)}
    for file in args.scenarios:
        if not any((row["run"], row["changes"]) == (file.stem, changes) for row in _read(args.log)):
            scenario = lomoro.load_scenario(file, {"controller": "kinematic"} | changes)
            line = json.dumps({"run": file.stem, "changes": changes} | fly(scenario))
            with args.log.open("a", encoding="utf-8") as log:
                print(line, file=log)
            print(line, flush=True)


def _groups(log: Path) -> dict[tuple[str, str], list[Row]]:
    groups = defaultdict(list)
    for row in _read(log):
        changes = ", ".join(f"{key}={value}" for key, value in row["changes"].items())
        groups[row["run"].rpartition("_")[0] or row["run"], changes].append(row)
    return dict(sorted(groups.items()))


def _share(rows: list[Row], key: str) -> str:
    hits, count = np.sum([row[key] for row in rows], axis=0)
    return f"{hits / count:.1%} of {count}" if count else "–"


def _table(args: argparse.Namespace) -> None:
    print(
        "| Tracks | Changes | Runs | Active UAVs (most) | Gap misses | Other misses | Longest gap "
        "| In region, in sight | Out of sight | Least speed | Replan p95 |\n" + "|---" * 11 + "|"
    )
    for (kind, changes), rows in _groups(args.log).items():
        column = {key: [row[key] for row in rows] for key in rows[0]}
        print(
            f"| {kind} | {changes} | {len(rows)} "
            f"| {np.mean(column['active']):.2f} ({max(column['active']):.2f}) "
            f"| {sum(column['gap_misses'])} | {sum(column['other_misses'])} "
            f"| {max(column['longest_gap']):.2f} "
            f"| {_share(rows, 'in_sight')} | {_share(rows, 'out_of_sight')} "
            f"| {min(column['speed']):.0f}× | {max(column['replan_p95']):.3f} s |"
        )


def _plot(args: argparse.Namespace) -> None:
    from matplotlib.figure import Figure

    points = {}
    for (kind, _), rows in _groups(args.log).items():
        changes = rows[0]["changes"]
        if kind == args.kind and changes.keys() <= {"planner.risk", "planner.name"}:
            key = changes.get("planner.name", changes.get("planner.risk", 1))
            points[key] = [
                np.mean([row[each] for row in rows]) for each in ("active", "gap_misses")
            ]
    figure = Figure((6.4, 3.4), layout="constrained")
    axes, follow = figure.subplots(), points.pop("follow")
    axes.plot(*zip(*(points[risk] for risk in sorted(points)), strict=True), "o-", label="patrol")
    for risk, point in points.items():
        axes.annotate(f"risk {risk:g}", point, (3, 6), textcoords="offset points", rotation=45)
    axes.plot(*follow, "s", label="follow")
    axes.set(xlabel="Active UAVs", ylabel="Misses in an hour", xlim=0, title=args.kind)
    axes.margins(y=0.2)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(args.out, dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(required=True)
    flying, table, plot = (commands.add_parser(name) for name in ("fly", "table", "plot"))
    flying.add_argument("scenarios", type=Path, nargs="+")
    flying.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    flying.add_argument("--log", type=Path, required=True)
    table.add_argument("log", type=Path)
    plot.add_argument("log", type=Path)
    plot.add_argument("kind")
    plot.add_argument("--out", type=Path, required=True)
    for command, run in ((flying, _fly_all), (table, _table), (plot, _plot)):
        command.set_defaults(run=run)
    args = parser.parse_args()
    args.run(args)


if __name__ == "__main__":
    main()
