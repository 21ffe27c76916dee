import math

import pytest

from lomoro.control.guidance import Goal, Guidance, KinematicController, Wall
from lomoro.control.nmpc import problem as nmpc_problem
from lomoro.control.nmpc.controller import Nmpc
from lomoro.model.geometry import STILL, Course, minus, plus
from lomoro.model.motion import flight_time

SPEED, ACCELERATION, STEP = 1.5, 3.0, 0.2
both = pytest.mark.parametrize("kind", [Nmpc, KinematicController])


def controller(kind):
    return kind(Guidance(SPEED, ACCELERATION, STEP))


def flown(control, course, velocity=STILL, seconds=12.0, walls=()):
    """Return the positions and velocities of an ideal vehicle that starts at (0, 0, 3)."""
    goal, position, states = Goal(course, 3.0, SPEED, 0.85 * ACCELERATION), (0.0, 0.0, 3.0), []
    for step in range(round(seconds / STEP)):
        wanted = control.steer(step * STEP, position, velocity, goal, list(walls)).velocity
        assert math.hypot(*minus(wanted, velocity)) <= ACCELERATION * STEP + 1e-9
        position, velocity = plus(position, plus(velocity, wanted), STEP / 2), wanted
        states.append((position, velocity))
    return states


@both
def test_it_arrives_when_the_planner_expects_within_the_speed_limit(kind):
    states = flown(controller(kind), Course.fixed((6.0, 8.0)))
    due = math.ceil(flight_time(10.0, SPEED, 0.85 * ACCELERATION) / STEP)
    assert states[due][0] == pytest.approx((6, 8, 3), abs=0.02)
    assert max(math.hypot(*velocity) for _, velocity in states) <= SPEED + 1e-3


@both
def test_it_keeps_station_over_a_moving_goal(kind):
    position, velocity = flown(controller(kind), Course((0.0, 100.0), ((2, 0), (2, 50))))[-1]
    assert position == pytest.approx((2, 6, 3), abs=0.02)
    assert velocity == pytest.approx((0, 0.5, 0), abs=0.01)


@both
def test_it_stops_at_a_wall_that_is_in_the_way(kind):
    wall = Wall((-1.0, 0.0, 0.0), offset=-5.0, rate=0.0, braking=1.2)
    states = flown(controller(kind), Course.fixed((10.0, 2.0)), walls=[wall])
    assert max(position[0] for position, _ in states) <= 5.001
    assert states[-1][0] == pytest.approx((5, 2, 3), abs=0.1)


def test_the_nmpc_itself_plans_to_stay_in_front_of_a_wall():
    wall = Wall((-1.0, 0.0, 0.0), offset=-1.0, rate=0.0, braking=3.0)
    goal = Goal(Course.fixed((10.0, 0.0)), 3.0, SPEED, ACCELERATION)
    steering = controller(Nmpc).steer(0.0, (0.0, 0.0, 3.0), STILL, goal, [wall])
    assert max(place[0] for place in steering.prediction) == pytest.approx(1.0, abs=0.02)


def test_the_nmpc_copes_with_starting_at_rest_exactly_over_its_goal():
    nmpc = controller(Nmpc)
    assert flown(nmpc, Course.fixed((0.0, 0.0)), seconds=2)[-1][0] == pytest.approx(
        (0, 0, 3), abs=1e-3
    )
    assert nmpc.failures == 0


def test_the_nmpc_copes_with_starting_above_the_speed_limit():
    nmpc = controller(Nmpc)
    states = flown(nmpc, Course.fixed((40.0, 0.0)), velocity=(3 * SPEED, 0.0, 0.0), seconds=2)
    assert math.hypot(*states[-1][1]) <= SPEED + 1e-3
    assert nmpc.failures == 0


def test_when_every_solve_fails_the_guidance_law_flies(monkeypatch):
    monkeypatch.setattr(nmpc_problem.Problem, "solve", lambda *_: None)
    nmpc = controller(Nmpc)
    assert flown(nmpc, Course.fixed((6.0, 8.0)))[-1][0] == pytest.approx((6, 8, 3))
    assert nmpc.failures == 60
