"""The status line above the map, the fleet to its east and the targets to its west."""

from typing import NamedTuple

from lomoro.model.uav import FlightState
from lomoro.ros.display import palette
from lomoro.ros.display.canvas import Canvas, label
from lomoro.ros.display.layout import Layout
from lomoro.ros.display.palette import Colour
from lomoro.ros.display.scene import Scene
from lomoro.scenario.scenario import Scenario

_ROWS = 18
_WIDTH, _PITCH = 13.0, 2.75  # in the layout's units


class _Row(NamedTuple):
    name: str
    note: str
    colour: Colour
    share: float
    """How full its bar is."""
    strength: float = 1.0


def draw_panels(canvas: Canvas, scenario: Scenario, layout: Layout, scene: Scene) -> None:
    unit, x = layout.unit, layout.middle[0]
    misses = {0: "no miss", 1: "1 MISS"}.get(scene.misses, f"{scene.misses} MISSES")
    status = (
        f"{label(scenario.name, 24)} | {scene.time:.0f} s | {scene.active_uavs} of "
        f"{len(scene.uavs)} UAVs active (mean {scene.mean_active_uavs:.1f}) | {misses}"
    )
    colour = palette.BAD if scene.misses else palette.TEXT
    canvas.text("status", (x, layout.north + 6.5 * unit, 0.0), status, 2 * unit, colour)
    if scene.notice:
        place = x, layout.north + 4.2 * unit, 0.0
        canvas.text("status", place, label(scene.notice, 110), 1.2 * unit, palette.SOON)

    fleet = []
    for index, uav in enumerate(scene.uavs):
        idle, share = (
            uav.state is FlightState.IDLE,
            uav.battery / scenario.mission.uavs[uav.uav].battery,
        )
        colour = palette.BAD if uav.state is FlightState.FAILED else palette.of_uav(index)
        colour = palette.FAINT if idle else colour
        fleet.append(
            _Row(label(uav.uav, 11), uav.state.value, colour, share, 0.35 if idle else 1.0)
        )
    if len(fleet) > _ROWS:
        fleet.sort(key=lambda row: -row.strength)
    _draw_rows(canvas, layout, layout.east + 5 * unit, "BATTERIES", fleet)

    targets = [
        _Row(
            label(each.name, 11),
            f"{max(each.seconds_left, 0):.0f} s",
            palette.TEXT,
            each.share_left,
        )
        for each in scene.targets
    ]
    if len(targets) > _ROWS:
        targets.sort(key=lambda row: row.share)
    _draw_rows(canvas, layout, layout.west - (5 + _WIDTH) * unit, "TIME LEFT", targets)


def _draw_rows(canvas: Canvas, layout: Layout, left: float, title: str, rows: list[_Row]) -> None:
    unit, shown, layer = layout.unit, rows[:_ROWS], "panels"
    width, y = _WIDTH * unit, layout.middle[1] + _PITCH * unit * len(shown) / 2
    title += f" ({len(shown)} of {len(rows)})" if len(rows) > len(shown) else ""
    canvas.text(layer, (left + width / 2, y + 0.5 * unit, 0.0), title, 1.25 * unit, palette.FAINT)
    for row in shown:
        y -= _PITCH * unit
        for words, at in (row.name, 0.24), (row.note, 0.78):
            canvas.text(layer, (left + at * width, y + unit, 0.0), words, 1.15 * unit, row.colour)
        bar = palette.faded(palette.by_share_left(row.share), row.strength)
        for length, z, paint in (1.0, 0.0, palette.KERB), (row.share, 0.05 * unit, bar):
            canvas.strip(layer, (left, y), (left + length * width, y), 0.4 * unit, z, paint)
