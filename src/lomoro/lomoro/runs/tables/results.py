"""`watches.csv`, `gaps.csv`, `replans.csv`, `alerts.csv` and `views.csv`."""

from typing import NamedTuple, get_type_hints

from pydantic import TypeAdapter

from lomoro.audit.ledger import Gap, Watch
from lomoro.model.alert import Alert
from lomoro.model.replan import Replan
from lomoro.runs.tables.rows import Table, finite, flag, text_of


class View(NamedTuple):
    """Where a camera really pointed at one step, in degrees."""

    time: float
    uav: str
    yaw: float
    pitch: float
    field_of_view: float


WATCHES = Table("watches.csv", Watch, start=finite, end=finite, target=text_of, uav=text_of)
GAPS = Table(
    "gaps.csv",
    Gap,
    start=finite,
    end=finite,
    target=text_of,
    under_cover=finite,
    late=flag,
    open=flag,
    max_gap=finite,
)
REPLANS = Table(
    "replans.csv",
    Replan,
    **{name: TypeAdapter(kind).validate_python for name, kind in get_type_hints(Replan).items()},
)
ALERTS = Table(
    "alerts.csv", Alert, t=finite, kind=text_of, subject=text_of, message=text_of, stands=flag
)
VIEWS = Table(
    "views.csv", View, t=finite, uav=text_of, yaw=finite, pitch=finite, field_of_view=finite
)
