"""Something that the operator should know about."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Alert:
    time: float
    kind: str
    """Of targets: `forecast`, `unserved`, `lost`, `reports` or `dropped`. Of UAVs: `uav`,
    `controller`, `plan` or `swap`. Of the fleet: `no_spare`, `redundancy`, `order`, `planner` or
    `time_limit`. Of ROS nodes: `node`, `restart`, `warning` or `recorder`."""
    subject: str
    """The target, UAV or node concerned, if any."""
    message: str
    stands: bool = False
    """Whether it stays active until a later alert of the same kind and subject."""
