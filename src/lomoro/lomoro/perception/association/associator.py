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

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.target import Briefing, Detection, Scan, TargetReport
from lomoro.perception.association.contact import Contact
from lomoro.perception.association.expectation import density
from lomoro.perception.association.sensor import SensorEstimate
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
_NAMED_GATES = 0.25, 0.5  # of the sensor's range: the least and the most, for a name that agrees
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
        whereabouts: Callable[[str, float], np.ndarray],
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
            self._hold(Contact(name, present[name].speed_range[1], fix, _SUREST))

    def hear(self, report: TargetReport) -> Fix | None:
        """Return the fix after a report, whose name is never doubted. None if it is of nobody."""
        name, time = report.target, report.time
        if name not in self._briefings or time < self._briefings[name].time:
            return None
        contact = self._held.get(name)
        if contact is None or contact.has_lapsed(time):
            contact = self._new_contact(name, max(time, self._latest[name].time), report.position)
        else:
            contact.detect(time, report.position, self.sensor.noise)
        contact.odds = _SUREST
        self._hold(contact)
        return contact.fix

    def identify(self, scan: Scan) -> dict[str, Sighting]:
        """Return the detections that are of targets, by the targets' names."""
        sight = self._mission.envelopes[scan.uav].sight
        expected = {each: each.fix.place_at(scan.time) for each in self._near(scan, 2 * sight)}
        pairs, strangers = self._pair(scan, expected, sight)
        for contact, place in expected.items():
            is_in_view = math.dist(place, scan.centre) < sight - 2 * self.sensor.noise
            if contact in pairs or is_in_view:
                self._weigh(contact, scan.time, pairs.get(contact))
        for detection in strangers:
            pairs |= dict.fromkeys(self._new_leads(scan, detection, sight), detection)
        self.sensor.strangers.note(sum(each not in pairs.values() for each in strangers))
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

    def _near(self, scan: Scan, reach: float) -> list[Contact]:
        """Return the contacts round a scan. They are listed once for all the scans of a step."""
        if scan.time >= self._listed_at + self._mission.step / 2:
            self._let_lapse(scan.time)
            self._listed_at, self._listed = scan.time, [*self._held.values(), *self.leads]
            places = [each.fix.place_at(scan.time) for each in self._listed]
            self._places = np.array(places).reshape(-1, 2)
        rows = np.flatnonzero(np.square(self._places - scan.centre).sum(1) < reach**2).tolist()
        return [
            contact
            for contact in map(self._listed.__getitem__, rows)
            if self._held.get(contact.target) is contact or contact in self.leads
            if scan.time >= self._briefings[contact.target].time
        ]

    def _pair(
        self, scan: Scan, expected: Mapping[Contact, Point], sight: float
    ) -> tuple[dict[Contact, Detection], list[Detection]]:
        """Give each contact its likeliest detection. Return the pairs, and what is left over."""
        options, takes_unnamed = [], self.sensor.name_rate.value < _ALWAYS_NAMED
        least, most = (share * sight for share in _NAMED_GATES)
        for contact, place in expected.items() if scan.detections else ():
            spread = contact.spread(scan.time, self.sensor.noise)
            # Out to here, an unnamed detection is likelier to be the contact than a stranger.
            contrast = 1 / (math.tau * spread**2 * self._stranger_density(sight))
            gate = spread * min(math.sqrt(2 * math.log(max(contrast, 1.0))), _GATE)
            is_lead, is_named, is_unnamed = self._held.get(contact.target) is not contact, 0, 0
            for number, detection in enumerate(scan.detections):
                distance = math.dist(detection.position, place)
                if detection.target == contact.target:
                    if is_named := distance < min(max(_GATE * spread, least), most):
                        options.append(((False, is_lead, distance / spread), contact, number))
                elif detection.target not in self._briefings and distance < gate:
                    is_unnamed = True
                    if takes_unnamed:
                        options.append(((True, is_lead, distance / spread), contact, number))
            is_in_view = math.dist(place, scan.centre) < sight - _GATE * spread
            if not is_lead and is_in_view and (is_named or is_unnamed):
                self.sensor.name_rate.note(is_named)
        pairs, left = {}, dict(enumerate(scan.detections))
        for _, contact, number in sorted(options, key=lambda option: option[0]):
            if contact not in pairs and number in left:
                pairs[contact] = left.pop(number)
        return pairs, list(left.values())

    def _weigh(self, contact: Contact, time: float, detection: Detection | None) -> None:
        if detection:
            contact.detect(time, detection.position, self.sensor.noise)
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

    def _new_leads(self, scan: Scan, detection: Detection, sight: float) -> list[Contact]:
        name, time, place = detection.target, scan.time, detection.position
        if name in self._briefings:
            # Anyone in view can be given a wrong name.
            anyone = self._stranger_density(sight) + 1 / (math.pi * sight**2)
            odds = {name: self._density(name, time, place, sight) / anyone * self._worth_of_a_name}
        elif self.sensor.name_rate.value < _ALWAYS_NAMED:
            unseen = self._briefings.keys() - self._held.keys()
            here = {each: self._density(each, time, place, sight) for each in sorted(unseen)}
            strangers = self._stranger_density(sight) / (1 - self.sensor.name_rate.value)
            total = sum(here.values()) + strangers
            odds = {each: own / (total - own + 1e-300) for each, own in here.items()}
            odds = {each: own for each, own in odds.items() if own >= _WORTH_A_LEAD}
        else:
            odds = {}
        leads = []
        for target, own in odds.items():
            rivals = [each for each in self.leads if each.target == target]
            if len(rivals) >= _MOST_LEADS:
                self.leads.remove(min(rivals, key=lambda each: each.odds))
            if time >= self._briefings[target].time:
                leads.append(lead := self._new_contact(target, time, place))
                lead.odds, lead.names = min(own, _SUREST), int(target == name)
                # A name in an unlikely place is given time to be repeated.
                lead.least_odds = _FORGOTTEN * min(own, 1.0)
        self.leads += leads
        return leads

    def _stranger_density(self, sight: float) -> float:
        return _CROWDING * self.sensor.strangers.value / (math.pi * sight**2) + 1e-300

    def _density(self, name: str, time: float, place: Point, sight: float) -> float:
        is_held = name in self._held and time < self._held[name].fix.time + _STALE
        return density(
            place,
            time,
            self._latest[name],
            self._briefings[name].speed_range[1],
            None if is_held else lambda: self._whereabouts(name, time),
            sight,
            self.sensor.noise,
        )

    def _new_contact(self, name: str, time: float, place: Point) -> Contact:
        top_speed = self._briefings[name].speed_range[1]
        contact = Contact(
            name, top_speed, Fix.first(time, place, self.sensor.noise, top_speed), 0.0
        )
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
                self.sensor.wrong_name_rate.note(contact.names)
