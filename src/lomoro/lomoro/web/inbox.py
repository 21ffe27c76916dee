"""Orders from the page, on their way from the server's thread to the mission's."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field

from lomoro.errors import InputError
from lomoro.model.order_record import Source
from lomoro.model.orders import Done, Order


@dataclass(frozen=True)
class PostedOrder:
    order: Order
    id: str
    answer: Future[Done] = field(default_factory=Future)
    """It can be cancelled until the mission takes the order. A refusal is its exception."""


class Inbox:
    def __init__(self) -> None:
        self._waiting: deque[PostedOrder] = deque()

    def post(self, order: Order, id: str) -> Future[Done]:
        self._waiting.append(posted := PostedOrder(order, id))
        return posted.answer

    def take(self) -> Iterator[PostedOrder]:
        """Yield the orders that still wait. Whoever takes one owes it an answer."""
        while self._waiting:
            posted = self._waiting.popleft()
            if posted.answer.set_running_or_notify_cancel():
                yield posted

    def carry_out(self, give: Callable[[Order, Source, str], Done]) -> None:
        """Call it between the mission's steps."""
        for posted in self.take():
            try:
                posted.answer.set_result(give(posted.order, Source.PAGE, posted.id))
            except InputError as refusal:
                posted.answer.set_exception(refusal)
