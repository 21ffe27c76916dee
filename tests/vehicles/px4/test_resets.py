"""Resets of the estimate and new origins, against the test peer."""

import math

import pytest

from lomoro.model.geometry import capped, minus
from lomoro.model.uav import Command, FlightState


@pytest.fixture
def hovering(make_either):
    rig = make_either({"uavs.0.altitude": 8, "rules.separation": 3})
    rig.altitude = 8.0
    rig.connect().take_off()
    rig.pilot = lambda me: Command(
        me.uav, me.time, FlightState.TRANSIT, capped(minus((25.0, 25.0, 8.0), me.position), 3)
    )
    rig.run(3)
    return rig


def land(rig):
    rig.pilot = None
    rig.land()
    rig.run(0.5)


@pytest.mark.parametrize("jump", [(6, -7, -9), (0.8, 0, 0)])
def test_a_reset_does_not_move_the_vehicle_and_a_large_one_sends_it_home(hovering, jump):
    rig, size = hovering, math.hypot(*jump)
    rig.peer.reset_estimate(*jump)
    assert not rig.run(8, until=lambda: math.dist(rig.peer.position, (0, 0, -8)) > 0.2)
    assert rig.fault == f"its estimate of position was reset by {size:.0f} m" * (size > 1.5)
    land(rig)
    assert rig.fault == ""
    assert rig.telemetry.position == pytest.approx((25 + jump[1], 25 + jump[0], 0), abs=0.1)
    rig.take_off()
    assert rig.peer.position[2] == pytest.approx(-8, abs=0.6)


def test_nor_does_one_that_comes_while_the_link_is_down(hovering):
    rig = hovering
    rig.peer.cut = True
    rig.run(2)
    rig.peer.reset_estimate(0, 0, -9)
    rig.run(2)
    rig.peer.cut = False
    assert not rig.run(12, until=lambda: abs(rig.peer.position[2] + 8) > 0.3)
    assert rig.fault.startswith("its estimate of position was reset")


def test_a_climb_while_the_link_is_down_is_no_reset(hovering):
    rig = hovering
    rig.peer.cut = True
    rig.run(4)
    rig.peer.position[2] -= 3
    rig.peer.cut = False
    rig.run(10)
    assert (rig.fault, rig.peer.position[2]) == ("", pytest.approx(-8, abs=0.3))


@pytest.mark.parametrize(("link", "ground"), [("mavlink", None), ("dds", 489.4)])
def test_after_a_reboot_with_another_gnss_height_it_flies_as_high_as_before(make_rig, link, ground):
    rig = make_rig({"px4.ground_altitude": ground}, link=link).connect().take_off()
    rig.intent = FlightState.LANDING
    assert rig.run(20, until=lambda: not rig.peer.armed)  # sooner than the bridge hears of it
    rig.peer.boot()
    rig.peer.origin = rig.peer.origin._replace(altitude=rig.peer.origin.altitude + 6)
    assert rig.run(3, until=lambda: rig.fault)
    rig.connect().take_off()
    assert rig.peer.position[2] == pytest.approx(-3, abs=0.6)
    rig.land()
    rig.run(1)
    assert rig.faults == {""}


def test_a_reboot_does_not_hide_a_landing_far_below_the_map(rig):
    rig.take_off().peer.ground = 12.0
    rig.land()
    rig.peer.boot()
    rig.run(10)
    assert "12 m below the map's ground" in rig.fault
