"""Writing a run folder. It is readable at every moment, in case the run is cut short."""

import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from lomoro.audit.truth import TruthFrame
from lomoro.errors import InputError
from lomoro.model.uav import SEEING, Telemetry
from lomoro.runs.run import Run
from lomoro.runs.tables import trace
from lomoro.runs.tables.beliefs import BELIEFS
from lomoro.runs.tables.results import GAPS, REPLANS, VIEWS, WATCHES
from lomoro.runs.tables.routes import ROUTES
from lomoro.runs.tables.rows import Table, line_of, text_cell
from lomoro.runs.tables.site_changes import SITE_CHANGES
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
    "gaps.csv",
    "views.csv",
    "scenario.terrain.tif",
    "scenario.buildings.geojson",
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
    def __init__(self, path: Path, scenario: Scenario) -> None:
        """Write into a folder that has been claimed, or add to the run that is in it."""
        self.path = path
        if not (path / "scenario.yaml").exists():
            save_scenario(scenario, path / "scenario.yaml")
        self._files: dict[str, BinaryIO] = {}
        self._uav_rows: dict[str, tuple[object, str]] = {}
        tables: list[Table[object]] = [REPLANS, WATCHES, GAPS, SITE_CHANGES]
        if scenario.simulator.trace:
            self._open("trace.csv", ",".join(trace.COLUMNS))
            tables += [BELIEFS, ROUTES]
            if any(uav.camera for uav in scenario.mission.uavs.values()):
                tables.append(VIEWS)
        for table in tables:
            self._open(table.name, table.header)

    def add_frame(self, frame: TruthFrame) -> None:
        if "trace.csv" not in self._files:
            return
        stamp = f"{frame.time:.3f}"
        rows = ["", *map(self._uav_row, frame.uavs)]
        rows += [
            f",target,{text_cell(name)},{x:.4f},{y:.4f},0,,\n"
            for name, (x, y) in zip(frame.targets, frame.positions.tolist(), strict=True)
        ]
        self._write("trace.csv", stamp.join(rows))
        views = (
            f"{stamp},{text_cell(uav.uav)},{at.yaw:.4f},{at.pitch:.4f},{at.field_of_view:.4f}\n"
            for uav in frame.uavs
            if (at := uav.pointing) and uav.state in SEEING
        )
        self._write(VIEWS.name, "".join(views))

    def add_rows(self, table: Table[object], rows: Iterable[Iterable[object]]) -> None:
        """A table that this run does not keep is passed over."""
        self._write(table.name, "".join(map(line_of, rows)))

    def save(self, run: Run) -> None:
        draft = self.path / "summary.json.part"
        draft.write_text(json.dumps(run.summary(), indent=2) + "\n", encoding="utf-8")
        draft.replace(self.path / "summary.json")

    def close(self, run: Run) -> None:
        self.save(run)
        while self._files:
            self._files.popitem()[1].close()

    def _open(self, name: str, header: str) -> None:
        self._files[name] = file = (self.path / name).open("a+b", buffering=0)
        if not file.truncate(_sound_length(file)):
            self._write(name, header + "\n")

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
