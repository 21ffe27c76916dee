"""What a scenario's `events` may say, and the check that they name what exists."""

from fnmatch import fnmatchcase
from itertools import count
from typing import TYPE_CHECKING

from pydantic import model_validator

from lomoro.model.parameters import (
    Name,
    NonNegative,
    Parameters,
    Seconds,
)
from lomoro.refusal import FieldError, quoted, suggestion
from lomoro.scenario.groups import names_of
from lomoro.scenario.movers import TargetSpec

if TYPE_CHECKING:
    from lomoro.scenario.content import ScenarioContent

BUSIEST = "busiest"


class Event(Parameters):
    """One thing that happens during the mission: `at` and exactly one action."""

    at: Seconds[NonNegative]
    """Seconds from the start."""
    fail_uav: Name | None = None
    """A UAV's id, or `busiest` for the one with most watches left."""
    add_target: TargetSpec | None = None
    """A target that enters."""
    remove_target: Name | None = None
    """The id of a target that leaves."""
    turn_target: Name | None = None
    """The id of a target that breaks the rules and turns round unannounced."""
    close_station: Name | None = None
    """The id of a station that stops charging."""

    @model_validator(mode="after")
    def _one_action(self) -> "Event":
        actions = [name for name in type(self).model_fields if name != "at"]
        if sum(getattr(self, name) is not None for name in actions) != 1:
            raise ValueError(f"give exactly one of {', '.join(actions)}")
        return self


def check_events(scenario: "ScenarioContent") -> None:
    """Raise a `FieldError` for the first event that names something that is not there."""
    present = dict.fromkeys(names_of(scenario.targets, "target"))
    ever = set(present)
    known = {
        "fail_uav": ("UAV", dict.fromkeys([BUSIEST, *names_of(scenario.uavs, "uav")])),
        "close_station": ("station", dict.fromkeys(station.id for station in scenario.stations)),
        "remove_target": ("target present by then", present),
        "turn_target": ("target present by then", present),
    }
    live = [group.sumo.ids for group in scenario.targets if group.sumo]
    for index, event in sorted(enumerate(scenario.events), key=lambda each: each[1].at):
        for action, (kind, names) in known.items():
            name = getattr(event, action)
            in_sumo = action == "remove_target" and any(fnmatchcase(name or "", p) for p in live)
            if name is not None and name not in names and not in_sumo:
                reason = f"no {kind} is called {quoted(name)}; {suggestion(name, names)}"
                raise FieldError(("events", index, action), reason)
        if event.remove_target is not None:
            present.pop(event.remove_target, None)
        if event.add_target is not None:
            numbers = (f"target_{number}" for number in count(len(ever) + 1))
            name = event.add_target.id or next(each for each in numbers if each not in present)
            if event.add_target.id in ever:
                reason = f"another target is called {quoted(name)}; give this one a new `id`"
                raise FieldError(("events", index, "add_target", "id"), reason)
            ever.add(name)
            present[name] = None
