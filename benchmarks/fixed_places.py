"""The active UAVs that fixed places take, against a periodic plan from PyVRP.

python -m benchmarks.fixed_places --places 30 --seeds 1 2 3

The places lie at random in a square round one station. The periodic plan is the cheaper of two:
sorties that take off once in every `max_gap`, and UAVs that circle one tour and are relieved. It is
worked out and not flown: its UAVs pass right over each place at top speed, lose nothing in turns,
and come at the last instant. Its count is the seconds in the air and on a charger, for each second.
"""

import argparse
import math

import numpy as np
import pyvrp
from pyvrp.stop import MaxIterations

import lomoro

_TICKS = 100  # in a second
_UAV = {"count": 12, "max_speed": 15, "max_acceleration": 4, "flight_time": "36 min"}
_UAV |= {"charge_time": "35 min", "sensor_range": 40, "takeoff_time": 20, "landing_time": 30}


def mission(places: int, side: float, gap: float, duration: float, seed: int) -> lomoro.Scenario:
    points = np.random.default_rng(seed).uniform(-side / 2, side / 2, (places, 2)).round().tolist()
    changes = {
        "map": {},
        "duration": duration,
        "controller": "kinematic",
        "rules": {},
        "no_fly": [],
        "pad": [0, -80],
        "stations": [{"id": "dock", "position": [0, 0]}],
        "uavs": [_UAV],
        "targets": [{"places": {f"p{k}": at for k, at in enumerate(points)}, "max_gap": gap}],
    }
    return lomoro.load_scenario("town", changes)


def tours(seconds: np.ndarray, longest: float, fixed: float) -> list[float]:
    """Return the seconds that each of PyVRP's tours from node 0 takes, with `fixed` more."""
    ticks = np.round(seconds * _TICKS).astype(np.int64)
    fleet = pyvrp.VehicleType(
        len(ticks), fixed_cost=round(fixed * _TICKS), max_distance=round((longest - fixed) * _TICKS)
    )
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in ticks],
        clients=[pyvrp.Client(node) for node in range(1, len(ticks))],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[fleet],
        distance_matrices=[ticks],
        duration_matrices=[ticks],
    )
    best = pyvrp.solve(data, MaxIterations(2000), display=False).best
    return [route.distance() / _TICKS + fixed for route in best.routes()]


def periodic_plan(scenario: lomoro.Scenario) -> float:
    """Return its active UAVs."""
    uav, (station,), (group,) = scenario.fleet[0], scenario.stations, scenario.targets
    points = np.array([station.position, *(group.places or {}).values()])
    seconds = np.linalg.norm(points[:, None] - points, axis=2) / uav.max_speed
    period = group.max_gap + scenario.rules.watch_time
    flight = (uav.battery - uav.reserve) / uav.cruise_drain
    up_and_down = uav.takeoff_time + uav.landing_time
    sorties = sum(tours(seconds, flight, up_and_down)) / period
    lap = sum(tours(seconds[1:, 1:], 1e6, 0.0))
    relief = up_and_down + 2 * seconds[0, 1:].min()
    circling = math.ceil(lap / period) * flight / (flight - relief)
    return min(sorties, circling) * (1 + uav.cruise_drain / station.charge_rate)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--places", type=int, default=30)
    parser.add_argument("--side", type=float, default=1500.0, help="of the square, in metres")
    parser.add_argument("--gap", type=float, default=300.0)
    parser.add_argument("--duration", type=float, default=3600.0)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    given = parser.parse_args()
    for seed in given.seeds:
        scenario = mission(given.places, given.side, given.gap, given.duration, seed)
        run, rival = lomoro.simulate(scenario), periodic_plan(scenario)
        gaps = [each.end - each.start for each in run.gaps if not each.open]
        print(
            f"seed {seed}: {run.active_uavs:.2f} active UAVs against {rival:.2f}, which is "
            f"{run.active_uavs / rival:.2f} times; {len(run.misses)} misses; "
            f"mean gap {np.mean(gaps):.0f} s",
            flush=True,
        )


if __name__ == "__main__":
    main()
