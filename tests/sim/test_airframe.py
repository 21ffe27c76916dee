import numpy as np
import pytest

from lomoro.model.flight.multirotor import GRAVITY, Rotors
from lomoro.model.geometry import STILL
from lomoro.model.uav import Command, FlightState, Mismatch, Uav
from lomoro.sim.vehicle import SimulatedUav

UAV = Uav(
    id="a", max_speed=5, battery=1, hover_drain=0, cruise_drain=0, sensor_range=50, takeoff_time=0
)
HOVER, EASTWARD = (0.0, 0.0, GRAVITY), (2.0, 0.0, GRAVITY)


def flown(thrusts, wind=STILL, **mismatch):
    vehicle, log = SimulatedUav(UAV, (0.0, 0.0), 1.0, Mismatch(**mismatch)), []
    for thrust in thrusts:
        vehicle.fly(Command("a", 0.0, FlightState.TAKEOFF, thrust=thrust), 0.2, wind, STILL)
        log.append(vehicle.telemetry(0.0))
    return log


def test_a_multirotor_must_tilt_before_it_moves_and_a_point_mass_has_no_attitude():
    first, *_, last = flown([EASTWARD] * 6)
    assert 0 < first.velocity[0] < 0.5 * 2.0 * 0.2
    assert Rotors().turned_to(last.attitude).pitch == pytest.approx(2.0 / GRAVITY, rel=0.02)
    assert flown([STILL])[0].attitude is None


def test_each_mismatch_shows_in_the_flight():
    def east(**mismatch):
        return flown([EASTWARD] * 3, **mismatch)[-1].position[0]

    assert max(east(lag=2), east(delay=0.1), east(drag=10), east(mass=1.3)) < 0.9 * east()
    assert flown([HOVER] * 5, mass=1.15)[-1].velocity[2] < -1.0
    assert flown([HOVER] * 5, wind=(0.0, 3.0, 0.0))[-1].velocity[1] > 0.3


def test_a_uav_that_sinks_to_the_ground_without_landing_has_failed():
    *_, last = flown([(0.0, 0.0, GRAVITY / 2)] * 120)
    assert (last.state, last.fault) == (FlightState.FAILED, "it flew into the ground or a building")


def test_no_thrust_takes_it_past_its_speed_or_acceleration():
    thrusts = np.random.default_rng(1).normal(HOVER, 10, (30, 3)).repeat(10, axis=0)
    thrusts[:, 2] = np.abs(thrusts[:, 2]) + 8
    log = flown(map(tuple, thrusts.tolist()))
    velocities = np.array([me.velocity for me in log])
    moves = np.diff([me.position for me in log], axis=0)
    assert 4.9 < np.linalg.norm(moves, axis=1).max() / 0.2 <= 5 + 1e-9
    assert 2.9 < np.linalg.norm(np.diff(velocities, axis=0), axis=1).max() / 0.2 <= 3 + 1e-9
