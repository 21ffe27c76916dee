"""Putting the page together. The verdict and the tables are plain HTML, and need no script."""

import base64
import hashlib
import json
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from string import Template

from lomoro.runs.page.data import page_data
from lomoro.runs.saved import SavedRun
from lomoro.runs.watches import circumstances

_SCRIPTS = ("state.js", "map.js", "charts.js", "controls.js")
_NO_TRACE = "<section><p>This run was made without a trace, so there is no replay.</p></section>"
_RULES = {"no_fly": "No-fly zone"}


def page(run: SavedRun) -> str:
    scenario, summary = run.scenario, run.summary
    script = "\n".join(map(_asset, _SCRIPTS)) if run.trace else ""
    data = json.dumps(page_data(run, run.trace) if run.trace else None, separators=(",", ":"))
    misses = len(summary.misses)
    span = f"{summary.duration:g} s"
    span += "" if summary.complete else f" of {scenario.duration:g} s (interrupted)"
    about = (
        f"{len(scenario.fleet)} UAVs · {len(summary.longest_gaps)} targets · "
        f"planner {scenario.planner.name} · controller {scenario.controller} · "
        f"junctions {scenario.rules.junctions} · seed {scenario.seed}"
    )
    credit = [scenario.map.credit] if scenario.map.credit else []
    return Template(_asset("page.html")).substitute(
        name=escape(scenario.name),
        outcome="broken" if misses else "kept" if summary.complete else "unfinished",
        verdict=f"{ {0: 'No miss', 1: '1 miss'}.get(misses, f'{misses:,} misses') } in {span}",
        about=escape(about),
        figures=_figures(run),
        misses=_misses(run),
        replay=_asset("replay.html") if run.trace else _NO_TRACE,
        gaps=_gaps(run),
        alerts=_alerts(run),
        footer=escape(" · ".join(["Made by LOMORO", *credit, *scenario.map.notes])),
        style=_asset("page.css"),
        # No `<` is left, so no name can end the element that holds the data.
        data=data.replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return files("lomoro.runs.page").joinpath(name).read_text(encoding="utf-8")


def _figures(run: SavedRun) -> str:
    summary, limits = run.summary, run.summary.max_gaps
    shares = [gap / limits[name] for name, gap in summary.longest_gaps.items() if name in limits]
    milliseconds = {key: f"{1000 * value:,.0f} ms" for key, value in summary.replan_seconds.items()}
    figures = [
        (f"{summary.active_uavs:.2f}", "active UAVs", "flying, queued or charging"),
        (
            f"{summary.mean_airborne:.2f}",
            "airborne",
            f"{summary.mean_holding_plan:.2f} hold a plan",
        ),
        (
            f"{summary.peak_active}",
            "active at the peak",
            f"{summary.ever_flew} of {len(run.scenario.fleet)} ever flew",
        ),
        (f"{max(shares, default=0):.0%}", "longest gap", "of its target's limit"),
        (
            f"{summary.replans:,}",
            "replans",
            f"median {milliseconds.get('median')}, longest {milliseconds.get('max')}",
        ),
    ]
    return "".join(
        f"<div><b>{value}</b><span>{label}</span><small>{note}</small></div>"
        for value, label, note in figures
    )


def _misses(run: SavedRun) -> str:
    rows = []
    for miss in run.summary.misses:
        why = [f"The planner said: {miss.explanation}"] if miss.explanation else []
        why += [circumstances(miss, run.trace, run.scenario.mission)] if run.trace else []
        cause = escape(miss.cause) + "".join(f"<small>{escape(line)}</small>" for line in why)
        rule = _RULES.get(miss.kind, miss.kind.capitalize())
        subject = miss.target or miss.uav or ""
        rows.append([_moment(run, miss.time, subject), rule, escape(subject), cause])
    table = _table(["When", "Rule", "Who", "What happened"], rows)
    return f'<section id="misses"><h2>Misses</h2>{table}</section>' if rows else ""


def _gaps(run: SavedRun) -> str:
    limits, rows = run.summary.max_gaps, []
    for name, gap in run.summary.longest_gaps.items():
        limit = limits.get(name)
        meter = f'<meter max="{limit}" value="{gap:.3f}"></meter>' if limit else ""
        over = "<strong>over</strong>" if limit and gap > limit + 1e-6 else meter
        rows.append([escape(name), f"{gap:.1f} s", f"{limit:g} s" if limit else "", over])
    return _table(["Target", "Longest gap", "Limit", ""], rows)


def _alerts(run: SavedRun) -> str:
    rows = [
        [_moment(run, alert.time, alert.subject), *map(escape, (alert.subject, alert.message))]
        for alert in run.summary.alerts
    ]
    return _table(["When", "Who", "Alert"], rows) if rows else "<p>There were none.</p>"


def _moment(run: SavedRun, time: float, subject: str) -> str:
    if not run.trace:
        return f"{time:.1f} s"
    return f'<button data-time="{time}" data-subject="{escape(subject)}">{time:.1f} s</button>'


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are HTML already."""
    head = "".join(f"<th>{cell}</th>" for cell in heads)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>\n" for row in rows)
    table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    return f'<div class="scroll">{table}</div>'
