"""One bridge on a real PX4, through the real XRCE agent."""

import os
from functools import partial
from time import monotonic

import pytest
from tests.vehicles.px4.peer import LAND
from tests.vehicles.px4.sortie import PATIENCE

from lomoro.model.geometry import STILL
from lomoro.model.uav import FlightState
from lomoro.scenario.files import vary
from lomoro.vehicles.px4.autopilot import Px4Autopilot

UNCONFIGURED = {"px4.configure": False}


@pytest.fixture
def make_dds_sortie(xrce_agent, make_sortie, monkeypatch):
    import rclpy

    from lomoro.ros.nodes.px4.dds import RosBus

    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    monkeypatch.setenv("ROS_DOMAIN_ID", os.environ.get("ROS_DOMAIN_ID", "77"))
    if not rclpy.ok():
        rclpy.init()
    return partial(make_sortie, dds=partial(RosBus, namespace="/uav_1"))


def trouble(sortie, words):
    give_up = monotonic() + PATIENCE
    while words not in (fault := sortie.autopilot.fault(monotonic())):
        assert monotonic() < give_up, fault
        sortie.poll()
    return fault


@pytest.mark.parametrize("synchronised", ["1", "0"])
def test_it_flies_over_dds_alone_on_the_vehicles_clock(make_dds_sortie, monkeypatch, synchronised):
    monkeypatch.setenv("PX4_PARAM_UXRCE_DDS_SYNCT", synchronised)
    sortie = make_dds_sortie(UNCONFIGURED).take_off()
    assert sortie.autopilot.mavlink is None
    sortie.velocity = (2.0, 0.0, 0.0)
    sortie.wait(6)  # at three times real time, so the agent's clock would take it much further
    assert sortie.telemetry.position == pytest.approx((91, 60, 5), abs=3.5)
    sortie.velocity = STILL
    sortie.reach(FlightState.LANDING, FlightState.IDLE)
    sortie.reach(FlightState.TAKEOFF, FlightState.TRANSIT)
    assert sortie.faults == {""}
    sortie.choose(LAND)
    sortie.until(lambda me: me.fault.startswith("taken over in Land mode"))


def test_mavlink_beside_it_sets_the_failsafes_that_hold_it_for_the_next_bridge(make_dds_sortie):
    sortie = make_dds_sortie().take_off()
    sortie.intent = None
    sortie.until(lambda me: me.fault.startswith('failsafe in Hold mode: "Failsafe activated'))

    sortie.autopilot.close()
    sortie.autopilot = Px4Autopilot("uav_1", vary(sortie.scenario, UNCONFIGURED), dds=sortie.dds)
    sortie.intent, sortie.telemetry = FlightState.TRANSIT, None
    sortie.until(lambda me: not me.fault)
    assert sortie.telemetry.position == pytest.approx((80, 60, 5), abs=3.5)


def test_px4_msgs_of_another_version_is_named(make_dds_sortie, monkeypatch):
    from px4_msgs.msg import VehicleStatus

    monkeypatch.setattr(type(VehicleStatus), "MESSAGE_VERSION", property(lambda _: 7))
    sortie = make_dds_sortie()
    fault = trouble(sortie, "but px4_msgs reads")
    assert "/fmu/out/vehicle_status_v7; build px4_msgs from this PX4's release" in fault
    assert sortie.autopilot.refusal == fault


def test_a_format_that_differs_under_one_name_is_found(make_dds_sortie, monkeypatch):
    from px4_msgs.msg import TrajectorySetpoint

    fields = TrajectorySetpoint.get_fields_and_field_types() | {"snap": "float[3]"}
    monkeypatch.setattr(TrajectorySetpoint, "get_fields_and_field_types", lambda: fields)
    assert "/fmu/in/trajectory_setpoint" in trouble(make_dds_sortie(), "differ in the format of")


def test_a_vehicle_in_another_namespace_is_pointed_to(make_dds_sortie, monkeypatch):
    monkeypatch.setenv("PX4_UXRCE_DDS_NS", "elsewhere")
    assert "px4.first_instance" in trouble(make_dds_sortie(), "one in namespace `elsewhere`")
