"""What it is worth to see a target at each moment of a plan.

An unwatched target costs at a rate that grows with its age, counted in intervals, and steeply
near its deadline. Seeing it at time t saves the cost from t until it would otherwise be seen,
less what it costs anew from t on. A target that is past its best time has mostly been looked for
in vain, so it is hard to find and likely to be missed: all of its worth grows with that risk.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from lomoro.model.flight.sweeping import Sweeping
from lomoro.strategies.patrol.tasks.task import Revisit

_GROWTH = 2.0  # the region to search grows about as the square of the age
_DEADLINE_COST = 40.0  # at the deadline, against 1 for a target at its best time
_DEADLINE_REACH = 0.35  # intervals before the deadline at which that cost has fallen to 1/e
_ESCALATION = 5.5  # e-folds from a target's best time to its deadline, as the odds of a miss grow
_TOO_LATE = 0.3  # of its worth, for a look that will end the gap but not keep it
_OLDEST = 3.0  # intervals: a lost target must not draw every UAV from the others
_LEFT_FOR = 0.3  # horizons: how long after a plan ends a target that it left is taken to be seen
_DISCOUNT = 1.5  # horizons, over which a plan becomes 1/e as likely to be flown
_PRIORITY_STEP = 300.0  # by which each priority outweighs the one below


def values_of(revisits: Sequence[Revisit], start: float, sweeping: Sweeping) -> np.ndarray:
    """Return the worth of a watch, by target and step of a plan that begins at `start`."""
    steps = len(sweeping.ahead)
    ahead = (np.arange(round(steps * (1 + _LEFT_FOR))) + 0.5) * sweeping.step
    times = np.array([[each.best_time, each.due, each.interval] for each in revisits])
    best, due, interval = times.reshape(-1, 3).T[..., None]
    age = (1 + (start + ahead - best) / interval).clip(0.0, _OLDEST)
    to_deadline = (due - start - ahead) / (_DEADLINE_REACH * interval)
    # Once a watch is late, the miss is there, and no more than ending it is at stake.
    is_late = due < start - sweeping.horizon / 2
    rate = age**_GROWTH + _DEADLINE_COST * np.exp(-to_deadline.clip(min=0.0)) * ~is_late
    anew = (ahead / interval).clip(max=_OLDEST) ** _GROWTH
    saved = np.cumsum(rate[:, ::-1], axis=1) - np.cumsum(anew, axis=1)
    values = saved[:, ::-1][:, :steps].clip(min=1e-3)
    values *= np.where(is_late, 1.0, _escalation(start, best, due))
    values *= np.where(is_late | (start + sweeping.ahead + 2 * sweeping.step < due), 1.0, _TOO_LATE)
    values *= np.exp(-sweeping.ahead / (_DISCOUNT * sweeping.horizon))
    _, ranks = np.unique([each.priority for each in revisits], return_inverse=True)
    return values * (_PRIORITY_STEP ** (ranks - ranks.max(initial=0)).clip(min=-4))[:, None]


def ripeness(revisit: Revisit, time: float) -> float:
    """How much a look at `time` is called for: 2 at the target's best time, and 0 after a fix."""
    age = min(max(1 + (time - revisit.best_time) / revisit.interval, 0.0), _OLDEST)
    return age**_GROWTH * float(_escalation(time, revisit.best_time, revisit.due))


def _escalation(time: float, best: ArrayLike, due: ArrayLike) -> np.ndarray:
    spent = np.subtract(time, best) / np.maximum(np.subtract(due, best), 1e-6)
    return 1 + np.exp(_ESCALATION * spent.clip(-10.0, 1.0))
