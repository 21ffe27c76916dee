"""What a scenario's `events` may say, the order that each gives, and the check of them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import partial
from itertools import count
from typing import TYPE_CHECKING

from pydantic import model_validator

from lomoro.mission.orders import after
from lomoro.model import orders
from lomoro.model.airspace.zones import NoFlyZone
from lomoro.model.mission_state import MissionState
from lomoro.model.order_json import order_in
from lomoro.model.parameters import Name, NonNegative, Parameters, Seconds
from lomoro.model.target import Reporting
from lomoro.refusal import FieldError, quoted, suggestion
from lomoro.scenario.groups import names_of
from lomoro.scenario.movers import TargetSpec

if TYPE_CHECKING:
    from lomoro.scenario.content import ScenarioContent

BUSIEST = "busiest"

_WALKER = orders.Terms(min_speed=0.0, max_speed=2.0, max_gap=60.0, priority=0.0, size=0.5)
_OF_TARGETS = "remove_target", "turn_target", "stop_reports", "resume_reports"
_ORDERS: dict[str, Callable[..., orders.Order]] = {
    "remove_target": orders.RemoveTarget,
    "turn_target": orders.TurnTarget,
    "stop_reports": orders.SilenceTarget,
    "resume_reports": partial(orders.SilenceTarget, on=False),
    "fail_uav": orders.FailUav,
    "ground_uav": orders.GroundUav,
    "release_uav": orders.ReleaseUav,
    "close_station": orders.CloseStation,
    "open_station": orders.OpenStation,
    "add_zone": orders.AddZone,
    "lift_zone": orders.LiftZone,
    "pause": orders.Pause,
    "recall": orders.Recall,
    "operator": order_in,
}


@dataclass(frozen=True)
class AddScriptedTarget(orders.AddTarget):
    """A target of which the scenario also says how the simulator is to move it."""

    spec: TargetSpec = field(kw_only=True)
    is_checked = True


class Event(Parameters):
    """One thing that happens during the mission: `at` and exactly one action. Each action does
    what the [service](ros.md#services) of its name does."""

    at: Seconds[NonNegative]
    """Seconds from the start."""
    add_target: TargetSpec | None = None
    """A target that enters."""
    remove_target: Name | None = None
    """The id of a target that leaves."""
    turn_target: Name | None = None
    """The id of a target that breaks the rules and turns round unannounced."""
    stop_reports: Name | None = None
    """The id of a target whose `reports` stop unannounced."""
    resume_reports: Name | None = None
    """The id of a target whose `reports` go on again."""
    fail_uav: Name | None = None
    """A UAV's id, or `busiest` for the one with most watches left."""
    ground_uav: Name | None = None
    """The id of a UAV that is to land at a station and stay there."""
    release_uav: Name | None = None
    """The id of a grounded UAV that may fly again."""
    close_station: Name | None = None
    """The id of a station that stops charging."""
    open_station: Name | None = None
    """The id of a closed station that charges again."""
    add_zone: NoFlyZone | None = None
    """A no-fly zone that comes without warning. One that is known beforehand has `times`."""
    lift_zone: Name | None = None
    """The id of a no-fly zone that ends."""
    pause: bool | None = None
    """With `true`, UAVs in the air hold their places and none takes off. `false` resumes."""
    recall: bool | None = None
    """With `true`, every UAV goes to a station and stays there. `false` resumes."""
    operator: str | None = None
    """Any order, as a text of [JSON](access.md#orders). A run folder's scenario has one for each
    that was given in flight, so that it repeats the run."""

    @model_validator(mode="after")
    def _one_action(self) -> "Event":
        actions = [name for name in type(self).model_fields if name != "at"]
        if sum(getattr(self, name) is not None for name in actions) != 1:
            raise ValueError(f"give exactly one of {', '.join(actions)}")
        return self

    @property
    def action(self) -> str:
        return next(name for name, value in self if name != "at" and value is not None)

    @property
    def order(self) -> orders.Order:
        if spec := self.add_target:
            return AddScriptedTarget(**vars(order_for_target(spec)), spec=spec)
        return _ORDERS[self.action](getattr(self, self.action))


def order_for_target(target: TargetSpec) -> orders.AddTarget:
    """Return the order that raises a scenario's target, with all that the planner may be told."""
    reports = Reporting(target.reports.every, target.reports.noise) if target.reports else None
    return orders.AddTarget(
        target.id or "",
        target.position,
        terms=_terms_of(target),
        area=target.area or (),
        age=target.age,
        is_place=target.is_place,
        reports=reports,
    )


def usual_terms(scenario: "ScenarioContent") -> orders.Terms:
    """Return the terms of a target whose order leaves them out.

    They are those of the first that is no fixed place, or else a walker's.
    """
    groups = (group for group in scenario.targets if not group.places)
    entering = (event.add_target for event in scenario.events if event.add_target)
    first = next((each for each in (*groups, *entering) if not each.is_place), None)
    return _terms_of(first) if first else _WALKER


def _terms_of(target: TargetSpec) -> orders.Terms:
    return orders.Terms(*target.speed_range, target.max_gap, target.priority, target.size)


def check_events(scenario: "ScenarioContent") -> None:
    """Raise a `FieldError` for the first event that would be refused."""
    present = dict.fromkeys(names_of(scenario.targets, "target"))
    ever, state = set(present), MissionState()
    scenario = scenario.model_copy()  # so that no mission is cached on one that may yet be varied
    live = [group.sumo.ids for group in scenario.targets if group.sumo]
    known = {
        "fail_uav": ("UAV", dict.fromkeys([BUSIEST, *names_of(scenario.uavs, "uav")])),
        **dict.fromkeys(_OF_TARGETS, ("target present by then", present)),
    }
    for index, event in sorted(enumerate(scenario.events), key=lambda each: each[1].at):
        where = ("events", index, event.action)
        if event.add_target:
            numbers = (f"target_{number}" for number in count(len(ever) + 1))
            name = event.add_target.id or next(each for each in numbers if each not in present)
            if event.add_target.id in ever:
                reason = f"another target is called {quoted(name)}; give this one a new `id`"
                raise FieldError((*where, "id"), reason)
            ever.add(name)
            present[name] = None
        elif event.action in known:
            (kind, names), name = known[event.action], getattr(event, event.action)
            in_sumo = event.remove_target and any(fnmatchcase(name, ids) for ids in live)
            if name not in names and not in_sumo:
                reason = f"no {kind} is called {quoted(name)}; {suggestion(name, names)}"
                raise FieldError(where, reason)
            present.pop(event.remove_target or "", None)
        else:
            try:
                order = event.order
                if not event.operator:  # what it finds there may be another operator's doing
                    state, _ = after(order, state, scenario.mission)
            except orders.OrderRefusedError as error:
                raise FieldError(where, str(error)) from None
