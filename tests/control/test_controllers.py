import math
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from lomoro.control.guidance import Goal, Guidance, KinematicController, Subject, Wall
from lomoro.control.nmpc.controller import Nmpc
from lomoro.control.nmpc.solver import Solver
from lomoro.model.flight.motion import flight_time
from lomoro.model.flight.multirotor import GRAVITY, Rotors
from lomoro.model.geometry import STILL, Course, minus, plus
from lomoro.model.uav import Command, Dynamics, FlightState, Mismatch, Telemetry, Uav
from lomoro.sim.vehicle import SimulatedUav

STEP, HEIGHT = 0.2, 3.0
SMALL = Uav(id="a", max_speed=1.5, battery=1, hover_drain=0, cruise_drain=0, sensor_range=3)
FAST = SMALL.model_copy(update={"max_speed": 15.0, "max_acceleration": 4.0})
both = pytest.mark.parametrize("kind", [Nmpc, KinematicController])


def controller(kind, uav=SMALL, step=STEP):
    guidance = Guidance(uav.max_speed, uav.max_acceleration, step)
    return Nmpc(guidance, uav) if kind is Nmpc else kind(guidance)


def goal_at(course, uav=SMALL):
    course = course if isinstance(course, Course) else Course.fixed(course)
    return Goal(course, HEIGHT, uav.max_speed, 0.85 * uav.max_acceleration)


def flown(control, goal, seconds=12.0, *, uav=SMALL, step=STEP, walls=(), wind=STILL, **start):
    """Return the telemetry and the steering of each step, from (0, 0, 3)."""
    vehicle = SimulatedUav(uav, (0.0, 0.0), 1.0, start.get("mismatch"))
    vehicle.position, vehicle.velocity = (0.0, 0.0, HEIGHT), start.get("velocity", STILL)
    slack = 1e-3 if walls else 1e-9  # the projection onto walls stops at 0.1 mm/s
    vehicle.state, log = FlightState.TRANSIT, []
    for index in range(round(seconds / step) + 1):
        me = vehicle.telemetry(index * step)
        control.observe(me)
        steering = control.steer(me.time, me.position, me.velocity, goal, list(walls))
        assert math.hypot(*steering.acceleration) <= uav.max_acceleration + slack
        command = Command("a", me.time, me.state, steering.velocity, thrust=steering.thrust)
        vehicle.fly(command, step, wind, STILL)
        log.append((me, steering))
    return log


def end(log):
    return log[-1][0].position


@both
@pytest.mark.parametrize("step", [0.2, 0.05])
def test_it_arrives_when_the_planner_expects_within_the_speed_limit(kind, step):
    log = flown(controller(kind, step=step), goal_at((6.0, 8.0)), 9, step=step)
    due = math.ceil((flight_time(10.0, 1.5, 0.85 * 3.0) + STEP) / step)
    assert log[due][0].position == pytest.approx((6, 8, 3), abs=0.02)
    assert max(math.hypot(*steering.velocity) for _, steering in log) <= 1.5 + 1e-3


@both
def test_it_keeps_station_over_a_moving_goal(kind):
    me, _ = flown(controller(kind), goal_at(Course((0.0, 100.0), ((2, 0), (2, 50)))))[-1]
    assert me.position == pytest.approx((2, 6, 3), abs=0.02)
    assert me.velocity == pytest.approx((0, 0.5, 0), abs=0.01)


def test_the_nmpc_holds_a_slalom_at_nearly_its_limits():
    speed, times = 0.97 * 15.0, np.arange(0.0, 30.0, 0.01)
    heading = np.cumsum(np.where(times % 8 < 4, 0.9, -0.9) * 4.0 / speed) * 0.01
    points = np.cumsum(speed * 0.01 * np.column_stack([np.cos(heading), np.sin(heading)]), axis=0)
    course = Course(tuple(times[::50].tolist()), tuple(map(tuple, points[::50].tolist())))
    log = flown(controller(Nmpc, FAST), goal_at(course, FAST), 24, uav=FAST, velocity=(speed, 0, 0))
    assert max(math.dist(me.position[:2], course.at(me.time)) for me, _ in log) < 0.5


