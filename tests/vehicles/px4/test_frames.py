import math

import pytest
from pyproj import Geod
from tests.vehicles.px4.peer import Peer

from lomoro.model.flight.multirotor import Rotors
from lomoro.scenario.files import vary
from lomoro.vehicles.frames import home_of, map_frame, place
from lomoro.vehicles.rotations import attitude_in_map
from lomoro.vehicles.vehicle import LocalOrigin


def test_an_attitude_is_turned_to_east_north_up():
    """The vehicle faces north, and has its nose down by 0.2 rad."""
    attitude = attitude_in_map((math.cos(0.1), 0.0, -math.sin(0.1), 0.0))
    thrust = Rotors(thrust=1.0).turned_to(attitude).vector()
    assert thrust == pytest.approx((0, math.sin(0.2), math.cos(0.2)))
    x, y, z, w = attitude
    assert 2 * (x * y + w * z) == pytest.approx(math.cos(0.2))  # the nose's northward part


@pytest.mark.parametrize(("lat", "lon"), [(47.4, 8.5), (0.0, 179.9999), (-33.9, -70.7), (69.6, 19)])
def test_a_local_position_goes_through_px4s_sphere_onto_the_maps_ellipsoid(scenario, lat, lon):
    frame = map_frame(vary(scenario, {"map.origin": {"lat": lat, "lon": lon}}))
    north_of_origin = lat + math.degrees(1000 / 6_371_000)
    metres = Geod(ellps="WGS84").inv(lon, lat, lon, north_of_origin)[2]
    found = place(frame, LocalOrigin(lat, lon, 101.0), (0.0, 1000.0, 7.0), ground_altitude=100.0)
    assert found == pytest.approx((0.0, metres, 8.0), abs=0.002)
    assert abs(metres - 1000) > 0.1


def test_vehicles_with_different_origins_share_one_map(make_rig, scenario):
    home, changes = home_of("uav_1", scenario), {"px4.ground_altitude": 489.4}
    away = Peer((home.lat + math.degrees(10 / 6_371_000), home.lon, home.altitude + 1))
    rigs = make_rig(changes).connect().take_off(), make_rig(changes, peer=away).connect().take_off()
    rigs[0].carry(0.0, 10.0, -5.0)
    rigs[1].carry(-10.0, 10.0, -4.0)
    for rig in rigs:
        rig.peer.velocity = [0.0] * 3
        rig.run(0.05)
        assert rig.telemetry.position == pytest.approx((35.0, 25.0, 5.0), abs=0.1)


def test_an_origin_that_moves_unheard_is_asked_for_and_does_not_move_the_vehicle(rig):
    rig.take_off().run(2)
    before, (lat, lon, altitude) = rig.telemetry.position, rig.peer.origin
    rig.peer.origin = lat + math.degrees(20 / 6_371_000), lon, altitude - 3
    rig.peer.position[0] -= 20
    rig.peer.position[2] -= 3
    rig.run(0.7)  # the one message that PX4 sends of it is lost
    assert rig.telemetry.position == pytest.approx(before, abs=0.05)
