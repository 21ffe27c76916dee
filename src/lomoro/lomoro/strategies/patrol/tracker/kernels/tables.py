"""The records that the particle kernels read and write."""

from lomoro.kernels.records import record

PIECE = record("x y east north length toward_east toward_north appeal", "first last reverse legal")
"""One direction of a straight piece of road. The pieces from `first` up to `last` leave its end.
`toward` is the way that its whole road leads, and `appeal` how readily a target turns into it."""

PARTICLE = record(
    "x y z weight prior along beside_x beside_y pace haste goal_east goal_north"
    " wait mean_wait next_change covered floor",
    "piece erratic is_indoors is_covered is_lead rng",
)
"""One guess at a target.

It is `beside` its piece, or off the roads if that is OFF_ROAD. It stands for `wait` more seconds,
perhaps indoors, and does something new after `next_change` seconds of moving. It has been under
cover for `covered` seconds. `prior` is its probability before any look, and `weight` is what the
empty looks have left of that, which one spell of looks cannot bring below `floor`. An erratic one
may go `haste` times its top speed. Each has its own random stream, so a forecast and the filter
agree on what it will do.
"""
OFF_ROAD = -1

START = record(
    "cumulative x y along beside_x beside_y east north pace pace_spread", "piece stopped"
)
"""One way in which a target may have set out from x, y, with the probability up to and of it."""

HABITS = record(
    "position_spread trend_east trend_north pace pace_spread slowest fastest sidestep size"
    " watched max_gap",
    "drives goes_indoors",
)
"""What is known of one target at its last fix. `sidestep` is how far from a road's line it usually
keeps, and `watched` is the time from which its gap counts."""

CLOUD = record("time x y z radius evidence", "is_active")
"""One target's particles at `time`. All are within `radius` of x, y, z. `evidence` is the sum of
their weights: the chance that the looks so far would all have been empty."""
