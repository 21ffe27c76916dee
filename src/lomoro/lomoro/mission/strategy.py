"""What the coordinator asks of each way of planning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar, Protocol, TypeVar

from lomoro.mission.fleet import AvailableUav
from lomoro.mission.tracker import Saved, Tracker
from lomoro.model.mission import Mission
from lomoro.model.replan import Replan
from lomoro.model.route import Route
from lomoro.model.sensing.camera import Aim
from lomoro.model.station import SlotBoard


class StrategyPlanner:
    """The base of the planners of every strategy."""

    strategy: ClassVar[str]
    """The name of the strategy whose tracker and tasks this planner works with."""
    files: ClassVar[Sequence[str | Path]] = ()
    """What it reads besides its code, such as weights. Experiments fly again if one changes."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission


@dataclass(frozen=True)
class Situation:
    """What the coordinator knows at one review."""

    time: float
    effective: float
    """When the routes of a replan that began now would take effect."""
    news: str
    """Something that calls for a replan at once; empty if nothing does."""
    closed: frozenset[str]
    recalled: bool
    board: SlotBoard = field(default_factory=SlotBoard)
    """Who charges and stands where, and how full the spare batteries are."""


@dataclass(frozen=True)
class Decision:
    routes: Mapping[str, Route]
    record: Replan
    rejected: Mapping[str, str]
    """Routes that failed validation, with why."""


class Job(Protocol):
    """One replan. It holds a snapshot, so `solve` can run on a thread of its own."""

    @property
    def time(self) -> float: ...

    @property
    def effective(self) -> float: ...

    @property
    def members(self) -> Mapping[str, AvailableUav]: ...

    def solve(self) -> Decision: ...


OwnJob = TypeVar("OwnJob", bound=Job)
OwnDecision_contra = TypeVar("OwnDecision_contra", bound=Decision, contravariant=True)


class Dispatcher(Protocol[OwnJob, OwnDecision_contra]):
    """A strategy: a tracker, tasks and a planner that suit each other, and when to replan.

    It is constructed from the planner, the `FleetState`, the `Conditions` and a time limit.
    """

    @property
    def tracker(self) -> Tracker: ...

    @property
    def tasks(self) -> Saved:
        """What the strategy has decided that each target needs."""

    def review(self, situation: Situation) -> OwnJob | None:
        """Return a replan, if one is called for. With news, one always is."""

    def aims(self, now: float) -> Sequence[Aim]:
        """Return what each camera in the air is to look at. It is asked at every step."""

    def warnings(self, now: float) -> Mapping[str, str]:
        """Return what the operator should expect to go wrong. It is asked at every step.

        There is a message for each target, or under "" for the whole fleet. The coordinator
        keeps a `forecast` alert active for as long as its key is here.
        """

    def change_site(self, mission: Mission) -> None:
        """Plan for `mission` from now on, and keep all that the tracker knows.

        Only its no-fly zones differ from the mission before. The next review has news.
        """

    def adopt(self, job: OwnJob, decision: OwnDecision_contra, now: float) -> None:
        """Take note of what became of a job that `review` returned."""
