"""The words of the scenario that `lomoro init` writes."""

import math
import re
from collections.abc import Sequence

import yaml

from lomoro.advice.init.targets import Recorded, Walkers
from lomoro.model.geometry import Point
from lomoro.model.parameters import Parameters
from lomoro.model.sensing.camera import Camera
from lomoro.model.settings import Sensing
from lomoro.model.uav import Airframe
from lomoro.refusal import shortened
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.maps.map_file import MapFile
from lomoro.scenario.schema import RoadMap

TEMPLATE = """\
# A first mission over {file_name}, written by `lomoro init`. Put in your own figures, then
#   lomoro check {own_name}    can the promise hold?
#   lomoro run {own_name}      fly it
# Plain numbers are metres and seconds; `54 km/h` and `2 min` work too.
# docs/scenario.md lists every key.
format: 2
name: {name}
duration: {duration}
seed: 1  # fixes all that is random

rules:
  watch_time: {rules.watch_time:g}  # seconds in view that count as a watch
  junctions: {rules.junctions}  # with `free` only the gap counts; `present` watches every pass
  separation: {rules.separation:g}  # between airborne UAVs
  ceiling: {rules.ceiling:g}  # above the ground
{clearance}{sensing}{margins}
map:
{map}
{ground}
# Where the UAVs start, full. It does not charge.{position_help}
pad: {pad}

# Placed where flights to and fro cost least. No target is more than {farthest:,.0f} m from one.
stations:
{stations}

# A quadcopter that flies for about {minutes:.0f} minutes. As some fly to and fro and some charge,
# it takes {per_target:.1f} of them to follow one target. There are enough to follow all, and the
# rest stay on the ground. A data sheet's `flight_time: 31 min` can replace the drains.
uavs:
  - count: {uav_count}
    max_speed: {uav.max_speed:g}
    max_acceleration: {uav.max_acceleration:g}
    max_climb: {uav.max_climb:g}
    max_descent: {uav.max_descent:g}
    battery: {uav.battery:g}  # Wh
    reserve: {uav.reserve:g}  # never to be reached
    hover_drain: {uav.hover_drain:g}  # Wh per second: watts / 3600
    cruise_drain: {uav.cruise_drain:g}  # at max_speed
    altitude: {uav.altitude:g}
    takeoff_time: {uav.takeoff_time:g}
    landing_time: {uav.landing_time:g}
{sensor}

# `max_gap` is the most seconds between two watches. A UAV needs up to {chase:.0f} s from the pad.
targets:
{targets}{size}

# no_fly:
#   - {{id: school, polygon: [[100, 100], [160, 100], [160, 150], [100, 150]]}}
#   - {{id: mast, position: [-200, 50], radius: 30}}
# events:
#   - {{at: 600, fail_uav: busiest}}
"""

CLEARANCE = "  clearance: {rules.clearance:g}  # above the ground or roof beneath a UAV\n"
SIZE = "\n    size: {size:g}  # across; the larger it is, the farther a camera detects it"

MARGINS = """
# For PX4, which lags its commands and wanders with its GPS. Fly it with
#   lomoro sim SCENARIO --backend px4 --px4 PATH
planner:
  latency: {planner.latency:g}
  time_margin: {planner.time_margin:g}
  distance_margin: {planner.distance_margin:g}
"""

_WALKERS = """\
  # Walkers. As their speed starts at 0, they also stop, change pace and turn back.
  # To replay a CSV, GPX or SUMO file, write `tracks: FILE` in place of how many and where."""
