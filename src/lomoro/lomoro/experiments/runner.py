"""Flying the missions of an experiment, each only once."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import suppress
from dataclasses import dataclass, field

from lomoro.errors import InputError
from lomoro.experiments.result_log import ResultLog
from lomoro.experiments.trial import Outcome, Trial, fly
from lomoro.mission.coordinator import Coordinator


@dataclass
class ExperimentRunner:
    workers: Executor
    log: ResultLog
    width: int = 1
    """How many missions are handed out at once."""
    shares_cache: bool = False
    """Whether the workers load what is compiled here, which saves each from compiling it."""
    on_progress: Callable[[int, int], None] = lambda done, total: None
    failures: dict[str, str] = field(default_factory=dict)
    """Why a trial ended in an exception, by its key. It is tried again on resuming."""
    _warm: set[str] = field(default_factory=set)

    def run(self, trials: Sequence[Trial]) -> None:
        for _ in self.as_flown(trials):
            pass

    def outcomes(self, trials: Sequence[Trial]) -> list[Outcome]:
        """Return the outcomes that there are."""
        return [self.log.outcomes[t.key] for t in trials if t.key in self.log.outcomes]

    def as_flown(self, trials: Sequence[Trial]) -> Iterator[tuple[Trial, Outcome]]:
        """Yield known outcomes, then new ones as they come. Stopping early starts no more."""
        trials, known = list(dict.fromkeys(trials)), self.log.outcomes
        waiting = deque(trial for trial in trials if trial.key not in known)
        yield from [(trial, known[trial.key]) for trial in trials if trial.key in known]
        flying: dict[Future[Outcome], Trial] = {}
        try:
            while waiting or flying:
                self.on_progress(len(trials) - len(waiting) - len(flying), len(trials))
                while waiting and len(flying) < self.width:
                    trial = waiting.popleft()
                    self._compile_for(trial)
                    flying[self.workers.submit(fly, trial)] = trial
                for future in wait(flying, return_when=FIRST_COMPLETED).done:
                    trial = flying.pop(future)
                    if outcome := self._record(trial, future):
                        yield trial, outcome
        finally:
            for future in flying:
                future.cancel()

    def _record(self, trial: Trial, future: Future[Outcome]) -> Outcome | None:
        try:
            outcome = future.result()
        except BrokenExecutor:
            raise InputError(
                "a worker was killed, perhaps for lack of memory; "
                "run the command again with fewer --jobs, and it resumes"
            ) from None
        except Exception as error:  # one mission's fault should not cost the others
            planner = trial.scenario.planner.name
            self.failures[trial.key] = f"{planner}, seed {trial.seed}: {error!r}"
            return None
        self.log.add(trial.key, outcome)
        return outcome

    def _compile_for(self, trial: Trial) -> None:
        name = trial.scenario.planner.name
        if self.shares_cache and name not in self._warm:
            self._warm.add(name)
            with suppress(Exception):  # the worker will meet it too, and report it
                Coordinator(trial.scenario.mission)
