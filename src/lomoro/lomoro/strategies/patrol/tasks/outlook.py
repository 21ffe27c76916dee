"""What all the targets need at one replan."""

from dataclasses import dataclass

import numpy as np

from lomoro.kernels.records import Floats, Integers, Table
from lomoro.model.geometry import Point
from lomoro.strategies.patrol.tasks.kernels.chance import rate_urgency
from lomoro.strategies.patrol.tasks.kernels.sightlines import Ranges
from lomoro.strategies.patrol.tracker.kernels.cloud import HIDDEN

_NEAR_SIDE = 0.1  # the share of a belief that is worth flying to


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
    late_shares: Floats
    """How often the gaps that grew as long as each target's have been late in this mission."""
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

    def near_side(self, row: int, place: Point) -> Point:
        """Return where a UAV at `place` should join the search for a target.

        That is the target's likeliest place, unless it is sought and so may be anywhere around.
        """
        task, (xs, ys) = self.tasks[row], self.places[row, 0]
        if not task["is_sought"]:
            return float(task["x"]), float(task["y"])
        sample = np.argsort(np.hypot(xs - place[0], ys - place[1]))[round(_NEAR_SIDE * len(xs))]
        if xs[sample] == HIDDEN:
            return float(task["x"]), float(task["y"])
        return float(xs[sample]), float(ys[sample])
