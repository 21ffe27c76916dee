"""The record of one replan."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Replan:
    time: float
    reason: str
    seconds: float
    """Wall-clock time spent."""
    visits: int
    unserved: int
    uavs: int
    """How many hold a plan afterwards."""
    nodes: float = 0.0
    """The mean size of the networks that were searched."""
    timed_out: bool = False
    cpu_seconds: float = 0.0
    """Processor time spent, which a busy machine does not stretch."""
