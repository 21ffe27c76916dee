"""Puts the report together: the client's pages, and then the engineer's."""

import base64
import hashlib
from collections.abc import Iterable
from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined

from lomoro.runs.client import words
from lomoro.runs.client.account import Account
from lomoro.runs.client.sheets import sheets
from lomoro.runs.client.targets import Span, joined
from lomoro.runs.page.writing import Replay
from lomoro.runs.watches import circumstances

_MOST_ROWS = 1000  # of one table on the page; its CSV has them all
_STRIP = 400  # the width of a target's timeline, in its own units

_TEMPLATES = Environment(
    loader=PackageLoader("lomoro.runs.client"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {
    "brief": words.brief,
    "counted": words.counted,
    "span": words.span,
    "gap": words.gap_length,
    "distance": words.distance,
    "percent": "{:.0%}".format,
}


def report(account: Account, replay: Replay | None) -> str:
    """Return one page that loads nothing. All but the replay is readable without a script."""
    run = account.run
    script = replay.script if replay else ""
    return _TEMPLATES.get_template("report.html").render(
        account=account,
        run=run,
        scenario=run.scenario,
        summary=run.summary,
        times=account.times,
        replay=replay,
        script_hash=_base64(hashlib.sha256(script.encode()).digest()),
        sheets={name: _base64(sheet) for name, sheet in sheets(account).items()},
        circumstances=circumstances,
        strokes=partial(_strokes, duration=run.summary.duration),
        most_rows=_MOST_ROWS,
        strip=_STRIP,
    )


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _strokes(spans: Iterable[Span], duration: float) -> str:
    """Return an SVG path along a timeline. However short a span is, it shows."""
    scale = _STRIP / (duration or 1.0)
    drawn = joined((scale * start, max(scale * end, scale * start + 1)) for start, end in spans)
    return "".join(f"M{start:.1f} 0H{end:.1f}" for start, end in drawn)
