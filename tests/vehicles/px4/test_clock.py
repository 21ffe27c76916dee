from itertools import pairwise

import pytest

from lomoro.vehicles.clock import FleetClock


def readings(clocks, seconds=10, speed=1.0):
    """Feed `clocks`, each a function of wall time that gives `None` for silence, at 20 Hz."""
    fleet, times = FleetClock(speed), []
    for tick in range(seconds * 20 + 1):
        now = tick / 20
        for number, clock in enumerate(clocks):
            if clock(now) is not None:
                fleet.hear(f"uav_{number}", clock(now), now)
        fleet.coast(now)
        times.append(fleet.time)
    assert all(0 <= later - earlier < 1.3 for earlier, later in pairwise(times))
    return times


def test_it_keeps_the_mean_pace_whenever_each_vehicle_booted():
    assert readings([lambda t: 500 + 3.6 * t, lambda t: 7 + 4 * t])[-1] == pytest.approx(38)


@pytest.mark.parametrize(
    "troubled",
    [
        pytest.param(lambda t: t if t < 3 else None, id="dies"),
        pytest.param(lambda t: min(t, 3), id="repeats its last time"),
        pytest.param(lambda t: None if 3 < t < 8 else t, id="returns"),
        pytest.param(lambda t: 90 + t if t < 3 else t - 3, id="reboots"),
    ],
)
def test_one_vehicles_trouble_neither_stops_it_nor_makes_it_jump(troubled):
    assert readings([lambda t: t, troubled])[-1] == pytest.approx(10, abs=0.2)


def test_it_goes_on_at_the_nominal_speed_when_all_fall_silent():
    assert readings([lambda t: 2 * t if t < 3 else None], speed=2)[-1] == pytest.approx(20, abs=0.3)


def test_it_does_not_start_before_a_vehicle_is_heard():
    assert readings([lambda t: None])[-1] == 0
