"""What a task needs so that no one failure makes a watch late.

Sweeps are brought forward by the time that a spare needs to take over, or get one more UAV,
whichever costs less. An escort cannot be brought forward, so it needs a stand-in within reach.
"""

from collections.abc import Callable
from dataclasses import replace

from lomoro.strategies.patrol.tasks.task import PatrolTask, Revisit

_MOST_SLACK = 0.6  # of `max_gap`: what is left must still hold a revisit and a search
_DEARER = 1.3  # the power of the rate of revisits with which a sector's load grows


def with_redundancy(task: PatrolTask, response: Callable[[Revisit], float]) -> PatrolTask:
    """`response` gives the seconds in which a spare can reach a target from the ground."""
    shares = [response(each) / each.max_gap for each in task.revisits]
    hurry = 1 / (1 - min(sum(shares) / len(shares), _MOST_SLACK))
    load = task.load * hurry**_DEARER
    if max(shares) > _MOST_SLACK or load > task.load + 1:
        return replace(task, load=max(task.load + 1, 2.0))
    revisits = tuple(map(_brought_forward, task.revisits, shares))
    slack = max(each.due - new.due for each, new in zip(task.revisits, revisits, strict=True))
    return replace(task, revisits=revisits, load=load, needed_by=task.needed_by - slack)


def _brought_forward(revisit: Revisit, share: float) -> Revisit:
    due, interval = revisit.due - share * revisit.max_gap, (1 - share) * revisit.interval
    best_time = due - (1 - share) * (revisit.due - revisit.best_time)
    return replace(revisit, due=due, best_time=best_time, interval=interval)
