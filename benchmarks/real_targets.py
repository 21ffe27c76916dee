"""Late gaps, UAVs, calibration and speed, on scenarios with real targets.

python -m benchmarks.real_targets fly data/walkers_*.yaml --log runs.jsonl
python -m benchmarks.real_targets fly data/walkers_1.yaml --fleet 5 7 9 --log runs.jsonl
python -m benchmarks.real_targets table runs.jsonl
python -m benchmarks.real_targets plot runs.jsonl --out docs/images

`make_tracks.py` writes the scenarios. `fly` adds a line for each run to the log, and skips those
that are in it already. Runs are grouped by their files' names, less the seed. With `--fleet`, it
flies each size of fleet, and every fourth target has a higher priority.
"""

import argparse
import json
import math
import resource
import tempfile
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

_SAMPLED = 10.0  # seconds between checks of the belief and of the stated chance
_CHI_SQUARE_95 = 5.991  # of two degrees of freedom
_BANDS = (0.0, 0.01, 0.03, 0.1, 0.3, 1.0)
_FLEET = "uavs.0.count"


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


def calibration(run: lomoro.Run, stated: list[tuple[float, str, float]]) -> list[list[float]]:
    """Return, for each band, the number of statements, their sum, and how many proved late.

    A statement counts if it was made before the gap was late, and the gap's outcome is known.
    """
    gaps, bands = defaultdict(list), np.zeros((len(_BANDS) - 1, 3))
    for gap in run.gaps:
        if gap.late or not gap.open:
            due = gap.start + run.max_gaps[gap.target] + gap.under_cover
            gaps[gap.target].append((gap.start, min(gap.end, due), gap.late))
    for moment, name, chance in stated:
        for start, end, is_late in gaps[name]:
            if start < moment < end:
                bands[np.searchsorted(_BANDS[1:-1], chance, "right")] += 1, chance, is_late
    return bands.tolist()


def fly(scenario: lomoro.Scenario) -> Row:
    simulation = Simulation(scenario)
    tracker, frame = simulation.coordinator.tracker, simulation.world.frame
    assert isinstance(tracker, ParticleTracker)
    hits: dict[bool, list[bool]] = {True: [], False: []}
    stated, first = [], set()
    began, judging, every = time.process_time(), 0.0, round(_SAMPLED / scenario.simulator.step)
    for number, _ in enumerate(simulation.steps()):
        if number % every == 0:  # the tracker has heard the frame before this step
            paused = time.process_time()
            for name, place in zip(frame.targets, frame.positions, strict=True):
                is_inside = is_in_region(tracker, name, frame.time, place)
                hits[tracker.is_in_contact(name)].append(is_inside)
            stated += [(frame.time, *each) for each in tracker.late_chances.items()]
            first |= {name for name, briefing in frame.targets.items() if briefing.priority}
            judging += time.process_time() - paused
        frame = simulation.world.frame
    seconds, run = time.process_time() - began - judging, simulation.recording.finish()
    return {
        "active": run.active_uavs,
        "airborne": run.count.mean_airborne,
        "gaps": len(run.gaps),
        "late": sum(gap.late for gap in run.gaps),
        "late_first": sum(gap.late for gap in run.gaps if gap.target in first),
        "other_misses": sum(miss.kind != "gap" for miss in run.misses),
        "longest_gap": max(gap / run.max_gaps[name] for name, gap in run.longest_gaps.items()),
        "calibration": calibration(run, stated),
        "in_sight": [sum(hits[True]), len(hits[True])],
        "out_of_sight": [sum(hits[False]), len(hits[False])],
        "speed": scenario.duration / seconds,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "replan_p95": float(np.percentile([each.cpu_seconds for each in run.replans], 95)),
        "failed_solves": run.failed_solves,
        "misses": [str(miss) for miss in run.misses[:5]],
    }


def _with_priorities(file: Path, folder: Path) -> list[dict[str, Any]]:
    """Return the scenario's targets as two groups, of which the smaller has a higher priority."""
    (group,) = yaml.safe_load(file.read_text("utf-8"))["targets"]
    tracks, groups = lomoro.load_scenario(file).targets[0].tracks.rows, []
    for priority in (1, 0):
        names = [name for number, name in enumerate(tracks) if (number % 4 == 0) == priority]
        lines = [f"{name},{t},{x},{y}\n" for name in names for t, x, y in tracks[name].tolist()]
        (path := folder / f"{priority}.csv").write_text("id,time,x,y\n" + "".join(lines), "utf-8")
        groups.append(group | {"tracks": str(path), "priority": priority})
    return groups


def _read(log: Path) -> list[Row]:
    return (
        [json.loads(line) for line in log.read_text("utf-8").splitlines()] if log.exists() else []
    )


