import math

import pytest
from tests.stations.sites import CHARGER, DOCK, HOME, SWAP, site, status

from lomoro.model.station import SlotBoard
from lomoro.model.uav import FlightState
from lomoro.stations.ferrying import ferry_flights
from lomoro.stations.forecast import GroundForecast

PAD = (50.0, 50.0)
AWAY = {"id": "away", "position": (-250, 50)}


def forecast_of(stations, *statuses, **board):
    heard = {each.telemetry.uav: each for each in statuses}
    return GroundForecast(site(*stations).mission, 0.0, heard, {}, SlotBoard(**board))


def moves(forecast):
    return {each.uav: each.stop.station for each in ferry_flights(forecast, list(forecast.stays))}


@pytest.mark.parametrize(
    ("station", "full_at"),
    [
        (CHARGER, [80, 80, 80]),
        (CHARGER | {"slots": 1}, [80, 160, 240]),
        (SWAP, [10, 100, 190]),
        (SWAP | {"batteries": 2, "chargers": 1, "slots": 1}, [10, 20, 100]),
        (SWAP | {"chargers": 0, "charge_rate": None}, [10, math.inf, math.inf]),
    ],
)
def test_each_committed_landing_delays_the_next(station, full_at):
    forecast = forecast_of([{key: value for key, value in station.items() if value is not None}])
    for uav in ("uav_1", "uav_2", "uav_3"):
        forecast.commit(forecast.landing(uav, "home", 0.0, 20.0))
    assert [forecast.full_at(uav) for uav in forecast.stays] == full_at


def test_drained_spares_and_the_order_of_the_queue_come_from_the_board():
    queue = status("uav_1", 20), status("uav_2", 60)
    waiting = {"uav_2": "home", "uav_1": "home"}
    forecast = forecast_of([SWAP], *queue, waiting=waiting, racks={"home": (30.0,)})
    assert (forecast.full_at("uav_2"), forecast.full_at("uav_1")) == (40, 90)


def test_a_dock_is_free_only_once_its_uav_has_left():
    forecast = forecast_of([DOCK], status("uav_1", 100))
    assert forecast.landing("uav_2", "home", 100.0, 20.0) is None
    assert forecast.best_landing("uav_2", (0, 0), 0.0, 50.0).stop.position == PAD
    forecast.take_off("uav_1", 0.0)
    assert forecast.landing("uav_2", "home", 100.0, 20.0).full_at == 180


def test_a_uav_keeps_enough_to_wait_at_the_pad_if_another_may_take_the_dock():
    def time_home(battery_of_the_other):
        parked = status("uav_2", battery_of_the_other, PAD, at=""), status("uav_3", 100, PAD, at="")
        return forecast_of([DOCK], *parked).time_home("uav_1", HOME, 0.0)

    assert time_home(100) == 0
    assert time_home(30) > 2 * 100 / 15 + 10 + 10


def test_a_failed_uav_keeps_its_dock():
    forecast = forecast_of([DOCK], status("uav_1", 50, state=FlightState.FAILED, at=""))
    assert not forecast.has_berth("uav_2", "home", 1000.0)


def test_a_drained_uav_leaves_the_pad_a_closed_station_and_a_long_queue():
    assert moves(forecast_of([CHARGER], status("uav_1", 30, PAD, at=""))) == {"uav_1": "home"}
    both = [CHARGER | {"slots": 1, "charge_rate": 0.1}, CHARGER | AWAY | {"charge_rate": 0.1}]
    assert moves(forecast_of(both, status("uav_1", 30), closed={"home"})) == {"uav_1": "away"}
    assert moves(forecast_of(both, status("uav_1", 30), status("uav_2", 30))) == {"uav_2": "away"}


def test_a_full_uav_makes_room_for_a_drained_one_and_does_not_come_back():
    forecast = forecast_of([DOCK], status("uav_1", 100), status("uav_2", 30, PAD, at=""))
    [move] = ferry_flights(forecast, ["uav_1", "uav_2"])
    assert (move.uav, move.stop.station) == ("uav_1", "")
    assert math.dist(move.stop.position, PAD) > 5
    moved = status("uav_1", move.battery, move.stop.position, at="")
    assert moves(forecast_of([DOCK], moved, status("uav_2", 30, PAD, at=""))) == {"uav_2": "home"}
    assert moves(forecast_of([DOCK], moved, status("uav_2", 100))) == {}
