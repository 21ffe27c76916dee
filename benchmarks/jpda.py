"""Stone Soup's JPDA, set up to track our targets from our briefings, reports and scans."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta

import numpy as np
from stonesoup.base import Property
from stonesoup.dataassociator.probability import JPDAwithEHM2
from stonesoup.functions import gm_reduce_single
from stonesoup.hypothesiser.probability import PDAHypothesiser
from stonesoup.models.measurement.linear import LinearGaussian
from stonesoup.models.transition.linear import (
    CombinedLinearGaussianTransitionModel,
    OrnsteinUhlenbeck,
)
from stonesoup.predictor.kalman import KalmanPredictor
from stonesoup.types.array import StateVectors
from stonesoup.types.detection import Detection
from stonesoup.types.hypothesis import SingleHypothesis
from stonesoup.types.state import GaussianState
from stonesoup.types.track import Track
from stonesoup.updater.kalman import KalmanUpdater

from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.target import Briefing, Scan, TargetReport

_GATE = 0.999
_SIGMAS = 3.0  # a track that lies farther than this outside a footprint is left out of its scan


def moment(seconds: float) -> datetime:
    return datetime(2000, 1, 1) + timedelta(seconds=seconds)


class NamedHypothesiser(PDAHypothesiser):
    """Weighs each pairing by how much likelier its name is on that target than on a stranger."""

    worths: tuple = Property(doc="Of the track's own name, of no name, and of another's")

    def hypothesise(self, track, detections, timestamp, **kwargs):
        hypotheses = super().hypothesise(track, detections, timestamp, **kwargs)
        for each in filter(None, hypotheses):
            name = each.measurement.metadata["name"]
            each.probability *= self.worths[0 if name == track.id else 2 if name else 1]
        hypotheses.normalise_probabilities(total_weight=1)
        return hypotheses


class Jpda:
    """One track for each target. Its velocity fades over `memory` seconds, as a walker turns."""

    def __init__(self, mission: Mission, targets: int, speed: float, memory: float) -> None:
        rated, self._mission = mission.sensing, mission
        axis = OrnsteinUhlenbeck(noise_diff_coeff=speed**2 / memory, damping_coeff=1 / memory)
        self._predictor = KalmanPredictor(CombinedLinearGaussianTransitionModel([axis, axis]))
        self._sensor = LinearGaussian(4, (0, 2), rated.noise**2 * np.eye(2))
        self._updater = KalmanUpdater(self._sensor)
        wrong = max(rated.wrong_name_rate, 1e-6)
        sight = min(uav.sensor_range for uav in mission.uavs.values())
        self._associator = JPDAwithEHM2(
            NamedHypothesiser(
                self._predictor,
                self._updater,
                clutter_spatial_density=1 / (math.pi * sight**2),
                prob_detect=1 - rated.miss_rate,
                prob_gate=_GATE,
                worths=(rated.name_rate * targets / wrong, 1 - rated.name_rate, 1.0),
            )
        )
        self._states: dict[str, GaussianState] = {}

    def brief(self, present: Mapping[str, Briefing]) -> None:
        self._states = {
            name: self._states.get(name) or self._briefed(each) for name, each in present.items()
        }

    def hear(self, report: TargetReport) -> None:
        detection = Detection(report.position, moment(report.time), self._sensor)
        prediction = self._predictor.predict(self._states[report.target], detection.timestamp)
        self._keep(report.target, self._updater.update(SingleHypothesis(prediction, detection)))

    def observe(self, scan: Scan) -> None:
        if not scan.detections:
            return
        now, sight = moment(scan.time), self._mission.uavs[scan.uav].sensor_range
        detections = {
            Detection(each.position, now, self._sensor, metadata={"name": each.target})
            for each in scan.detections
        }
        tracks = {
            Track([state], id=name)
            for name, state in self._states.items()
            if self._may_be_within(state, scan, sight)
        }
        for track, hypotheses in self._associator.associate(tracks, detections, now).items():
            states = [self._updater.update(h) if h else h.prediction for h in hypotheses]
            mean, covariance = gm_reduce_single(
                StateVectors([each.state_vector for each in states]),
                np.stack([each.covar for each in states], axis=2),
                np.array([float(each.probability) for each in hypotheses]),
            )
            self._keep(track.id, GaussianState(mean, covariance, now))

    def estimates(self, time: float) -> dict[str, Point]:
        for name, state in self._states.items():
            self._keep(name, self._predictor.predict(state, moment(time)))
        return {name: (s.mean[0, 0], s.mean[2, 0]) for name, s in self._states.items()}

    def _keep(self, name: str, state: GaussianState) -> None:
        """Without the history that Stone Soup's updates hold on to."""
        self._states[name] = GaussianState(state.mean, state.covar, state.timestamp)

    def _briefed(self, briefing: Briefing) -> GaussianState:
        (x, y), (east, north) = briefing.position, briefing.velocity
        variances = [self._mission.sensing.noise**2, (briefing.speed_range[1] / 4) ** 2] * 2
        return GaussianState([x, east, y, north], np.diag(variances), moment(briefing.time))

    @staticmethod
    def _may_be_within(state: GaussianState, scan: Scan, sight: float) -> bool:
        """Cheaply, so that JPDA is not timed on tracks that are far away."""
        x, east, y, north = np.ravel(state.mean)
        age = (moment(scan.time) - state.timestamp).total_seconds()
        reach = sight + _SIGMAS * math.sqrt(state.covar[0, 0]) + age * math.hypot(east, north)
        return math.dist((x, y), scan.centre) < reach