def _fly_all(args: argparse.Namespace) -> None:
    given = {key: yaml.safe_load(value) for key, value in (e.split("=", 1) for e in args.set)}
    for file in args.scenarios:
        for changes in [given | {_FLEET: count} for count in args.fleet] or [given]:
            if any((row["run"], row["changes"]) == (file.stem, changes) for row in _read(args.log)):
                continue
            with tempfile.TemporaryDirectory() as folder:
                keys = {"controller": "kinematic", "simulator.trace": False} | changes
                keys |= {"targets": _with_priorities(file, Path(folder))} if args.fleet else {}
                row = fly(lomoro.load_scenario(file, keys))
            line = json.dumps({"run": file.stem, "changes": changes} | row)
            with args.log.open("a", encoding="utf-8") as log:
                print(line, file=log)
            print(line, flush=True)


def _kind(row: Row) -> str:
    name, _, seed = row["run"].rpartition("_")
    return name if seed.isdigit() else row["run"]


def _share(rows: list[Row], key: str) -> str:
    hits, count = np.sum([row[key] for row in rows], axis=0)
    return f"{hits / count:.1%} of {count}" if count else "–"


def _table(args: argparse.Namespace) -> None:
    groups = defaultdict(list)
    for row in _read(args.log):
        changes = {key: value for key, value in row["changes"].items() if key != "seed"}
        groups[_kind(row), ", ".join(f"{key}={value}" for key, value in changes.items())] += [row]
    print(
        "| Tracks | Changes | Runs | Active UAVs (most) | Late gaps (of higher priority) | Gaps "
        "| Other misses | Longest gap | In region, in sight | Out of sight | Least speed "
        "| Replan p95 |\n" + "|---" * 12 + "|"
    )
    for (kind, changes), rows in sorted(groups.items()):
        column = {key: [row[key] for row in rows] for key in rows[0]}
        print(
            f"| {kind} | {changes} | {len(rows)} "
            f"| {np.mean(column['active']):.2f} ({max(column['active']):.2f}) "
            f"| {sum(column['late'])} ({sum(column['late_first'])}) | {sum(column['gaps'])} "
            f"| {sum(column['other_misses'])} | {max(column['longest_gap']):.2f} "
            f"| {_share(rows, 'in_sight')} | {_share(rows, 'out_of_sight')} "
            f"| {min(column['speed']):.0f}× | {max(column['replan_p95']):.3f} s |"
        )
    rows = _patrols(args.log)
    print(f"\n{sum(row['gaps'] for row in rows)} gaps\n| Band | Statements | Stated | Late |")
    bands = np.sum([row["calibration"] for row in rows], axis=0)
    for low, (count, stated, late) in zip(_BANDS, bands, strict=False):
        print(f"| from {low:.0%} | {count:.0f} | {stated / count:.2%} | {late / count:.2%} |")


def _patrols(log: Path) -> list[Row]:
    return [row for row in _read(log) if "planner.name" not in row["changes"]]


def _plot(args: argparse.Namespace) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    rows = _patrols(args.log)
    figure = Figure((9.6, 3.2), layout="constrained")
    worst, share, chance = figure.subplots(1, 3)
    for kind in sorted({_kind(row) for row in rows if _FLEET in row["changes"]}):
        own = [r for r in rows if _kind(r) == kind and r["changes"].keys() == {_FLEET}]
        own.sort(key=lambda row: row["changes"][_FLEET])
        fleets = [row["changes"][_FLEET] for row in own]
        worst.plot(fleets, [row["longest_gap"] for row in own], "o-", label=kind)
        share.plot(fleets, [row["late"] / row["gaps"] for row in own], "o-")
    worst.axhline(1, color="grey", linewidth=0.8)
    worst.set(xlabel="UAVs in the fleet", ylabel="Worst gap ÷ max_gap", ylim=0)
    share.set(xlabel="UAVs in the fleet", ylabel="Gaps that are late")
    worst.legend(frameon=False)

    counts, stated, late = np.sum([row["calibration"] for row in rows], axis=0)[1:].T
    chance.fill_between([0.005, 1], [0.0025, 0.5], [0.01, 2], color="0.9", label="a factor of two")
    chance.loglog(stated / counts, late / counts, "ko-")
    chance.set(
        xlabel="Stated chance", ylabel="Share that was late", xlim=(0.005, 1), ylim=(0.002, 1)
    )
    chance.legend(frameon=False)
    for axis in (share.yaxis, chance.xaxis, chance.yaxis):
        axis.set_major_formatter(PercentFormatter(1, decimals=0))
    for axes in (worst, share):
        axes.locator_params("x", integer=True)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(args.out / "short_fleet.png", dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(required=True)
    flying, table, plot = (commands.add_parser(name) for name in ("fly", "table", "plot"))
    flying.add_argument("scenarios", type=Path, nargs="+")
    flying.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    flying.add_argument("--fleet", type=int, nargs="+", default=[], metavar="UAVS")
    flying.add_argument("--log", type=Path, required=True)
    table.add_argument("log", type=Path)
    plot.add_argument("log", type=Path)
    plot.add_argument("--out", type=Path, required=True, help="the folder to write to")
    for command, run in ((flying, _fly_all), (table, _table), (plot, _plot)):
        command.set_defaults(run=run)
    args = parser.parse_args()
    args.run(args)


if __name__ == "__main__":
    main()
