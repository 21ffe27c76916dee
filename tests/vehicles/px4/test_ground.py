"""A vehicle on a hillside, against the test peer. The ground rises 1 m for every 2 m east."""

import json

import numpy as np
import pytest
import rasterio
from tests.vehicles.px4.peer import Peer
from tests.vehicles.px4.rig import Rig

from lomoro.model.uav import FlightState
from lomoro.scenario.files import load_scenario, vary
from lomoro.vehicles.frames import home_of, map_frame
from lomoro.vehicles.px4.preflight import check_for_px4

ROOF = 22.5 + 30  # of a building under the station `east`, which is 45 m east of the pad


@pytest.fixture(scope="module")
def hillside(tmp_path_factory):
    folder, frame = tmp_path_factory.mktemp("hill"), map_frame(load_scenario("px4_field"))
    (west, south), (east, north) = frame.to_degrees([(-505, -505), (705, 705)])
    heights = np.tile(100 + np.clip(np.arange(-500, 701, 10), 0, 180) / 2, (121, 1))
    place = rasterio.Affine((east - west) / 121, 0, west, 0, (south - north) / 121, north)
    with rasterio.open(
        folder / "h.tif", "w", "GTiff", 121, 121, 1, "EPSG:4326", place, "float32"
    ) as file:
        file.write(heights, 1)
    ring = frame.to_degrees([(111, 21), (139, 21), (139, 49), (111, 49), (111, 21)]).tolist()
    block = {"type": "Feature", "properties": {"height": 30}}
    block["geometry"] = {"type": "Polygon", "coordinates": [ring]}
    (folder / "b.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [block]})
    )
    ground = {"terrain": str(folder / "h.tif"), "buildings": str(folder / "b.geojson")}
    changes = {"rules.ceiling": 70, "uavs.0.altitude": 30, "uavs.0.max_descent": 1.5}
    changes["px4.configure"] = True
    return load_scenario("px4_field", ground | changes)


@pytest.fixture
def on_the_hill(hillside):
    rig = Rig(hillside)
    yield rig
    rig.close()


def test_it_lands_gently_on_a_higher_roof_and_px4s_limits_follow(on_the_hill):
    rig, parameters = on_the_hill.connect(), on_the_hill.peer.parameters
    fence, home = parameters["GF_MAX_VER_DIST"], parameters["RTL_RETURN_ALT"]
    assert (fence, home) == pytest.approx((50 + 70 + 5 + 3, ROOF + 10), abs=0.5)
    rig.altitude = 30
    rig.take_off()
    rig.carry(-25.0, 45.0, -ROOF - 15)
    rig.peer.ground = -ROOF
    rig.intent = FlightState.LANDING
    assert rig.run(20, until=lambda: rig.peer.position[2] > -ROOF - 0.2)
    assert 0.5 < rig.peer.velocity[2] < 0.8
    rig.land()
    rig.run(4)
    assert rig.telemetry.position[2] == pytest.approx(ROOF, abs=0.3)
    assert parameters["GF_MAX_VER_DIST"] == pytest.approx(fence - ROOF, abs=0.5)
    rig.altitude = ROOF + 12
    rig.take_off()
    assert rig.peer.position[2] == pytest.approx(-ROOF - 12, abs=1)
    assert rig.faults == {""}


def test_it_may_fly_high_over_a_hill_but_not_as_high_over_the_valley(on_the_hill):
    rig = on_the_hill.connect().take_off()
    rig.carry(0.0, 90.0, -100.0)
    assert not rig.run(1, until=lambda: rig.fault)
    rig.carry(0.0, -60.0, -100.0)
    rig.run(1)
    assert rig.fault.startswith("it rose through the ceiling, 70 m above the ground")


def test_a_vehicle_that_starts_on_a_station_starts_at_its_height(hillside):
    scenario = vary(hillside, {"uavs.0.station": "east", "uavs.0.count": 1})
    rig = Rig(scenario, Peer(home_of("uav_1", scenario)._replace(altitude=7.0))).connect()
    rig.close()
    assert rig.telemetry.position == pytest.approx((125, 35, ROOF), abs=0.3)


def test_a_vehicle_that_descends_more_slowly_than_the_plans_stays_down(hillside):
    rig = Rig(vary(hillside, {"uavs.0.max_descent": 2.5}))
    rig.run(10)
    rig.close()
    assert rig.fault.startswith("its MPC_Z_VEL_MAX_DN is 1.5 m/s, too slow to follow the ground")


def test_what_the_simulator_and_return_mode_cannot_do_on_hills_is_said(hillside):
    warnings = " ".join(check_for_px4(hillside))
    assert "built-in simulator has level ground" in warnings
    assert "must be 80 m above the lowest station" in warnings
