"""What it costs to leave a visit unserved, for plans that cannot serve them all."""

import math
from collections.abc import Sequence

from lomoro.model.visit import Visit
from lomoro.strategies.visits.tuning import VisitWeights

_WIDEST_RATIO = 1e8  # between two weights: any wider, and a sum of weights would lose the smallest


def priority_ranks(visits: Sequence[Visit]) -> dict[float, int]:
    """Return, for each priority among `visits`, how many are lower."""
    return {priority: rank for rank, priority in enumerate(sorted({v.priority for v in visits}))}


def visit_weights(
    visits: Sequence[Visit], now: float, horizon: float, weights: VisitWeights
) -> list[float]:
    """Return each visit's weight: by priority first, then by how much is at stake just now."""
    ranks = priority_ranks(visits)
    step = min(weights.per_priority, _WIDEST_RATIO ** (1 / max(len(ranks) - 1, 1)))

    def urgency(visit: Visit) -> float:
        if math.isinf(visit.deadline):
            return weights.late
        share = (
            weights.stand_in if visit.stand_in else weights.precaution if visit.precaution else 1
        )
        return share * (1 + weights.near_deadline * horizon / max(visit.deadline - now, horizon))

    return [step ** ranks[visit.priority] * urgency(visit) for visit in visits]
