"""The records that the particle kernels read and write."""

from lomoro.kernels.records import record

PIECE = record("x y east north length toward_east toward_north appeal", "first last reverse legal")
"""One direction of a straight piece of road. The pieces from `first` up to `last` leave its end.
`toward` is the way that its whole road leads, and `appeal` how readily a target turns into it."""

PARTICLE = record(
    "x y along beside_x beside_y pace goal_east goal_north wait next_change", "piece erratic rng"
)
"""One guess at a target. It is `beside` its piece, or off the roads if that is OFF_ROAD. It stands
for `wait` more seconds, and does something new after `next_change` seconds of moving. Each has its
own random stream, so a forecast and the filter agree on what it will do."""
OFF_ROAD = -1

START = record("cumulative along beside_x beside_y east north pace pace_spread", "piece stopped")
"""One way in which a target may have left its last fix, with the probability up to and of it."""

HABITS = record(
    "x y position_spread trend_east trend_north pace pace_spread slowest fastest sidestep erratic",
    "drives",
)
"""What is known of one target at its last fix. `erratic` is the share of particles that keep to no
habit, and `sidestep` how far from a road's line it usually is."""

LOOK = record("time x y radius miss")
"""A footprint in which a target would have gone unnoticed with the probability `miss`."""
