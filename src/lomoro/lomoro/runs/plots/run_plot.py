"""One picture of a run: the flights, the batteries, the gaps and the count."""

import math
from pathlib import Path

from matplotlib.figure import Figure

from lomoro.runs.plots.framing import action_bounds
from lomoro.runs.plots.site_plot import draw_site
from lomoro.runs.run import Run

_MARGIN = 0.06  # of the map's longer side


def save_plot(run: Run, path: Path) -> None:
    figure = Figure(figsize=(13, 6.5), layout="constrained")
    axes = figure.subplot_mosaic([["map", "battery"], ["map", "gap"], ["map", "count"]])
    figure.suptitle(run.verdict().splitlines()[0], parse_math=False)
    samples, mission = run.history.samples, run.scenario.mission
    times = [sample.time for sample in samples]

    draw_site(axes["map"], run.scenario)
    reached = [list(sample.airborne.values()) for sample in samples if sample.airborne]
    west, south, east, north = action_bounds(run.scenario, *reached)
    room = _MARGIN * max(east - west, north - south)
    axes["map"].set_adjustable("box")
    axes["map"].set(xlim=(west - room, east + room), ylim=(south - room, north + room))
    flown = dict.fromkeys(name for sample in samples for name in sample.airborne)
    for number, name in enumerate(flown):
        way = [sample.airborne.get(name, (math.nan, math.nan)) for sample in samples]
        axes["map"].plot(*zip(*way, strict=True), color=f"C{number}", linewidth=1, alpha=0.8)
        charge = [100 * sample.batteries[name] / mission.uavs[name].battery for sample in samples]
        axes["battery"].plot(times, charge, color=f"C{number}", linewidth=1)
    axes["battery"].set(ylabel="battery, %", ylim=(0, 103))

    for name in run.longest_gaps:
        shares = [100 * sample.unwatched_share.get(name, math.nan) for sample in samples]
        axes["gap"].plot(times, shares, color="0.35", linewidth=0.7, alpha=0.6)
    axes["gap"].axhline(100, color="C3", linestyle="--")
    axes["gap"].set(ylabel="since last watch,\n% of max_gap")

    axes["count"].fill_between(
        times, [s.active for s in samples], step="post", alpha=0.3, label="active"
    )
    axes["count"].step(times, [len(s.airborne) for s in samples], where="post", label="airborne")
    axes["count"].set(ylabel="UAVs", xlabel="time, s")
    axes["count"].legend(loc="upper left", ncols=2)
    for key in ("battery", "gap", "count"):
        axes[key].set_xlim(0, max(run.duration, 1.0))
        for miss in run.misses:
            axes[key].axvline(miss.time, color="C3", linewidth=0.8)
    figure.savefig(path, dpi=110)
