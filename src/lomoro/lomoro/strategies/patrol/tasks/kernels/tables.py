"""The records that describe what targets need. Times are in seconds from now."""

from lomoro.kernels.records import record

TASK = record(
    "x y spread flees size max_gap due age opens reported response help"
    " span at_stake already_late interval weight hidden hiding",
    "is_fresh is_place is_located is_sought",
)
"""One target's next watch.

It is about x, y, and may be `spread` metres from there by the time that a spare UAV could come,
which takes `response`. A search that drags on gets `help` after that time. It gets away from a UAV
that chases it at the speed `flees`. It was last watched `age` ago, is `reported` for a while yet,
and is `due`. The chance is `already_late` that it is too late for it, and `at_stake` that it will
be within `span` if nobody looks. After a watch, it can be left for `interval`. Its chances count
`weight` times. It `is_fresh` if it has been seen since the last replan. With the chance `hidden` it
is close behind a wall, and then stays unseen for `hiding` on average.

It `is_located` if it will never have to be searched for, as a fixed place or one that reports. A
watch of it before it `opens` would gain too little. One that is missing `is_sought` until found.
"""

SERVICE = record("reach blind picture look_time watch_time speed standoff finds retry home")
"""What one kind of UAV can do for one target. The first five are its `Sight`.

It must come within `standoff` to see past what is in the way. One pass `finds` a target in view
with that chance, and it takes `retry` to try again. From the target, it needs `home` to be over a
station.
"""

MOMENTS = 12
"""At so many moments within `max_gap` a belief is forecast. They are closer together at first."""

CURVE = 32
"""So many points, spaced likewise, make up a curve."""
EFFORT, NEXT_EFFORT, SEARCH_TIME, FIND_RATE = range(4)
"""The curves of one kind of UAV and one target, by when a search starts.

EFFORT runs over `span`, and a search fails with the chance exp(−EFFORT). NEXT_EFFORT is the same
for the gap after the next watch. SEARCH_TIME is how long a search takes on average, and FIND_RATE
is the chance for each second that it succeeds. Those three run over `max_gap`.
"""
