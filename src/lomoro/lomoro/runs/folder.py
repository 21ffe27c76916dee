"""Writing a run folder. It is readable at every moment, in case the run is cut short."""

import json
import os
import re
import shutil
import weakref
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from lomoro.audit.truth import TruthFrame
from lomoro.model.order_record import OrderRecord
from lomoro.model.uav import SEEING, Telemetry
from lomoro.runs.replacing import SCENARIO, SUMMARY, check_folder, new_draft, put_in_place
from lomoro.runs.run import Run
from lomoro.runs.tables import trace
from lomoro.runs.tables.beliefs import BELIEFS
from lomoro.runs.tables.orders import ORDERS
from lomoro.runs.tables.results import ALERTS, GAPS, REPLANS, VIEWS, WATCHES
from lomoro.runs.tables.routes import ROUTES
from lomoro.runs.tables.rows import Table, line_of, text_cell
from lomoro.runs.tables.site_changes import SITE_CHANGES
from lomoro.scenario.events import Event
from lomoro.scenario.files import save_scenario
from lomoro.scenario.limits import EVENTS
from lomoro.scenario.scenario import Scenario

_TAIL = 2**22  # bytes; more than any frame
_TRACE_ROW = re.compile(rb"^(\d+\.\d{3}),(?:uav|target),", re.MULTILINE)


def _sound_length(file: BinaryIO) -> int:
    """Return the bytes before a row or a frame that a power cut may have torn."""
    start = file.seek(max(file.seek(0, os.SEEK_END) - _TAIL, 0))
    tail = file.read()
    if rows := list(_TRACE_ROW.finditer(tail)) if Path(file.name).name == "trace.csv" else []:
        return start + next(row.start() for row in rows if row[1] == rows[-1][1])
    return start + tail.rfind(b"\n") + 1


class RunFolder:
    def __init__(self, path: Path, scenario: Scenario, overwrite: bool, resume: bool) -> None:
        """Begin a run in a draft inside `path`, or with `resume` add to the run that is there."""
        self.path = self._writing_in = path
        self.replaces_a_run = not resume and bool(check_folder(path, overwrite))
        if not resume:
            self._writing_in = new_draft(path)
            weakref.finalize(self, shutil.rmtree, self._writing_in, ignore_errors=True)
            save_scenario(scenario, self._writing_in / SCENARIO)
        self._files: dict[str, BinaryIO] = {}
        self._uav_rows: dict[str, tuple[object, str]] = {}
        tables: list[Table[object]] = [REPLANS, WATCHES, GAPS, ALERTS, ORDERS, SITE_CHANGES]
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

    @property
    def is_in_place(self) -> bool:
        return self._writing_in == self.path

    def save(self, run: Run) -> None:
        part = self._writing_in / f".{SUMMARY}.part"
        part.write_text(json.dumps(run.summary(), indent=2) + "\n", encoding="utf-8")
        part.replace(self._writing_in / SUMMARY)

    def save_orders(self, scenario: Scenario, orders: Iterable[OrderRecord]) -> None:
        """Add the orders that were given in flight to the scenario, so that it repeats the run."""
        events = *scenario.events, *(Event(at=each.time, operator=each.order) for each in orders)
        if len(scenario.events) < len(events) <= EVENTS.most:
            repeat = scenario.model_copy(update={"events": events})
            save_scenario(repeat, self._writing_in / SCENARIO)

    def put_in_place(self, run: Run) -> None:
        """Save `run`, and make it the folder's run in place of any other."""
        self.save(run)
        if not self.is_in_place:
            put_in_place(self._writing_in)
            self._writing_in = self.path

    def close(self) -> None:
        while self._files:
            self._files.popitem()[1].close()
        if not self.is_in_place:
            shutil.rmtree(self._writing_in)

    def _open(self, name: str, header: str) -> None:
        self._files[name] = file = (self._writing_in / name).open("a+b", buffering=0)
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
