"""The picture that `check` draws: the site, its targets, and the roads at fault."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lomoro.advice.check.checks import verdict
from lomoro.advice.check.finding import Finding
from lomoro.errors import InputError
from lomoro.model.geometry import Point
from lomoro.runs.plots.site_plot import draw_site
from lomoro.scenario.scenario import Scenario

_FORMATS = (".png", ".svg", ".pdf")
_MOST_ZONE_NAMES = 12
_FAULT_COLOURS = {"out of reach": "C3", "out of sight": "C1"}


def save_site_plot(scenario: Scenario, findings: Sequence[Finding], path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: name the picture with one of {', '.join(_FORMATS)}")
    figure = Figure(figsize=(9, 8), layout="constrained")
    axes = figure.subplots()
    draw_site(axes, scenario)
    for finding in findings:
        for stretch in finding.stretches:
            colour = _FAULT_COLOURS[finding.kind]
            xs, ys = zip(*stretch.points, strict=True)
            axes.plot(xs, ys, color=colour, linewidth=3, label=finding.kind)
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
    axes.legend(legend.values(), legend, loc="upper center", bbox_to_anchor=below, ncols=6)
    axes.set_title(f"{scenario.name}: {verdict(findings)}", parse_math=False)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
            figure.savefig(path, dpi=120)
    except OSError as error:
        raise InputError(f"{path}: cannot write here ({error.strerror}); choose another") from None


def _name(axes: Axes, text: str, place: Point) -> None:
    axes.annotate(text, place, (7, 5), textcoords="offset points", size=9, parse_math=False)
