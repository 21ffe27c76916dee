"""One mission, flown by the whole stack, that stops at each replan for a policy's decision."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lomoro.learning.actions import carry_out
from lomoro.learning.observations import Observations, observe
from lomoro.learning.policy import PolicyPlanner
from lomoro.learning.reward import Rewards
from lomoro.mission.guard import GuardedJob
from lomoro.mission.strategy import Job
from lomoro.runs.run import Run
from lomoro.scenario.scenario import Scenario
from lomoro.sim.loop import Simulation
from lomoro.strategies.patrol.dispatcher import PatrolJob
from lomoro.strategies.patrol.draft import PatrolDraft

PLANNER = f"{PolicyPlanner.__module__}:{PolicyPlanner.__name__}"
"""The planner that an episode's scenario names. The episode answers in its place."""


class Episode(Simulation):
    """A replan holds a snapshot, so it makes no difference that it is solved a moment late."""

    def __init__(
        self, scenario: Scenario, period: float, slots: int, uav_price: float, out: Path | None
    ) -> None:
        super().__init__(scenario, out, overwrite=False)
        self._period, self._slots = period, slots
        self._rewards = Rewards(self.recording, uav_price)
        self._job: PatrolJob | None = None
        self.run: Run | None = None
        """The result, once the mission is over."""
        self._fly_to_the_next_replan()

    @property
    def observations(self) -> Observations:
        """Those of the latest replan."""
        return self._observed.rows

    def decide(self, actions: NDArray[np.int64]) -> dict[str, float]:
        """Carry out `actions`, fly on, and return each UAV's reward."""
        job, self._job = self._job, None
        assert job is not None
        decision = job.decide(
            lambda problem: carry_out(problem, self._draft, self._observed, actions, self._period)
        )
        self.pending = job.effective, replace(decision, period=self._period)
        self._fly_to_the_next_replan()
        return self._rewards.take()

    def replan(self, job: Job) -> None:
        assert isinstance(job, GuardedJob)
        assert isinstance(job.job, PatrolJob)
        self._job, self._draft = job.job, PatrolDraft(job.job.problem)
        self._observed = observe(job.job.problem, self._draft, self._slots)

    def _fly_to_the_next_replan(self) -> None:
        for _ in self.steps():
            self._rewards.add(self.world.frame)
            if self._job:
                return
        self.run = self.recording.finish()
