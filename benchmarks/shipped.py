"""The shipped scenarios, flown with the NMPC here and in another checkout.

    git worktree add /tmp/release 53e5e44
    python -m benchmarks.shipped /tmp/release [--seeds N] [--log FILE]

Both fly the other checkout's files, on the same seeds. Runs that `--log` holds for the same commit
are not flown again.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import fmean

from lomoro.experiments.estimate import estimate
from lomoro.experiments.grid import markdown

HERE = Path(__file__).resolve().parents[1]
# It is run by both checkouts, so it uses only the public interface.
FLY = """
import json, sys, lomoro
for file, seed in json.loads(sys.argv[1]):
    run = lomoro.simulate(lomoro.load_scenario(file), seed=seed, controller="nmpc")
    print(json.dumps([run.active_uavs, len(run.misses)]), flush=True)
"""

Case = tuple[str, int]


def fly(checkout: Path, cases: list[Case], log: Path) -> dict[Case, tuple[float, int]]:
    """Return the active UAVs and the misses of each file and seed."""
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=checkout, text=True).strip()
    rows = map(json.loads, log.read_text().splitlines() if log.exists() else [])
    results = {(file, seed): (n, m) for at, file, seed, n, m in rows if at == commit}
    missing = [case for case in cases if case not in results]
    command = [sys.executable, "-c", FLY, json.dumps(missing)]
    environment = os.environ | {"PYTHONPATH": str(checkout / "src" / "lomoro")}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as flights:
        assert flights.stdout
        for case, line in zip(missing, flights.stdout, strict=True):
            results[case] = active, misses = tuple(json.loads(line))
            with log.open("a") as file:
                print(json.dumps([commit, *case, active, misses]), file=file)
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="the checkout to compare with")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--log", type=Path, default=Path(os.devnull))
    options = parser.parse_args()
    other, seeds = options.other.resolve(), range(1, options.seeds + 1)
    files = sorted(map(str, other.glob("config/*.yaml")))
    cases = [(file, seed) for seed in seeds for file in files]
    theirs, ours = (fly(checkout, cases, options.log) for checkout in (other, HERE))

    def row(name: str, chosen: list[str]) -> list[str]:
        before, after = (
            [sum(results[file, seed][0] for file in chosen) for seed in seeds]
            for results in (theirs, ours)
        )
        change = estimate(
            [100 * (b - a) / fmean(before) for a, b in zip(before, after, strict=True)]
        )
        misses = (
            sum(each[file, seed][1] for file in chosen for seed in seeds) for each in (theirs, ours)
        )
        means = (f"{fmean(each):.2f}" for each in (before, after))
        return [name, *means, f"{change:.1f}", *map(str, misses)]

    rows = [row(f"`{Path(file).stem}`", [file]) for file in files] + [row("Together", files)]
    heads = ["Scenario", "Active UAVs, other", "here", "Change, %", "Misses, other", "here"]
    print(markdown(heads, rows))


if __name__ == "__main__":
    main()
