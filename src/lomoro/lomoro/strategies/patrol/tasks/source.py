"""Turns the tracker's beliefs into an outlook: when and where each target must be looked for."""

import math
from dataclasses import astuple

import numpy as np

from lomoro.kernels.records import Floats, Integers, Table
from lomoro.model.flight.reach import distance_to_station
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.saving import Codec
from lomoro.strategies.patrol.kinds import Kind, Kinds
from lomoro.strategies.patrol.tasks.gap_record import GapRecord
from lomoro.strategies.patrol.tasks.kernels.chance import find_intervals, work_out_curves
from lomoro.strategies.patrol.tasks.kernels.sightlines import DIRECTIONS, find_rows, sample_ranges
from lomoro.strategies.patrol.tasks.kernels.tables import (
    CURVE,
    MOMENTS,
    NEXT_EFFORT,
    SERVICE,
    TASK,
)
from lomoro.strategies.patrol.tasks.outlook import Outlook
from lomoro.strategies.patrol.tracker.clouds import SAMPLES
from lomoro.strategies.patrol.tracker.kernels.cloud import HIDDEN
from lomoro.strategies.patrol.tracker.tracker import ParticleTracker
from lomoro.strategies.patrol.tuning import TUNING

_SIGHT_ROWS = 2**20  # of the table of sightlines, which then takes up to 40 MB on any site
_GIMBAL_SAMPLES = 32  # a gimbal has many targets in reach, so paths are tried on fewer samples
_ELUSIVE = 0.2  # a target that has escaped looks this likely to find it may be close to a wall
_STEEP = 0.5  # range over height: a UAV must be nearly overhead
_FOR_EVER = 1e9  # seconds
_HOME_CELL = 20.0  # metres, within which all places are taken to be equally far from a station
_SAVED: Codec[dict[str, list[list[float]]]] = Codec(dict[str, list[list[float]]])


