"""Where stations cost the fewest active UAVs: a p-median problem, solved by adding and swapping."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lomoro.advice.check.demand import escort_by, flight_range, quickest_rate
from lomoro.model.geometry import Point, flat
from lomoro.model.mission import Mission
from lomoro.model.roads import RoadNetwork

MOST_PLACES = 400
"""Of targets, and of sites on roads. More would move no station by a second of flight."""

_ROAD_SAMPLES = 2000
_TRACK_SAMPLES = 50_000
_OUT_OF_REACH = 1e4  # UAVs, as the price of one place that no station serves
_DISTANCES = 200  # at which an escort is priced; the rest are interpolated


@dataclass(frozen=True, eq=False)
class Whereabouts:
    """Where the targets are, on average."""

    places: np.ndarray
    """Rows of x and y. Each must be within reach of a station."""
    present: np.ndarray
    """The mean number of targets at each."""
    trips: np.ndarray
    """How many enter or leave at each in a second. That takes a flight from or to a station."""

    @classmethod
    def on_roads(cls, roads: RoadNetwork, targets: float) -> "Whereabouts":
        points = road_samples(roads)
        return cls(points, np.full(len(points), targets / len(points)), np.zeros(len(points)))

    @classmethod
    def of_tracks(cls, tracks: Sequence[np.ndarray], duration: float) -> "Whereabouts":
        """Each track is rows of time, x and y, and is present at some time in `duration`."""
        count, parts = min(max(_TRACK_SAMPLES // len(tracks), 2), MOST_PLACES), []
        for rows in tracks:
            start, end = max(rows[0, 0], 0.0), min(rows[-1, 0], duration)
            times = np.linspace(start, end, count)
            places = np.column_stack([np.interp(times, rows[:, 0], rows[:, k]) for k in (1, 2)])
            trips = np.zeros(count)
            trips[[0, -1]] = start > 0, end < duration
            present = np.full(count, (end - start) / count)
            parts.append(cls(places, present / duration, trips / duration))
        return cls.mean_of(parts, 1)

    @classmethod
    def mean_of(cls, parts: Sequence["Whereabouts"], missions: int) -> "Whereabouts":
        """Add up `parts`, which come from so many missions, in no more than `MOST_PLACES`."""
        places, present, trips = (
            np.concatenate([getattr(part, key) for part in parts])
            for key in ("places", "present", "trips")
        )
        kept, nearby = thinned(places)
        return cls(kept, *(np.bincount(nearby, each) / missions for each in (present, trips)))


@dataclass(frozen=True, slots=True)
class Layout:
    stations: list[Point]
    uavs: float
    """The active UAVs that following every target would take. Infinite if one is out of reach."""


def road_samples(roads: RoadNetwork) -> np.ndarray:
    """Return points spread evenly along the roads, so that a winding one counts by its length.

    A site with no roads has its fixed places instead.
    """
    if not roads.roads:
        return np.array(roads.landmarks)
    spacing = sum(road.length for road in roads.roads) / _ROAD_SAMPLES
    points = []
    for road in roads.roads:
        count = math.ceil(road.length / spacing)
        points += [road.point_at(road.length * (k + 0.5) / count) for k in range(count)]
    return np.array(points)


def thinned(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return at most `MOST_PLACES` of `points`, evenly spread, and which stands for each point."""
    side = max(np.ptp(points, axis=0).max() / MOST_PLACES, 1e-3)
    while True:
        cells = (points / side).round() @ (1, 1j)
        _, first, nearby = np.unique(cells, return_index=True, return_inverse=True)
        if len(first) <= MOST_PLACES:
            return points[first], nearby
        side *= 1.2


class Placement:
    """Prices stations by the flights to and from them, for the fleet and the rate of `mission`.

    A target counts as out of reach beyond `share_of_range` from every station.
    """

    def __init__(
        self, mission: Mission, targets: Whereabouts, share_of_range: float = 0.45
    ) -> None:
        self._mission, self._targets = mission, Whereabouts.mean_of([targets], 1)
        self._uav = max(mission.envelopes.values(), key=lambda uav: uav.endurance * uav.speed)
        self._rate = quickest_rate(mission)
        self._reach = share_of_range * flight_range(self._uav, mission.rules.watch_time)

    def price(self, stations: Sequence[Point]) -> Layout:
        return _layout(np.array(stations), self._costs(np.array(stations)))

    def layouts(self, sites: np.ndarray) -> Iterator[Layout]:
        """Yield the best that is found among `sites` for one station, then two, and so on."""
        costs = self._costs(sites)
        chosen: list[int] = []
        for _ in sites:
            served = costs[chosen].min(axis=0, initial=np.inf)
            totals = np.minimum(costs, served).sum(axis=1)
            totals[chosen] = np.inf
            chosen = _swapped(costs, [*chosen, int(totals.argmin())])
            yield _layout(sites[chosen], costs[chosen])

    def _costs(self, sites: np.ndarray) -> np.ndarray:
        """Return the UAVs that each place takes if it is served from each site."""
        uav, targets, metres = self._uav, self._targets, self._distances(sites)
        marks = np.linspace(0.0, min(self._reach, metres.max()), _DISTANCES)
        escort = np.interp(metres, marks, [escort_by(uav, m, self._rate).uavs for m in marks])
        flight = np.interp(metres, marks, [uav.flight_time(m) for m in marks])
        costs = targets.present * escort + targets.trips * flight * (1 + uav.fly_drain / self._rate)
        # The price goes on rising beyond reach, so that the search is drawn to such places.
        beyond = _OUT_OF_REACH * (1 + metres / (metres.max() + 1))
        return np.asarray(np.where(metres < self._reach, costs, beyond))

    def _distances(self, sites: np.ndarray) -> np.ndarray:
        fence, places = self._mission.fence, self._targets.places
        if not fence:
            return np.asarray(np.linalg.norm(sites[:, None] - places[None], axis=2))
        ends = [fence.outside(flat(place)) for place in places.tolist()]
        ways = [[fence.way(flat(site), end)[1] for end in ends] for site in sites.tolist()]
        return np.asarray(np.nan_to_num(ways, posinf=1e9))


def _layout(stations: np.ndarray, costs: np.ndarray) -> Layout:
    served = costs.min(axis=0)
    uavs = float(served.sum()) if served.max() < _OUT_OF_REACH else math.inf
    return Layout(sorted(map(flat, stations.tolist())), uavs)


def _swapped(costs: np.ndarray, chosen: list[int]) -> list[int]:
    """Move one station at a time to wherever saves most, until no move saves anything."""
    while True:
        own = costs[chosen]
        best, second = np.partition(np.vstack([own, costs.max(axis=0)]), 1, axis=0)[:2]
        with_site = np.minimum(costs, best)
        # The places of a station that goes fall to the new site or to their second best.
        loss = (np.minimum(costs, second) - with_site) @ np.eye(len(chosen))[own.argmin(axis=0)]
        totals = with_site.sum(axis=1)[:, None] + loss
        if totals.min() >= best.sum() * (1 - 1e-12):
            return chosen
        site, station = np.unravel_index(totals.argmin(), totals.shape)
        chosen[station] = int(site)