_STEADY_WALKERS = (
    "  # Walkers of the paper's model. Each draws a speed anew on each road, and keeps it."
)
_PLACED = """\
  # Each starts where a UAV can meet it in time. For targets that start anywhere, write a `count`
  # in place of `position` and `toward`."""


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
            f"kinds: [{', '.join(map(scalar, kinds))}]  # all, drive, walk, or road classes",
            "largest_piece: true  # drop roads that are not connected to the rest",
        ]
        if not source.tunnels:
            lines.append("tunnels: false  # in the paper's model, nothing hides a target")
        if source.layer:
            lines.append(f"layer: {scalar(source.layer)}")
        if source.bbox:
            lines.append(f"bbox: {list(source.bbox)}  # west, south, east, north")
        if source.crs:
            lines.append(f"crs: {scalar(source.crs)}")
        if origin := self._map.origin:
            lines.append(f"origin: {{lat: {origin.lat}, lon: {origin.lon}}}")
        lines += [f"# {shortened(note, 300)}" for note in self._map.notes]
        return "\n".join(f"  {line}" for line in lines)

    def stations(self, places: Sequence[Point], rate: float, slots: int) -> str:
        return "\n".join(
            f"  - id: station_{number}\n"
            f"    position: {self.position(place)}\n"
            f"    charge_rate: {rate:g}  # Wh per second for each UAV\n"
            f"    slots: {slots}  # how many charge at once"
            for number, place in enumerate(places, start=1)
        )

    def walkers(self, walkers: Walkers, max_gap: int) -> str:
        keys = f"speed: {list(walkers.speed)}\n    max_gap: {max_gap}"
        lines = [_STEADY_WALKERS if walkers.speed[0] else _WALKERS]
        if walkers.position:
            keys += f"\n    position: {self.position(walkers.position)}  # without it, anywhere"
        if not walkers.lanes:
            return "\n".join([*lines, f"  - count: {walkers.count}\n    {keys}"])
        lines.append(_PLACED)
        for lane in walkers.lanes:
            along = min(2.0, lane.line.length / 8)
            # Both ends of a loop are one place, so there `toward` only gives the heading.
            is_loop = lane.end == lane.line.points[0] and not lane.turns_round
            toward = lane.line.point_at(1.5 * along) if is_loop else lane.road_end_ahead(along)
            lines.append(
                f"  - {keys}\n"
                f"    position: {self.position(lane.line.point_at(along))}\n"
                f"    toward: {self.position(toward)}"
            )
        return "\n".join(lines)


def recorded(tracks: Recorded, files: list[str], max_gap: int) -> str:
    keys = tracks.source.model_dump(exclude_defaults=True, exclude={"file", "start"})
    keys = {"file": files if len(files) > 1 else files[0], **keys, "start": tracks.source.start}
    return (
        "  # One for each `id` in the file. The planner is told only their range of speed.\n"
        f"  - tracks: {_on_one_line(keys)}  # from this second of it\n"
        f"    speed: [0, {tracks.top_speed:g}]\n"
        f"    max_gap: {max_gap}"
    )


def ground_file(key: str, source: Parameters, files: list[str]) -> str:
    keys = source.model_dump(mode="json", exclude_defaults=True)
    keys["file"] = files if len(files) > 1 else files[0]
    return f"{key}: {_on_one_line(keys)}\n"


def sensing(handover: int, camera: Camera | None) -> str:
    lines = [f"handover: {handover}  # seconds for which whoever raised a target reports it"]
    lines += (
        [f"pixels: {Sensing().pixels:g}  # that the detector needs across it"] if camera else []
    )
    lines += ["# The sensors are perfect until you add their `noise` and `miss_rate`."]
    return "\nsensing:\n" + "".join(f"  {line}\n" for line in lines)


def sensor(uav: Airframe) -> str:
    if (camera := uav.camera) is None:
        return f"    sensor_range: {uav.footprint:g}  # it sees a disc; `init --camera` has a lens"
    narrowest, widest = camera.zoom_range
    angles = f"[{narrowest:g}, {widest:g}]" if narrowest < widest else f"{widest:g}"
    lines = [
        f"pixels: {list(camera.pixels)}  # of the picture that the detector gets",
        f"field_of_view: {angles}  # degrees across the picture",
    ]
    if camera.slew:
        lines.append(
            f"slew: {camera.slew:g}  # degrees a second; without it, it looks straight down"
        )
    return "    camera:" + "".join(f"\n      {line}" for line in lines)


def _on_one_line(keys: dict[str, object]) -> str:
    text = yaml.safe_dump(
        keys, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
    )
    return text.strip()
