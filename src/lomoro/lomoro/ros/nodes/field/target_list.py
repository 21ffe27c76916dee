"""The targets of a field mission, as operators and outside systems raise, update and drop them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import count

from lomoro.errors import InputError
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.target import Briefing
from lomoro.refusal import quoted, suggestion
from lomoro.scenario.limits import MAGNITUDE, NAME_LENGTH, TARGETS

_FASTEST = 10.0  # times the fleet's top speed, beyond which a target's speed is a mistake
_OFF_SITE = 1000.0  # metres beyond the roads, from which a target's position is a mistake


@dataclass(frozen=True, slots=True)
class Terms:
    """How a target is to be kept. Whatever is 0 is not given."""

    min_speed: float = 0.0
    max_speed: float = 0.0
    max_gap: float = 0.0
    priority: float = 0.0

    def over(self, usual: "Terms") -> "Terms":
        low, high = self.min_speed, self.max_speed or self.min_speed
        speeds = (low, high) if high else (usual.min_speed, usual.max_speed)
        return Terms(*speeds, self.max_gap or usual.max_gap, self.priority or usual.priority)


@dataclass
class TargetRoll:
    """What a target list must not forget when it is restarted."""

    present: Mapping[str, Briefing] = field(default_factory=dict)
    dropped: dict[str, float] = field(default_factory=dict)
    """Until when reports of each target that has left are of no account."""


class TargetList:
    def __init__(self, mission: Mission, usual: Terms, roll: TargetRoll | None = None) -> None:
        self._mission, self._usual = mission, usual
        self.roll = roll or TargetRoll()

    def add(self, name: str, now: float, place: Point, heading: Point, terms: Terms) -> str:
        """Raise a target, and return its name."""
        present, dropped = self.roll.present, self.roll.dropped
        if name in present:
            raise InputError(
                f"a target called {quoted(name)} is already present; choose another id"
            )
        if len(present) >= TARGETS.most or len(name) > NAME_LENGTH.most:
            raise InputError(f"the limits are {TARGETS}, and {NAME_LENGTH}")
        check_on_site(place, self._mission)
        terms, length = self._checked(terms.over(self._usual)), math.hypot(*heading)
        low, high = terms.min_speed, terms.max_speed
        if self._mission.rules.junctions != "free" and high and not (length and low):
            raise InputError(
                "a target needs a heading and a least speed, unless `rules.junctions` is `free`"
            )
        scale = min(max(length, low), high) / length if length else 0.0
        numbered = (f"target_{number}" for number in count(1))
        name = name or next(
            each for each in numbered if each not in present and each not in dropped
        )
        velocity = heading[0] * scale, heading[1] * scale
        briefing = Briefing(name, now, place, velocity, (low, high), terms.max_gap, terms.priority)
        self.roll.present = {**present, name: briefing}
        dropped.pop(name, None)
        return name

    def update(self, name: str, terms: Terms, place: Point | None = None) -> None:
        """`place` is for before the mission, when the planner hears nothing but briefings."""
        old = self._briefing(name)
        terms = self._checked(terms.over(Terms(*old.speed_range, old.max_gap, old.priority)))
        speeds = terms.min_speed, terms.max_speed
        new = replace(old, speed_range=speeds, max_gap=terms.max_gap, priority=terms.priority)
        if place:
            check_on_site(place, self._mission)
            new = replace(new, position=place)
        if new != old:
            self.roll.present = {**self.roll.present, name: new}

    def drop(self, name: str, deaf_until: float = math.inf) -> None:
        """By default it stays dropped, even if its tag goes on reporting, until it is added."""
        self._briefing(name)
        roll = self.roll
        roll.present = {key: each for key, each in roll.present.items() if key != name}
        roll.dropped[name] = deaf_until
        if len(roll.dropped) > TARGETS.most:
            del roll.dropped[next(iter(roll.dropped))]

    def is_news(self, name: str, time: float) -> bool:
        """Whether a report is of a target that is neither present nor meant to stay dropped."""
        return name not in self.roll.present and time > self.roll.dropped.get(name, -math.inf)

    def _briefing(self, name: str) -> Briefing:
        if name not in (present := self.roll.present):
            mend = suggestion(name, present)
            raise InputError(f"no target called {quoted(name)} is present; {mend}")
        return present[name]

    def _checked(self, terms: Terms) -> Terms:
        if not 0 <= terms.min_speed <= terms.max_speed:
            raise InputError("speed: give one from 0 up to `max_speed`")
        check_speed(terms.max_speed, self._mission)
        if not 0 < terms.max_gap <= MAGNITUDE.most:
            raise InputError(
                "max_gap: give the seconds allowed, here or in the scenario's `targets`"
            )
        if not abs(terms.priority) <= MAGNITUDE.most:
            raise InputError("priority: give a finite number")
        return terms


def check_speed(speed: float, mission: Mission) -> None:
    fastest = max(uav.max_speed for uav in mission.uavs.values())
    if speed > _FASTEST * fastest:
        raise InputError(f"speed: is far above the fleet's {fastest:g} m/s; give it in m/s")


def check_on_site(place: Point, mission: Mission) -> None:
    (x, y), (west, south, east, north) = place, mission.roads.bounds
    if max(west - x, x - east, south - y, y - north) > _OFF_SITE:
        raise InputError(
            f"[{x:.0f}, {y:.0f}] is over {_OFF_SITE:g} m off the map; give metres in `map`, "
            "or `latitude` and `longitude`"
        )
