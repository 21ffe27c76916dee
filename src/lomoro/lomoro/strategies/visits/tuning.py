"""Every trade-off that this strategy makes, in one object. A planner brings its own as `tuning`.

A horizon is `Mission.horizon`: the time in which a spare UAV can reach any road.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class VisitWeights:
    """What it costs to leave a visit unserved. An ordinary visit with a far deadline costs 1."""

    per_priority: float = 100.0  # the factor between one priority and the next lower one
    near_deadline: float = 2.0  # added when the deadline is within one horizon
    # These two add up to less than an escort that is on time. Otherwise two targets would take
    # one UAV from each other in turn.
    late: float = 0.6  # for a visit whose deadline has passed
    stand_in: float = 0.75  # the factor for a junction watch that replaces an escort
    precaution: float = 0.3  # the factor for a look that only keeps the track accurate
    late_haste: float = 4.0  # seconds of flight that it is worth to find a target a second sooner
    racing_haste: float = 40.0  # the same while the target's gap can still be kept


@dataclass(frozen=True)
class ReplanTuning:
    review_interval: float = 1.0  # seconds between checks of the triggers
    retry_interval: float = 1 / 7  # horizons before a visit that found no UAV triggers again
    spare_margin: float = 1.2  # times a spare's straight flight, for detours and giving way
    least_gain: float = 0.8  # seconds that a UAV must gain by leaving early, to trigger a replan
    first_served: float = 1.5  # horizons: a fresh start hands out visits due by then first
    far: float = 2.0  # horizons: a later replan can still serve a visit that is due after that
    plenty: int = 3  # idle UAVs at a station, from which it can give one to an empty station
    queue_gain: float = 1.5  # how many times sooner a UAV must charge elsewhere, to leave a queue


@dataclass(frozen=True)
class RevisitTuning:
    """When a revisit is needed, and how long before its deadline a planner may fly it."""

    most_error: float = 0.75  # of the footprint: the position error at which a look is needed
    zone_room: float = 0.8  # of the footprint's room, to watch a target from outside a zone
    timing_notice: float = 0.4  # horizons: a timing look any sooner would tell too little
    timed_enough: float = 0.15  # of the widest window: the uncertainty that a look may leave
    early_without_junction: float = 0.4  # of the gap, where no junction lies ahead
    early_share: float = 0.7  # of the time to spare, where later revisits need some too
    early_most: float = 0.9  # of the time since the last watch
    early_least: float = 1.0  # seconds
    early_by_zone: float = 0.2  # of the allowance, where a zone has moved the deadline forward
    early_for_timing: float = 0.55  # of the time since the last detection, for a timing look
    kept_back: float = 0.5  # seconds of the time to spare that are never used


@dataclass(frozen=True)
class EscortTuning:
    nearest_spare: float = 0.6  # horizons: no spare counts as nearer, since it may be taken
    driving_away: float = 1.5  # times its speed: how fast a target lengthens a relief's sortie
    least_closing: float = 0.4  # of a relief's speed: the least at which it gains on the target
    shift_share: float = 0.6  # of the time on site that a full battery gives
    wait_share: float = 0.9  # the same for waiting at a junction, where a relief costs more
    shortest_shift: float = 3.0  # seconds
    stand_in_notice: float = 0.6  # horizons before a pass at which the search for an escort ends


@dataclass(frozen=True)
class AnnealingTuning:
    """The search of the planner `refined`."""

    period: float = 1 / 6  # horizons between replans, so that visits join sorties not yet begun
    steps_per_visit: int = 8  # at most, since more find nothing in a small problem
    unserved: float = 200.0  # horizons of flight that it is worth to serve one more visit
    hot: float = 0.1  # horizons by which a worse plan is likely to be accepted at first
    cold: float = 0.01  # and at the end


@dataclass(frozen=True)
class Tuning:
    weights: VisitWeights = VisitWeights()
    replans: ReplanTuning = ReplanTuning()
    revisits: RevisitTuning = RevisitTuning()
    escorts: EscortTuning = EscortTuning()
    annealing: AnnealingTuning = AnnealingTuning()


DEFAULT_TUNING = Tuning()
