"""`lomoro size`: what to buy and where to put it, or the gap that a given fleet keeps."""

import argparse
import math
from contextlib import suppress
from pathlib import Path

from lomoro.advice.check.overview import in_words
from lomoro.advice.gap_curve import GAPS, KeptGap, gap_curve, save_gap_plot
from lomoro.advice.init.starter_text import Wording, scalar
from lomoro.advice.pictures import picture_path
from lomoro.advice.placement import Layout, Placement
from lomoro.advice.sizing import Size, Sizing, Trials
from lomoro.advice.station_siting import (
    WORTH_A_STATION,
    allowed_sites,
    station_layouts,
    stations_at,
    whereabouts,
)
from lomoro.advice.steady_state import lengthened
from lomoro.cli.experiment_options import add_runner_options, open_runner
from lomoro.cli.options import add_scenario_options, scenario_from
from lomoro.errors import InputError
from lomoro.experiments.runner import ExperimentRunner
from lomoro.mission.registry import check_plug_ins
from lomoro.refusal import shortened
from lomoro.scenario.files import find_scenario, vary
from lomoro.scenario.scenario import Scenario

_LAYOUTS_SHOWN = 8
_MISSES_SHOWN = 5
_WORDS = {
    "batteries": ("spare battery", "spare batteries"),
    "chargers": ("charger", "chargers"),
    "holds": ("berth", "berths"),
    "slots": ("slot", "slots"),
}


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
    parser.add_argument(
        "--gap",
        action="store_true",
        help="find the shortest `max_gap` that this fleet keeps, and draw it against the fleet",
    )
    add_runner_options(parser, seeds=5, out=None)


def run(args: argparse.Namespace) -> int:
    scenario = scenario_from(args)
    check_plug_ins(scenario.planner)
    seeds = range(scenario.seed, scenario.seed + args.seeds)
    group = _group(scenario, args.group, is_needed=not args.gap)
    if args.stations is not None or args.sites:
        count = args.stations if isinstance(args.stations, int) else None
        scenario = _with_stations_placed(scenario, count, args.sites)
    heading = f"{shortened(scenario.name)}: seeds {seeds[0]} to {seeds[-1]}"
    heading += f", planner {scenario.planner.name}"
    with open_runner(args) as runner:
        if args.gap or group is None:
            name = f"{find_scenario(args.scenario).stem}_gap.png"
            picture = picture_path(args.out / name if args.out else Path(name))
            print(heading, flush=True)
            return _find_gaps(runner, scenario, group, seeds, picture)
        scenario = lengthened(scenario)
        print(f"{heading}, {in_words(scenario.duration)} each", flush=True)
        return _find_sizes(runner, scenario, group, seeds)


def _find_sizes(runner: ExperimentRunner, scenario: Scenario, group: int, seeds: range) -> int:
    cases = {"with every UAV working": False, "with the busiest failing": True}
    if scenario.planner.redundancy:
        cases = {"with `redundancy`, and the busiest failing": True}
    sizes = []
    for case, failure in cases.items():
        sizes.append(Sizing(Trials(runner, seeds, failure), scenario, group).smallest())
        print(_answer(case, sizes[-1], seeds), flush=True)
        one_more = scenario.uavs[group].count + sizes[-1].uavs - len(scenario.fleet) + 1
        with suppress(InputError):  # it is only where the next search starts
            scenario = vary(scenario, {f"uavs.{group}.count": one_more})
    only_a_failure_misses = sizes[-1].unavoidable and not sizes[0].unavoidable
    if only_a_failure_misses and scenario.rules.junctions == "free":
        print("  To plan for a failure, add --set planner.redundancy=1")
    if any(each.swap_time and not each.batteries for each in scenario.stations):
        print(
            "  To size spare batteries and chargers, give `batteries` and the UAVs' `charge_time`"
        )
    return int(any(size.unavoidable for size in sizes))


def _find_gaps(
    runner: ExperimentRunner, scenario: Scenario, group: int | None, seeds: range, picture: Path
) -> int:
    curve: list[KeptGap] = []
    for kept in gap_curve(
        Trials(runner, seeds, bool(scenario.planner.redundancy)), scenario, group
    ):
        fleet = _so_many(kept.uavs, "UAV", "UAVs")
        fleet = f"a fleet of {fleet}" if curve else f"this fleet of {fleet}"
        answer = f"a `max_gap` of {kept.gap:,g} s: {kept.odds}"
        answer = answer if math.isfinite(kept.gap) else f"no `max_gap` up to {GAPS[-1]:,} s"
        print(f"  {fleet} keeps {answer}", flush=True)
        curve.append(kept)
    save_gap_plot(scenario, curve, picture)
    print(f"The curve is drawn in {picture}")
    return int(math.isinf(curve[0].gap))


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


def _group(scenario: Scenario, chosen: int | None, is_needed: bool) -> int | None:
    groups = [k for k, group in enumerate(scenario.uavs) if group.id is None]
    if not (groups or is_needed):
        return None
    if not groups:
        raise InputError("uavs: every group is one UAV with an `id`; give one a `count` instead")
    if chosen is None:
        return max(groups, key=lambda k: scenario.uavs[k].count)
    if chosen not in groups:
        raise InputError(f"--group: choose a group without an `id`: {', '.join(map(str, groups))}")
    return chosen


def _answer(case: str, size: Size, seeds: range) -> str:
    *some, last = (_so_many(number, *_WORDS[key]) for key, number in size.equipment.items())
    equipment = f"{', '.join(some)} and {last}" if some else last
    needs = f"{_so_many(size.uavs, 'UAV', 'UAVs')}, and {equipment} at each station"
    if size.unavoidable:
        verdict = f"{len(size.unavoidable)} of {len(seeds)} seeds MISS even with UAVs to spare; "
        verdict += f"{needs}, miss no more"
    else:
        verdict = f"{needs}, " + (
            "keep `planner.late_chance`" if size.odds.late else "have no miss"
        )
    misses = [f"    seed {s}: miss at {each.first_miss}" for s, each in size.unavoidable.items()]
    return "\n".join([f"  {case}: {verdict}", f"    {size.odds}", *misses[:_MISSES_SHOWN]])


def _so_many(number: int, one: str, several: str) -> str:
    return f"{number} {one if number == 1 else several}"
