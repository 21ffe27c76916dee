"""The label search, with an exact split over vehicles, on the five-customer E-VRPTW instances.

python -m benchmarks.evrptw [FOLDER]
"""

import argparse
from pathlib import Path

from benchmarks.common import timed
from benchmarks.evrptw_instances import (
    FOLDER,
    drive,
    fewest_routes,
    published_optima,
    read_instance,
)

from lomoro.experiments.grid import markdown


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=FOLDER)
    folder = parser.parse_args().folder
    if not (folder / "optima.csv").is_file():
        parser.error(f"{folder} has no optima.csv; name the folder that holds the instances")
    optima, rows = published_optima(folder), []
    fewest_routes(read_instance(next(iter(optima)), folder), 1)  # loads the kernels
    for name, optimum in optima.items():
        instance = read_instance(name, folder)
        routes, seconds = timed(fewest_routes, instance, 1)
        for legs in routes:
            drive(instance, legs)
        partly = len(fewest_routes(instance, 5))
        rows.append([name, optimum["vehicles"], str(len(routes)), str(partly), f"{seconds:.4f}"])
    print(markdown(["Instance", "Optimum", "Full recharge", "Five levels", "Seconds"], rows))
    print(f"{sum(row[1] == row[2] == row[3] for row in rows)} of {len(rows)} agree")


if __name__ == "__main__":
    main()
