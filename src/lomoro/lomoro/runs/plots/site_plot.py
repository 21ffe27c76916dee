"""Drawing the site: the ground, buildings, roads, stations, the pad and no-fly zones."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from lomoro.model.mission import Mission
from lomoro.runs.plots.relief import relief_of
from lomoro.runs.plots.zone_words import zone_limits
from lomoro.scenario.scenario import Scenario

_MOST_ZONE_LABELS = 12


def draw_site(axes: Axes, scenario: Scenario) -> None:
    _draw_ground(axes, scenario.mission)
    roads = [road.points for road in scenario.mission.roads.roads]
    axes.add_collection(LineCollection(roads, colors="0.8", linewidths=4 if len(roads) < 99 else 2))
    if zones := [zone.polygon for zone in scenario.no_fly]:
        axes.add_collection(PolyCollection(zones, color="C3", alpha=0.2, label="no-fly zone"))
    limited = [zone for zone in scenario.no_fly if zone.heights or zone.times]
    for zone in limited if len(limited) <= _MOST_ZONE_LABELS else ():
        words, middle = zone_limits(zone.heights, zone.times), np.mean(zone.polygon, axis=0)
        axes.text(middle[0], middle[1], words, color="C3", size=7, ha="center", clip_on=True)
    if keep_in := scenario.mission.keep_in:
        outline = zip(*keep_in.polygon, keep_in.polygon[0], strict=True)
        axes.plot(*outline, color="C1", linestyle="--", linewidth=1, label="keep-in area")
    for station in scenario.stations:
        if station.loop:
            axes.plot(*zip(*station.loop.points, strict=True), color="C2", linestyle=":")
        axes.plot(*station.position_at(0.0), "s", color="C2", ms=9, zorder=3, label="station")
    axes.plot(*scenario.pad, "h", color="0.2", markersize=10, zorder=3, label="pad")
    if credit := scenario.map.credit:
        corner = {"ha": "right", "va": "bottom", "transform": axes.transAxes}
        axes.text(0.995, 0.005, credit, corner, size=7, color="0.4", parse_math=False)
    axes.set(aspect="equal", adjustable="datalim", xlabel="east, m", ylabel="north, m")
    axes.autoscale_view()


def _draw_ground(axes: Axes, mission: Mission) -> None:
    """The ground leaves the limits of the axes to the roads."""
    if relief := relief_of(mission, 200):
        lines = LineCollection(
            [line for _, line in relief.contours()], colors="tan", linewidths=0.5
        )
        lines.set(label=f"contours, {relief.contour_interval:g} m apart", zorder=0)
        axes.add_collection(lines, autolim=False)
    if outlines := [each.outline.exterior.coords for each in mission.ground.buildings]:
        blocks = PolyCollection(outlines, facecolors="#c9bfb4", label="building", zorder=0.5)
        axes.add_collection(blocks, autolim=False)
