"""The battery and airspace rules."""

from collections.abc import Iterator

import numpy as np
import shapely

from lomoro.audit.miss import Miss
from lomoro.audit.truth import TruthFrame
from lomoro.model.mission import Mission
from lomoro.model.uav import AIRBORNE, Telemetry


class FlightAudit:
    """A breach that lasts is one miss, dated at its start."""

    def __init__(self, mission: Mission) -> None:
        self._reserves = {name: uav.reserve for name, uav in mission.uavs.items()}
        self._separation = mission.rules.separation
        self._zones = {zone.id: shapely.Polygon(zone.polygon) for zone in mission.no_fly}
        shapely.prepare(list(self._zones.values()))
        self._before: dict[str, Telemetry] = {}
        self._ongoing: set[tuple[str, ...]] = set()

    def inspect(self, frame: TruthFrame) -> list[Miss]:
        flying = [uav for uav in frame.uavs if uav.state in AIRBORNE]
        breaches = dict(self._flat_batteries(frame))
        if self._separation and len(flying) > 1:
            breaches.update(self._close_pairs(flying))
        if self._zones:
            breaches.update(self._intrusions(flying))
        found = [miss for key, miss in breaches.items() if key not in self._ongoing]
        self._ongoing = set(breaches)
        self._before = {uav.uav: uav for uav in flying}
        return found

    def _flat_batteries(self, frame: TruthFrame) -> Iterator[tuple[tuple[str, ...], Miss]]:
        for uav in frame.uavs:
            if uav.battery <= self._reserves[uav.uav]:
                cause = f"the battery fell to its reserve of {self._reserves[uav.uav]:g}"
                yield ("battery", uav.uav), Miss("battery", frame.time, cause, uav=uav.uav)

    def _close_pairs(self, flying: list[Telemetry]) -> Iterator[tuple[tuple[str, ...], Miss]]:
        """Two UAVs can pass through each other between frames, so the whole step counts."""
        first, second = np.triu_indices(len(flying), 1)
        now = np.array([uav.position for uav in flying])
        then = np.array([self._before.get(uav.uav, uav).position for uav in flying])
        was_flying = np.array([uav.uav in self._before for uav in flying])
        apart = now[first] - now[second]
        back = (then[first] - then[second] - apart) * (was_flying[first] & was_flying[second])[
            :, None
        ]
        share = np.clip(-(apart * back).sum(1) / np.maximum((back * back).sum(1), 1e-12), 0, 1)
        least = np.linalg.norm(apart + back * share[:, None], axis=1)
        for pair in np.flatnonzero(least < self._separation):
            one, other = flying[first[pair]], flying[second[pair]]
            cause = f"{least[pair]:.2f} m from {other.uav}; separation is {self._separation:g} m"
            yield ("pair", one.uav, other.uav), Miss("separation", one.time, cause, uav=one.uav)

    def _intrusions(self, flying: list[Telemetry]) -> Iterator[tuple[tuple[str, ...], Miss]]:
        for uav in flying:
            start, end = self._before.get(uav.uav, uav).position[:2], uav.position[:2]
            way = shapely.LineString([start, end]) if start != end else shapely.Point(end)
            for name, zone in self._zones.items():
                if zone.intersects(way):
                    cause = f"entered the no-fly zone {name}"
                    yield ("zone", uav.uav, name), Miss("no_fly", uav.time, cause, uav=uav.uav)
