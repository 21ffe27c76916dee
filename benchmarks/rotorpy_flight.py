"""Tracking error on RotorPy's Hummingbird, in gusts and with its mass 15% off.

python -m benchmarks.rotorpy_flight [--seed N]       (needs the `benchmarks` extra)

The NMPC's thrust goes straight to RotorPy's attitude loop. It is not tuned for this vehicle, and
every command arrives 50 ms late.
"""

import argparse
import math

import numpy as np

from lomoro.control.guidance import Goal, Guidance
from lomoro.control.nmpc.controller import Nmpc
from lomoro.experiments.grid import markdown
from lomoro.model.geometry import Course
from lomoro.model.uav import Airframe, FlightState, Telemetry

TICK, STEP, DELAY = 0.01, 0.2, 0.05
SETTLING, DURATION = 6.0, 36.0  # seconds; the error counts from the first to the second
SPEED, ACCELERATION, HEIGHT = 12.0, 4.0, 30.0
WIND, GUSTS, GUST_TIME = np.array([3.0, 0.0, 0.0]), np.array([1.5, 1.5, 0.5]), 3.0
MASSES = 0.85, 1.15
GRAVITY = 9.81


def target_course():
    """A figure of eight, 60 m long, at 3 to 7 m/s after a standing start."""
    times = np.arange(0.0, DURATION + 5, 0.5)
    phase = 0.17 * (times - 2 * (1 - np.exp(-times / 2)))
    points = np.column_stack([30 * np.sin(phase), 15 * np.sin(2 * phase)])
    return Course(tuple(times.tolist()), tuple(map(tuple, points.tolist())))


def fly(mass: float, seed: int) -> list[float]:
    """Return the RMS and the greatest distance from the course, in metres."""
    from rotorpy.vehicles.hummingbird_params import quad_params
    from rotorpy.vehicles.multirotor import Multirotor

    goal = Goal(target_course(), HEIGHT, 0.985 * SPEED, 0.85 * ACCELERATION)
    limits = {"max_speed": SPEED, "max_acceleration": ACCELERATION, "sensor_range": 30}
    airframe = Airframe(battery=1, hover_drain=0, cruise_drain=0, **limits)
    nmpc, rng = Nmpc(Guidance(SPEED, ACCELERATION, STEP), airframe), np.random.default_rng(seed)
    heavier = quad_params | {"mass": mass * quad_params["mass"]}
    vehicle = Multirotor(heavier, control_abstraction="cmd_acc")
    hovering = math.sqrt(heavier["mass"] * GRAVITY / 4 / heavier["k_eta"])
    state = vehicle.initial_state | {"x": np.array([0.0, 0.0, HEIGHT])}
    state["rotor_speeds"] = np.full(4, hovering)
    gust, errors, obeyed = np.zeros(3), [], None
    for tick in range(round(DURATION / TICK)):
        time, phase = round(tick * TICK, 6), tick % round(STEP / TICK)
        if phase == 0:
            position, velocity, attitude = (tuple(state[key].tolist()) for key in "xvq")
            nmpc.observe(
                Telemetry("", time, position, velocity, 1, FlightState.TRANSIT, "", attitude)
            )
            told = np.array(nmpc.steer(time, position, velocity, goal, []).thrust)
        if phase == round(DELAY / TICK) or obeyed is None:
            obeyed = told
        if time >= SETTLING:
            errors.append(math.dist(state["x"], (*goal.course.at(time), HEIGHT)))
        gust += -gust * TICK / GUST_TIME + GUSTS * rng.normal(0, (2 * TICK / GUST_TIME) ** 0.5, 3)
        state["wind"] = WIND + gust
        # RotorPy multiplies by its true mass, which no controller is to know.
        state = vehicle.step(state, {"cmd_acc": obeyed / mass}, TICK)
    return [float(np.sqrt(np.mean(np.square(errors)))), max(errors)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    seed = parser.parse_args().seed
    rows = [[f"{mass:.0%}", *(f"{error:.3f}" for error in fly(mass, seed))] for mass in MASSES]
    print(markdown(["Mass", "RMS error, m", "Worst error, m"], rows))


if __name__ == "__main__":
    main()
