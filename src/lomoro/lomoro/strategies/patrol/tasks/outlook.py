"""What all the targets need at one replan."""

from dataclasses import dataclass, replace

import numpy as np

from lomoro.kernels.records import Floats, Integers, Table
from lomoro.strategies.patrol.tasks.kernels.chance import rate_urgency
from lomoro.strategies.patrol.tasks.kernels.sightlines import Ranges


@dataclass(frozen=True, eq=False)
class Outlook:
    """Its arrays go by target, in the order of `names`. Its times are in seconds from `time`."""

    time: float
    names: tuple[str, ...]
    tasks: Table
    """Rows of TASK."""
    services: Table
    """Rows of SERVICE, by kind of UAV and target."""
    curves: Floats
    """By kind of UAV, target, curve and point."""
    usual_kind: int
    helpers: int
    """How many spare UAVs could join a search."""
    accepted: float
    """The chance of a late watch that is not worth another UAV."""
    places: Floats
    """Equally likely futures, by target, step of the plan, axis and sample."""
    sight_rows: Integers
    """By target, step and sample, its row in `sight_ranges`. It has no steps on open ground."""
    sight_ranges: Ranges
    in_contact: frozenset[str]
    lost: frozenset[str]
    has_names: bool
    """Without names, a target that was let go could not be told from others again."""

    def urgency(self, times: Floats, watched: Floats | None = None) -> Floats:
        """Return, by target and time, what it costs a second to leave the target unwatched.

        `watched` has the time of each target's last watch, if some may be later than `time`.
        """
        tasks, urgency = self.tasks, np.empty((len(self.names), len(times)))
        if watched is not None:
            tasks = tasks.copy()
            tasks["age"] = np.where(watched > 0, -watched, tasks["age"])
        curves = self.curves[self.usual_kind]
        rate_urgency(tasks, curves, self.helpers, self.accepted, times, urgency)
        return urgency

    def without_targets(self) -> "Outlook":
        """Return the outlook of a fleet that has been recalled."""
        return replace(
            self,
            names=(),
            tasks=self.tasks[:0],
            services=self.services[:, :0].copy(),
            curves=self.curves[:, :0].copy(),
        )
