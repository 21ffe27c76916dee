"""The labels of Martin's process: their store, their queue, and which beats which."""

from typing import NamedTuple

import numpy as np

from lomoro.compiling import by_reference, inner
from lomoro.kernels.records import Record, record

LABEL = record(
    "time battery x y spread depart arrive start",
    "kind node visited parent prompt state saved_state bucket next_in_bucket",
)
"""The UAV is free at (x, y) at `time`. It left its parent at `depart` and got here at `arrive`.
`visited` has a bit for each visit of the network. `prompt` marks the start, and charging there."""
AIR, DOCKED, CHARGED = range(3)
TEMPORARY, PERMANENT, DISCARDED = range(3)

NODE = record("x y", "index")
"""A visit of the network, with where its target is at the deadline."""

SEARCH = record("drain", "uav labels queued visits stations overflowed all_required free_waiting")
"""`drain` is the most energy that a second in the air can cost."""
MOST_VISITS = 62


@by_reference
class Workspace(NamedTuple):
    search: np.ndarray
    labels: np.ndarray
    queue: np.ndarray
    buckets: np.ndarray
    visits: np.ndarray
    stations: np.ndarray


def make_workspace(labels: int = 60_000) -> Workspace:
    return Workspace(
        search=np.zeros(1, SEARCH),
        labels=np.zeros(labels + 1, LABEL),  # the last is the draft of the next label
        queue=np.zeros(labels, np.int64),
        buckets=np.full(1 << labels.bit_length(), -1, np.int64),
        visits=np.zeros(MOST_VISITS, NODE),
        stations=np.zeros(MOST_VISITS + 2, np.int64),
    )


@inner
def dominates(one: Record, other: Record, drain: float) -> bool:
    """In the air, being earlier is better only if the battery could also pay for the wait."""
    waiting = drain * (other.time - one.time) if one.kind == AIR else 0.0
    return one.time <= other.time and one.battery - waiting >= other.battery - 1e-12


@inner
def offer(w: Workspace) -> None:
    """Keep the draft label unless another at its node dominates it, and drop those it dominates."""
    search, labels = w.search[0], w.labels
    new = labels[len(labels) - 1]
    mixed = (new.visited * 1_000_003 + new.node * 3 + new.kind) * 0x2545F4914F6CDD1D
    bucket = (mixed >> 24) & (len(w.buckets) - 1)
    index = w.buckets[bucket]
    while index >= 0:
        old = labels[index]
        index = old.next_in_bucket
        if old.visited != new.visited or old.node != new.node or old.kind != new.kind:
            continue
        if old.state == DISCARDED:
            continue
        if not new.prompt and dominates(old, new, search.drain):
            return
        if old.state == TEMPORARY and not old.prompt and dominates(new, old, search.drain):
            old.state = DISCARDED
    if search.labels == len(w.queue):
        search.overflowed = True
        return
    new.state, new.bucket, new.next_in_bucket = TEMPORARY, bucket, w.buckets[bucket]
    labels[search.labels] = new
    w.buckets[bucket] = search.labels
    _enqueue(w, search.labels)
    search.labels += 1


@inner
def _comes_first(one: Record, other: Record) -> bool:
    return one.time < other.time or (one.time == other.time and one.battery > other.battery)


@inner
def _enqueue(w: Workspace, index: int) -> None:
    at = w.search[0].queued
    w.search[0].queued += 1
    while at > 0 and _comes_first(w.labels[index], w.labels[w.queue[(at - 1) // 2]]):
        w.queue[at] = w.queue[(at - 1) // 2]
        at = (at - 1) // 2
    w.queue[at] = index


@inner
def dequeue(w: Workspace) -> None:
    """Remove `w.queue[0]`, the lexicographically least label."""
    w.search[0].queued -= 1
    size, at = w.search[0].queued, 0
    index = w.queue[size]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _comes_first(
            w.labels[w.queue[child + 1]], w.labels[w.queue[child]]
        ):
            child += 1
        if not _comes_first(w.labels[w.queue[child]], w.labels[index]):
            break
        w.queue[at], at = w.queue[child], child
    w.queue[at] = index


@inner
def checkpoint(w: Workspace) -> int:
    for index in range(w.search[0].labels):
        w.labels[index].saved_state = w.labels[index].state
    return w.search[0].labels


@inner
def roll_back(w: Workspace, count: int) -> None:
    """Return to the checkpoint at which there were `count` labels."""
    search = w.search[0]
    for index in range(search.labels - 1, count - 1, -1):
        w.buckets[w.labels[index].bucket] = w.labels[index].next_in_bucket
    search.labels, search.queued, search.overflowed = count, 0, False
    for index in range(count):
        w.labels[index].state = w.labels[index].saved_state
        if w.labels[index].state == TEMPORARY:
            _enqueue(w, index)