@both
def test_it_stops_at_a_wall_that_is_in_the_way(kind):
    wall = Wall((-1.0, 0.0, 0.0), offset=-5.0, rate=0.0, braking=1.2)
    log = flown(controller(kind), goal_at((10.0, 2.0)), walls=[wall])
    assert max(me.position[0] for me, _ in log) <= 5.005
    assert end(log) == pytest.approx((5, 2, 3), abs=0.1)


@both
def test_it_stays_under_a_ceiling(kind):
    ceiling = Wall((0.0, 0.0, -1.0), offset=-6.0, rate=0.0, braking=1.6)
    goal = replace(goal_at((60.0, 0.0), FAST), altitude=20.0)
    log = flown(controller(kind, FAST), goal, 18, uav=FAST, walls=[ceiling])
    assert 5.9 < max(me.position[2] for me, _ in log) <= 6.01
    assert end(log)[0] == pytest.approx(60, abs=0.2)


def test_the_nmpc_itself_plans_to_stay_in_front_of_a_wall():
    wall = Wall((-1.0, 0.0, 0.0), offset=-1.0, rate=0.0, braking=3.0)
    _, steering = flown(controller(Nmpc), goal_at((10.0, 0.0)), 0.4, walls=[wall])[-1]
    assert 0.9 < max(place[0] for place in steering.prediction) < 1.02


def test_the_nmpc_copes_with_starting_at_rest_exactly_over_its_goal():
    nmpc = controller(Nmpc)
    assert end(flown(nmpc, goal_at((0.0, 0.0)), 2)) == pytest.approx((0, 0, 3), abs=1e-3)
    assert nmpc.failures == 0


def test_the_nmpc_copes_with_starting_above_the_speed_limit():
    nmpc = controller(Nmpc)
    _, steering = flown(nmpc, goal_at((40.0, 0.0)), 2, velocity=(4.5, 0.0, 0.0))[-1]
    assert math.hypot(*steering.velocity) <= 1.5 + 1e-3
    assert nmpc.failures == 0


def test_the_nmpc_keeps_to_the_limits_on_tilt_and_thrust():
    weak = FAST.model_copy(update={"dynamics": Dynamics(max_tilt=10, thrust_to_weight=1.1)})
    goal = replace(goal_at((80.0, 0.0), weak), altitude=30.0)
    log = flown(controller(Nmpc, weak), goal, 5, uav=weak)
    setpoints = [Rotors.giving(steering.thrust) for _, steering in log]
    assert max(each.pitch for each in setpoints) == pytest.approx(math.radians(10), rel=1e-3)
    assert max(each.thrust for each in setpoints) == pytest.approx(1.1 * GRAVITY, rel=1e-3)


def test_the_nmpc_finds_the_wind_and_the_mass_and_hovers_on_the_spot():
    nmpc, heavy = controller(Nmpc, FAST), Mismatch(mass=1.15)
    log = flown(nmpc, goal_at((0.0, 0.0), FAST), uav=FAST, wind=(4, -3, 0), mismatch=heavy)
    assert nmpc.estimator.disturbance.wind == pytest.approx((4, -3, 0), abs=0.02)
    assert nmpc.estimator.disturbance.lift == pytest.approx(1 / 1.15, abs=0.002)
    assert end(log) == pytest.approx((0, 0, 3), abs=0.005)


@pytest.mark.parametrize(("lag", "delay"), [(1.0, 0.15), (2.0, 0.0), (2.0, 0.1), (0.5, 0.05)])
def test_the_nmpc_learns_how_late_it_is_obeyed_and_does_not_rock(lag, delay):
    nmpc, mismatch = controller(Nmpc, FAST), Mismatch(lag=lag, delay=delay)
    log = flown(nmpc, goal_at((6.0, 8.0), FAST), 14, uav=FAST, mismatch=mismatch)
    response = nmpc.estimator.response
    assert response.craft.attitude_lag + response.delay == pytest.approx(
        0.15 * lag + delay, rel=0.3
    )
    assert max(math.dist(me.position, (6, 8, 3)) for me, _ in log[-15:]) < 0.02


