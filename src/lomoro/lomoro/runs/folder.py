"""Writing a run folder. It is readable at every moment, in case the run is cut short."""

import json
import os
import re
from collections.abc import Iterable
from dataclasses import astuple, fields
from pathlib import Path
from typing import BinaryIO

from lomoro.audit.truth import TruthFrame
from lomoro.errors import InputError
from lomoro.model.replan import Replan
from lomoro.model.uav import Telemetry
from lomoro.runs import watch_log
from lomoro.runs.run import Run
from lomoro.runs.tables import beliefs, routes, site_changes, trace
from lomoro.runs.tables.rows import numbers_cell, text_cell
from lomoro.scenario.files import save_scenario
from lomoro.scenario.scenario import Scenario

_OUR_FILES = (
    "scenario.yaml",
    "trace.csv",
    "replans.csv",
    "beliefs.csv",
    "routes.csv",
    "site_changes.csv",
    "watches.csv",
    "summary.json",
    "recorder.json",
    "plot.png",
    "report.html",
)
_COPIED_TRACKS = ("scenario.targets.[0-9]*.csv", "scenario.bystanders.[0-9]*.csv")
_TAIL = 2**22  # bytes; more than any frame
_TRACE_ROW = re.compile(rb"^(\d+\.\d{3}),(?:uav|target),", re.MULTILINE)


def claim_folder(path: Path, overwrite: bool = False) -> None:
    """Make `path` ready for a run, or refuse it if a run would replace something in it."""
    taken = [name for name in _OUR_FILES if (path / name).exists()]
    taken += [file.name for pattern in _COPIED_TRACKS for file in sorted(path.glob(pattern))]
    if taken and not overwrite:
        raise InputError(
            f"{path}: already holds {taken[0]}; choose another folder, or ask to overwrite it"
        )
    try:
        path.mkdir(parents=True, exist_ok=True)
        for name in taken:
            (path / name).unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot write here ({error.strerror}); choose another") from None


def _sound_length(file: BinaryIO) -> int:
    """Return the bytes before a row or a frame that a power cut may have torn."""
    start = file.seek(max(file.seek(0, os.SEEK_END) - _TAIL, 0))
    tail = file.read()
    if rows := list(_TRACE_ROW.finditer(tail)) if Path(file.name).name == "trace.csv" else []:
        return start + next(row.start() for row in rows if row[1] == rows[-1][1])
    return start + tail.rfind(b"\n") + 1


class RunFolder:
    def __init__(self, path: Path, scenario: Scenario, has_truth: bool) -> None:
        """Write into a folder that has been claimed, or add to the run that is in it."""
        self.path = path
        if not (path / "scenario.yaml").exists():
            save_scenario(scenario, path / "scenario.yaml")
        self._files: dict[str, BinaryIO] = {}
        self._uav_rows: dict[str, tuple[object, str]] = {}
        self._open("replans.csv", [column.name for column in fields(Replan)])
        if scenario.simulator.trace:
            self._open("trace.csv", trace.COLUMNS)
            self._open("beliefs.csv", beliefs.COLUMNS)
            self._open("routes.csv", routes.COLUMNS)
        if not has_truth:  # otherwise the trace tells them
            self._open("watches.csv", watch_log.COLUMNS)

    def add_frame(self, frame: TruthFrame) -> None:
        if "trace.csv" not in self._files:
            return
        rows = ["", *map(self._uav_row, frame.uavs)]
        rows += [
            f",target,{text_cell(name)},{x:.4f},{y:.4f},0,,\n"
            for name, (x, y) in zip(frame.targets, frame.positions.tolist(), strict=True)
        ]
        self._write("trace.csv", f"{frame.time:.3f}".join(rows))

    def add_replan(self, replan: Replan) -> None:
        cells = [text_cell(v) if isinstance(v, str) else f"{v:.8g}" for v in astuple(replan)]
        self._write("replans.csv", ",".join(cells) + "\n")

    def add_beliefs(self, samples: Iterable[beliefs.BeliefSample]) -> None:
        rows = (
            f"{time:.3f},{text_cell(name)},{lost:d},{numbers_cell(places)}\n"
            for time, name, lost, places in samples
        )
        self._write("beliefs.csv", "".join(rows))

    def add_route(self, stops: Iterable[routes.PlannedStop]) -> None:
        rows = (
            f"{time:.3f},{text_cell(uav)},{kind.value},{leave:.3f},{text_cell(task)},"
            f"{numbers_cell(path)}\n"
            for time, uav, kind, leave, task, path in stops
        )
        self._write("routes.csv", "".join(rows))

    def add_site_change(self, change: site_changes.SiteChange) -> None:
        if "site_changes.csv" not in self._files:
            self._open("site_changes.csv", site_changes.COLUMNS)
        time, kind, name, polygon = change
        row = f"{time:.3f},{kind.value},{text_cell(name)},{numbers_cell(polygon)}\n"
        self._write("site_changes.csv", row)

    def add_watches(self, watches: Iterable[watch_log.LoggedWatch]) -> None:
        for each in watches:
            who = f"{text_cell(each.target)},{text_cell(each.uav)}"
            self._write("watches.csv", f"{each.start:.3f},{each.end:.3f},{who}\n")

    def save(self, run: Run) -> None:
        draft = self.path / "summary.json.part"
        draft.write_text(json.dumps(run.summary(), indent=2) + "\n", encoding="utf-8")
        draft.replace(self.path / "summary.json")

    def close(self, run: Run) -> None:
        self.save(run)
        while self._files:
            self._files.popitem()[1].close()

    def _open(self, name: str, columns: list[str]) -> None:
        self._files[name] = file = (self.path / name).open("a+b", buffering=0)
        if not file.truncate(_sound_length(file)):
            self._write(name, ",".join(columns) + "\n")

    def _write(self, name: str, rows: str) -> None:
        if rows and name in self._files:
            self._files[name].write(rows.encode())  # one write, so that no row is ever cut

    def _uav_row(self, uav: Telemetry) -> str:
        """Return all of the row but its time. Most of a large fleet is parked, and repeats it."""
        values = uav.position, uav.battery, uav.state
        before, row = self._uav_rows.get(uav.uav, (None, ""))
        if values != before:
            x, y, z = uav.position
            place = f"{x:.4f},{y:.4f},{z:.4f}"
            row = f",uav,{text_cell(uav.uav)},{place},{uav.battery:.7g},{uav.state.value}\n"
            self._uav_rows[uav.uav] = values, row
        return row
