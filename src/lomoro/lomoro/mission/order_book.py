"""Every order that was given, with its answer, so that none is carried out twice."""

from collections.abc import Callable
from dataclasses import dataclass, field

from lomoro.errors import InputError
from lomoro.model.order_json import kind_of, text_of
from lomoro.model.order_record import OrderRecord, Source, done_as_told, reason_of
from lomoro.model.orders import Done, Order, OrderRefusedError, Reason
from lomoro.refusal import quoted, shortened

_REMEMBERED = 1000  # ids; at the page's top rate, those of over three minutes
_LONGEST_NAME = 200


@dataclass
class OrderBook:
    """It holds only plain data, so that it can be saved across a restart."""

    count: int = 0
    answered: dict[str, OrderRecord] = field(default_factory=dict)
    unsent: list[OrderRecord] = field(default_factory=list)

    def enter(
        self, order: Order, now: float, source: Source, id: str, apply: Callable[[], Done]
    ) -> Done:
        """Carry an order out with `apply`, unless its `id` has had an answer already."""
        text = text_of(order)
        if earlier := self.answered.get(id):
            return _answer_again(earlier, text)

        def note(subject: str, reason: str, message: str) -> None:
            self.count += 1
            about = self.count, source, kind_of(order), subject
            self._keep(OrderRecord(now, *about, not reason, reason, message, text, id))

        try:
            done = apply()
        except InputError as error:
            if source is not Source.REPORT:  # one may come every second, and has an alert
                note(_subject_of(order), reason_of(error).value, str(error))
            raise
        note(done.subject, "", str(done))
        return done

    def take_records(self) -> list[OrderRecord]:
        records, self.unsent = self.unsent, []
        return records

    def _keep(self, record: OrderRecord) -> None:
        self.unsent.append(record)
        if record.id:
            self.answered[record.id] = record
        if len(self.answered) > _REMEMBERED:
            del self.answered[next(iter(self.answered))]


def _answer_again(record: OrderRecord, order: str) -> Done:
    if order != record.order:
        message = f"another order had the id {quoted(record.id)}; give this one its own"
        raise OrderRefusedError(Reason.DUPLICATE, message)
    if not record.done:
        raise OrderRefusedError(Reason(record.reason), record.message)
    return done_as_told(record.subject, record.message)


def _subject_of(order: Order) -> str:
    """An order names what it is about in its first field."""
    first = next(iter(vars(order).values()), "")
    name = getattr(first, "id", first)
    return shortened(name, _LONGEST_NAME) if isinstance(name, str) else ""
