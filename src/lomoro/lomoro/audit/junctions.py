"""Where a target can be after it has passed a junction unseen."""

import math
from collections.abc import Iterator

import shapely

from lomoro.audit.truth import Pass
from lomoro.model.geometry import Point
from lomoro.model.roads import RoadNetwork

_MOST_WAYS = 10_000  # loops of short roads multiply the ways, and a lost target must stay cheap


def spread(roads: RoadNetwork, event: Pass, speeds: tuple[float, float], time: float) -> float:
    """Return the radius of the least circle round every place where the target can be."""
    least, most = (speed * max(time - event.time, 0.0) for speed in speeds)
    places = list(_possible_places(roads, event.lane, least, most))
    return (
        float(shapely.minimum_bounding_radius(shapely.MultiPoint(places))) if places else math.inf
    )


def _possible_places(roads: RoadNetwork, left: int, least: float, most: float) -> Iterator[Point]:
    """Yield the ends and bends of all road from `least` to `most` metres beyond the lane `left`."""
    entries = [(lane, 0.0) for lane in roads.onward(roads.lanes[left])]
    for _ in range(_MOST_WAYS):
        if not entries:
            return
        lane, travelled = entries.pop()
        low, high = least - travelled, most - travelled
        if low <= lane.line.length:
            bends = [mark for mark in lane.line.marks if low < mark < high]
            yield from map(lane.line.point_at, [low, *bends, high])
        if high > lane.line.length:
            entries += [(onward, travelled + lane.line.length) for onward in roads.onward(lane)]
