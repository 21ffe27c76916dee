"""Where the targets may be while they are out of sight: a cloud of weighted particles for each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lomoro.kernels.records import Floats, Table
from lomoro.model.geometry import Point
from lomoro.model.mission import Mission
from lomoro.model.sensing.looks import RANGE
from lomoro.model.target import Briefing
from lomoro.perception.kalman import Fix
from lomoro.strategies.patrol.tracker.departure import departures, departures_in, staying_at
from lomoro.strategies.patrol.tracker.graph import PieceGraph
from lomoro.strategies.patrol.tracker.kernels import cloud as kernels
from lomoro.strategies.patrol.tracker.kernels.drawing import draw_samples, set_out
from lomoro.strategies.patrol.tracker.kernels.tables import CLOUD, HABITS, PARTICLE

SAMPLES = 128
"""How many equally likely samples of a cloud a forecast has."""

_PARTICLES = 1024
_FOR_A_LEAD = _PARTICLES // 4
_IF_COVERED = 0.2  # about the share of the particles under cover that come out within a plan
_HIDDEN_NEARBY = 0.07  # that a target is behind something, where a particle beside it is in sight
_MOST_ODDS = 6.0  # on a lead: the rest of the belief is never given up for one


@dataclass(frozen=True, slots=True)
class Forecast:
    places: Floats
    """By target, moment, axis and sample. A sample that is under cover is at `HIDDEN`."""
    covered: Floats
    """By target, moment and sample: the seconds spent under cover since the last fix."""


class Clouds:
    """All clouds share their arrays, so that one call of a kernel serves every target."""

    def __init__(self, mission: Mission) -> None:
        self._graph, self._scene = PieceGraph(mission.roads), mission.ground.scene
        self._spell = 0.0 if mission.ground.is_open else _HIDDEN_NEARBY
        self._rng = np.random.default_rng(0)
        self._rows: dict[str, int] = {}
        self._clouds, self._habits = np.zeros(0, CLOUD), np.zeros(0, HABITS)
        self._particles = np.zeros((0, _PARTICLES), PARTICLE)
        self._spare = np.zeros(_PARTICLES, PARTICLE)

    def keep(self, names: Sequence[str]) -> None:
        """Have a cloud for each of `names`, in that order. A new one is empty until it starts."""
        rows = [self._rows.get(name, len(self._rows)) for name in names]
        self._clouds, self._habits, self._particles = (
            np.concatenate([table, np.zeros((1, *table.shape[1:]), table.dtype)])[rows]
            for table in (self._clouds, self._habits, self._particles)
        )
        self._rows = {name: row for row, name in enumerate(names)}

    def start(self, name: str, fix: Fix, habits: Table) -> None:
        """Have the cloud set out anew from `fix`. `habits` has one row."""
        self._start(name, fix.time, habits, departures(self._graph, fix, habits[0]))

    def start_among(self, name: str, fixes: Sequence[Fix], habits: Table) -> None:
        """Have the cloud set out from all of `fixes`, which are equally likely and of one time."""
        parts = [departures(self._graph, fix, habits[0]) for fix in fixes]
        for number, part in enumerate(parts):
            part["cumulative"] = (number + part["cumulative"]) / len(parts)
        self._start(name, fixes[0].time, habits, np.concatenate(parts))

    def start_at_place(self, name: str, fix: Fix, habits: Table) -> None:
        self._start(name, fix.time, habits, staying_at(fix.position))

    def start_search(self, briefing: Briefing, fix: Fix, habits: Table) -> None:
        """Spread the cloud to wherever a missing target may have got by the time of `briefing`."""
        if briefing.area:
            habits["position_spread"] = habits["sidestep"]
            starts = departures_in(self._graph, briefing.area, habits[0], _PARTICLES, self._rng)
        else:
            starts = departures(self._graph, fix, habits[0])
        self._start(briefing.target, fix.time, habits, starts)
        self.set_active(briefing.target, True)
        rows = slice(row := self._rows[briefing.target], row + 1)
        self._advance(rows, briefing.time, [], [])
        self._particles["covered"][row] = 0.0  # its first gap begins only now

    def set_active(self, name: str, is_active: bool) -> None:
        """Only an active cloud is moved on, and weighed against looks."""
        self._clouds["is_active"][self._rows[name]] = is_active

    def advance(self, time: float, looks: Sequence[list[float]], misses: list[float]) -> None:
        """Move on to `time`, and take in empty `looks`, each with its chance of a miss."""
        self._advance(slice(None), time, looks, misses)

    def _advance(
        self, rows: slice, time: float, looks: Sequence[list[float]], misses: list[float]
    ) -> None:
        kernels.advance(
            self._clouds[rows],
            self._particles[rows],
            self._habits[rows],
            self._graph.pieces,
            self._scene,
            float(time),
            np.array(looks, np.float64).reshape(-1, RANGE + 1),
            np.array(misses, np.float64),
            self._spell,
            self._spare,
        )

    def take_lead(self, name: str, fix: Fix, habits: Table, odds: float) -> None:
        """Give a share of the belief to someone at `fix` who may be the target."""
        self.drop_lead(name)
        row, kept = self._rows[name], _PARTICLES - _FOR_A_LEAD
        particles = self._particles[row]
        kernels.make_room(particles, self._spare, kept)
        lead = particles[kept:]
        self._set_out(lead, habits, departures(self._graph, fix, habits[0]))
        lead["weight"] *= min(odds, _MOST_ODDS) * particles["weight"][:kept].sum()
        lead["prior"], lead["is_lead"] = 0.0, True
        self._clouds["radius"][row] = -1

    def drop_lead(self, name: str) -> None:
        particles = self._particles[self._rows[name]]
        particles["weight"][particles["is_lead"] > 0] = 0.0

    def odds_on_lead(self, name: str) -> float:
        """Return what the empty looks since `take_lead` have left of its odds."""
        particles = self._particles[self._rows[name]]
        own, lead = np.bincount(particles["is_lead"], particles["weight"], minlength=2)
        return float(lead / own)

    def evidence(self, name: str) -> float:
        """Return the chance that all looks since the last fix would have been empty."""
        return float(self._clouds["evidence"][self._rows[name]])

    def covered_on_way_to(self, name: str, place: Point, blur: float) -> float:
        """Return the least seconds that a target which is found at `place` was likely covered."""
        particles = self._particles[self._rows[name]]
        squares = (particles["x"] - place[0]) ** 2 + (particles["y"] - place[1]) ** 2
        weights = particles["weight"] / (1 + squares / blur**2) ** 2
        order = np.argsort(particles["covered"])
        tenth = np.searchsorted(np.cumsum(weights[order]), weights.sum() / 10)
        return float(particles["covered"][order[tenth]])

    def places(self, name: str) -> NDArray[np.float64]:
        """Return rows of x and y, all equally likely."""
        row = self._rows[name]
        (samples,) = self._samples(slice(row, row + 1), SAMPLES)
        return np.column_stack([samples["x"], samples["y"]])

    def worth_a_look(self, time: float, count: int) -> Floats:
        """Return, by target and sample, x, y and z in the open, and its share of the target."""
        samples = self._samples(slice(None), count, time, 0.0, self._rng.random())
        shares = (samples["is_covered"] == 0) / count
        return np.stack([samples["x"], samples["y"], samples["z"], shares], axis=2)

    def foresee(self, times: Floats) -> Forecast:
        """Return equally likely futures. `times` go by moment, or by target and moment."""
        return self._foreseen(self._samples(slice(None), SAMPLES), times)

    def foresee_what_matters(self, times: Floats, count: int) -> Floats:
        """Return the places of futures that are equally worth a look, as in a `Forecast`."""
        samples = self._samples(slice(None), count, float(times[0]), _IF_COVERED)
        return self._foreseen(samples, times).places

    def _foreseen(self, samples: Table, times: Floats) -> Forecast:
        ahead, count = times - self._clouds["time"][:, None], samples.shape[1]
        places = np.empty((*ahead.shape, 2, count), np.float32)
        covered = np.empty((*ahead.shape, count), np.float32)
        pieces = self._graph.pieces
        kernels.foresee(samples, self._habits, pieces, self._scene, ahead, places, covered)
        return Forecast(places, covered)

    def _samples(
        self,
        rows: slice,
        count: int,
        time: float = math.nan,
        if_covered: float = 1.0,
        offset: float = 0.5,
    ) -> Table:
        particles, habits = self._particles[rows], self._habits[rows]
        samples = np.empty((len(particles), count), PARTICLE)
        draw_samples(particles, habits, float(time), if_covered, offset, samples)
        return samples

    def _start(self, name: str, time: float, habits: Table, starts: Table) -> None:
        row = self._rows[name]
        self._set_out(self._particles[row], habits, starts)
        self._habits[row], self._clouds[row] = habits[0], (time, 0, 0, 0, -1, 1, False)

    def _set_out(self, particles: Table, habits: Table, starts: Table) -> None:
        seed = int(self._rng.integers(2**62))
        set_out(particles, self._graph.pieces, self._scene, habits, starts, seed)
