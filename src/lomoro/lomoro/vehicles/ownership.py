"""Whether this bridge, and no other, commands the vehicle.

Bridges may run on different machines and links, and share nothing but the vehicle. So they take
turns as radios do: each listens before it speaks, and falls silent if it hears another.
"""

import math
import random
from collections import deque
from enum import Enum, auto

from lomoro.vehicles.vehicle import OFFBOARD, VehicleState

_LISTENING = 2.0  # seconds, in which a bridge that has the vehicle gets some twenty answers
_ASKING = 1.0  # seconds of answers, in which one that began at the same time would be heard
_UNHEARD = 1.5  # seconds without news of the vehicle, which count as no listening
_UNANSWERED = 3.0  # seconds after which no answer is expected any more
_STRAYS = 3  # answers that we did not ask for, within that time; fewer may be repeated datagrams
_FAILED = 4  # the result of a command, as MAVLink and PX4's topics both number it

_RIVAL = (
    "another bridge or program commands it, or two vehicles have its system id; stop the other, "
    "or give each UAV its own `system_id`"
)


class _Turn(Enum):
    LISTENING = auto()
    ASKING = auto()
    OURS = auto()


class Ownership:
    """Another bridge shows in three ways.

    The autopilot echoes its probes, which bear a token that is not ours. It acknowledges its
    requests on every link, as all bridges have one MAVLink id. And it stays in Offboard, though we
    send no setpoints.
    """

    def __init__(self, patience: float) -> None:
        """After `patience` seconds without an answer, another bridge may have taken over."""
        self._patience, self._random = patience, random.SystemRandom()
        self.token = self._random.getrandbits(24)
        self.was_ours = self.has_rival = False
        self._news, self._heard_at = (0.0, 0), -math.inf
        self._answered_at = self._now = -math.inf
        self._requests: deque[float] = deque()
        self._strays: deque[float] = deque(maxlen=_STRAYS)
        self._turn, self._until = _Turn.LISTENING, math.inf

    @property
    def may_ask(self) -> bool:
        """Whether probes and requests for messages may be sent."""
        return self._turn is not _Turn.LISTENING

    @property
    def is_ours(self) -> bool:
        """Whether anything may be sent that changes the vehicle."""
        return self._turn is _Turn.OURS

    @property
    def is_ignored(self) -> bool:
        """Whether the vehicle is heard, but does not answer."""
        return self._turn is _Turn.ASKING and self._now > self._answered_at + _UNANSWERED

    @property
    def trouble(self) -> str:
        if self.is_ours:
            return ""
        return _RIVAL if self.has_rival else "listening for another bridge that commands it"

    def note_request(self, now: float) -> None:
        self._requests.append(now)

    def hear_acknowledgement(self, result: int, now: float) -> None:
        """Take the answer to a request of some bridge's."""
        if result == _FAILED:  # the autopilot answers so in place of a camera that it cannot reach
            return
        self._forget_requests(now)
        self._hear(bool(self._requests), now)
        if self._requests:
            self._requests.popleft()

    def hear_echo(self, token: int, now: float) -> None:
        self._hear(token == self.token, now)

    def update(self, vehicle: VehicleState, may_claim: bool, now: float) -> None:
        """Call this after all input. `may_claim` is whether it is known to be the right vehicle."""
        self._now = now
        self._forget_requests(now)
        if (news := (vehicle.time, vehicle.statuses)) != self._news:
            self._news, self._heard_at = news, now
        is_deaf = now > self._heard_at + _UNHEARD and not self.is_ours
        has_lapsed = self.is_ours and now > self._answered_at + self._patience
        if is_deaf or has_lapsed or not may_claim:
            self._listen(now + _LISTENING)
        elif self._turn is _Turn.LISTENING and now >= self._until:
            self.has_rival = vehicle.mode == OFFBOARD and (vehicle.armed or vehicle.armable)
            if not self.has_rival:
                self._turn, self._until, self._answered_at = _Turn.ASKING, math.inf, now
        elif self._turn is _Turn.ASKING and self._answered_at >= self._until:
            self._turn, self.was_ours = _Turn.OURS, True

    def _hear(self, is_ours: bool, now: float) -> None:
        if is_ours:
            self._answered_at = now
            if self._turn is _Turn.ASKING:
                self._until = min(self._until, now + _ASKING)
            return
        self._strays.append(now)
        are_many = len(self._strays) == _STRAYS and now < self._strays[0] + _UNANSWERED
        if are_many or not self.is_ours:
            # Two that have fallen silent together must not begin together again.
            self._listen(now + _LISTENING * (1 + self._random.random() * self.may_ask))
            self.has_rival = True

    def _listen(self, until: float) -> None:
        is_waiting = self._turn is _Turn.LISTENING and math.isfinite(self._until)
        self._turn, self._until = _Turn.LISTENING, max(until, self._until) if is_waiting else until

    def _forget_requests(self, now: float) -> None:
        while self._requests and now > self._requests[0] + _UNANSWERED:
            self._requests.popleft()
