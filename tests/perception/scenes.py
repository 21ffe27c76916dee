"""A tracker that is shown people by a UAV which goes wherever a test says."""

import math
from dataclasses import replace

import numpy as np
from tests.sites import town

from lomoro.model.ground.ground import Ground
from lomoro.model.target import Briefing, Detection, Scan
from lomoro.strategies.patrol.tracker.tracker import ParticleTracker

STEP = 0.2


class Scene:
    """`paths` gives each person's place at a time. Those in `targets` are briefed at time 0."""

    def __init__(self, paths, targets=("a",), speed=(0.0, 2.0), real=None, ground=None, **keys):
        self.mission = replace(town(**keys).mission, ground=ground or Ground())
        self.tracker, self.paths, self.time = ParticleTracker(self.mission), paths, 0.0
        self.targets, self._rng = targets, np.random.default_rng(keys.get("seed", 1))
        self.sensing = self.mission.sensing.model_copy(update=real or {})
        self.tracker.brief({name: self._briefing(name, speed) for name in targets})

    def _briefing(self, name, speed):
        start, later = np.array(self.paths[name](0.0)), np.array(self.paths[name](1.0))
        return Briefing(name, 0.0, tuple(start), tuple(later - start), speed, 120.0)

    def run(self, until, over=None, extra=()):
        """Go on to `until`, with a UAV at `over(time)` if there is one."""
        while self.time < until - 1e-6:
            self.time = round(self.time + STEP, 6)
            if over:
                centre = over(self.time)
                self.tracker.observe(Scan("uav_1", self.time, centre, self._seen(centre) + extra))
            self.tracker.advance(self.time)
        return self.tracker.beliefs(self.time)

    def _seen(self, centre):
        found = []
        for name, path in self.paths.items():
            if math.dist(path(self.time), centre) < 35 and not self._draw(self.sensing.miss_rate):
                place = path(self.time) + self._rng.normal(0, self.sensing.noise, 2)
                found.append(Detection(self._label(name), tuple(place.tolist())))
        return tuple(found)

    def _label(self, name):
        others = [each for each in self.targets if each != name]
        if others and self._draw(self.sensing.wrong_name_rate):
            return others[self._rng.integers(len(others))]
        return name if name in self.targets and self._draw(self.sensing.name_rate) else ""

    def _draw(self, chance):
        return self._rng.random() < chance

    def places(self, name="a"):
        return self.tracker.places(name)

    def share_near(self, place, reach=20.0, name="a"):
        return float((np.hypot(*(self.places(name) - place).T) < reach).mean())

    def error(self, name="a"):
        fix = self.tracker.tracks[name].fix
        return math.dist(fix.position, self.paths[name](fix.time))


def walking(start, velocity):
    return lambda time: (start[0] + velocity[0] * time, start[1] + velocity[1] * time)


def standing(place):
    return lambda _: place
