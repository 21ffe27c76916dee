"""`lomoro size`: how many UAVs to buy, and how many slots to build."""

import argparse

from lomoro.cli.experiment_options import add_lab_options, open_lab
from lomoro.cli.options import add_scenario_options, scenario_from
from lomoro.errors import InputError
from lomoro.experiments.sizing import Size, Sizing
from lomoro.planning.planners.registry import find_planner
from lomoro.scenario.refusal import shortened
from lomoro.scenario.scenario import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser)
    parser.add_argument(
        "--group",
        type=int,
        metavar="N",
        help="the group of `uavs` to resize, counted from 0 (default: the largest)",
    )
    add_lab_options(parser, seeds=5, out=None)


def run(args: argparse.Namespace) -> int:
    scenario = scenario_from(args)
    find_planner(scenario.planner.name)
    group, seeds = _group(scenario, args.group), range(scenario.seed, scenario.seed + args.seeds)
    with open_lab(args) as lab:
        print(
            f"{shortened(scenario.name)}: seeds {seeds[0]} to {seeds[-1]}, "
            f"{scenario.duration:g} s each, planner {scenario.planner.name}",
            flush=True,
        )
        sound = Sizing(lab, scenario, group, seeds).smallest()
        print(_answer("with every UAV working", sound, seeds), flush=True)
        failing = Sizing(lab, scenario, group, seeds, failure=True).smallest()
        print(_answer("with the busiest failing", failing, seeds))
    return int(bool(sound.unavoidable or failing.unavoidable))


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
