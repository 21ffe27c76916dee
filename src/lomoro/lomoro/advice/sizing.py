"""How many UAVs, and how many charging slots, a mission needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from lomoro.errors import InputError
from lomoro.experiments.runner import ExperimentRunner
from lomoro.experiments.trial import Outcome, Trial, trials_of
from lomoro.scenario.events import BUSIEST
from lomoro.scenario.files import vary
from lomoro.scenario.limits import UAVS
from lomoro.scenario.scenario import Scenario


@dataclass(frozen=True)
class Size:
    uavs: int
    """In the whole fleet."""
    slots: int
    """At each station."""
    unavoidable: Mapping[int, Outcome]
    """By seed, the missions that have misses even with UAVs to spare. This size has no more."""


class Sizing:
    """Bisects the count of one group of UAVs, with slots for all, and then the slots.

    With `failure`, the busiest UAV fails once in each mission, at a time that differs by seed.
    """

    def __init__(
        self,
        runner: ExperimentRunner,
        scenario: Scenario,
        group: int,
        seeds: range,
        failure: bool = False,
    ) -> None:
        self._runner, self._scenario, self._group = runner, scenario, group
        self._others = len(scenario.fleet) - scenario.uavs[group].count
        self._allowed = dict.fromkeys(seeds, 0)
        self._hardest_first = list(seeds)
        shares = {seed: 0.1 + 0.6 * (k + 0.5) / len(seeds) for k, seed in enumerate(seeds)}
        self._fails_at = {s: scenario.duration * share for s, share in shares.items() if failure}

    def smallest(self) -> Size:
        ample, outcomes = self._ample()
        unavoidable = {seed: outcome for seed, outcome in outcomes.items() if outcome.misses}
        self._allowed = {seed: outcome.misses for seed, outcome in outcomes.items()}
        busiest = max(outcome.peak_active for outcome in outcomes.values()) - self._others
        fewest = max(1 + self._scenario.planner.redundancy - self._others, 0)
        count = _least(self._holds, fewest, max(ample, fewest), busiest)
        uavs, peak = count + self._others, max(o.peak_charging for o in outcomes.values())
        slots = _least(lambda n: self._holds(count, n), 1, uavs, peak)
        return Size(uavs, slots, unavoidable)

    def _ample(self) -> tuple[int, dict[int, Outcome]]:
        """Return a count that has no miss, or of which half is spare even at the busiest."""
        count, most = max(self._scenario.uavs[self._group].count, 1), UAVS.most - self._others
        while True:
            outcomes = {}
            for trial, outcome in self._runner.as_flown(self._trials(count, None, None)):
                outcomes[trial.seed] = outcome
                if outcome.misses and outcome.peak_active > count / 2 and count < most:
                    break
            else:
                self._refuse_failures()
                return count, dict(sorted(outcomes.items()))
            count = min(2 * count, most)

    def _holds(self, count: int, slots: int | None = None) -> bool:
        try:
            trials = self._trials(count, slots, self._allowed)
        except InputError:  # an event names a UAV that this fleet lacks
            return False
        for trial, outcome in self._runner.as_flown(trials):
            if outcome.misses > self._allowed[trial.seed]:
                self._hardest_first.sort(key=lambda seed: seed != trial.seed)
                return False
        self._refuse_failures()
        return True

    def _trials(
        self, count: int, slots: int | None, allowed: Mapping[int, int] | None
    ) -> list[Trial]:
        changes: dict[str, Any] = {f"uavs.{self._group}.count": count}
        changes |= {f"stations.{k}.slots": slots for k in range(len(self._scenario.stations))}
        scenario, trials = vary(self._scenario, changes), []
        events = [event.model_dump(mode="json", exclude_none=True) for event in scenario.events]
        for seed in self._hardest_first:
            flown = scenario
            if seed in self._fails_at:
                failure = {"at": self._fails_at[seed], "fail_uav": BUSIEST}
                flown = vary(scenario, {"events": [*events, failure]})
            trials += trials_of(flown, [seed], allowed[seed] if allowed else None)
        return trials

    def _refuse_failures(self) -> None:
        for why in self._runner.failures.values():
            raise InputError(f"a mission ended in an error ({why}); `lomoro run` shows where")


def _least(holds: Callable[[int], bool], low: int, high: int, guess: int) -> int:
    """Return a number that holds, where the one below does not. `high` is known to hold."""
    while low < high:
        middle = guess if low <= guess < high else (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle + 1, high)
    return high
