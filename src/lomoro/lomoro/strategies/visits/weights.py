"""What it costs to leave a visit unserved, for plans that cannot serve them all."""

import math
from collections.abc import Sequence

from lomoro.model.visit import Visit

_PER_RANK = 100.0  # a higher priority outweighs this many lower ones
_WIDEST_RATIO = 1e8  # any wider, and a sum of weights would lose the smallest
# A stand-in and a late escort together count for less than an escort that is on time, so that two
# targets do not take one UAV from each other in turn.
_LATE, _STAND_IN = 0.6, 0.75
_PRECAUTION = 0.3  # so that it never takes the UAV of a visit that keeps a rule
_NEAR_DEADLINE = 2.0  # added within one horizon, beyond which a later replan may yet serve it
_OVERDUE, _RACING = 4.0, 40.0


def haste(visit: Visit) -> float:
    """Return the seconds of flight worth spending to see a lost or late target a second sooner."""
    return _RACING if visit.is_racing else _OVERDUE


def priority_ranks(visits: Sequence[Visit]) -> dict[float, int]:
    """Return, for each priority among `visits`, how many are lower."""
    return {priority: rank for rank, priority in enumerate(sorted({v.priority for v in visits}))}


def visit_weights(visits: Sequence[Visit], now: float, horizon: float) -> list[float]:
    """Return each visit's weight: by priority first, then by how much is at stake just now."""
    ranks = priority_ranks(visits)
    step = min(_PER_RANK, _WIDEST_RATIO ** (1 / max(len(ranks) - 1, 1)))

    def urgency(visit: Visit) -> float:
        if math.isinf(visit.deadline):
            return _LATE
        share = _STAND_IN if visit.stand_in else _PRECAUTION if visit.precaution else 1.0
        return share * (1 + _NEAR_DEADLINE * horizon / max(visit.deadline - now, horizon))

    return [step ** ranks[visit.priority] * urgency(visit) for visit in visits]
