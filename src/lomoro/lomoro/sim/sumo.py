"""Vehicles and people of a live SUMO simulation, which is stepped over TraCI."""

import contextlib
import importlib.util
import io
import os
import shutil
import subprocess
import tempfile
import weakref
from collections.abc import Callable
from fnmatch import fnmatchcase
from pathlib import Path
from typing import IO, Any

import numpy as np

from lomoro.errors import InputError
from lomoro.model.geometry import Point
from lomoro.scenario.earth import MapFrame
from lomoro.scenario.maps.formats.sumo import read_location

_INSTALL = "`sumo` needs SUMO and its Python client: pip install eclipse-sumo traci sumolib"
_CONNECTION_TRIES, _CONNECTION_WAIT = 1200, 0.05  # a minute in all, for a large network
_SEEDS = 2**31  # SUMO's seed is a signed 32-bit number


class SumoProcess:
    """SUMO runs one of its own steps ahead, so that positions between steps are interpolated."""

    def __init__(self, config: str, seed: int, frame: MapFrame | None) -> None:
        self._config, self._messages = config, tempfile.TemporaryFile()  # noqa: SIM115
        try:
            import sumolib
            import traci
        except ImportError:
            raise InputError(_INSTALL) from None
        self._errors = (traci.FatalTraCIError, traci.TraCIException, OSError)
        self._position = traci.constants.VAR_POSITION
        port = sumolib.miscutils.getFreeSocketPort()
        options = ["-c", config, "--remote-port", str(port), "--seed", str(seed % _SEEDS)]
        program = Path(_program())
        projections = program.parents[1] / "data" / "proj"  # SUMO's wheel brings its own
        process = subprocess.Popen(
            [program, *options, "--no-step-log", "--no-warnings"],
            env=os.environ | ({"PROJ_DATA": str(projections)} if projections.is_dir() else {}),
            stdout=subprocess.DEVNULL,
            stderr=self._messages,
            start_new_session=True,  # Ctrl-C is for the mission, which then ends SUMO
        )
        weakref.finalize(self, _end, process, self._messages)
        self.patterns: list[str] = []
        """The `ids` of the groups that share this simulation, in the order of their claims."""
        try:
            with contextlib.redirect_stdout(io.StringIO()):  # it prints every retry
                self._sumo = traci.connect(
                    port, _CONNECTION_TRIES, "127.0.0.1", process, _CONNECTION_WAIT
                )
            simulation = self._sumo.simulation
            self._step = simulation.getDeltaT()
            self._to_map = _conversion(Path(simulation.getOption("net-file")), frame)
        except self._errors:
            raise self._failure() from None
        self._steps = 0
        self.before, self.after = self._next_places(), self._next_places()

    def share_of_step(self, time: float) -> float:
        """Step until `time` is between `before` and `after`, and return how far between."""
        while (share := time / self._step - self._steps) > 1 - 1e-9:
            self.before, self.after, self._steps = self.after, self._next_places(), self._steps + 1
        return max(share, 0.0)

    def velocity(self, name: str) -> Point:
        east, north = (np.subtract(self.after[name], self.before[name]) / self._step).tolist()
        return east, north

    def _next_places(self) -> dict[str, list[float]]:
        places = {}
        try:
            self._sumo.simulationStep()
            for kind in (self._sumo.vehicle, self._sumo.person):
                results = kind.getAllSubscriptionResults()
                for name in kind.getIDList():
                    if name not in results:
                        kind.subscribe(name, [self._position])
                    places[name] = kind.getSubscriptionResults(name)[self._position]
        except self._errors:
            raise self._failure() from None
        points = self._to_map(np.reshape(list(places.values()), (-1, 2))).tolist()
        return dict(zip(places, points, strict=True))

    def _failure(self) -> InputError:
        self._messages.seek(0)
        said = " ".join(self._messages.read(2000).decode(errors="replace").split())
        return InputError(f"{self._config}: SUMO stopped: {said or 'it gave no reason'}")


class SumoFeed:
    """The part of a simulation that belongs to one group."""

    def __init__(self, process: SumoProcess, pattern: str) -> None:
        self._process, self._pattern, self._earlier = process, pattern, list(process.patterns)
        process.patterns.append(pattern)
        self._removed: set[str] = set()
        self._listed: object = None
        self.present: tuple[str, ...] = ()

    def advance(self, time: float) -> np.ndarray:
        share = self._process.share_of_step(time)
        before, after = self._process.before, self._process.after
        if before is not self._listed:
            self._listed = before
            present = tuple(name for name in before if name in after and self._is_mine(name))
            self.present = self.present if present == self.present else present
        ends = np.reshape([(before[name], after[name]) for name in self.present], (-1, 2, 2))
        return np.asarray(ends[:, 0] + share * (ends[:, 1] - ends[:, 0]))

    def velocity(self, name: str) -> Point:
        return self._process.velocity(name)

    def remove(self, name: str) -> None:
        self._removed.add(name)
        self.present = tuple(each for each in self.present if each != name)

    def _is_mine(self, name: str) -> bool:
        taken = name in self._removed or any(fnmatchcase(name, each) for each in self._earlier)
        return fnmatchcase(name, self._pattern) and not taken


def _program() -> str:
    homes = [os.environ.get("SUMO_HOME")]
    # Importing the package would point PROJ, in this whole process, to SUMO's own old database.
    if package := importlib.util.find_spec("sumo"):
        homes += package.submodule_search_locations or ()
    found = [shutil.which("sumo", path=Path(home, "bin")) for home in homes if home]
    if program := next(filter(None, [*found, shutil.which("sumo")]), None):
        return program
    raise InputError(_INSTALL)


def _conversion(network: Path, frame: MapFrame | None) -> Callable[[Any], np.ndarray]:
    to_degrees = read_location(network)
    if to_degrees is None or frame is None:
        return np.asarray
    return lambda points: frame.to_metres(to_degrees(points))


def _end(process: subprocess.Popen[bytes], messages: IO[bytes]) -> None:
    process.kill()
    process.wait()
    messages.close()
