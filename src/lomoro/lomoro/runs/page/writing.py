"""Putting the page together: as the replay in a report, or as the console of a mission."""

import base64
import hashlib
import json
from string import Template
from typing import NamedTuple

from lomoro.runs.page.assets import asset, script, style
from lomoro.runs.page.data import page_data
from lomoro.runs.saved import SavedRun

_STYLES = "theme", "map", "panels"


class Replay(NamedTuple):
    """The map and the charts, for the report to hold. They load nothing."""

    html: str
    style: str
    script: str


def replay(run: SavedRun, underlay: str = "") -> Replay | None:
    """A run that was made without a trace has none."""
    if run.trace is None:
        return None
    data = json.dumps(page_data(run, run.trace, underlay), separators=(",", ":"))
    # No `<` is left, so no name can end the element that holds the data.
    html = _filled("replay.html", "h3", data=data.replace("<", "\\u003c"))
    return Replay(html, style(*_STYLES), script("report.js"))


def console() -> str:
    """Return the page that follows a mission. It holds nothing of one, so anyone may have it."""
    source = script("console.js")
    return _filled(
        "console.html",
        "h2",
        style=style(*_STYLES, "console"),
        script=source,
        script_hash=base64.b64encode(hashlib.sha256(source.encode()).digest()).decode(),
    )


def _filled(name: str, heading: str, **values: str) -> str:
    shared = {
        part: Template(asset(f"{part}.html")).substitute(heading=heading)
        for part in ("stage", "lists", "charts")
    }
    return Template(asset(name)).substitute(shared | values)
