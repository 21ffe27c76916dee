"""The words of the scenario that `lomoro init` writes."""

import math
import re
from collections.abc import Sequence

import yaml

from lomoro.model.geometry import Point
from lomoro.model.roads import Lane
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.maps.map_file import MapFile
from lomoro.scenario.schema import RoadMap

TEMPLATE = """\
# A first mission over {file_name}, written by `lomoro init`. Put in your own figures, then
#   lomoro check {own_name}    can the promise hold?
#   lomoro run {own_name}      fly it
# Units are metres and seconds. docs/scenario.md lists every key.
format: 1
name: {name}
duration: 1800  # longer than a battery lasts
seed: 1  # fixes the targets' turns and speeds

rules:
  watch_time: {rules.watch_time:g}  # seconds in view that count as a watch
  junctions: present  # every pass of a junction is watched; `reacquire` asks less
  separation: {rules.separation:g}  # between airborne UAVs
{margins}
map:
{map}

# Where the UAVs start, full. It does not charge.{position_help}
pad: {pad}

# Placed on roads, amid the most road. None is more than {farthest:,.0f} m from a station.
stations:
{stations}

# A camera quadcopter that flies for about {minutes:.0f} minutes. On streets like these, staying
# with one target takes {per_target:.1f} of them on average, as some fly to and fro and some
# charge. The count also covers reliefs that fall together; those not needed stay on the ground.
uavs:
  - count: {uav_count}
    max_speed: {uav.max_speed:g}
    max_acceleration: {uav.max_acceleration:g}
    battery: {uav.battery:g}  # Wh
    reserve: {uav.reserve:g}  # never to be reached
    hover_drain: {uav.hover_drain:g}  # Wh per second: watts / 3600
    cruise_drain: {uav.cruise_drain:g}  # at max_speed
    sensor_range: {uav.sensor_range:g}  # radius of the footprint on the ground
    altitude: {uav.altitude:g}
    takeoff_time: {uav.takeoff_time:g}
    landing_time: {uav.landing_time:g}

# Walkers. `max_gap` is the most seconds between two watches; a UAV needs up to {response:.0f} s
# from the pad. Each starts where a UAV can meet it before its first junction. For targets placed
# at random, write a `count` in place of `position` and `toward`.
targets:
{targets}

# no_fly:
#   - {{id: school, polygon: [[100, 100], [160, 100], [160, 150], [100, 150]]}}
# events:
#   - {{at: 600, fail_uav: busiest}}
"""

MARGINS = """
# For PX4, which lags its commands and wanders with its GPS. Fly it with
#   lomoro sim SCENARIO --backend px4 --px4 PATH
planner:
  latency: {planner.latency:g}
  time_margin: {planner.time_margin:g}
  distance_margin: {planner.distance_margin:g}
"""


def scalar(text: str) -> str:
    """Return text as YAML that reads back the same."""
    if re.fullmatch(r"[\w./][\w./-]*", text) and text.casefold() != "null":
        return text
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=math.inf).strip()


class Wording:
    """The parts of the file that depend on the map."""

    def __init__(self, road_map: RoadMap) -> None:
        self._map = road_map
        self._frame = MapFrame(road_map.origin) if road_map.origin else None
        self.position_help = (
            "\n# Any position may also be [east, north], in metres from the map's origin."
            if self._frame
            else ""
        )

    def position(self, point: Point) -> str:
        if self._frame is None:
            return f"[{point[0]:.3f}, {point[1]:.3f}]"
        lon, lat = self._frame.to_degrees(point)[0]
        return f"{{lat: {lat:.7f}, lon: {lon:.7f}}}"

    def map(self, source: MapFile) -> str:
        kinds = [source.kinds] if isinstance(source.kinds, str) else source.kinds
        lines = [
            f"file: {scalar(source.file)}",
            f"kinds: [{', '.join(map(scalar, kinds))}]  # all, drive, walk, or `highway` tags",
            "largest_piece: true  # drop roads that are not connected to the rest",
        ]
        if source.crs:
            lines.append(f"crs: {scalar(source.crs)}")
        if origin := self._map.origin:
            lines.append(f"origin: {{lat: {origin.lat}, lon: {origin.lon}}}")
        return "\n".join(f"  {line}" for line in [*lines, *(f"# {n}" for n in self._map.notes)])

    def stations(self, places: Sequence[Point], rate: float, slots: int, radius: int) -> str:
        return "\n".join(
            f"  - id: station_{number}\n"
            f"    position: {self.position(place)}\n"
            f"    charge_rate: {rate:g}  # Wh per second for each UAV\n"
            f"    slots: {slots}\n"
            f"    radius: {radius}  # room to land and to queue, `separation` apart"
            for number, place in enumerate(places, start=1)
        )

    def targets(self, lanes: Sequence[Lane], speed: tuple[float, float], max_gap: int) -> str:
        starts = [(lane, min(2.0, lane.line.length / 8)) for lane in lanes]
        return "\n".join(
            f"  - speed: {list(speed)}  # drawn anew on each road\n"
            f"    max_gap: {max_gap}\n"
            f"    position: {self.position(lane.line.point_at(along))}\n"
            f"    toward: {self.position(lane.road_end_ahead(along))}"
            for lane, along in starts
        )
