"""Every number that steers the patrol's decisions, other than the model of how targets move."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """It is a named tuple so that kernels can take it."""

    horizon: float = 60.0
    """Seconds for which paths are planned ahead, at most."""
    longest_step: float = 4.0
    """Seconds between two replans, at most."""
    cell: float = 1.5
    """In sensor ranges: the side of the square of ground that one pass searches."""
    view_quantile: float = 0.4
    """The share of the directions from which a target may be hidden at its planned range."""
    unseen: float = 0.003
    """The chance, even in the open, that a target goes unseen for a spell, or a watch was none."""
    hiding: float = 45.0
    """Seconds that such a spell lasts on average, and so does one close behind a wall."""
    searchers: int = 3
    """The most UAVs that look for one target. More would be in each other's way."""
    search_party: int = 12
    """The same for a missing target, which may be anywhere in a wide area."""
    search_patience: float = 600.0
    """Seconds by which a missing target must be found sooner, to be worth one late watch."""
    too_soon: float = 1 / 3
    """The share of its gap in which no visit is scheduled to a target that needs no search."""
    chase: float = 0.5
    """Of its top speed: how fast a target that is being followed gets away from a relief."""
    staying_price: float = 0.5
    """Of a take-off's price: the price of a UAV that is at work already."""
    ready: float = 2 / 3
    """The share of its usable charge that a UAV must have in order to take off."""
    priority_step: float = 300.0
    """When UAVs are short, each priority outweighs the one below by this."""
    memory: float = 10.0
    """In `max_gap`s: the time in which the record of how gaps have ended fades to 1/e."""
    others_share: float = 0.5
    """Of a target's worth: what a UAV earns by seeing it when another is scheduled to."""
    attention: float = 0.5
    """The chance that a gimbal turns to a nearby place in its sight within one step of a path."""
    zoom_margin: float = 1.15
    """A camera zooms for this many times the range to its aim, for the far edge of the picture."""


TUNING = Tuning()
