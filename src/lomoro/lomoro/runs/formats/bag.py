"""A run as an MCAP file in the ROS 2 profile, with standard messages only."""

import heapq
from collections.abc import Iterator
from pathlib import Path
from typing import Final

import numpy as np
from rosbags import interfaces
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from lomoro.model.sensing.camera import Pointing
from lomoro.model.uav import LANDED, SEEING
from lomoro.names import topic_token
from lomoro.runs.formats import bag_messages as messages
from lomoro.runs.plots.camera_view import heights_under
from lomoro.runs.plots.framing import action_bounds
from lomoro.runs.rviz import palette
from lomoro.runs.rviz.action import draw_view
from lomoro.runs.rviz.canvas import Canvas
from lomoro.runs.rviz.ground import Drape, draw_ground
from lomoro.runs.rviz.layout import Layout
from lomoro.runs.rviz.site import draw_roads, draw_zones
from lomoro.runs.saved import SavedRun
from lomoro.runs.tables.trace import STATES, Trace, TraceSeries, changes
from lomoro.scenario.earth import MapFrame

_Entry = tuple[float, str, messages.Message]
"""A time, a topic and a message."""

_SITE = "/site"
_METADATA_VERSION: Final = 8  # the newest that every release of Jazzy reads
_FOREVER = interfaces.QosTime(0, 0)
_LATCHED = interfaces.Qos(
    history=interfaces.QosHistory.KEEP_LAST,
    depth=1,
    reliability=interfaces.QosReliability.RELIABLE,
    durability=interfaces.QosDurability.TRANSIENT_LOCAL,
    deadline=_FOREVER,
    lifespan=_FOREVER,
    liveliness=interfaces.QosLiveliness.AUTOMATIC,
    liveliness_lease_duration=_FOREVER,
    avoid_ros_namespace_conventions=False,
)


def write_bag(run: SavedRun, path: Path) -> None:
    """Write `path`. A folder beside it is used as scratch space, and left to the caller."""
    folder = path.with_name("bag")
    bag = Writer(folder, version=_METADATA_VERSION, storage_plugin=StoragePlugin.MCAP)
    bag.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
    with bag:
        channels = {}
        for time, topic, message in _entries(run, run.needed_trace()):
            kind = message.__msgtype__
            if topic not in channels:
                latched = topic == _SITE or topic.endswith("/state")
                channels[topic] = bag.add_connection(
                    topic,
                    kind,
                    typestore=messages.TYPES,
                    offered_qos_profiles=[_LATCHED] if latched else [],
                )
            data = messages.TYPES.serialize_cdr(message, kind)
            bag.write(channels[topic], messages.nanoseconds(time), data)
    (folder / "bag.mcap").replace(path)


def _entries(run: SavedRun, trace: Trace) -> Iterator[_Entry]:
    mission, origin = run.scenario.mission, run.scenario.map.origin
    frames = {uav: topic_token(uav.name) for uav in trace.uavs}
    frames |= {target: f"targets/{topic_token(target.name)}" for target in trace.targets}
    layout = Layout(action_bounds(run.scenario).span)
    for target in trace.targets:
        target.positions[:, 2] = heights_under(mission.ground.terrain, target.positions)
    streams = [_site(run, trace, layout), _scene(run, trace, frames, layout), _events(run)]
    streams += [_odometry(track, frame) for track, frame in frames.items()]
    streams += [_status(uav, frames[uav], mission.uavs[uav.name].battery) for uav in trace.uavs]
    if origin:
        streams += [_fixes(track, frame, MapFrame(origin)) for track, frame in frames.items()]
    return heapq.merge(*streams, key=lambda entry: entry[0])


def _each_second(track: TraceSeries) -> np.ndarray:
    return changes(np.floor(track.times))


def _site(run: SavedRun, trace: Trace, layout: Layout) -> Iterator[_Entry]:
    """Yield the site at the start, and whenever one of the scenario's zones begins or ends."""
    mission, (start, end) = run.scenario.mission, trace.times[[0, -1]].tolist()
    fixed = [*draw_ground(mission, layout), *draw_roads(mission, layout)]
    turns = {time for zone in mission.no_fly for time in zone.times or () if start < time < end}
    for time in sorted({start, *turns}):
        zones = draw_zones(mission, layout, time + 1e-3)
        yield time, _SITE, messages.markers(time, fixed + zones)


def _scene(
    run: SavedRun, trace: Trace, frames: dict[TraceSeries, str], layout: Layout
) -> Iterator[_Entry]:
    mission, size, blue = run.scenario.mission, 10 * layout.pixel, palette.UAVS[0]
    drape, views = Drape(mission.ground, layout), {each[:2]: each[2:] for each in run.views()}
    for step, time in enumerate(trace.times.tolist()):
        present = [each for each in trace.targets if each.steps.start <= step < each.steps.stop]
        at = {each: each.positions[step - each.first].tolist() for each in trace.uavs + present}
        canvas, places = Canvas(), [each.position_at(time) for each in mission.stations.values()]
        canvas.dots("stations", drape.points(places, 0), size, palette.STATION)
        canvas.dots("pad", drape.points([mission.pad], 0), size, palette.FAINT)
        canvas.dots("uavs", [at[uav] for uav in trace.uavs], size, blue)
        canvas.dots("targets", [at[target] for target in present], size, palette.SOON)
        for uav in (each for each in trace.uavs if STATES[each.states[step]] in SEEING):
            pointing = Pointing(*view) if (view := views.get((time, uav.name))) else None
            draw_view(canvas, mission, layout, uav.name, at[uav], pointing, blue, 0.2)
        yield time, "/scene", messages.markers(time, canvas.shapes)
        yield time, "/tf", messages.transforms(time, {frames[each]: at[each] for each in at})


def _odometry(track: TraceSeries, frame: str) -> Iterator[_Entry]:
    """Yield every step in which something moves or flies, and one a second at rest."""
    velocities = np.zeros_like(track.positions)
    velocities[1:] = np.diff(track.positions, axis=0) / np.diff(track.times)[:, None]
    wanted = velocities.any(axis=1) | ~track.is_in(LANDED)
    wanted[_each_second(track)] = True
    for row in np.flatnonzero(wanted):
        time, place, velocity = track.times[row], track.positions[row], velocities[row]
        message = messages.odometry(time, frame, place.tolist(), velocity.tolist())
        yield time, f"/{frame}/odom", message


def _status(uav: TraceSeries, frame: str, capacity: float) -> Iterator[_Entry]:
    switches = changes(uav.states)
    for row in np.union1d(switches, _each_second(uav)):
        time, state = uav.times[row], STATES[uav.states[row]]
        charge = messages.battery(time, uav.batteries[row] / capacity, state)
        yield time, f"/{frame}/battery", charge
        if row in switches:
            yield time, f"/{frame}/state", messages.make("std_msgs/String", data=state.value)


def _fixes(track: TraceSeries, frame: str, earth: MapFrame) -> Iterator[_Entry]:
    rows = _each_second(track)
    degrees = earth.to_degrees(track.positions[rows, :2])
    for time, (lon, lat) in zip(track.times[rows], degrees, strict=True):
        yield time, f"/{frame}/fix", messages.fix(time, lon, lat)


def _events(run: SavedRun) -> Iterator[_Entry]:
    events = [(miss.time, "ERROR", "miss", str(miss)) for miss in run.summary.misses]
    events += [(each.time, "WARN", each.kind, each.message) for each in run.summary.alerts]
    events += [(each.time, "INFO", "replan", each.reason) for each in run.replans]
    for event in sorted(events):
        yield event[0], "/events", messages.log(*event)
