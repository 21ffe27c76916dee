"""A planner of your own: each visit goes where it adds the least flying and charging.

PYTHONPATH=examples lomoro run --planner own_planner:CheapestInsertion
"""

import math

from lomoro import Draft, Plan, Planner, Problem


class CheapestInsertion(Planner):
    def plan(self, problem: Problem) -> Plan:
        return complete(problem, Draft(problem))


def complete(problem: Problem, draft: Draft) -> Plan:
    for visit in draft.unassigned:
        if problem.out_of_time:
            return draft.plan(timed_out=True)
        choices = [
            (draft.cost(uav, order) - draft.cost(uav, draft.order(uav)), uav, order)
            for uav in draft.uavs
            for order in insertions(draft.order(uav), visit)
        ]
        choices = [choice for choice in choices if math.isfinite(choice[0])]
        if choices:
            _, uav, order = min(choices, key=lambda choice: choice[0])
            draft.assign(uav, order)
    return draft.plan()


def insertions(order, visit):
    """Yield `order` with `visit` at each place in it, and in a sortie of its own at the end."""
    for k in range(len(order) + 1):
        yield [*order[:k], visit, *order[k:]]
    yield [*order, Draft.LAND, visit]
