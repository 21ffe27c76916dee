"""Pictures keep RViz 2's rules, and the node draws what it hears."""

import math
import sys
from itertools import chain

import pytest
from lomoro_interfaces import msg
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.serialization import deserialize_message, serialize_message
from tests.ros.live.rig import Probe, Program
from tests.runs.moments import crowded
from visualization_msgs.msg import Marker

from lomoro.model.alert import Alert
from lomoro.ros import topics
from lomoro.ros.convert import encode
from lomoro.ros.display.markers import marker_array
from lomoro.runs.rviz.action import draw_action, draw_beliefs
from lomoro.runs.rviz.ground import draw_ground
from lomoro.runs.rviz.labels import LabelPlacer
from lomoro.runs.rviz.layout import Layout
from lomoro.runs.rviz.site import draw_roads, draw_zones
from lomoro.scenario.files import save_scenario


def test_pictures_keep_the_rules_of_rviz():
    (scenario, scene), layout = crowded(), Layout(50)
    action = draw_action(scene, scenario.mission, layout, LabelPlacer())
    mission = scenario.mission
    site = (
        draw_ground(mission, layout) + draw_roads(mission, layout) + draw_zones(mission, layout, 0)
    )
    for shapes in action, draw_beliefs(scene, mission, layout), site:
        picture = marker_array(shapes)
        clear, *markers = deserialize_message(serialize_message(picture), type(picture)).markers
        assert clear.action == Marker.DELETEALL
        assert len({(each.ns, each.id) for each in picture.markers}) == len(picture.markers)
        for marker in markers:
            assert marker.header.frame_id == "map"
            assert min(marker.color.a, marker.scale.x, marker.scale.y, marker.scale.z) > 0
            assert all(
                math.isfinite(p.x + p.y + p.z) for p in [marker.pose.position, *marker.points]
            )
            assert marker.text.isascii()
            if per_shape := {Marker.LINE_LIST: 2, Marker.TRIANGLE_LIST: 3}.get(marker.type):
                assert marker.points
                assert len(marker.points) % per_shape == 0
            faces = len(marker.points) // 3 if marker.type == Marker.TRIANGLE_LIST else 0
            assert len(marker.colors) == faces


@pytest.mark.parametrize("world", [topics.TRUTH, topics.ESTIMATE], ids=["simulated", "field"])
def test_the_node_draws_beliefs_routes_and_a_panel_at_the_size_that_is_set(tmp_path, world):
    scenario, scene = crowded()
    save_scenario(scenario, tmp_path / "site.yaml")
    command = [sys.executable, "-m", "lomoro.ros", "display", "--ros-args", "-r", "__ns:=/lomoro"]
    command += ["-p", f"wall_clock:={world is topics.ESTIMATE}"]
    van = msg.TargetTruth(target="van", position=encode.point((1, 2)), max_gap=60.0)
    truth = msg.Truth(uavs=list(map(encode.telemetry, scene.uavs)), targets=[van])
    beliefs = msg.BeliefArray(beliefs=list(map(encode.belief, scene.beliefs.values())))
    pictures = topics.MISSION_MARKERS, topics.BELIEF_MARKERS

    with Program([*command, "-p", "scenario:=site.yaml"], tmp_path) as node, Probe(node) as probe:
        probe.listen(*pictures, topics.PANEL)
        state = probe.writer(topics.STATE)
        state.publish(msg.MissionState(phase="flying", paused=True, grounded=["uav_1"]))
        writers = {topic: probe.writer(topic) for topic in (world, topics.BELIEFS)}
        times = iter(range(10**6))

        def tell():
            truth.header = encode.header(scene.time + next(times) / 1000)
            writers[topics.BELIEFS].publish(beliefs)
            writers[world].publish(truth)

        def shown(layer):
            markers = chain(*(probe.latest(topic).markers for topic in pictures))
            return next((marker for marker in markers if marker.ns == layer), None)

        def set_size(value):
            size = Parameter("symbol_size", value=value).to_parameter_msg()
            service = "/lomoro/display/set_parameters"
            return probe.call(SetParameters, service, parameters=[size]).results[0]

        assert len(probe.until(lambda: shown("where it may be"), tell).points) == 2
        route = probe.writer(topics.ROUTE.of("uav_5"))
        route.publish(encode.route(scene.routes["uav_5"], 0.0))
        probe.until(lambda: shown("routes"), tell)
        image = probe.latest(topics.PANEL)
        assert len(image.data) == image.height * image.step > 0

        fault = Alert(1.0, "node", "the planner node", "is silent", stands=True)
        probe.writer(topics.ALERTS).publish(encode.alert(fault))
        banner = bytes([255, 100, 100]) * 300
        probe.until(lambda: banner in bytes(probe.latest(topics.PANEL).data), tell)

        size = shown("targets").scale.x
        assert "give a number from" in set_size(0.0).reason
        assert set_size(2).successful
        probe.until(lambda: shown("targets").scale.x == 2 * size)

        # They go by themselves if the node dies, so it sends them again though nothing is new.
        assert shown("targets").lifetime.sec == shown("where it may be").lifetime.sec > 0
        state.publish(msg.MissionState(phase="homing"))
        for _ in range(2):
            last = probe.latest(topics.MISSION_MARKERS)
            probe.until(lambda last=last: probe.latest(topics.MISSION_MARKERS) is not last)
