"""How near is the estimate of `lomoro check` to the run, and is a clean mission ever short?

python -m benchmarks.estimates disc|camera|paper [--missions N] [--first SEED]

A mission is a function of its seed alone. The run has another seed than the rehearsal, so its
targets start elsewhere and take other ways.
"""

import argparse

from benchmarks.missions import generate
from benchmarks.street_missions import real_targets

from lomoro import simulate
from lomoro.advice.check.checks import assess, shortages
from lomoro.advice.check.rehearsal import rehearse

_NEAR = 0.3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kind", choices=["disc", "camera", "paper"])
    parser.add_argument("--missions", type=int, default=30)
    parser.add_argument("--first", type=int, default=50_000, help="the first seed")
    args, near, clean, clean_but_missed = parser.parse_args(), 0, 0, 0
    for seed in range(args.first, args.first + args.missions):
        is_paper = args.kind == "paper"
        scenario = generate(seed) if is_paper else real_targets(seed, args.kind == "camera")
        rehearsal = rehearse(scenario)
        assert rehearsal is not None
        findings = assess(scenario) + shortages(scenario, rehearsal)
        run = simulate(scenario, seed=seed + 1)
        near += abs(rehearsal.whole_mission - run.active_uavs) <= _NEAR * run.active_uavs
        clean += not findings
        clean_but_missed += bool(run.misses and not findings)
        print(
            f"seed {seed}: {rehearsal.whole_mission:.2f} for {run.active_uavs:.2f} active UAVs; "
            f"{len(run.misses)} misses; found {[each.kind for each in findings]}",
            flush=True,
        )
    print(f"{near} of {args.missions} estimates are within {_NEAR:.0%} of the run.")
    print(f"{clean} missions were called clean, and {clean_but_missed} of those had a miss.")


if __name__ == "__main__":
    main()
