"""Something that the operator should know about."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Alert:
    time: float
    kind: str
    """`unserved`, `lost`, `no_spare`, `redundancy`, `uav`, `controller`, `planner`, `plan` or
    `time_limit`."""
    subject: str
    """The target or UAV concerned, if any."""
    message: str
    stands: bool = False
    """Whether it holds until a later alert of the same kind and subject."""
