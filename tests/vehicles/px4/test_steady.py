import math
from dataclasses import replace

import numpy as np
import pytest

from lomoro.control.guidance import Goal, Guidance
from lomoro.model.geometry import STILL, Course
from lomoro.model.uav import Command, FlightState, Telemetry
from lomoro.vehicles.px4.steady import Steadier

HOVERING = Telemetry("uav_1", 0.0, (0.0, 0.0, 8.0), STILL, 1.0, FlightState.TRANSIT)


def fly_to_a_hover(show):
    """Fly 30 m on PX4's velocity loop, a quarter second late. Return the error and the rocking."""
    guidance, goal = Guidance(8.0, 3.0, 0.2), Goal(Course.fixed((30.0, 0.0)), 8.0, 7.0, 2.1)
    position, velocity, thrust = np.array(HOVERING.position), np.zeros(3), np.zeros(3)
    command, asked = None, []
    for step in range(150):
        now = replace(HOVERING, time=step / 5, position=tuple(position), velocity=tuple(velocity))
        me = show(now, command)
        wanted = guidance.next_velocity(me.time, me.position, me.velocity, goal)
        forward = np.subtract(wanted, me.velocity) / 0.2
        command = Command("uav_1", me.time, FlightState.TRANSIT, wanted, tuple(forward))
        asked.append(math.hypot(*forward))
        for _ in range(20):
            thrust += (1.8 * (wanted - velocity) + forward - thrust) * 0.01 / 0.25
            velocity += (thrust - 0.2 * velocity) * 0.01
            position += velocity * 0.01
    return math.dist(position, (30, 0, 8)), max(asked[-25:])


def test_a_lagging_vehicle_settles_where_it_would_otherwise_rock():
    assert fly_to_a_hover(lambda measured, _: measured)[1] > 2.5
    assert fly_to_a_hover(Steadier().show) == pytest.approx((0, 0), abs=0.05)


def test_what_is_shown_stays_near_a_vehicle_that_does_not_obey():
    steadier, command = Steadier(), Command("uav_1", 0.0, FlightState.TRANSIT, (8.0, 0.0, 0.0))
    for step in range(50):
        shown = steadier.show(replace(HOVERING, time=step / 5), command)
    assert math.dist(shown.position, HOVERING.position) <= 0.5
    assert shown.velocity == pytest.approx((1.5, 0, 0))
    assert steadier.show(replace(HOVERING, time=shown.time), command) == shown
    taken = replace(HOVERING, time=10.0, fault="taken over")
    assert steadier.show(taken, command) == taken
