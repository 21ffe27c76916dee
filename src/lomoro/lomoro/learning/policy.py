"""A policy as a planner, so that it flies in `run`, on ROS 2 and on PX4 as it was trained."""

from numpy.typing import ArrayLike

from lomoro.learning.actions import carry_out, checked
from lomoro.learning.observations import Observations, observe
from lomoro.strategies.patrol.draft import PatrolDraft
from lomoro.strategies.patrol.planner.base import PatrolPlan, PatrolPlanner
from lomoro.strategies.patrol.planner.problem import PatrolProblem

PERIOD, SLOTS = 2.0, 10


class PolicyPlanner(PatrolPlanner):
    """Override `act`. Set `period` and `slots` as they were in the environment."""

    period: float = PERIOD
    """Seconds from one decision to the next."""
    slots: int = SLOTS
    """How many of its nearest targets each UAV is shown."""

    def act(self, observations: Observations) -> ArrayLike:
        """Return two numbers for each UAV, from a row of `observations` for each."""
        raise NotImplementedError(f"{type(self).__name__} must have a method `act`")

    def plan(self, problem: PatrolProblem) -> PatrolPlan:
        draft = PatrolDraft(problem)
        observed = observe(problem, draft, self.slots)
        actions = checked(self.act(observed.rows), len(observed.rows), self.slots)
        return carry_out(problem, draft, observed, actions, self.period)
