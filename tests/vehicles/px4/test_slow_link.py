"""A real pilot and its NMPC over a slow link, against a test peer that must tilt."""

import math

import pytest
from tests.vehicles.px4.peer import TiltingPeer
from tests.vehicles.px4.test_safeguards import stays_down

from lomoro.control.navigation import Surroundings
from lomoro.control.pilot.pilot import Pilot
from lomoro.model.route import Route, Stop, StopKind
from lomoro.model.station import SlotBoard
from lomoro.model.uav import FlightState
from lomoro.scenario.files import load_scenario
from lomoro.vehicles.frames import home_of

FIELD = {"uavs.0.count": 1, "px4.configure": True, "uavs.0.battery": 80, "uavs.0.reserve": 8}


@pytest.fixture(scope="module")
def scenario():
    return load_scenario("px4_field", FIELD)


def pilot_for(scenario, place):
    """Return what flies uav_1 to `place`, and keeps it there."""
    pilot, around = Pilot(scenario.mission, "uav_1"), Surroundings({}, SlotBoard(), ())
    home = Stop(StopKind.GROUND, (45, 95), 1200, station="west")
    pilot.follow(Route("uav_1", (Stop(StopKind.HOVER, place, 0, 1000), home), number=1))
    return lambda me: pilot.step(me, around).command


@pytest.mark.parametrize(("link", "delay"), [("mavlink", 0.05), ("mavlink", 0.3), ("dds", 0.2)])
def test_it_flies_to_a_place_and_hovers_there_steadily(make_rig, scenario, link, delay):
    rig = make_rig(peer=TiltingPeer(home_of("uav_1", scenario)), link=link)
    peer, path = rig.peer, []
    peer.wire.delay = delay
    rig.connect().pilot = pilot_for(scenario, (130, 60))
    rig.run(24, until=lambda: path.append(peer.position))
    assert rig.telemetry.delay == pytest.approx(2 * delay, abs=0.01)
    assert max(east for _, east, _ in path) < 50 + 1.5
    peer.wire.delay = 0.3  # in flight, a quick link may turn slow
    peer.velocity[0] += 1.0  # a gust
    rig.run(9)
    assert not rig.run(
        5, until=lambda: peer.tilt > 2 or math.dist(peer.position, (0, 50, -8)) > 0.5
    )
    assert rig.faults == {""}


@pytest.mark.parametrize(
    ("slowed", "delay", "words"),
    [(4, 0.0, "fewer than 10 positions a second arrive"), (1, 0.5, "takes over 0.8 s there and")],
)
def test_a_link_that_is_too_poor_keeps_it_down_or_sends_it_home(make_either, slowed, delay, words):
    rig = make_either()
    rig.peer.slowed, rig.peer.wire.delay = slowed, delay
    assert stays_down(rig)
    assert rig.run(10, until=lambda: words in rig.fault)
    rig.peer.slowed, rig.peer.wire.delay = 1, 0.0
    rig.altitude = 8
    rig.connect().take_off()
    rig.peer.slowed, rig.peer.wire.delay, rig.velocity = slowed, delay, (2.0, 0.0, 0.0)
    rig.run(6)
    assert words in rig.fault
    assert (rig.telemetry.state, rig.peer.velocity[1]) == (FlightState.TRANSIT, pytest.approx(2))
