"""How fast the learning environment steps on `town`, under random actions.

python -m benchmarks.learning
"""

import time

from lomoro.learning import FleetEnv

CASES = {
    "as shipped": {},
    "with no separation": {"rules.separation": 0},
    "with no separation, and 3 UAVs": {"rules.separation": 0, "uavs.0.count": 3},
}
TAKING_OFF, TIMED = 10, 40  # steps


def main() -> None:
    for name, changes in CASES.items():
        env = FleetEnv("town", changes)
        env.action_space.seed(0)
        env.reset(seed=1)
        marks = []
        for steps in TAKING_OFF, TIMED:
            for _ in range(steps):
                info = env.step(env.action_space.sample())[-1]
            marks.append((time.process_time(), info["time"]))
        seconds, flown = (end - start for start, end in zip(*marks, strict=True))
        ticks = flown / env.fleet.scenario.simulator.step
        print(f"{name}: {TIMED / seconds:.0f} steps/s, {ticks / seconds:.0f} simulator steps/s")


if __name__ == "__main__":
    main()
