"""A thinned-out record of a run for its plot, of bounded size however long the run."""

from dataclasses import dataclass, field

from lomoro.model.geometry import Point

_MOST_SAMPLES = 1000


@dataclass(frozen=True, slots=True)
class Sample:
    time: float
    active: int
    batteries: dict[str, float]
    airborne: dict[str, Point]
    unwatched_share: dict[str, float]
    """Time since each target's last watch, over its `max_gap`."""


@dataclass
class History:
    interval: float
    samples: list[Sample] = field(default_factory=list)

    def wants(self, time: float) -> bool:
        return not self.samples or time >= self.samples[-1].time + self.interval - 1e-6

    def add(self, sample: Sample) -> None:
        self.samples.append(sample)
        if len(self.samples) > _MOST_SAMPLES:
            self.samples, self.interval = self.samples[::2], self.interval * 2
