"""Drawing the site: roads, stations, the pad and no-fly zones."""

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from lomoro.scenario.scenario import Scenario


def draw_site(axes: Axes, scenario: Scenario) -> None:
    roads = [road.points for road in scenario.mission.roads.roads]
    axes.add_collection(LineCollection(roads, colors="0.8", linewidths=4 if len(roads) < 99 else 2))
    if zones := [zone.polygon for zone in scenario.no_fly]:
        axes.add_collection(PolyCollection(zones, color="C3", alpha=0.2, label="no-fly zone"))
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
