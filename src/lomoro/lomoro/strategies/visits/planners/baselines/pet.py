"""PeT: MAM with periodic triggering."""

from lomoro.model.mission import Mission
from lomoro.strategies.visits.planners.mam.planner import Mam


class Pet(Mam):
    """Replans once per trigger horizon, without predicting when a visit will lose its chance.

    The paper gives no period. Like every planner, it also replans when a route cannot be flown.
    """

    triggered = False

    def __init__(self, mission: Mission) -> None:
        super().__init__(mission)
        self.period = mission.horizon
