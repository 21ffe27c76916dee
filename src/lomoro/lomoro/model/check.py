"""What is checked of a vehicle or a camera before a flight."""

from collections.abc import Iterable
from typing import NamedTuple


class Check(NamedTuple):
    subject: str
    """A word or two, such as `link`."""
    trouble: str
    """What is wrong, and the remedy. It is empty if the check has passed."""
    found: str = ""
    """What is worth telling of a check that has passed, such as a rate that was measured."""


def first_trouble(checks: Iterable[Check]) -> str:
    return next((check.trouble for check in checks if check.trouble), "")
