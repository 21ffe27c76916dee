"""The verdict, the figures and the tables. They are plain HTML, and need no script."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import TypeVar

from lomoro.audit.miss import Miss
from lomoro.model.alert import Alert
from lomoro.runs.saved import Summary
from lomoro.runs.verdict import verdict_of
from lomoro.scenario.scenario import Scenario

Event = TypeVar("Event")

_RULES = {"no_fly": "No-fly zone", "keep_in": "Keep-in area"}
_LIVE_ROWS = 100  # a table of a mission under way is sent again and again


@dataclass(frozen=True)
class Tables:
    scenario: Scenario
    summary: Summary
    has_replay: bool = True
    running: bool = False
    """While it is, the tables hold only their latest rows, newest first."""
    circumstances: Callable[[Miss], str] = lambda _: ""

    @property
    def verdict(self) -> str:
        return verdict_of(self.scenario, self.summary, self.running).headline

    def parts(self) -> dict[str, str]:
        """Return HTML by the id of the element that holds it."""
        summary = self.summary
        verdict = verdict_of(self.scenario, summary, self.running)
        caveats = "".join(f"<li>{escape(each.message)}</li>" for each in verdict.caveats)
        faults = [each for each in summary.faults if each.end is None and self.running]
        return {
            "verdict": f'<span class="{verdict.outcome}">{escape(verdict.headline)}</span>',
            "faults": "".join(f"<p>Fault: {escape(str(each))}</p>" for each in faults),
            "caveats": caveats and f"<h2>What the verdict does not cover</h2><ul>{caveats}</ul>",
            "about": escape(self._about()),
            "figures": self._figures(),
            "misses": self._misses(),
            "standing": self._standing(),
            "longest": self._gaps(),
            "alerts": self._alerts(summary.alerts) or "<p>There are none.</p>",
        }

    def _about(self) -> str:
        scenario, simulated = self.scenario, self.summary.judged_by == "truth"
        basis = "judged by detections, with targets drawn where they were believed to be"
        return (
            f"{len(scenario.fleet)} UAVs · {len(self.summary.max_gaps)} targets · "
            f"planner {scenario.planner.name} · controller {scenario.controller} · "
            f"junctions {scenario.rules.junctions} · "
            + (f"seed {scenario.seed}" if simulated else basis)
        )

    def _figures(self) -> str:
        summary, limits = self.summary, self.summary.max_gaps
        shares = [gap / limits[key] for key, gap in summary.longest_gaps.items() if key in limits]
        took = {key: f"{1000 * value:,.0f} ms" for key, value in summary.replan_seconds.items()}
        holding = f"{summary.mean_holding_plan:.2f} hold a plan"
        flew = f"{summary.ever_flew} of {len(self.scenario.fleet)} ever flew"
        replans = f"median {took.get('median')}, longest {took.get('max')}"
        figures = [
            (f"{summary.active_uavs:.2f}", "active UAVs", "the mean, with recharging still owed"),
            (f"{summary.mean_airborne:.2f}", "airborne", holding),
            (f"{summary.peak_active}", "flying or charging, at most", flew),
            (f"{max(shares, default=0):.0%}", "longest gap", "of its target's limit"),
            (f"{summary.replans:,}", "replans", replans),
        ]
        if failed := summary.failed_solves:
            figures.append((f"{failed:,}", "failed solves", "the guidance law flew those steps"))
        return "".join(
            f"<div><b>{value}</b><span>{label}</span><small>{note}</small></div>"
            for value, label, note in figures
        )

    def _misses(self) -> str:
        rows = []
        for miss in self._shown(self.summary.misses):
            why = [miss.explanation and f"Cause: {miss.explanation}"]
            why.append(self.circumstances(miss))
            notes = "".join(f"<small>{escape(line)}</small>" for line in why if line)
            rule = _RULES.get(miss.kind, miss.kind.replace("_", " ").capitalize())
            subject = miss.target or miss.uav or ""
            moment = self._moment(miss.time, subject)
            rows.append([moment, rule, escape(subject), escape(miss.cause) + notes])
        table = _table(["When", "Rule", "Who", "What happened"], rows)
        return f"<h2>Misses</h2>{table}" if rows else ""

    def _standing(self) -> str:
        table = self._alerts(self.summary.standing_alerts)
        return table and f"<h2>Active alerts</h2>{table}"

    def _gaps(self) -> str:
        tallies, rows = self.summary.targets, []
        has_cover = any(each.under_cover for each in tallies.values())
        worst = {
            name: max(each.worst_gap, self.summary.longest_gaps.get(name, 0.0))
            for name, each in tallies.items()
        }
        for name in sorted(tallies, key=lambda name: -worst[name] / tallies[name].max_gap):
            tally, gap = tallies[name], worst[name]
            meter = f'<meter max="{tally.max_gap}" value="{gap:.3f}"></meter>'
            is_open = tally.open_gap and tally.open_gap >= gap - 1e-3
            rows.append(
                [
                    escape(name),
                    f"{gap:.1f} s{', still open' if is_open else ''}",
                    f"{tally.max_gap:g} s",
                    "<strong>over</strong>" if gap > tally.max_gap + 1e-6 else meter,
                    f"{tally.late_gaps} of {tally.gaps}" if tally.gaps else "",
                    f"{tally.open_gap:.1f} s" if tally.open_gap else "",
                    *[f"{tally.under_cover:.0f} s"] * has_cover,
                ]
            )
        heads = ["Target", "Longest gap", "Limit", "", "Late", "Open at the end"]
        return _table(heads + ["Under cover"] * has_cover, rows)

    def _alerts(self, alerts: Sequence[Alert]) -> str:
        rows = [
            [self._moment(each.time, each.subject), escape(each.subject), escape(each.message)]
            for each in self._shown(alerts)
        ]
        return _table(["When", "Who", "Alert"], rows) if rows else ""

    def _shown(self, events: Sequence[Event]) -> Sequence[Event]:
        return events[: -_LIVE_ROWS - 1 : -1] if self.running else events

    def _moment(self, time: float, subject: str) -> str:
        if not self.has_replay:
            return f"{time:.1f} s"
        return f'<button data-time="{time}" data-subject="{escape(subject)}">{time:.1f} s</button>'


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are HTML already."""
    head = "".join(f"<th>{cell}</th>" for cell in heads)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>\n" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
