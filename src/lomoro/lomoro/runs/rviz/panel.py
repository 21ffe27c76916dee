"""The status panel. It is a picture, which RViz docks beside the map, where no camera moves it."""

import math
from collections import Counter
from functools import partial

from PIL import Image

from lomoro.model.uav import AIRBORNE, FlightState
from lomoro.runs.rviz import palette
from lomoro.runs.rviz.scene import Scene, Sighted
from lomoro.runs.rviz.sheet import Sheet, shortened, width_of, wrapped
from lomoro.runs.tables.routes import listing
from lomoro.scenario.scenario import Scenario

WIDTH, HEIGHT = 380, 807  # of the dock in `lomoro.rviz`; RViz scales a picture roughly
LEAST_HEIGHT = 520
_LEFT, _RIGHT = 16, WIDTH - 16
_INNER = _RIGHT - _LEFT
_LINE, _ROW, _HEADING = 16, 21, 34
_SMALL = 11
_ALERT_LINES = 7  # in all
_KEY = (
    ("◉", palette.TEXT, "target"),
    ("∴", palette.GOOD, "where it may be"),
    ("━", palette.UAVS[0], "where a UAV will look"),
)


def draw_panel(scene: Scene, scenario: Scenario, height: int = HEIGHT) -> Image.Image:
    sheet = Sheet(WIDTH, height)
    _draw_head(sheet, scene, scenario)
    floor = _draw_foot(sheet, scenario)
    floor = _draw_alerts(sheet, scene, floor)
    rows = max((floor - sheet.y - 2 * _HEADING) // _ROW, 2)
    out = [uav for uav in scene.uavs if uav.state in AIRBORNE or uav.state is FlightState.FAILED]
    # Targets take what they need, but leave the UAVs as much as half.
    _draw_targets(sheet, scene, max(rows - max(len(out), 1), rows // 2))
    _draw_uavs(sheet, scene, scenario, max((floor - sheet.y - _HEADING) // _ROW, 1))
    return sheet.image


def _draw_head(sheet: Sheet, scene: Scene, scenario: Scenario) -> None:
    minutes, seconds = divmod(int(scene.time), 60)
    clock = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else f"{minutes}"
    taken = sheet.text(_RIGHT, 26, f"{clock}:{seconds:02}", palette.SOFT, 18, right=True)
    name = shortened(scenario.name, _INNER - taken - 16, 18, bold=True)
    sheet.text(_LEFT, 26, name, palette.TEXT, 18, bold=True)

    states = Counter(uav.state for uav in scene.uavs)
    figures = [
        (scene.misses, "miss" if scene.misses == 1 else "misses"),
        (sum(states[state] for state in AIRBORNE), "in the air"),
        (states[FlightState.CHARGING] + states[FlightState.QUEUED], "recharging"),
        (states[FlightState.IDLE], "parked"),
    ]
    calm = (
        palette.SOON if scene.faults or any(each.stands for each in scene.alerts) else palette.GOOD
    )
    for column, (count, words) in enumerate(figures):
        x = _LEFT + column * _INNER / len(figures)
        colour = palette.TEXT if column else palette.BAD if count else calm
        sheet.text(x, 64, f"{count:,}", colour, 22, bold=True)
        sheet.text(x, 86, words, palette.FAINT, _SMALL)
    cost = f"Cost so far: {scene.mean_active_uavs:.1f} UAVs, with the recharging still owed"
    notes = [(cost, palette.FAINT)] if scene.time else []
    notes += [("Estimates: gaps are between confirmed watches", palette.FAINT)] * scene.estimated
    if scene.drawn_at:
        notes += [(f"Drawn at {scene.drawn_at}; old if this clock stands still", palette.FAINT)]
    notes += [(line, palette.SOON) for line in wrapped(scene.notice, _INNER, 3)]
    sheet.y = 101
    if lines := wrapped("; ".join(scene.faults), _INNER - 14, 3):
        sheet.box(_LEFT, sheet.y, _INNER, _LINE * len(lines) + 8, palette.BAD)
        for number, line in enumerate(lines):
            sheet.text(_LEFT + 7, sheet.y + 4 + _LINE * (number + 0.5), line, palette.PANEL)
        sheet.y += _LINE * len(lines) + 12
    for words, colour in notes:
        sheet.text(_LEFT, sheet.y + _LINE / 2, words, colour, _SMALL)
        sheet.y += _LINE


def _draw_foot(sheet: Sheet, scenario: Scenario) -> int:
    """Return its top."""
    lines = wrapped(scenario.map.credit or "", _INNER, 2)
    top = sheet.image.height - 8 - _LINE * (len(lines) + 1)
    sheet.box(_LEFT, top - 6, _INNER, 1, palette.RULE)
    x: float = _LEFT
    for sign, colour, words in _KEY:
        x += sheet.text(x, top + _LINE / 2, sign, colour, _SMALL, bold=True) + 4
        x += sheet.text(x, top + _LINE / 2, words, palette.FAINT, _SMALL) + 12
    for number, line in enumerate(lines, start=1):
        sheet.text(_LEFT, top + _LINE * (number + 0.5) + 2, line, palette.FAINT, _SMALL)
    return top - 10


def _draw_alerts(sheet: Sheet, scene: Scene, floor: int) -> int:
    """They grow from `floor` upward, so that nothing else moves. Return their top."""
    lines: list[str] = []
    for number, alert in enumerate(scene.alerts):
        room = _ALERT_LINES - len(lines) - (number + 1 < len(scene.alerts))
        own = wrapped(f"{alert.subject or 'fleet'}: {alert.message}", _INNER - 14, _ALERT_LINES - 1)
        if len(own) > room:
            lines.append(f"and {len(scene.alerts) - number} more")
            break
        lines += own
    if not lines:
        return floor
    height = _LINE * len(lines) + 10
    top = floor - height - 4
    sheet.box(_LEFT, top, _INNER, height, palette.faded(palette.SOON, 0.1, palette.PANEL))
    sheet.box(_LEFT, top, 2, height, palette.SOON)
    for number, line in enumerate(lines):
        sheet.text(_LEFT + 10, top + 5 + _LINE * (number + 0.5), line, palette.SOON)
    return top - 4


def _draw_heading(sheet: Sheet, title: str, note: str) -> None:
    sheet.box(_LEFT, sheet.y + 8, _INNER, 1, palette.RULE)
    sheet.text(_LEFT, sheet.y + 23, title, palette.TEXT, bold=True)
    sheet.text(_RIGHT, sheet.y + 23, note, palette.FAINT, _SMALL, right=True)
    sheet.y += _HEADING


def _draw_targets(sheet: Sheet, scene: Scene, rows: int) -> None:
    shown, note = scene.targets, "time left for the next watch"
    if has_chances := any(each.late_chance is not None for each in scene.beliefs.values()):
        note = "time left · chance of a late watch"
    if len(shown) > 2 * rows:
        urgent = {each.name for each in sorted(shown, key=partial(_urgency, scene))[: 2 * rows]}
        shown = [each for each in shown if each.name in urgent]
        note = f"the {len(shown)} most urgent"
    _draw_heading(sheet, f"{len(scene.targets)} target{'s' * (len(scene.targets) != 1)}", note)
    rows, width = math.ceil(len(shown) / 2), (_INNER - 20) / 2
    for number, target in enumerate(shown):
        x, y = _LEFT + number // rows * (width + 20), sheet.y + number % rows * _ROW
        lost, left = scene.is_lost(target.name), target.seconds_left
        colour = scene.colour_of(target)
        time = f"{left:.0f} s" if left >= 0 else f"{-left:.0f} s late"
        words = "in view" if target.watched else f"lost, {time}" if lost else time
        words = "under cover" if target.covered and not lost else words
        if (found := scene.found_chance(target.name)) is not None:
            words = f"{found:.0%} searched"
        elif has_chances and left >= 0 and not (target.watched or target.covered):
            words += f" · {scene.late_chance(target.name):.0%}"
        calm = colour == palette.GOOD and not target.watched
        taken = sheet.text(x + width, y + 8, words, palette.FAINT if calm else colour, right=True)
        sheet.text(x, y + 8, shortened(target.name, width - taken - 8), palette.SOFT)
        paint = palette.faded(colour, 0.6, palette.PANEL) if calm else colour
        sheet.bar(x, y + 16, width, target.share_left, paint)
    sheet.y += rows * _ROW


def _urgency(scene: Scene, target: Sighted) -> float:
    return min(target.seconds_left / target.max_gap, 1 - scene.late_chance(target.name))


def _draw_uavs(sheet: Sheet, scene: Scene, scenario: Scenario, rows: int) -> None:
    out = [
        (uav, uav.battery / scenario.mission.uavs[uav.uav].battery)
        for uav in scene.uavs
        if uav.state in AIRBORNE or uav.state is FlightState.FAILED
    ]
    note = "task and battery"
    if len(out) > rows:
        worst = sorted(out, key=lambda row: (row[0].state is not FlightState.FAILED, row[1]))
        kept = {uav.uav for uav, _ in worst[:rows]}
        out, note = [row for row in out if row[0].uav in kept], f"the {rows} with least battery"
    _draw_heading(sheet, "UAVs in the air", note)
    column = min(max((width_of(uav.uav) for uav, _ in out), default=0), _INNER / 3)
    for uav, share in out:
        failed, middle = uav.state is FlightState.FAILED, sheet.y + 9
        colour = palette.BAD if failed else scene.colours[uav.uav]
        sheet.text(_LEFT, middle, shortened(uav.uav, column), colour)
        airframe = scenario.mission.uavs[uav.uav]
        usable = (uav.battery - airframe.reserve) / (airframe.battery - airframe.reserve)
        ink = palette.by_share_left(usable)
        ink = palette.FAINT if ink == palette.GOOD else ink
        sheet.text(_RIGHT, middle, f"{share:.0%}", ink, right=True)
        words = _listing(*scene.purpose(uav), room=_INNER - column - 10 - width_of(" 100%"))
        sheet.text(_LEFT + column + 10, middle, words, colour if failed else palette.SOFT)
        sheet.y += _ROW


def _listing(words: str, names: list[str], room: float) -> str:
    """Return `words` with as many of `names` as fit."""
    for count in range(min(len(names), 4), 0, -1):
        if width_of(text := listing(words, names, count)) <= room or count == 1:
            return shortened(text, room)
    return "".join(wrapped(words, room, 1))
