"""Keeping the garbage collector's pauses short during a mission."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def frozen_heap() -> Iterator[None]:
    """Have the collector pass over all that exists now.

    The libraries and the map are most of the heap, and outlast the mission. Walking them makes
    every full collection longer than a replan, in the middle of whichever step it falls in.
    """
    gc.collect()  # or each mission of a sweep would keep the garbage of the one before
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
