"""`lomoro size`: how many UAVs to buy, how many slots to build, and where the stations go."""

import argparse
import math
from pathlib import Path

from lomoro.advice.init.starter_text import Wording, scalar
from lomoro.advice.placement import Layout, Placement
from lomoro.advice.sizing import Size, Sizing
from lomoro.advice.station_siting import (
    WORTH_A_STATION,
    allowed_sites,
    station_layouts,
    stations_at,
    whereabouts,
)
from lomoro.cli.experiment_options import add_runner_options, open_runner
from lomoro.cli.options import add_scenario_options, scenario_from
from lomoro.errors import InputError
from lomoro.mission.registry import find_planner
from lomoro.refusal import shortened
from lomoro.scenario.files import vary
from lomoro.scenario.scenario import Scenario

_LAYOUTS_SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    parser.add_argument(
        "--group",
        type=int,
        metavar="N",
        help="the group of `uavs` to resize, counted from 0 (default: the largest)",
    )
    parser.add_argument(
        "--stations",
        type=_count_or_auto,
        metavar="N",
        help="first place so many stations, in place of the scenario's; auto also finds how many",
    )
    parser.add_argument(
        "--sites",
        type=Path,
        metavar="FILE",
        help="the points and areas where a station may go, in a GIS file (default: on any road)",
    )
    add_runner_options(parser, seeds=5, out=None)


def run(args: argparse.Namespace) -> int:
    scenario = scenario_from(args)
    find_planner(scenario.planner.name)
    group, seeds = _group(scenario, args.group), range(scenario.seed, scenario.seed + args.seeds)
    if args.stations is not None or args.sites:
        count = args.stations if isinstance(args.stations, int) else None
        scenario = _with_stations_placed(scenario, count, args.sites)
    with open_runner(args) as runner:
        print(
            f"{shortened(scenario.name)}: seeds {seeds[0]} to {seeds[-1]}, "
            f"{scenario.duration:g} s each, planner {scenario.planner.name}",
            flush=True,
        )
        cases = {"with every UAV working": False, "with the busiest failing": True}
        if scenario.planner.redundancy:
            cases = {"with `redundancy`, and the busiest failing": True}
        sizes = []
        for case, failure in cases.items():
            sizes.append(Sizing(runner, scenario, group, seeds, failure).smallest())
            print(_answer(case, sizes[-1], seeds), flush=True)
    only_a_failure_misses = sizes[-1].unavoidable and not sizes[0].unavoidable
    if only_a_failure_misses and scenario.rules.junctions == "free":
        print("  To plan for a failure, add --set planner.redundancy=1")
    return int(any(size.unavoidable for size in sizes))


def _count_or_auto(text: str) -> int | str:
    if text != "auto" and not text.isdecimal():
        raise argparse.ArgumentTypeError("give a whole number, or auto")
    return text if text == "auto" else int(text)


def _with_stations_placed(scenario: Scenario, count: int | None, file: Path | None) -> Scenario:
    sites, targets = allowed_sites(scenario, file), whereabouts(scenario)
    placement = Placement(scenario.mission, targets)
    layouts = station_layouts(placement, sites, count)
    own = placement.price([station.position_at(0.0) for station in scenario.stations])
    print(
        f"Active UAVs to follow every target, as estimated, with {len(sites)} sites to choose from:"
    )
    print(f"  the scenario's {len(own.stations)}: {_estimate(own)}")
    for layout in layouts[-_LAYOUTS_SHOWN:]:
        print(f"  the best {len(layout.stations)}: {_estimate(layout)}")
    if math.isinf(layouts[-1].uavs):
        mend = "raise --stations" if count else "allow more --sites"
        raise InputError(f"no such stations have every target in reach; {mend}, or the range")
    if count is None:
        print(f"  one more would save less than {WORTH_A_STATION:.0%}")
    stations, wording = stations_at(scenario, layouts[-1].stations), Wording(scenario.map)
    print("stations:")
    for keys in stations:
        written = keys | {"id": scalar(keys["id"]), "position": wording.position(keys["position"])}
        print(f"  - {{{', '.join(f'{key}: {value}' for key, value in written.items())}}}")
    return vary(scenario, {"stations": stations})


def _estimate(layout: Layout) -> str:
    return f"{layout.uavs:.2f}" if math.isfinite(layout.uavs) else "some places are out of reach"


def _group(scenario: Scenario, chosen: int | None) -> int:
    groups = [k for k, group in enumerate(scenario.uavs) if group.id is None]
    if not groups:
        raise InputError("uavs: every group is one UAV with an `id`; give one a `count` instead")
    if chosen is None:
        return max(groups, key=lambda k: scenario.uavs[k].count)
    if chosen not in groups:
        raise InputError(f"--group: choose a group without an `id`: {', '.join(map(str, groups))}")
    return chosen


def _answer(case: str, size: Size, seeds: range) -> str:
    needs = f"{size.uavs} UAV{'s' * (size.uavs != 1)}, and "
    needs += f"{size.slots} slot{'s' * (size.slots != 1)} at each station"
    if not size.unavoidable:
        return f"  {case}: {needs}, have no miss"
    lines = [
        f"  {case}: {len(size.unavoidable)} of {len(seeds)} seeds MISS even with UAVs to spare; "
        f"{needs}, miss no more"
    ]
    lines += [f"    seed {s}: miss at {o.first_miss}" for s, o in size.unavoidable.items()][:5]
    return "\n".join(lines)
