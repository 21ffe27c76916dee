"""Keeping the garbage collector's pauses short during a mission."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# New objects between collections. A replan for 1,000 UAVs keeps thousands for a second or two, and
# at Python's own 700 they reach the oldest generation and set off a full collection.
_YOUNG_OBJECTS = 20_000


def freeze_heap() -> None:
    """Have the collector pass over all that exists now, and run seldom.

    The libraries and the map are most of the heap, and outlast the mission. Walking them makes
    every full collection longer than a replan, in the middle of whichever step it falls in.
    """
    gc.freeze()
    gc.set_threshold(_YOUNG_OBJECTS, *gc.get_threshold()[1:])


@contextmanager
def frozen_heap() -> Iterator[None]:
    thresholds = gc.get_threshold()
    gc.collect()  # or each mission of a sweep would keep the garbage of the one before
    freeze_heap()
    try:
        yield
    finally:
        gc.unfreeze()
        gc.set_threshold(*thresholds)
