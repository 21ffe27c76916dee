"""The layouts of the schedule and of the search for paths."""

from typing import NamedTuple

from lomoro.compiling import by_reference
from lomoro.kernels.records import Floats, Integers, Table, record
from lomoro.model.ground.scene import Scene
from lomoro.strategies.patrol.tasks.kernels.sightlines import Ranges

FLIER = record("x y vx vy speed acceleration start flight price", "kind group count")
"""A UAV as the schedule begins. It can set off after `start` seconds, and must be over a station
within `flight` seconds. Giving it any work costs `price`. UAVs of one `group` are alike. It has
`count` visits."""

VISIT = record("arrive search absence until", "uav")
"""One UAV's visit to one target. It starts to search at `arrive`, and that takes `search` seconds
on average. It could be back `absence` seconds after the watch, and its battery lets it go on coming
back `until` then."""

NEED = record("lead", "count most")
"""A target's part in the schedule: by how many seconds its visits must come early in case a UAV
fails, how many visits it has, and how many it may have."""


@by_reference
class ScheduleTables(NamedTuple):
    uavs: Table
    tasks: Table
    services: Table
    curves: Floats
    needs: Table
    orders: Integers
    """By UAV: the targets that it visits, in order."""
    visits: Table
    """By target, in no order."""
    detours: Floats
    """The metres that no-fly zones add, from each target and then each UAV, to each target."""
    saved_orders: Integers
    saved_counts: Integers
    removed: Integers
    rng: Integers
    helpers: int
    usual_kind: int
    flight_price: float
    """What a second of flight costs, in late watches."""
    overlap: float
    """Seconds for which a relief should be there before the UAV that it relieves must leave."""
    always_escorts: bool


MOST_WAYPOINTS = 12

SWEEPER = record(
    "x y vx vy speed acceleration delay flight homing height attention fade", "waypoints steps"
)
"""A UAV as its path begins. It sets off after `delay` seconds, and must be over a station within
`flight` seconds, at the speed `homing`. Its path has `steps` steps. In one step it sees a place in
its reach with the chance `attention`, less `fade` at the very edge."""


@by_reference
class SweepTables(NamedTuple):
    uavs: Table
    waypoints: Floats
    """By UAV, number and axis."""
    paths: Floats
    """By UAV and step: x, y, vx, vy, and the number of the waypoint that it is bound for."""
    services: Table
    """By UAV and target."""
    shares: Floats
    """By UAV and target: how much of the target's worth that UAV is paid."""
    places: Floats
    """By target, step, axis and sample."""
    sight_rows: Integers
    sight_ranges: Ranges
    scene: Scene
    sight_height: float
    """The height above the ground for which `sight_ranges` are measured."""
    boxes: Floats
    """By target and step: west, south, east and north of the samples."""
    values: Floats
    """By target and step: what it is worth to see one sample then."""
    claims: Floats
    """By UAV, target and sample: what the UAV's path would earn from it alone."""
    has_claims: Integers
    """By UAV and target. Few are true, and the other rows of `claims` are never read."""
    others: Floats
    """By target and sample: the most that any UAV earns from it but the one being planned."""
    earned: Floats
    """By sample, for the path and the target being tried."""
    gains: Floats
    """By sample, for one step of that path: what it earns, and the way from it to the UAV."""
    near: Integers
    """The targets that the UAV being planned can reach."""
    appeal: Floats
    """For each of those, what is left to earn from it and those before it."""
    trial: Floats
    """The waypoints being tried."""
    homes: Floats
    """By station, corner of its path and axis. It is taken to be at the farthest."""
    walls: Floats
    corners: Floats
    corner_distances: Floats
    rng: Integers
    step: float