def test_the_nmpc_leaves_its_spot_to_keep_a_target_in_the_footprint():
    walking = Course((0.0, 10.0), ((2.0, 0.0), (4.0, 0.0)))
    watching = replace(goal_at((0.0, 0.0)), subject=Subject(walking, sight=3.0, until=11.0))
    log = flown(controller(Nmpc), watching, 15)
    assert log[20][0].position == pytest.approx((0, 0, 3), abs=0.02)
    assert 0.8 < log[52][0].position[0] <= 1.0
    assert end(log) == pytest.approx((0, 0, 3), abs=0.02)


def test_the_nmpc_flies_a_vehicle_that_takes_only_velocities():
    nmpc, position, velocity = controller(Nmpc), (0.0, 0.0, 3.0), STILL
    for index in range(60):
        nmpc.observe(Telemetry("a", index * STEP, position, velocity, 1, FlightState.TRANSIT))
        wanted = nmpc.steer(index * STEP, position, velocity, goal_at((6.0, 8.0)), []).velocity
        position, velocity = plus(position, plus(velocity, wanted), STEP / 2), wanted
    assert position == pytest.approx((6, 8, 3), abs=0.02)


def test_when_every_solve_fails_the_guidance_law_flies(monkeypatch):
    monkeypatch.setattr(Solver, "solve", lambda _: False)
    nmpc = controller(Nmpc)
    assert end(flown(nmpc, goal_at((6.0, 8.0)))) == pytest.approx((6, 8, 3))
    assert nmpc.failures == 61


def test_a_broken_estimate_fails_one_solve_and_spoils_no_other():
    nmpc, goal, broken = controller(Nmpc), goal_at((6.0, 8.0)), (math.nan, 0.0, 0.0)
    nmpc.observe(Telemetry("a", -STEP, (0, 0, 3), broken, 1, FlightState.TRANSIT))
    nmpc.steer(-STEP, (0, 0, 3), broken, goal, [])
    assert end(flown(nmpc, goal)) == pytest.approx((6, 8, 3), abs=0.01)
    assert nmpc.failures == 1


def test_controllers_in_threads_fly_as_they_do_alone():
    def fly(east):
        return [me.position for me, _ in flown(controller(Nmpc), goal_at((east, 2.0)), 6)]

    places, usual = [3.0, -4.0, 5.0, -1.0], sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(fly, places))
    finally:
        sys.setswitchinterval(usual)
    assert together == [fly(east) for east in places]


@pytest.mark.parametrize(("attitude", "rocks"), [(None, True), ((0, 0, 0, 1), False)])
def test_the_guidance_law_steadies_itself_for_a_vehicle_that_tilts(attitude, rocks):
    """The vehicle has PX4's velocity loop, a lag of 0.2 s, and obeys 0.1 s late."""
    law, goal = controller(KinematicController, FAST), goal_at((3.0, 0.0), FAST)
    position, velocity, push, speeds = (0.0, 0.0, 3.0), STILL, STILL, []
    law.observe(Telemetry("a", 0.0, position, velocity, 1, FlightState.TRANSIT, "", attitude))
    obeyed = told = law.steer(0.0, position, velocity, goal, [])
    for tick in range(1, 1000):
        if tick % 10 == 0:
            told = law.steer(tick * 0.02, position, velocity, goal, [])
        obeyed = told if tick % 10 == 5 else obeyed
        wanted = plus(obeyed.acceleration, minus(obeyed.velocity, velocity), 1.8)
        push = plus(push, minus(wanted, push), 0.1)
        position, velocity = plus(position, velocity, 0.02), plus(velocity, push, 0.02)
        speeds.append(velocity[0])
    assert (max(abs(b - a) for a, b in pairwise(speeds[-100:])) / 0.02 > 1.0) == rocks
    assert rocks or position == pytest.approx((3, 0, 3), abs=0.05)
