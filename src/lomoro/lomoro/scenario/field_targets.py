"""The targets of a scenario that count in the field, where no simulator moves them."""

from dataclasses import replace

from lomoro.mission.orders import OrderDesk
from lomoro.mission.target_list import TargetList
from lomoro.model.order_record import Source
from lomoro.scenario.content import ScenarioContent
from lomoro.scenario.events import order_for_target


def raise_at_start(scenario: ScenarioContent, desk: OrderDesk, targets: TargetList) -> None:
    """Raise the fixed places and the searches, and await the targets that report."""
    for target in scenario.first_targets:
        order = order_for_target(target)
        if not isinstance(target.speed, tuple):  # no real target holds one speed
            order = replace(order, terms=replace(order.terms, min_speed=0.0))
        if order.is_place or order.area or order.age:
            desk.apply(order, 0.0, Source.EVENTS)
        elif order.reports:
            targets.awaited[order.target] = order
            message = "is not watched: it has not yet reported where it is"
            desk.conditions.update(0.0, "dropped", order.target, message)
