"""Where a target may be, with the best of its unconfirmed leads."""

from functools import cache

import numpy as np

from lomoro.strategies.patrol.tracker.cloud import SAMPLES, Cloud

_MOST_FOR_A_LEAD = 0.85  # of the samples: the rest of the belief is never given up for one
LEAST_ODDS = 0.05
"""Below these, a lead would have only a handful of samples."""


class Whereabouts:
    """A cloud from the last fix, and perhaps another from someone who may have been the target."""

    def __init__(self, cloud: Cloud) -> None:
        self.cloud, self.odds = cloud, 0.0
        self.lead: object = None
        self._lead_cloud: Cloud | None = None

    def take_lead(self, lead: object, cloud: Cloud, odds: float) -> None:
        self.lead, self._lead_cloud, self.odds = lead, cloud, odds

    def drop_lead(self) -> None:
        self.lead, self._lead_cloud, self.odds = None, None, 0.0

    def catch_up(self) -> None:
        """Empty looks count against whichever cloud they fall on."""
        left = self.cloud.catch_up()
        if self._lead_cloud:
            self.odds *= self._lead_cloud.catch_up() / left
            if self.odds < LEAST_ODDS or self._lead_cloud.swept_empty:
                self.drop_lead()

    @property
    def places(self) -> np.ndarray:
        """Rows of x and y, all equally likely."""
        places = self.cloud.places
        if self._lead_cloud:
            samples = self._samples_of_lead()
            places[samples] = self._lead_cloud.places[samples]
        return places

    def foresee(self, times: np.ndarray) -> np.ndarray:
        """Return where each sample will be, by time, axis and sample."""
        places = self.cloud.foresee(times)
        if self._lead_cloud:
            samples = self._samples_of_lead()
            places[..., samples] = self._lead_cloud.foresee(times)[..., samples]
        return places

    def _samples_of_lead(self) -> np.ndarray:
        """Evenly spread, so that any run of samples is a fair draw."""
        share = min(self.odds / (1 + self.odds), _MOST_FOR_A_LEAD)
        return _evenly(round(share * SAMPLES))


@cache
def _evenly(count: int) -> np.ndarray:
    return np.linspace(0, SAMPLES, count, endpoint=False).astype(int)
