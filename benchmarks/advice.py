"""Generated missions that are short of one thing: does the first miss name it, and is that of use?

python -m benchmarks.advice [--missions N]

A mission counts only if it has a miss, and has none up to then when it is not short. The advice is
followed by giving it more of what was named. That helps if it puts the first miss off.
"""

import argparse
import math
from collections import Counter
from collections.abc import Callable
from itertools import count
from typing import Any

from benchmarks.missions import generate

from lomoro import Miss, Scenario
from lomoro.experiments.grid import markdown
from lomoro.scenario.files import vary
from lomoro.sim.loop import Simulation

Changes = dict[str, Any]

WORDS = {
    "uavs": "more, charged and near",
    "slots": "short of slots",
    "range": "out of range",
    "notice": "more notice",
}
_DURATION = 900.0
_SLOW_CHARGE = 0.1  # half as fast as a UAV drains


def plenty(seed: int) -> Scenario:
    """A generated mission with a slot for every UAV."""
    scenario = generate(seed, duration=_DURATION)
    return vary(scenario, _each(scenario, "stations", lambda _: {"slots": None}))


def short_of(thing: str, seed: int) -> tuple[Scenario, Scenario]:
    """Return a mission that is short of `thing`, and the same with enough of it."""
    enough = plenty(seed)
    if thing == "uavs":
        few = max(len(enough.first_targets) // 3, 1)
        fleet = [enough.uavs[0].model_dump(exclude_none=True) | {"count": few}]
        return vary(enough, {"uavs": fleet}), enough
    if thing == "slots":
        middle = {"id": "yard", "position": enough.pad, "charge_rate": _SLOW_CHARGE}
        enough = vary(enough, {"stations": [middle]})
        return vary(enough, {"stations.0.slots": 1}), enough
    if thing == "range":
        return vary(enough, _batteries(enough, 0.35)), enough
    far = max(enough.mission.roads.nodes.values(), key=lambda node: math.dist(node, enough.pad))
    sudden = {"id": "sudden", "position": far, "speed": 0.0, "on_road": True, "max_gap": 5.0}
    events = [{"at": 40, "add_target": sudden}, {"at": 50, "remove_target": "sudden"}]
    short = vary(enough, {"events": events})
    return short, with_more("notice", short)


def with_more(thing: str, scenario: Scenario) -> Scenario:
    """Return the mission with twice the UAVs, slots or battery, or with ten times the notice."""
    if thing == "uavs":
        return vary(scenario, _each(scenario, "uavs", lambda each: {"count": 2 * each.count}))
    if thing == "slots":
        more = _each(scenario, "stations", lambda each: {"slots": each.slots and 2 * each.slots})
        return vary(scenario, more)
    if thing == "range":
        return vary(scenario, _batteries(scenario, 2.0))
    return vary(scenario, {"events.0.add_target.max_gap": 50.0} if scenario.events else {})


def first_miss(scenario: Scenario, until: float = math.inf) -> Miss | None:
    simulation = Simulation(scenario)
    for time in simulation.steps():
        if len(simulation.recording.misses) or time > until:
            break
    return next(iter(simulation.recording.misses), None)


def named(miss: Miss) -> str:
    return next((thing for thing, words in WORDS.items() if words in str(miss)), "nothing")


def _each(scenario: Scenario, key: str, change: Callable[[Any], Changes]) -> Changes:
    return {
        f"{key}.{index}.{field}": value
        for index, each in enumerate(getattr(scenario, key))
        for field, value in change(each).items()
    }


def _batteries(scenario: Scenario, factor: float) -> Changes:
    def scaled(group: Any) -> Changes:
        return {"battery": factor * group.battery, "reserve": factor * group.reserve}

    return _each(scenario, "uavs", scaled)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--missions", type=int, default=100)
    parser.add_argument("--first", type=int, default=4000, help="the first seed")
    parser.add_argument("--things", nargs="+", choices=WORDS, default=list(WORDS))
    args, rows = parser.parse_args(), []
    for thing in args.things:
        tally, seeds = Counter[str](), count(args.first)
        while tally["missions"] < args.missions / len(args.things):
            short, enough = short_of(thing, seed := next(seeds))
            miss = first_miss(short)
            if miss is None or first_miss(enough, until := miss.time + 5.0):
                continue
            advice = named(miss)
            later = first_miss(with_more(advice, short), until) if advice in WORDS else miss
            helped = later is None or later.time > miss.time
            tally.update(missions=1, named=advice == thing, helped=helped)
            if advice != thing or not helped:
                print(f"short of {thing}, seed {seed}: {miss}; helped: {helped}", flush=True)
        rows.append([thing, *(str(tally[key]) for key in ("missions", "named", "helped"))])
    print(markdown(["Short of", "Missions", "Named", "Following it helped"], rows))


if __name__ == "__main__":
    main()
