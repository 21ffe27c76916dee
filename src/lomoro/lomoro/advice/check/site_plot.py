"""The picture that `check` draws: the site, its targets, and the roads at fault."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from lomoro.advice.check.checks import verdict
from lomoro.advice.check.finding import Finding
from lomoro.advice.pictures import save_picture
from lomoro.model.geometry import Point
from lomoro.runs.plots.site_plot import draw_site
from lomoro.scenario.scenario import Scenario

_MOST_ZONE_NAMES = 12
_FAULT_COLOURS = ("C3", "C1", "C4", "C5", "C6", "C8", "C9")


def save_site_plot(scenario: Scenario, findings: Sequence[Finding], path: Path) -> None:
    figure = Figure(figsize=(9, 8), layout="constrained")
    axes = figure.subplots()
    draw_site(axes, scenario)
    stretches = [stretch for finding in findings for stretch in finding.stretches]
    causes = dict.fromkeys(stretch.cause for stretch in stretches)
    for cause, colour in zip(causes, _FAULT_COLOURS, strict=False):
        lines = [stretch.points for stretch in stretches if stretch.cause == cause]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=3, label=cause))
    for station in scenario.stations:
        _name(axes, station.id, station.position_at(0.0))
    for zone in scenario.no_fly if len(scenario.no_fly) <= _MOST_ZONE_NAMES else ():
        _name(axes, zone.id, max(zone.polygon))
    for target in scenario.first_targets:
        if target.position:
            axes.plot(*target.position, "o", color="C0", markersize=6, label="target at the start")
    for group in scenario.targets:
        for rows in group.tracks.rows.values() if group.tracks else ():
            axes.plot(*rows[:, 1:3].T, color="C0", linewidth=0.6, alpha=0.6, label="track")
    legend = {label: mark for mark, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    below = (0.5, -0.07)
    axes.legend(legend.values(), legend, loc="upper center", bbox_to_anchor=below, ncols=5)
    axes.set_title(verdict(scenario, findings), parse_math=False)
    save_picture(figure, path)


def _name(axes: Axes, text: str, place: Point) -> None:
    axes.annotate(text, place, (7, 5), textcoords="offset points", size=9, parse_math=False)
