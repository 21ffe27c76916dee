"""Where a tracked target may be, as places that a display can draw."""

import math
from collections.abc import Sequence
from itertools import accumulate

from lomoro.model.geometry import Point
from lomoro.model.roads import RoadNetwork
from lomoro.strategies.visits.tracker.hypothesis import Hypothesis

_PLACES = 24


def likely_places(
    roads: RoadNetwork, hypotheses: Sequence[Hypothesis], time: float
) -> tuple[Point, ...]:
    """Return equally likely places: quantiles along each lane, and on past its junction."""
    weights = [math.exp(each.log_weight) for each in hypotheses]
    bounds = [round(_PLACES * share / sum(weights)) for share in accumulate(weights, initial=0.0)]
    places = []
    for hypothesis, first, last in zip(hypotheses, bounds, bounds[1:], strict=False):
        for k in range(last - first):
            lane, along = hypothesis.lane, hypothesis.quantile(time, (k + 0.5) / (last - first))
            while along > lane.line.length:
                onward = roads.onward(lane) or [lane]
                lane, along = onward[k % len(onward)], along - lane.line.length
            places.append(lane.line.point_at(along))
    return tuple(places)
