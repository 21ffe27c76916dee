"""An order as the run's log has it: when it came, from where, and what became of it."""

from enum import Enum
from typing import NamedTuple

from lomoro.errors import InputError
from lomoro.model.orders import Done, OrderRefusedError, Reason


class Source(str, Enum):
    PAGE = "page"
    SERVICE = "service"
    RVIZ = "rviz"
    PYTHON = "python"
    REPORT = "report"
    """A report of a target's position, which raises it, or changes its terms."""
    EVENTS = "events"
    """The scenario."""
    TERMINAL = "terminal"
    """Ctrl-C, which ends a mission."""


class OrderRecord(NamedTuple):
    time: float
    number: int
    """From 1, in the order in which they were given."""
    source: Source
    kind: str
    subject: str
    done: bool
    reason: str
    """The `Reason` of a refusal; empty if it was done."""
    message: str
    """What was done, or why not."""
    order: str
    """As JSON."""
    id: str = ""
    """What its sender called it, so that it can be sent again."""


def done_as_told(subject: str, message: str) -> Done:
    return Done(subject, message.removeprefix(f"{subject} "))


def reason_of(refusal: InputError) -> Reason:
    return refusal.reason if isinstance(refusal, OrderRefusedError) else Reason.INVALID
