"""Puts names to detections, for a tracker that trusts every name."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lomoro.model.mission import Mission
from lomoro.model.target import Belief, Briefing, Detection, Scan, TargetReport
from lomoro.perception.association.associator import BY_PLACE_ALONE, Associator
from lomoro.perception.association.view import Views
from lomoro.perception.kalman import Fix


class ScanNamer:
    """It suits a tracker whose beliefs are sharp, so that a place says nearly as much as a name."""

    def __init__(self, mission: Mission, beliefs: Callable[[float], Mapping[str, Belief]]) -> None:
        self._beliefs, self._briefed = beliefs, dict[str, float]()
        self._associator = Associator(mission, self._whereabouts, BY_PLACE_ALONE)
        self._views, rated = Views(mission), mission.sensing
        self._names_are_sure = rated.name_rate == 1 and not rated.wrong_name_rate

    def brief(self, present: Mapping[str, Briefing]) -> None:
        new = [each for name, each in present.items() if self._briefed.get(name) != each.time]
        noise = self._associator.sensor.noise
        self._associator.brief(present, {each.target: Fix.briefed(each, noise) for each in new})
        self._briefed = {name: each.time for name, each in present.items()}

    def hear(self, report: TargetReport) -> None:
        self._associator.hear(report)

    def named(self, scan: Scan) -> Scan:
        """Return `scan` with only the detections that are of targets, each under its name."""
        self._names_are_sure &= all(each.target for each in scan.detections)
        if self._names_are_sure:
            return scan
        sightings = self._associator.identify(self._views.of(scan)).items()
        detections = tuple(Detection(name, each.detection.position) for name, each in sightings)
        return replace(scan, detections=detections)

    def _whereabouts(self, name: str, time: float) -> NDArray[np.float64]:
        belief = self._beliefs(time)[name]
        return np.array(belief.places or [belief.course.at(time)])
