"""A planner's score: the suite's missions of its kind, beside the built-in planners'."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from lomoro.errors import InputError
from lomoro.experiments import suite
from lomoro.experiments.estimate import estimate
from lomoro.experiments.grid import Cell, markdown
from lomoro.experiments.runner import ExperimentRunner
from lomoro.experiments.suite import Form, SuiteMission
from lomoro.experiments.trial import Outcome, trials_of
from lomoro.mission.registry import check_plug_ins
from lomoro.model.settings import PlannerSettings
from lomoro.resources import shipped
from lomoro.scenario.files import load_scenario

Flights = dict[int, list[Outcome]]
"""By seed, the outcome of each of some missions."""


@dataclass(frozen=True)
class Entrant:
    planner: str
    tracker: str | None = None

    def __str__(self) -> str:
        return f"{self.planner} + {self.tracker}" if self.tracker else self.planner


class Scoring:
    """`names` picks some of the missions. By default all of the planner's kind are flown."""

    def __init__(self, entrant: Entrant, form: Form, names: Sequence[str] = ()) -> None:
        if not entrant.planner:
            raise InputError("name the planner to score, as in `lomoro score patrol`")
        settings = PlannerSettings(name=entrant.planner, tracker=entrant.tracker or None)
        self._entrant, self._form, self._strategy = entrant, form, check_plug_ins(settings).strategy
        self._rivals = [Entrant(name) for name in suite.RIVALS[self._strategy]]
        self._entrants = list(dict.fromkeys([entrant, *self._rivals]))
        self._of_its_kind = [each for each in suite.SUITE if each.strategy == self._strategy]
        if unknown := set(names) - {each.name for each in self._of_its_kind}:
            raise InputError(
                f"--missions: `{min(unknown)}` is no mission for `{entrant.planner}`; choose from "
                + ", ".join(each.name for each in self._of_its_kind)
            )
        self._missions = [each for each in self._of_its_kind if each.name in names or not names]
        self._cells = {
            (mission.name, each): self._cell(mission, each)
            for mission in self._missions
            for each in self._entrants
        }

    @property
    def cells(self) -> list[Cell]:
        return list(self._cells.values())

    def report(self, runner: ExperimentRunner) -> str:
        """Return the table in Markdown, with what it holds and what it leaves out."""
        groups = {mission.name: [mission] for mission in self._missions}
        if len(groups) > 1:
            groups["all"] = self._missions
        header = ["Mission", "Planner", "Runs with no miss", "Misses", "Active UAVs"]
        header += [f"More than {self._rivals[0]}", "Replan, ms"]
        rows = [
            [name, *self._row(missions, entrant, runner)]
            for name, missions in groups.items()
            for entrant in self._entrants
        ]
        return f"{self._heading()}\n\n{markdown(header, rows)}\n\n{self._notes()}\n"

    def _cell(self, mission: SuiteMission, entrant: Entrant) -> Cell:
        changes = {**mission.changes, "duration": self._form.durations[self._strategy]}
        changes |= {"planner.name": entrant.planner, "planner.tracker": entrant.tracker or None}
        changes |= {"name": mission.name, "controller": "kinematic"}
        scenario = load_scenario(shipped("config") / f"{mission.site}.yaml", changes)
        values = {"suite": suite.VERSION, "mission": mission.name, "planner": str(entrant)}
        return Cell(values, trials_of(scenario, range(1, self._form.seeds + 1)))

    def _flights(
        self, missions: Sequence[SuiteMission], entrant: Entrant, runner: ExperimentRunner
    ) -> Flights:
        """A seed counts only if all its missions were flown to the end."""
        by_seed = zip(*(self._cells[each.name, entrant].trials for each in missions), strict=True)
        flights = {trials[0].seed: runner.outcomes(trials) for trials in by_seed}
        return {seed: each for seed, each in flights.items() if len(each) == len(missions)}

    def _row(
        self, missions: Sequence[SuiteMission], entrant: Entrant, runner: ExperimentRunner
    ) -> list[str]:
        ours, theirs = (self._flights(missions, who, runner) for who in (entrant, self._rivals[0]))
        active, rival = (_means(each, lambda o: o.active_uavs) for each in (ours, theirs))
        more = estimate(active[seed] - rival[seed] for seed in active if seed in rival)
        trials = [trial for each in missions for trial in self._cells[each.name, entrant].trials]
        flown = runner.outcomes(trials)
        clean = f"{sum(not each.misses for each in flown)} of {len(trials)}"
        return [
            str(entrant),
            clean + (f"; {len(trials) - len(flown)} failed" if len(flown) < len(trials) else ""),
            f"{estimate(sum(o.misses for o in each) for each in ours.values()):.1f}",
            f"{estimate(active.values()):.2f}",
            "" if entrant == self._rivals[0] else f"{more:.2f}",
            f"{estimate(_means(ours, lambda o: 1000 * o.mean_replan_seconds).values()):.1f}",
        ]

    def _heading(self) -> str:
        form, seeds = self._form, self._form.seeds
        is_whole = self._missions == self._of_its_kind and form in (suite.FULL, suite.QUICK)
        extent = f"{form.name} form" if is_whole else f"{form.name} form, altered"
        return (
            f"Suite {suite.VERSION}, {extent}: {f'seeds 1 to {seeds}' if seeds > 1 else 'seed 1'}, "
            f"{form.durations[self._strategy]:g} s each."
        )

    def _notes(self) -> str:
        others = [each for each in suite.SUITE if each.strategy != self._strategy]
        notes = [
            f"`{self._entrant.planner}` plans for {suite.KINDS[self._strategy]}, so it is not "
            f"scored on {', '.join(each.name for each in others)}.",
            "Means over the seeds, with 95% intervals. Fewer UAVs count only at equal misses.",
            f"More than {self._rivals[0]} is the difference in active UAVs, seed by seed.",
        ]
        if len(self._missions) > 1:
            notes.append("`all` has the sum of the missions' misses, and the mean of the rest.")
        return "\n".join([*notes, *(f"- {each.name}: {each.about}" for each in self._missions)])


def _means(flights: Flights, figure: Callable[[Outcome], float]) -> dict[int, float]:
    return {seed: fmean(map(figure, outcomes)) for seed, outcomes in flights.items()}
