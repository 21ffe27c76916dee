"""No two bridges command one vehicle, against the test peer."""

import random
from contextlib import closing

import pytest
from pymavlink.dialects.v20 import common as mav
from tests.vehicles.px4.peer import OFFBOARD, Peer
from tests.vehicles.px4.wire import Router

from lomoro.model.uav import FlightState
from lomoro.vehicles.frames import home_of

RIVAL = "another bridge or program commands it"


@pytest.fixture
def router():
    with closing(Router()) as router:
        yield router


def with_second(rig, second):
    rig.others.append(second.step)
    return second


def speeds_north(peer, seconds, rig):
    """Return each speed that the peer is told. The two bridges want different ones."""
    told = set()
    rig.run(seconds, until=lambda: told.add(peer._setpoint[0]))
    return told


@pytest.mark.parametrize("ids", [(None, None), (1, 2)])
def test_behind_a_router_each_bridge_needs_its_system_id(make_rig, scenario, router, ids):
    home = home_of("uav_1", scenario)
    first, second = (
        make_rig(peer=Peer(home, system, router.place), address=router.address, system_id=told)
        for system, told in zip((1, 2), ids, strict=True)
    )
    first.others = [second.peer.tick, router.tick, second.step, router.tick]
    first.intent = second.intent = FlightState.TAKEOFF
    first.run(16)
    for rig in first, second:
        assert rig.peer.armed == any(ids)
        if not any(ids):
            assert rig.fault.startswith("the PX4s with system ids 1, 2 are all heard at")
            assert not rig.peer.setpoints()


@pytest.mark.parametrize("links", [("mavlink", "mavlink"), ("mavlink", "dds"), ("dds", "mavlink")])
def test_a_second_bridge_keeps_out_until_the_first_has_gone(make_rig, links):
    first = make_rig(link=links[0]).connect().take_off()
    second = with_second(first, make_rig(peer=first.peer, link=links[1]))
    first.velocity, second.velocity = (0.0, 1.0, 0.0), (0.0, -1.0, 0.0)
    second.intent = FlightState.TRANSIT
    first.run(0.4)
    assert speeds_north(first.peer, 8, first) == {1.0}
    assert (first.faults, second.fault.startswith(RIVAL)) == ({""}, True)
    assert second.run(10, until=lambda: first.peer._setpoint[0] == -1)

    second.others.append(first.step)  # it had only hung
    first.now = second.now
    assert speeds_north(first.peer, 6, second) == {-1.0}
    assert (first.fault.startswith(RIVAL), first.telemetry) == (True, None)


@pytest.mark.parametrize(("link", "delay", "loss"), [("dds", 0.0, 0.0), ("mavlink", 0.3, 0.1)])
def test_of_two_that_start_together_only_one_ever_flies_it(make_rig, link, delay, loss):
    first, rng = make_rig(link=link), random.Random(3)
    second = with_second(first, make_rig(peer=first.peer, link=link))
    first.peer.wire.delay, first.peer.loses = delay, lambda: rng.random() < loss
    first.velocity, second.velocity = (0.0, 1.0, 0.0), (0.0, -1.0, 0.0)
    first.intent = second.intent = FlightState.TAKEOFF
    assert first.run(120, until=lambda: not first.peer.on_ground)
    assert speeds_north(first.peer, 5, first) - {0.0} in ({1.0}, {-1.0})
    assert sorted(rig.fault.startswith(RIVAL) for rig in (first, second)) == [False, True]


def test_a_vehicle_that_another_program_flies_in_offboard_is_left_alone(make_either):
    rig = make_either()
    rig.peer.choose(OFFBOARD)
    rig.others.append(lambda: rig.peer.steer((0.0,) * 3, (0.0,) * 3))
    rig.intent, before = FlightState.TAKEOFF, dict(rig.peer.parameters)
    rig.peer._ticks = 100  # it has been up for a while
    rig.run(10)
    assert rig.fault.startswith(RIVAL)
    assert (rig.peer.armed, rig.peer.parameters) == (False, before)
    rig.others.clear()
    rig.take_off()


def test_a_repeated_answer_is_no_rival(rig):
    rig.take_off().peer._link.command_ack_send(mav.MAV_CMD_REQUEST_MESSAGE, 0, 0, 0, 245, 191)
    rig.run(3)
    assert rig.faults == {""}
