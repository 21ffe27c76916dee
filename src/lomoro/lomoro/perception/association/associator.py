"""Tells whose each detection is, by its name, its place and its motion.

Place and motion say which detection continues a contact. They say little of who that is, since a
bystander is there in scan after scan too. So a contact begins with the odds that the tracker's
belief gives its place, and from then on only names count: each that agrees raises the odds, and
each scan without one lowers them. Until the odds confirm it, a contact is only a lead.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.target import Briefing, Detection, TargetReport
from lomoro.perception.association.contact import Contact
from lomoro.perception.association.expectation import density
from lomoro.perception.association.sensor import SensorEstimate
from lomoro.perception.association.view import View
from lomoro.perception.kalman import Fix

CONFIRMED = 1e4
"""Odds. Under a wrong name in a hundred they take two names close together, or three."""
BY_PLACE_ALONE = 10.0
"""The odds that must do where no name is to be had."""
_SUREST = 1e5  # odds: a contact can always pass to a neighbour, so old names must fade
_GIVEN_UP, _WORTH_A_LEAD, _FORGOTTEN = 3.0, 1.0, 0.02  # odds
_LEAST_WRONG = 1e-6  # the rate of wrong names, whatever the rating
_ALWAYS_NAMED = 0.9  # above this name rate, an unnamed detection is more likely a neighbour
_CROWDING = 3.0  # people keep to the roads, so they are denser there than over a whole footprint
_GATE = 4.0  # standard deviations, beyond which one detection in 3,000 falls
_NAMED_GATES = 0.25, 0.5  # of the footprint's radius: the least and most, for a name that agrees
_STALE = 1.0  # seconds after which a contact says less of a target's place than its belief does
_MOST_LEADS = 4  # for one target
_PATIENCE = 10.0  # seconds: if two names take longer, a UAV cannot wait for them


@dataclass(frozen=True, slots=True)
class Sighting:
    """A detection that is taken to be of a target."""

    detection: Detection
    fix: Fix
    confirmed: bool
    """Whether its name has been seen lately enough for a watch to count."""


class Associator:
    """`whereabouts` gives rows of x and y: equally likely places of a target at a time."""

    def __init__(
        self,
        mission: Mission,
        whereabouts: Callable[[str, float], NDArray[np.float64]],
        confirmed: float = CONFIRMED,
    ) -> None:
        self._mission, self._whereabouts, self._confirmed = mission, whereabouts, confirmed
        self.sensor = SensorEstimate(mission)
        self._briefings: Mapping[str, Briefing] = {}
        self._latest: dict[str, Fix] = {}
        self._held: dict[str, Contact] = {}
        self.leads: list[Contact] = []
        self._listed_at, self._listed, self._places = -math.inf, list[Contact](), np.zeros((0, 2))

    @property
    def time_to_confirm(self) -> float:
        """Seconds for which a target must be in view, on average, to be named twice."""
        return 2 * self._mission.step / (self.sensor.naming + 1e-9)

    @property
    def has_names(self) -> bool:
        return self.time_to_confirm < _PATIENCE

    def brief(self, present: Mapping[str, Briefing], fixes: Mapping[str, Fix]) -> None:
        """Take in who is present, and the fixes of those who are new."""
        self._briefings, self._listed_at = present, -math.inf
        self._latest = {name: fix for name, fix in self._latest.items() if name in present}
        self._held = {name: each for name, each in self._held.items() if name in present}
        self.leads = [each for each in self.leads if each.target in present.keys() - fixes.keys()]
        for name, fix in fixes.items():
            told = present[name]
            if told.is_missing:
                self.expect(name, fix)
            else:
                self._hold(Contact(name, told.speed_range[1], told.size, fix, _SUREST))

    def expect(self, name: str, fix: Fix) -> None:
        """Take in roughly where a target is. That does not say which of those there it is."""
        self._latest[name] = fix

    def hear(self, report: TargetReport) -> Fix | None:
        """Return the fix after a report, whose name is never doubted. None if it is of nobody."""
        name, time = report.target, report.time
        if name not in self._briefings or time < self._briefings[name].time:
            return None
        contact = self._held.get(name)
        if contact is None or contact.has_lapsed(time) or report.is_correction:
            time = max(time, self._latest[name].time)
            contact = self._new_contact(name, time, report.position, self.sensor.noise)
        else:
            contact.detect(time, report.position, self.sensor.noise)
        contact.odds = _SUREST
        self._hold(contact)
        return contact.fix

    def identify(self, view: View) -> dict[str, Sighting]:
        """Return the detections of a scan that are of targets, by the targets' names."""
        scan, expected = view.scan, self._expected_near(view)
        pairs, unpaired = self._pair(view, expected)
        for contact, place in expected.items():
            if contact in pairs or view.holds(place, contact.size, 2 * self._noise(view, place)):
                self._weigh(contact, view, pairs.get(contact))
        for detection in unpaired:
            pairs |= dict.fromkeys(self._new_leads(view, detection), detection)
        self.sensor.clutter.note(sum(each not in pairs.values() for each in unpaired))
        for _ in scan.detections:
            self.sensor.wrong_name_rate.note(0.0)

        needed = self._confirmed if self.has_names else min(self._confirmed, BY_PLACE_ALONE)
        for contact in sorted(pairs, key=lambda each: each.odds):
            if contact.odds >= needed:
                self._hold(contact)
        return {
            contact.target: Sighting(detection, contact.fix, contact.odds >= needed)
            for contact, detection in pairs.items()
            if self._held.get(contact.target) is contact
        }

    def _noise(self, view: View, place: Point) -> float:
        return math.hypot(self.sensor.noise, view.bearing_error(place))

    def _expected_near(self, view: View) -> dict[Contact, Point]:
        """Return the contacts round a scan. They are listed once for all the scans of a step."""
        scan, reach = view.scan, view.reach + view.radius
        if scan.time >= self._listed_at + self._mission.step / 2:
            self._let_lapse(scan.time)
            self._listed_at, self._listed = scan.time, [*self._held.values(), *self.leads]
            places = [each.fix.place_at(scan.time) for each in self._listed]
            self._places = np.array(places).reshape(-1, 2)
        rows = np.flatnonzero(np.square(self._places - scan.centre).sum(1) < reach**2).tolist()
        return {
            contact: place
            for contact in map(self._listed.__getitem__, rows)
            if self._held.get(contact.target) is contact or contact in self.leads
            if scan.time >= self._briefings[contact.target].time
            if view.holds(place := contact.fix.place_at(scan.time), contact.size, -view.radius)
        }

    def _pair(
        self, view: View, expected: Mapping[Contact, Point]
    ) -> tuple[dict[Contact, Detection], list[Detection]]:
        """Give each contact its likeliest detection. Return the pairs, and what is left over."""
        options, takes_unnamed = [], self.sensor.name_rate.value < _ALWAYS_NAMED
        scan, (least, most) = view.scan, (share * view.radius for share in _NAMED_GATES)
        for contact, place in expected.items() if scan.detections else ():
            spread = contact.spread(scan.time, self._noise(view, place))
            named_gate = min(max(_GATE * spread, least), most + _GATE * view.bearing_error(place))
            # Out to here, an unnamed detection is likelier to be the contact than clutter.
            contrast = 1 / (math.tau * spread**2 * self._clutter_density(view))
            gate = spread * min(math.sqrt(2 * math.log(max(contrast, 1.0))), _GATE)
            is_lead, is_named, is_unnamed = self._held.get(contact.target) is not contact, 0, 0
            for number, detection in enumerate(scan.detections):
                distance = math.dist(detection.position, place)
                if detection.target == contact.target:
                    if is_named := distance < named_gate:
                        options.append(((False, is_lead, distance / spread), contact, number))
                elif detection.target not in self._briefings and distance < gate:
                    is_unnamed = True
                    if takes_unnamed:
                        options.append(((True, is_lead, distance / spread), contact, number))
            is_detected = not is_lead and (is_named or is_unnamed)
            if is_detected and view.holds(place, contact.size, _GATE * spread):
                self.sensor.name_rate.note(is_named)
        pairs, left = {}, dict(enumerate(scan.detections))
        for _, contact, number in sorted(options, key=lambda option: option[0]):
            if contact not in pairs and number in left:
                pairs[contact] = left.pop(number)
        return pairs, list(left.values())

    def _weigh(self, contact: Contact, view: View, detection: Detection | None) -> None:
        if detection:
            place = detection.position
            contact.detect(view.scan.time, place, self._noise(view, place))
        if detection and detection.target == contact.target:
            contact.odds = min(contact.odds * self._worth_of_a_name, _SUREST)
            contact.names += 1
        elif detection or self._held.get(contact.target) is not contact:
            contact.odds *= 1 - self.sensor.naming

    @property
    def _worth_of_a_name(self) -> float:
        """How much likelier a name is on its own target than on anybody else."""
        wrong = max(self.sensor.wrong_name_rate.value, _LEAST_WRONG)
        others = max(len(self._briefings) - 1, 1)
        return max(self.sensor.name_rate.value * others / wrong, 1.0)

    def _new_leads(self, view: View, detection: Detection) -> list[Contact]:
        name, time, place = detection.target, view.scan.time, detection.position
        if name in self._briefings:
            # Anyone in view can be given a wrong name.
            anyone = self._clutter_density(view) + 1 / (math.pi * view.radius**2)
            odds = {name: self._density(name, view, place) / anyone * self._worth_of_a_name}
        elif self.sensor.name_rate.value < _ALWAYS_NAMED:
            unseen = self._briefings.keys() - self._held.keys()
            here = {each: self._density(each, view, place) for each in sorted(unseen)}
            clutter = self._clutter_density(view) / (1 - self.sensor.name_rate.value)
            total = sum(here.values()) + clutter
            odds = {each: own / (total - own + 1e-300) for each, own in here.items()}
            odds = {each: own for each, own in odds.items() if own >= _WORTH_A_LEAD}
        else:
            odds = {}
        leads, noise = [], self._noise(view, place)
        for target, own in odds.items():
            rivals = [each for each in self.leads if each.target == target]
            if len(rivals) >= _MOST_LEADS:
                self.leads.remove(min(rivals, key=lambda each: each.odds))
            if time >= self._briefings[target].time:
                leads.append(lead := self._new_contact(target, time, place, noise))
                lead.odds, lead.names = min(own, _SUREST), int(target == name)
                # A name in an unlikely place is given time to be repeated.
                lead.least_odds = _FORGOTTEN * min(own, 1.0)
        self.leads += leads
        return leads

    def _clutter_density(self, view: View) -> float:
        return _CROWDING * self.sensor.clutter.value / (math.pi * view.radius**2) + 1e-300

    def _density(self, name: str, view: View, place: Point) -> float:
        time = view.scan.time
        is_held = name in self._held and time < self._held[name].fix.time + _STALE
        return density(
            place,
            time,
            self._latest[name],
            self._briefings[name].speed_range[1],
            None if is_held else lambda: self._whereabouts(name, time),
            view.radius,
            self._noise(view, place),
        )

    def _new_contact(self, name: str, time: float, place: Point, noise: float) -> Contact:
        top_speed, size = self._briefings[name].speed_range[1], self._briefings[name].size
        contact = Contact(name, top_speed, size, Fix.first(time, place, noise, top_speed), 0.0)
        self._listed, self._places = [*self._listed, contact], np.vstack([self._places, place])
        return contact

    def _hold(self, contact: Contact) -> None:
        name = contact.target
        if self._held.get(name) is not contact:
            self.leads = [each for each in self.leads if each.target != name]
        self._held[name], self._latest[name] = contact, contact.fix

    def _let_lapse(self, time: float) -> None:
        for name, contact in list(self._held.items()):
            if contact.has_lapsed(time) or contact.odds < _GIVEN_UP:
                del self._held[name]
        for contact in list(self.leads):
            if contact.has_lapsed(time) or contact.odds < contact.least_odds:
                self.leads.remove(contact)
            # One that only went out of view may well have been the target.
            if contact.odds < contact.least_odds:
                self.sensor.wrong_name_rate.note(contact.names)
