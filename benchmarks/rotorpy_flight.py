"""Tracking error on RotorPy's Hummingbird, in gusts and with its mass 15% off.

python -m benchmarks.rotorpy_flight [--seed N]       (needs the `benchmarks` extra, and git)

The rival is the point-mass MPC of the first release, taken from the repository's history. It flies
as it did on PX4: through a velocity loop with PX4's default gains, shown the state that its
commands should have produced. It also flies on the raw state. The NMPC's thrust goes straight to
RotorPy's attitude loop. Neither is tuned for this vehicle, and every command arrives 50 ms late.
"""

import argparse
import io
import json
import math
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

RELEASE = "53e5e44"
TICK, STEP, DELAY = 0.01, 0.2, 0.05
SETTLING, DURATION = 6.0, 36.0  # seconds; the error counts from the first to the second
SPEED, ACCELERATION, HEIGHT = 12.0, 4.0, 30.0
WIND, GUSTS, GUST_TIME = np.array([3.0, 0.0, 0.0]), np.array([1.5, 1.5, 0.5]), 3.0
MASSES = 0.85, 1.15
GRAVITY = np.array([0.0, 0.0, 9.81])
PX4_GAINS = np.array([[1.8, 1.8, 4.0], [0.4, 0.4, 2.0], [0.2, 0.2, 0.0]])  # P, I and D
PILOTS = {
    "nmpc": "NMPC",
    "steadied": "First release, as on PX4",
    "raw": "First release, on the raw state",
}


def target_course():
    """A figure of eight, 60 m long, at 3 to 7 m/s after a standing start."""
    from lomoro.model.geometry import Course

    times = np.arange(0.0, DURATION + 5, 0.5)
    phase = 0.17 * (times - 2 * (1 - np.exp(-times / 2)))
    points = np.column_stack([30 * np.sin(phase), 15 * np.sin(2 * phase)])
    return Course(tuple(times.tolist()), tuple(map(tuple, points.tolist())))


class VelocityLoop:
    def __init__(self) -> None:
        self._integral, self._last, self._change = np.zeros(3), np.zeros(3), np.zeros(3)

    def thrust(self, command, velocity: np.ndarray) -> np.ndarray:
        error = command.velocity - velocity
        self._integral += error * TICK
        self._change += 0.25 * ((velocity - self._last) / TICK - self._change)  # about 5 Hz
        self._last = velocity
        feedback = (PX4_GAINS * [error, self._integral, -self._change]).sum(0)
        return GRAVITY + command.acceleration + feedback


def make_pilot(name: str, goal):
    """Return a function from the time and RotorPy's state to a command."""
    from lomoro.control.guidance import Guidance
    from lomoro.model import uav

    guidance, flying = Guidance(SPEED, ACCELERATION, STEP), uav.FlightState.TRANSIT
    if name == "nmpc":
        from lomoro.control.nmpc.controller import Nmpc

        limits = {"max_speed": SPEED, "max_acceleration": ACCELERATION, "sensor_range": 30}
        nmpc = Nmpc(guidance, uav.Airframe(battery=1, hover_drain=0, cruise_drain=0, **limits))

        def steer(time, position, velocity, attitude):
            nmpc.observe(uav.Telemetry("", time, position, velocity, 1, flying, "", attitude))
            thrust = nmpc.steer(time, position, velocity, goal, []).thrust
            return uav.Command("", time, flying, thrust=thrust)

        return steer

    from lomoro.px4.steady import Steadier

    from lomoro.control.nmpc import Nmpc as PointMassMpc

    mpc, steadier, command = PointMassMpc(guidance), Steadier(), None

    def steer_point_mass(time, position, velocity, _):
        nonlocal command
        me = uav.Telemetry("", time, position, velocity, 1, flying)
        me = steadier.show(me, command) if name == "steadied" else me
        wanted = mpc.steer(time, me.position, me.velocity, goal, []).velocity
        forward = tuple(np.subtract(wanted, me.velocity) / STEP)
        command = uav.Command("", time, flying, wanted, forward)
        return command

    return steer_point_mass


def fly(name: str, mass: float, seed: int) -> list[float]:
    """Return the RMS and the greatest distance from the course, in metres."""
    from rotorpy.vehicles.hummingbird_params import quad_params
    from rotorpy.vehicles.multirotor import Multirotor

    from lomoro.control.guidance import Goal

    goal = Goal(target_course(), HEIGHT, 0.985 * SPEED, 0.85 * ACCELERATION)
    pilot, loop, rng = make_pilot(name, goal), VelocityLoop(), np.random.default_rng(seed)
    heavier = quad_params | {"mass": mass * quad_params["mass"]}
    vehicle = Multirotor(heavier, control_abstraction="cmd_acc")
    hovering = math.sqrt(heavier["mass"] * GRAVITY[2] / 4 / heavier["k_eta"])
    state = vehicle.initial_state | {"x": np.array([0.0, 0.0, HEIGHT])}
    state["rotor_speeds"] = np.full(4, hovering)
    gust, errors, obeyed = np.zeros(3), [], None
    for tick in range(round(DURATION / TICK)):
        time, phase = round(tick * TICK, 6), tick % round(STEP / TICK)
        if phase == 0:
            told = pilot(time, *(tuple(state[key].tolist()) for key in "xvq"))
        if phase == round(DELAY / TICK) or obeyed is None:
            obeyed = told
        if time >= SETTLING:
            errors.append(math.dist(state["x"], (*goal.course.at(time), HEIGHT)))
        thrust = np.array(obeyed.thrust) if name == "nmpc" else loop.thrust(obeyed, state["v"])
        gust += -gust * TICK / GUST_TIME + GUSTS * rng.normal(0, (2 * TICK / GUST_TIME) ** 0.5, 3)
        state["wind"] = WIND + gust
        # RotorPy multiplies by its true mass, which no controller is to know.
        state = vehicle.step(state, {"cmd_acc": thrust / mass}, TICK)
    return [float(np.sqrt(np.mean(np.square(errors)))), max(errors)]


def fly_with_the_release(name: str, seed: int) -> list[list[float]]:
    root = Path(__file__).parents[1]
    archive = subprocess.check_output(["git", "archive", RELEASE, "src/lomoro"], cwd=root)
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)
        command = [sys.executable, __file__, "--pilot", name, "--seed", str(seed)]
        paths = os.pathsep.join([f"{folder}/src/lomoro", *sys.path[1:]])
        environment = os.environ | {"PYTHONPATH": paths}
        return json.loads(subprocess.check_output(command, env=environment))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--pilot", choices=PILOTS, help="fly one alone, and print its errors")
    options = parser.parse_args()
    first = [fly(options.pilot or "nmpc", mass, options.seed) for mass in MASSES]
    if options.pilot:
        print(json.dumps(first))
        return

    from lomoro.experiments.grid import markdown

    results = [first, *(fly_with_the_release(name, options.seed) for name in list(PILOTS)[1:])]
    heads = [f"{what} at {mass:.0%} mass, m" for mass in MASSES for what in ("RMS", "Worst")]
    rows = [
        [label, *(f"{error:.3f}" for error in np.ravel(errors))]
        for label, errors in zip(PILOTS.values(), results, strict=True)
    ]
    print(markdown(["Controller", *heads], rows))
    ours, *rivals = np.array(results)[:, :, 0]
    print(f"Our RMS error is at most {max(ours / np.min(rivals, 0)):.0%} of the better rival's")


if __name__ == "__main__":
    main()
