"""Which fixed places a scan has in view. No detector finds a gate, so geometry must tell."""

from collections.abc import Iterable

import numpy as np

from lomoro.model.target import Briefing
from lomoro.perception.association.view import View


class Places:
    def __init__(self, briefings: Iterable[Briefing]) -> None:
        self._places = [each for each in briefings if each.is_place]
        self._positions = np.array([each.position for each in self._places], float).reshape(-1, 2)
        self._sizes = np.array([each.size for each in self._places], float)

    def in_view(self, view: View, error: float) -> list[str]:
        """Return those that are in sight, and in the picture by `error` metres or more."""
        if not self._places:
            return []
        in_sight = view.sensor.sees(np.array(view.look), self._positions, self._sizes)
        return [
            place.target
            for place in map(self._places.__getitem__, np.flatnonzero(in_sight).tolist())
            if view.scan.time >= place.time and view.holds(place.position, place.size, error)
        ]
