"""A steady wind with smooth gusts."""

import math

import numpy as np

from lomoro.model.geometry import Vector
from lomoro.model.settings import SimulatorSettings


class Weather:
    def __init__(self, settings: SimulatorSettings, seed: int) -> None:
        self._wind, self._gust = settings.wind, settings.gust
        rng = np.random.default_rng([seed, 2])
        self._periods = rng.uniform(5.0, 20.0, 2).tolist()
        self._phases = rng.uniform(0.0, math.tau, 2).tolist()

    def wind_at(self, time: float) -> Vector:
        swell, veer = (
            math.tau * time / period + phase
            for period, phase in zip(self._periods, self._phases, strict=True)
        )
        gust = self._gust * math.sin(swell)
        return self._wind[0] + gust * math.cos(veer), self._wind[1] + gust * math.sin(veer), 0.0
