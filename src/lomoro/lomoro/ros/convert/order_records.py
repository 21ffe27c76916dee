"""The log of orders, to and from its messages."""

from lomoro_interfaces import msg

from lomoro.model.order_record import OrderRecord, Source
from lomoro.refusal import quoted
from lomoro.ros.convert import decode, encode

_PLAIN = [name for name in OrderRecord._fields if name not in ("time", "source")]


def message_of(record: OrderRecord) -> msg.Order:
    plain = {name: getattr(record, name) for name in _PLAIN}
    return msg.Order(header=encode.header(record.time), source=record.source.value, **plain)


def record_of(message: msg.Order) -> OrderRecord:
    if message.source not in list(Source):
        raise decode.MalformedError(f"no source of orders is called {quoted(message.source)}")
    plain = {name: getattr(message, name) for name in _PLAIN}
    return OrderRecord(decode.time(message.header), source=Source(message.source), **plain)
