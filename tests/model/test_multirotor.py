import math

import casadi as ca
import numpy as np
import pytest

from lomoro.model.flight.multirotor import GRAVITY, Body, Disturbance, Multirotor, Rotors
from lomoro.model.uav import Airframe

UAV = Airframe(max_speed=15, battery=1, hover_drain=0, cruise_drain=0, sensor_range=3)
CRAFT = Multirotor.of(UAV)
BODY = Body((1.0, 2.0, 3.0), (4.0, -2.0, 0.5), Rotors(0.1, -0.2, 9.0))
GUSTY = Disturbance((3.0, 1.0, 0.0), 0.9)


def product(one, other):
    """Of two quaternions, each x, y, z, w."""
    (*u, a), (*v, b) = one, other
    return (*(a * np.array(v) + b * np.array(u) + np.cross(u, v)), a * b - np.dot(u, v))


def turn(roll, pitch, heading):
    x, y, z = (
        (*(math.sin(angle / 2) * axis), math.cos(angle / 2))
        for angle, axis in zip((roll, pitch, heading), np.eye(3), strict=True)
    )
    return product(z, product(y, x))


def up(attitude):
    return product(product(attitude, (0, 0, 1, 0)), np.multiply(attitude, (-1, -1, -1, 1)))[:3]


def test_a_step_agrees_with_the_differential_equations():
    setpoint, lags = Rotors(-0.3, 0.25, 12.0), [CRAFT.attitude_lag] * 2 + [CRAFT.thrust_lag]
    x = ca.SX.sym("x", 9)
    axis = ca.vertcat(ca.cos(x[6]) * ca.sin(x[7]), -ca.sin(x[6]), ca.cos(x[6]) * ca.cos(x[7]))
    push = GUSTY.lift * x[8] * axis - ca.DM([0, 0, GRAVITY]) - CRAFT.drag * (x[3:6] - GUSTY.wind)
    slope = ca.vertcat(x[3:6], push, (ca.DM(setpoint) - x[6:]) / ca.DM(lags))
    exact = ca.integrator("exact", "cvodes", {"x": x, "ode": slope}, 0, 0.2)(x0=np.ravel(BODY))
    ours = CRAFT.transition(0.2).advance(BODY, setpoint, GUSTY)
    assert np.ravel(ours) == pytest.approx(exact["xf"].elements(), abs=0.005)


@pytest.mark.parametrize("heading", [0.0, 1.0, -2.5])
def test_roll_and_pitch_say_where_the_thrust_points_whatever_the_heading(heading):
    attitude = turn(0.3, -0.4, heading)
    rotors = Rotors(thrust=1.0).turned_to(attitude)
    assert rotors.vector() == pytest.approx(up(attitude))
    assert rotors.vector() == pytest.approx(up(rotors.attitude()))


def test_the_setpoint_for_a_velocity_reaches_it():
    setpoint = CRAFT.setpoint_for((3.9, -1.9, 0.3), BODY, Rotors(), GUSTY, 0.2)
    reached = CRAFT.transition(0.2).advance(BODY, setpoint, GUSTY).velocity
    assert reached == pytest.approx((3.9, -1.9, 0.3), abs=1e-3)


@pytest.mark.parametrize(("speed", "acceleration"), [(1.5, 3), (21, 5), (40, 20)])
def test_the_default_limits_allow_full_acceleration_at_top_speed(speed, acceleration):
    craft = Multirotor.of(
        UAV.model_copy(update={"max_speed": speed, "max_acceleration": acceleration})
    )
    needed = craft.transition(1).rotors_for((acceleration, 0, 0), (speed, 0, 0), Disturbance())
    assert craft.limited(needed) == needed
    assert craft.max_tilt >= math.radians(45)
