"""Putting the page together: as a report, or to follow a mission under way."""

import base64
import hashlib
import json
from functools import partial
from html import escape
from importlib.resources import files
from string import Template
from typing import NamedTuple

from lomoro.runs.page.data import page_data
from lomoro.runs.page.tables import Tables
from lomoro.runs.saved import SavedRun
from lomoro.runs.watches import circumstances

_SCRIPTS = ("state.js", "ground.js", "map.js", "charts.js", "controls.js")
_NO_TRACE = "<section><p>This run was made without a trace, so there is no replay.</p></section>"


class Replay(NamedTuple):
    """The map and the charts, for the report to hold."""

    html: str
    style: str
    script: str


def page(run: SavedRun) -> str:
    if run.trace is None:
        return assembled(Tables(run.scenario, run.summary, has_replay=False), None)
    told = partial(circumstances, trace=run.trace, mission=run.scenario.mission)
    tables = Tables(run.scenario, run.summary, circumstances=told)
    return assembled(tables, page_data(run, run.trace))


def assembled(tables: Tables, data: dict[str, object] | None, live: bool = False) -> str:
    """Return a page that loads nothing. A `live` one asks its own server for news."""
    scenario = tables.scenario
    scripts = (*_SCRIPTS, "live.js") if live else _SCRIPTS
    script = "\n".join(map(_asset, scripts)) if data else ""
    credit = [scenario.map.credit] if scenario.map.credit else []
    return Template(_asset("page.html")).substitute(
        tables.parts(),
        name=escape(scenario.name),
        title=escape(f"{scenario.name}: {tables.verdict}"),
        replay=_asset("replay.html") if data else _NO_TRACE,
        footer=escape(" · ".join(["Made by LOMORO", *credit, *scenario.map.notes])),
        style=_asset("page.css"),
        kind="live" if live else "report",
        connect="'self'" if live else "'none'",
        # No `<` is left, so no name can end the element that holds the data.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return files("lomoro.runs.page").joinpath(name).read_text(encoding="utf-8")
