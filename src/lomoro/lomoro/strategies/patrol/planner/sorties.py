"""Which sorties are worth flying, where batteries are too short for a standing patrol.

A UAV takes off when the targets that it would find, and no other would in good time, are ripe
enough between them. Ripeness grows steeply after a target's best time, so even a small chance of
finding a late target is worth a flight.
"""

from collections.abc import Sequence

from lomoro.strategies.patrol.planner.problem import PatrolUav
from lomoro.strategies.patrol.planner.sweeps import SweepSearch
from lomoro.strategies.patrol.planner.urgency import ripeness

_TO_TAKE_OFF = 4.0  # two targets at their best time, or one a little past it
_TO_FLY_ON = 0.3  # a UAV that is up has paid for its way out and home


def choose_sorties(
    search: SweepSearch, uavs: Sequence[PatrolUav], soon: float, risk: float
) -> list[PatrolUav]:
    """Return those of `uavs` that fly, and leave their sweeps in `search`.

    A sortie that left now would be at work by the time `soon`.
    """

    def worth(uav: PatrolUav) -> float:
        finds = search.finds(uav.name)
        return sum(odds * ripeness(each, min(time, soon)) for each, odds, time in finds) / risk**2

    if not uavs:
        return []
    chosen = []
    search.improve([uav.name for uav in uavs if not uav.parked])
    for uav in uavs:
        if not uav.parked and worth(uav) > _TO_FLY_ON:
            chosen.append(uav)
        else:
            search.withdraw(uav.name)

    most = sum(odds * ripeness(each, soon) for each, odds in search.unclaimed()) / risk**2
    worths = {}
    # Each spare is tried alone, and the best goes. The next replan may send another.
    for uav in (uav for uav in uavs if uav.parked and most > _TO_TAKE_OFF):
        search.improve([uav.name])
        worths[uav] = worth(uav)
        search.withdraw(uav.name)
    if worths and worths[best := max(worths, key=worths.__getitem__)] > _TO_TAKE_OFF:
        search.improve([best.name], rounds=0)
        chosen.append(best)
    return chosen