class PatrolTasks:
    def __init__(self, mission: Mission, kinds: Kinds, tracker: ParticleTracker) -> None:
        self._mission, self._kinds, self._tracker = mission, kinds, tracker
        rows = 1 if mission.ground.is_open else _SIGHT_ROWS
        self._sight_keys = np.zeros(rows, np.int64)
        self._sight_ranges = np.zeros((rows, DIRECTIONS), np.uint8)
        self._next_efforts: dict[str, Floats] = {}
        """As they were when each target was last seen, by kind of UAV."""
        self._closed: frozenset[str] = frozenset()
        self._homes: dict[tuple[str, int, int], float] = {}
        self._record, self._time = GapRecord(), -math.inf

    def change_site(self, mission: Mission) -> None:
        self._mission, self._homes = mission, {}

    def outlook(
        self, now: float, start: float, closed: frozenset[str], working: int, spares: int
    ) -> Outlook:
        """Return what the targets need of a plan that takes effect at `start`.

        So many UAVs are `working`, and so many `spares` could start.
        """
        if closed != self._closed:
            self._closed, self._homes = closed, {}
        tracker, kinds, helpers = self._tracker, self._kinds, min(spares, TUNING.searchers - 1)
        names, clouds = tuple(tracker.tracks), tracker.clouds()
        tasks = self._tasks(now, start)
        priorities = {name: track.briefing.priority for name, track in tracker.tracks.items()}
        if not helpers:  # while there are spares, a higher priority would only draw more of them
            ranks = np.unique([*priorities.values()], return_inverse=True)[1]
            tasks["weight"] = TUNING.priority_step ** (ranks * 4 / max(ranks.max(initial=0), 4))
        samples = _GIMBAL_SAMPLES if kinds.usual.has_gimbal else SAMPLES
        places = clouds.foresee_what_matters(
            start + (np.arange(kinds.steps) + 0.5) * kinds.step, samples
        )
        sight_rows, sight_ratios, tasks["hidden"] = self._sightlines(names, places)
        services = np.array(
            [
                [self._service(kind, *each) for each in zip(tasks, sight_ratios, strict=True)]
                for kind in kinds.all
            ],
            SERVICE,
        )
        takeoff = self._mission.envelopes[kinds.usual.uav].takeoff_time
        tasks["response"] = 2 * kinds.step + takeoff + services[kinds.usual_number]["home"]
        tasks["help"] = tasks["response"] / max(working, 1)  # the more there are, the nearer one is
        tasks["hidden"] += TUNING.unseen
        tasks["spread"] = _spreads(places, np.minimum(tasks["response"] / kinds.horizon, 1.0))
        curves = self._curves(names, tasks, services, start)
        accepted = self._mission.planner.late_chance
        find_intervals(tasks, curves[kinds.usual_number], helpers, accepted)
        self._time = now
        return Outlook(
            time=start,
            names=names,
            tasks=tasks,
            services=services,
            curves=curves,
            usual_kind=kinds.usual_number,
            helpers=helpers,
            accepted=accepted,
            late_shares=self._record.late_shares(start, priorities, tasks, helpers > 0),
            places=places,
            sight_rows=sight_rows,
            sight_ranges=self._sight_ranges,
            in_contact=frozenset(filter(tracker.is_in_contact, names)),
            lost=frozenset(tracker.lost),
            has_names=tracker.associator.has_names,
        )

    def save(self) -> str:
        return _SAVED.dump({name: each.tolist() for name, each in self._next_efforts.items()})

    def restore(self, saved: str) -> None:
        self._next_efforts = {name: np.array(each) for name, each in _SAVED.load(saved).items()}

    def _tasks(self, now: float, start: float) -> Table:
        """Return the rows of TASK, without what depends on a forecast."""
        tracker, handover = self._tracker, self._mission.sensing.handover
        tasks = np.zeros(len(tracker.tracks), TASK)
        tasks["weight"], tasks["hiding"] = 1.0, TUNING.hiding
        for task, (name, belief) in zip(tasks, tracker.beliefs(now).items(), strict=True):
            track = tracker.tracks[name]
            task["x"], task["y"] = belief.course.at(start)
            task["size"], task["max_gap"] = track.briefing.size, belief.max_gap
            task["due"], task["age"] = (
                belief.due - start,
                max(start + belief.max_gap - belief.due, 0),
            )
            task["is_fresh"] = track.fix.time > self._time or name not in self._next_efforts
            task["is_place"], task["is_sought"] = track.briefing.is_place, track.is_sought
            if track.is_reporting(now):
                task["reported"] = _FOR_EVER
            elif tracker.is_in_contact(name):
                task["reported"] = max(track.briefing.handover_end(handover) - start, 0.0)
            if task["reported"] or tracker.is_in_contact(name):
                task["flees"] = TUNING.chase * track.top_speed
            if task["is_place"] or task["reported"] > task["due"] + task["max_gap"]:
                task["is_located"] = True
            if task["is_located"] and track.watched_until > track.briefing.time:
                task["opens"] = TUNING.too_soon * task["max_gap"] - task["age"]
        return tasks

    def _service(self, kind: Kind, task: Table, sight_ratio: float) -> tuple[float, ...]:
        """Return a row of SERVICE."""
        sight, sensor = kind.sight(float(task["size"])), self._tracker.sensor
        standoff = min(sight.reach, sight_ratio * kind.height)
        scans = (sight.watch_time + sight.reach / kind.speed) / self._mission.step
        chance = sensor.naming if self._tracker.associator.has_names else sensor.detecting
        finds = 1 - (1 - chance) ** (scans / 2)  # it takes two scans to be sure of it
        retry = self._kinds.step + sight.watch_time + kind.speed / kind.acceleration
        home = self._time_home(kind, (float(task["x"]), float(task["y"])))
        return *astuple(sight), kind.speed, standoff, finds, retry, home

    def _time_home(self, kind: Kind, place: Point) -> float:
        key = kind.uav, round(place[0] / _HOME_CELL), round(place[1] / _HOME_CELL)
        if key not in self._homes:
            mission, envelope = self._mission, self._mission.envelopes[kind.uav]
            place = mission.fence.outside(place)
            self._homes[key] = min(
                envelope.flight_time(distance_to_station(each, place, mission.fence))
                + mission.climbing_time(kind.uav, [place, each.position_at(0.0)], envelope.speed)
                for each in mission.without(self._closed).stations.values()
            )
        return min(self._homes[key], 1e6)

    def _sightlines(
        self, names: tuple[str, ...], places: Floats
    ) -> tuple[Integers, Floats, Floats]:
        """Return each sample's row of sightlines, and two figures for each target.

        They are its usual range over height, and the chance that it is hidden. That is the share
        of its sightlines that are steep, and nears even odds as looks for it come up empty.
        """
        targets, steps, _, samples = places.shape
        if self._mission.ground.is_open:
            return (
                np.zeros((targets, 0, samples), np.int64),
                np.full(targets, np.inf),
                np.zeros(targets),
            )
        rows, ranges = np.empty((targets, steps, samples), np.int64), self._sight_ranges
        scene, height = self._mission.ground.scene, float(self._kinds.usual.height)
        clouds = self._tracker.clouds()
        evidence = np.array([clouds.evidence(name) for name in names])
        find_rows(places, (evidence < _ELUSIVE).astype(np.int64), self._sight_keys, ranges, rows)
        found = np.empty((targets, SAMPLES))
        sample_ranges(scene, height, places, rows, ranges, found)
        counts = np.isfinite(found).sum(1)
        usual = np.sort(found)[np.arange(targets), (TUNING.view_quantile * counts).astype(int)]
        hidden = np.maximum((found < _STEEP).sum(1) / counts.clip(min=1), (1 - evidence) / 2)
        return rows, np.nan_to_num(usual, nan=np.inf), hidden

    def _curves(
        self, names: tuple[str, ...], tasks: Table, services: Table, start: float
    ) -> Floats:
        tracks = self._tracker.tracks.values()
        # The belief of a target that reports is at its widest just before each report.
        widest = [
            track.fix.time + track.reports.usual_wait if track.reports and reported else start
            for track, reported in zip(tracks, tasks["reported"], strict=True)
        ]
        ahead = tasks["max_gap"][:, None] * np.linspace(0, 1, MOMENTS) ** 2
        moments = np.maximum(widest, start)[:, None] + ahead
        forecast = self._tracker.clouds().foresee(moments)
        curves = np.zeros((len(services), len(names), 4, CURVE))
        room = np.zeros((4, CURVE)), np.zeros((3, 2 * SAMPLES + 1), np.int64)
        work_out_curves(tasks, services, forecast.places, forecast.covered, curves, *room)
        kept, self._next_efforts = self._next_efforts, {}
        for row, name in enumerate(names):
            if not tasks["is_fresh"][row]:
                curves[:, row, NEXT_EFFORT] = kept[name]
            self._next_efforts[name] = curves[:, row, NEXT_EFFORT]
        return curves


def _spreads(places: Floats, shares: Floats) -> Floats:
    """Return how far each target's samples move from their start, by `shares` of the plan."""
    steps = (shares * (places.shape[1] - 1)).astype(int)
    first, last = places[:, 0], places[np.arange(len(places)), steps]
    exposed = (first[:, 0] != HIDDEN) & (last[:, 0] != HIDDEN)
    squares = np.where(exposed, np.square(last - first).sum(1), 0.0).sum(1)
    spreads: Floats = np.sqrt(squares / np.maximum(exposed.sum(1), 1))
    return spreads
