"""The targets of a field mission, as operators and outside systems raise, update and drop them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count

from lomoro.errors import InputError
from lomoro.mission.fixes import SKEW, check_age
from lomoro.model import limits, orders
from lomoro.model.geometry import Point, middle_of
from lomoro.model.orders import OrderRefusedError, Reason, Terms
from lomoro.model.target import Briefing, TargetReport


@dataclass
class TargetList:
    """It holds only plain data, so that it can be saved across a restart."""

    needs_headings: bool = False
    """Whether targets follow the paper's model, in which the tracker must be told their way."""
    present: Mapping[str, Briefing] = field(default_factory=dict)
    """It is replaced at every change, and never changed in place."""
    removed: dict[str, float] = field(default_factory=dict)
    """Until when the reports of each target that has left are ignored."""
    awaited: dict[str, orders.AddTarget] = field(default_factory=dict)
    """The scenario's targets that report. Each is raised on its own terms by its first report."""

    def reporters(self) -> frozenset[str]:
        """Return those whose own devices are listened to: the present, and the awaited."""
        moving = (name for name, each in self.present.items() if not each.is_place)
        return frozenset([*moving, *(name for name in self.awaited if not self.is_ignored(name))])

    def is_ignored(self, name: str) -> bool:
        """Whether the operator has removed it, so that it stays away though its tag reports."""
        return self.removed.get(name) == math.inf

    def order_for(
        self, report: TargetReport, heading: Point, terms: Terms, now: float
    ) -> orders.Order | None:
        """Return what a report from outside asks for, if anything. Before the start, `now` is 0."""
        name = report.target
        if not name:
            raise InputError("it names no `target`")
        age = now - report.time if now else 0.0
        check_age(age)
        if name in self.present:
            return orders.UpdateTarget(name, terms, report.position)
        if age > SKEW and name not in self.awaited:
            raise InputError(f"it is {age:.0f} s old, too old to raise a target; send a newer one")
        is_news = report.time > self.removed.get(name, -math.inf)
        order = self.awaited.get(name, orders.AddTarget(name, None))
        # A collar may always report late. Its wearer is then searched for from where it was.
        age = age if age > SKEW else 0.0
        order = replace(order, position=report.position, heading=heading, age=age)
        return replace(order, terms=terms.over(order.terms)) if is_news else None

    def order_for_leaving(self, name: str) -> orders.Order | None:
        return orders.RemoveTarget(name, may_return=True) if name in self.present else None

    def unused_name(self) -> str:
        names = (f"target_{number}" for number in count(1))
        taken = {*self.present, *self.removed, *self.awaited}
        return next(name for name in names if name not in taken)

    def add(self, order: orders.AddTarget, now: float) -> None:
        position = middle_of(order.area) if order.area else order.position
        if position is None:
            raise OrderRefusedError(Reason.INVALID, "position: say where the target is")
        terms, length = order.terms, math.hypot(*order.heading)
        low, high = terms.min_speed, terms.max_speed
        if self.needs_headings and high and not (length and low):
            message = "it needs a heading and a least speed, unless `rules.junctions` is `free`"
            raise OrderRefusedError(Reason.CONFLICT, message)
        scale = min(max(length, low), high) / length if length else 0.0
        velocity = order.heading[0] * scale, order.heading[1] * scale
        briefing = Briefing(order.target, now, position, velocity, (0, 0), 0, reports=order.reports)
        self._list(
            replace(briefing, is_place=order.is_place, area=order.area, age=order.age), terms
        )
        self.removed.pop(order.target, None)

    def update(self, order: orders.UpdateTarget, now: float) -> None:
        old = self.present[order.target]
        is_briefed = old.is_place or not now  # or else the planner hears of it from a report
        position = order.position if order.position and is_briefed else old.position
        self._list(replace(old, position=position), order.terms)

    def remove(self, order: orders.RemoveTarget, now: float) -> None:
        self.present = {name: each for name, each in self.present.items() if name != order.target}
        self.removed[order.target] = now if order.may_return else math.inf
        if len(self.removed) > limits.TARGETS.most:
            del self.removed[next(iter(self.removed))]

    def _list(self, briefing: Briefing, terms: Terms) -> None:
        briefing = terms.given_to(briefing)
        if briefing != self.present.get(briefing.target):
            self.present = {**self.present, briefing.target: briefing}
