"""How many UAVs, slots, berths, spare batteries and chargers a mission needs in the long run."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from lomoro.advice.check.demand import lasting_stations
from lomoro.advice.odds import Odds
from lomoro.advice.steady_state import flight_of, lasts
from lomoro.errors import InputError
from lomoro.experiments.runner import ExperimentRunner
from lomoro.experiments.trial import Outcome, Trial, trials_of
from lomoro.model.station import MOST_BATTERIES, Station
from lomoro.scenario.events import BUSIEST
from lomoro.scenario.files import vary
from lomoro.scenario.limits import UAVS
from lomoro.scenario.scenario import Scenario
from lomoro.stations.supply import Flight, charge_supply, turnarounds

_EQUIPMENT = ("batteries", "chargers", "holds", "slots")  # in the order in which it is sized


@dataclass(frozen=True)
class Size:
    uavs: int
    """In the whole fleet."""
    equipment: Mapping[str, int]
    """By its key in `stations`, how many each station needs."""
    odds: Odds
    """Of the missions that were flown with this size."""
    unavoidable: Mapping[int, Outcome]
    """By seed, the missions that have misses even with UAVs to spare. This size has no more."""


class Trials:
    """Flies a scenario on every seed, the hardest first.

    With `failure`, the busiest UAV fails once in each mission, at a time that differs by seed.
    """

    def __init__(self, runner: ExperimentRunner, seeds: range, failure: bool = False) -> None:
        self._runner, self.seeds = runner, list(seeds)
        shares = {seed: 0.1 + 0.6 * (k + 0.5) / len(seeds) for k, seed in enumerate(seeds)}
        self.failures = int(failure)
        self._fails_after = shares if failure else {}

    def flown(
        self, scenario: Scenario, most_misses: int | None = None
    ) -> Iterator[tuple[Trial, Outcome]]:
        events = [event.model_dump(mode="json", exclude_none=True) for event in scenario.events]
        trials = []
        for seed in self.seeds:
            mission = scenario
            if seed in self._fails_after:
                failure = {"at": self._fails_after[seed] * scenario.duration, "fail_uav": BUSIEST}
                mission = vary(scenario, {"events": [*events, failure]})
            trials += trials_of(mission, [seed], most_misses)
        yield from self._runner.as_flown(trials)
        for why in self._runner.failures.values():
            raise InputError(f"a mission ended in an error ({why}); `lomoro run` shows where")

    def kept(self, scenario: Scenario, misses: int, of_other_kinds: int = 0) -> list[Outcome]:
        """Return the outcomes, or none if the fleet does not last or has more than `misses`.

        Those are in all seeds together, and at most `of_other_kinds` may not be late gaps.
        """
        outcomes = []
        for trial, outcome in self.flown(scenario, misses):
            outcomes.append(outcome)
            total, late = sum(each.misses for each in outcomes), odds_of(outcomes).late
            if (
                total > misses
                or total - late > of_other_kinds
                or not lasts(trial.scenario, outcome)
            ):
                self.seeds.sort(key=lambda seed: seed != trial.seed)
                return []
        return outcomes


class Sizing:
    """Bisects the count of one group of UAVs with equipment to spare, and then each kind of that.

    `scenario` should be `lengthened`, so that its missions reach the steady state.
    """

    def __init__(self, trials: Trials, scenario: Scenario, group: int) -> None:
        self._trials, self._scenario, self._group = trials, scenario, group
        self._others = len(scenario.fleet) - scenario.uavs[group].count
        self._flight = Flight.of(scenario.mission.envelopes.values())
        self._outcomes: list[Outcome] = []  # of the smallest size that has held so far
        self._allowed = 0, 0
        stations = lasting_stations(scenario) or scenario.stations
        if not any(charge_supply(each, self._flight) for each in stations):
            raise InputError(
                "stations: no battery is ever charged, so no fleet lasts; add `chargers`"
            )

    def smallest(self) -> Size:
        ample, by_seed = self._ample()
        self._outcomes = list(by_seed.values())
        misses, odds = sum(each.misses for each in self._outcomes), odds_of(self._outcomes)
        accepted = late_gaps_accepted(self._scenario, odds.gaps)
        # A fleet that is just as good may be late a little more often by chance alone.
        by_chance = min(misses + math.floor(2 * math.sqrt(odds.late)), accepted)
        self._allowed = max(misses, by_chance), misses - odds.late
        is_kept = misses == odds.late <= accepted
        unavoidable = {seed: each for seed, each in by_seed.items() if each.misses and not is_kept}

        busiest = max(each.peak_active for each in self._outcomes) - self._others
        fewest = max(1 + self._scenario.planner.redundancy - self._others, 0)
        count = least(self._holds, fewest, max(ample, fewest), busiest)
        equipment: dict[str, int] = {}
        for key in _EQUIPMENT:
            if any(_is_sized(station, key) for station in self._scenario.stations):
                most = self._plenty(key, count, equipment)
                holds = partial(self._holds_with, count, equipment, key)
                equipment[key] = least(holds, 1, most, self._by_arithmetic(key))
        return Size(count + self._others, equipment, odds_of(self._outcomes), unavoidable)

    def _ample(self) -> tuple[int, dict[int, Outcome]]:
        """Return a count that has no miss, or of which half is spare even at the busiest."""
        count, most = max(self._scenario.uavs[self._group].count, 1), UAVS.most - self._others
        while True:
            outcomes = {}
            for trial, outcome in self._trials.flown(self._sized(count, {})):
                outcomes[trial.seed] = outcome
                may_be_short = outcome.misses and outcome.peak_active > count / 2
                if (may_be_short or not lasts(trial.scenario, outcome)) and count < most:
                    break
            else:
                return count, dict(sorted(outcomes.items()))
            count = min(2 * count, most)

    def _holds_with(self, count: int, equipment: Mapping[str, int], key: str, number: int) -> bool:
        return self._holds(count, {**equipment, key: number})

    def _holds(self, count: int, equipment: Mapping[str, int] | None = None) -> bool:
        try:
            scenario = self._sized(count, equipment or {})
        except InputError:  # an event names a UAV that this fleet lacks
            return False
        if not any(lasts(scenario, each, self._trials.failures) for each in self._outcomes):
            return False  # arithmetic saves flying it
        outcomes = self._trials.kept(scenario, *self._allowed)
        self._outcomes = outcomes or self._outcomes
        return bool(outcomes)

    def _sized(self, count: int, equipment: Mapping[str, int]) -> Scenario:
        """Return the scenario with `equipment`, and plenty of all that it does not name."""
        changes: dict[str, Any] = {f"uavs.{self._group}.count": count}
        if self._scenario.uavs[self._group].station:  # where they start is soon of no account
            changes[f"uavs.{self._group}.station"] = None
        numbers = {"batteries": self._plenty("batteries", count, {})} | dict(equipment)
        for index, station in enumerate(self._scenario.stations):
            for key in _EQUIPMENT:
                if _is_sized(station, key):
                    changes[f"stations.{index}.{key}"] = numbers.get(key)
        return vary(self._scenario, changes)

    def _plenty(self, key: str, count: int, equipment: Mapping[str, int]) -> int:
        """Return a number of `key` that is as good as no limit."""
        uavs = count + self._others
        if key != "batteries":
            return equipment.get("batteries" if key == "chargers" else "holds", uavs)
        slowest = min(station.charge_rate for station in self._scenario.stations)
        flights_in_a_charge = self._flight.energy / slowest / self._flight.seconds
        return min(uavs * math.ceil(flights_in_a_charge + 1), MOST_BATTERIES)

    def _by_arithmetic(self, key: str) -> int:
        """Return how many of `key` each station needs if all share the flights evenly."""
        outcome = max(self._outcomes, key=lambda each: each.mean_airborne)
        flight, stations = flight_of(self._scenario, outcome), self._scenario.stations
        station = next(each for each in stations if _is_sized(each, key))
        _, seconds = turnarounds(station.model_copy(update={key: 1}), flight)[key]
        return math.ceil(outcome.mean_airborne / flight.seconds * seconds / len(stations))


def _is_sized(station: Station, key: str) -> bool:
    """Whether `key` is sized at a station: only equipment of a kind that it already has is."""
    if key in ("batteries", "chargers"):
        return bool(station.charges_spares)
    return key == "slots" or station.holds is not None


def odds_of(outcomes: Collection[Outcome]) -> Odds:
    return Odds(sum(each.late_gaps for each in outcomes), sum(each.gaps for each in outcomes))


def late_gaps_accepted(scenario: Scenario, gaps: float) -> int:
    """A patrol saves UAVs by accepting `planner.late_chance`. The paper's planners accept none."""
    is_patrol = scenario.mission.keeps_real_targets
    return math.floor(scenario.planner.late_chance * gaps) if is_patrol else 0


def least(holds: Callable[[int], bool], low: int, high: int, guess: int) -> int:
    """Return a number that holds, where the one below does not. `high` is taken to hold."""
    while low < high:
        middle = guess if low <= guess < high else (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return high
