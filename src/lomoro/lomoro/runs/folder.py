"""Writing a run folder. It is readable at every moment, in case the run is cut short."""

import json
from dataclasses import astuple, fields
from functools import lru_cache
from pathlib import Path

from lomoro.audit.truth import TruthFrame
from lomoro.errors import InputError
from lomoro.model.replan import Replan
from lomoro.runs.run import Run
from lomoro.scenario.files import save_scenario
from lomoro.scenario.scenario import Scenario

_OUR_FILES = (
    "scenario.yaml",
    "trace.csv",
    "replans.csv",
    "summary.json",
    "plot.png",
    "report.html",
)


def claim_folder(path: Path, overwrite: bool = False) -> None:
    """Make `path` ready for a run, or refuse it if a run would replace something in it."""
    taken = [name for name in _OUR_FILES if (path / name).exists()]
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


@lru_cache(maxsize=4096)
def text_cell(text: str) -> str:
    """Return `text` as a CSV cell that a spreadsheet will not run as a formula."""
    if text.startswith(("=", "+", "-", "@", "\t", "\r", "'")):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',"\r\n') else text


class RunFolder:
    def __init__(self, path: Path, scenario: Scenario, overwrite: bool) -> None:
        claim_folder(path, overwrite)
        self.path = path
        save_scenario(scenario, path / "scenario.yaml")
        self._replans = (path / "replans.csv").open("w", encoding="utf-8", newline="", buffering=1)
        self._replans.write(",".join(column.name for column in fields(Replan)) + "\n")
        self._trace = None
        if scenario.simulator.trace:
            self._trace = (path / "trace.csv").open("wb", buffering=0)
            self._trace.write(b"t,kind,id,x,y,z,battery,state\n")

    def add_frame(self, frame: TruthFrame) -> None:
        if self._trace is None:
            return
        time = f"{frame.time:.3f}"
        rows = [
            f"{time},uav,{text_cell(uav.uav)},{uav.position[0]:.4f},{uav.position[1]:.4f},"
            f"{uav.position[2]:.4f},{uav.battery:.7g},{uav.state.value}\n"
            for uav in frame.uavs
        ]
        rows += [
            f"{time},target,{text_cell(name)},{x:.4f},{y:.4f},0,,\n"
            for name, (x, y) in zip(frame.targets, frame.positions.tolist(), strict=True)
        ]
        self._trace.write("".join(rows).encode())  # one write, so that a frame is never cut

    def add_replan(self, replan: Replan) -> None:
        cells = [text_cell(v) if isinstance(v, str) else f"{v:.8g}" for v in astuple(replan)]
        self._replans.write(",".join(cells) + "\n")

    def save(self, run: Run) -> None:
        draft = self.path / "summary.json.part"
        draft.write_text(json.dumps(run.summary(), indent=2) + "\n", encoding="utf-8")
        draft.replace(self.path / "summary.json")

    def close(self, run: Run) -> None:
        self.save(run)
        self._replans.close()
        if self._trace is not None:
            self._trace.close()
