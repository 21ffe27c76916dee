"""Days of `paper_small`: its misses, and its memory against that of the first hour.

python -m benchmarks.endurance [--hours 72] [--targets N] [--uavs N]
"""

import argparse
import resource

from lomoro import load_scenario, simulate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=24)
    parser.add_argument("--targets", type=int, default=10)
    parser.add_argument("--uavs", type=int, default=12)
    parser.add_argument("--planner", default="refined")
    parser.add_argument("--controller", default="kinematic")
    args = parser.parse_args()
    peaks: list[float] = []

    def note_memory(time: float) -> None:
        if time % 3600 == 0:
            peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
            print(f"hour {len(peaks)}: {peaks[-1]:.0f} MB at most", flush=True)

    counts = {"targets.0.count": args.targets, "uavs.0.count": args.uavs}
    scenario = load_scenario("paper_small", {"duration": 3600 * args.hours, **counts})
    run = simulate(scenario, planner=args.planner, controller=args.controller, progress=note_memory)
    print(run.verdict())
    print(f"memory after the last hour over the first: {peaks[-1] / peaks[0]:.3f}")


if __name__ == "__main__":
    main()
