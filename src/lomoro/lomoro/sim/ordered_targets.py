"""Puts the targets that orders ask for on the simulated roads, and takes them off again."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from itertools import count

from pydantic import ValidationError

from lomoro.model import orders
from lomoro.model.order_json import first_fault
from lomoro.model.orders import OrderRefusedError, Reason
from lomoro.model.target import Briefing
from lomoro.scenario.events import AddScriptedTarget
from lomoro.scenario.movers import Reports, TargetSpec
from lomoro.sim.traffic import Traffic

_FAR = 1e6  # metres: a point so far along a heading picks the end of a road that lies that way


class SimulatedTargets:
    awaited = ()

    def __init__(self, traffic: Traffic) -> None:
        self._traffic = traffic

    @property
    def present(self) -> Mapping[str, Briefing]:
        return self._traffic.briefings

    def unused_name(self) -> str:
        names = (f"target_{number}" for number in count(self._traffic.ever_present + 1))
        return next(name for name in names if not self._traffic.is_taken(name))

    def add(self, order: orders.AddTarget, now: float) -> None:
        if self._traffic.is_taken(order.target):
            message = f"a track is called `{order.target}`; choose another id"
            raise OrderRefusedError(Reason.DUPLICATE, message)
        try:
            spec = order.spec if isinstance(order, AddScriptedTarget) else _spec_of(order)
        except ValidationError as error:
            raise OrderRefusedError(Reason.INVALID, first_fault(error)) from None
        if spec.area and not self._traffic.has_road_in(spec.area):
            message = "area: holds no road, and a simulated target starts on one; draw it wider"
            raise OrderRefusedError(Reason.CONFLICT, message)
        self._traffic.add(order.target, spec, now)

    def update(self, order: orders.UpdateTarget, now: float) -> None:
        if order.position:
            self._traffic.move(order.target, order.position, now)
        self._traffic.rebrief(order.terms.given_to(self.present[order.target]))

    def remove(self, order: orders.RemoveTarget, now: float) -> None:
        self._traffic.remove(order.target)


def _spec_of(order: orders.AddTarget) -> TargetSpec:
    (x, y), (east, north), terms = order.position or (0.0, 0.0), order.heading, order.terms
    length, low, high = math.hypot(east, north), terms.min_speed, terms.max_speed
    return TargetSpec(
        position=order.position,
        toward=(x + east * _FAR / length, y + north * _FAR / length) if length else None,
        speed=(low, high) if low < high else low,
        max_gap=terms.max_gap,
        priority=terms.priority or 0.0,
        size=terms.size,
        on_road=not order.is_place,
        area=order.area or None,
        age=order.age,
        reports=Reports(**asdict(order.reports)) if order.reports else None,
    )
