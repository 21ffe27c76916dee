"""Every order of a mission, done or refused, as `orders.csv`."""

from lomoro.model.order_record import OrderRecord, Source
from lomoro.runs.tables.rows import Table, finite, flag, text_of

ORDERS = Table(
    "orders.csv",
    OrderRecord,
    t=finite,
    number=int,
    source=Source,
    kind=text_of,
    subject=text_of,
    done=flag,
    reason=text_of,
    message=text_of,
    order=text_of,
    id=text_of,
)
