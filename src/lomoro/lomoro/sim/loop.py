"""A mission without ROS: the same four components, stepped in a loop."""

from collections.abc import Callable, Iterator
from pathlib import Path

from lomoro.control.airspace.traffic import AirTraffic
from lomoro.control.navigation import Surroundings
from lomoro.control.pilot.pilot import Pilot
from lomoro.mission.coordinator import Coordinator
from lomoro.mission.strategy import Decision
from lomoro.model.station import SlotBoard
from lomoro.runs.recording import Recording
from lomoro.runs.run import Run
from lomoro.scenario.files import vary
from lomoro.scenario.scenario import Scenario
from lomoro.sim.world import World
from lomoro.stations.manager import StationManager


class Simulation:
    """Routes take effect one `planner.latency` after their replan began, as they do in flight."""

    def __init__(
        self, scenario: Scenario, out: Path | None = None, overwrite: bool = False
    ) -> None:
        mission = scenario.mission
        self.coordinator = Coordinator(mission)
        self.world = World(scenario)
        self.manager = StationManager(mission)
        self.pilots = {name: Pilot(mission, name, scenario.controller) for name in mission.uavs}
        self.recording = Recording(scenario, out, overwrite)
        self.recording.add(self.world.frame)
        self._board = SlotBoard()
        self._traffic = AirTraffic(mission)
        self._briefed: object = None
        self.pending: tuple[float, Decision] | None = None

    def steps(self) -> Iterator[float]:
        """Fly to the end, and yield the mission's time after every step."""
        while not self.world.finished:
            self.step()
            yield self.world.time

    def step(self) -> None:
        frame, coordinator, manager = self.world.frame, self.coordinator, self.manager
        if frame.targets is not self._briefed:
            self._briefed = frame.targets
            coordinator.brief(frame.targets)
        for report in self.world.reports:
            coordinator.hear(report)
        for scan in self.world.scans:
            coordinator.observe(scan)
        self._send_routes(frame.time)
        for aim in coordinator.aims(frame.time):
            self.pilots[aim.uav].aim(aim)

        around = Surroundings(coordinator.beliefs(frame.time), self._board, self._traffic)
        self.recording.note_beliefs(frame.time, around.beliefs)
        awake = [me for me in frame.uavs if not self.pilots[me.uav].rests(me)]
        steps = {me.uav: self.pilots[me.uav].step(me, around) for me in awake}
        manager.closed = frame.closed
        for name, step in steps.items():
            self._traffic.hear(step.status)
            coordinator.report(step.status)
            manager.report(step.status)
            self.recording.note_status(step.status)
            if step.slot:
                manager.request(name, step.slot)
        self._board = manager.step(frame.time)
        coordinator.update_board(self._board)

        if job := coordinator.review(frame.time):
            self.pending = job.effective, job.solve()
        for alert in coordinator.take_alerts():
            self.recording.note_alert(alert)
        self.recording.add(self.world.step({name: step.command for name, step in steps.items()}))

    def _send_routes(self, now: float) -> None:
        if self.pending is not None and now >= self.pending[0] - 1e-6:
            (_, decision), self.pending = self.pending, None
            self.recording.note_replan(decision.record)
            for route in self.coordinator.adopt(decision, now):
                self.pilots[route.uav].follow(route)
                self.manager.book(route)
                self.recording.note_route(route)


def simulate(
    scenario: Scenario,
    *,
    seed: int | None = None,
    planner: str | None = None,
    controller: str | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Run:
    """Fly `scenario` as fast as possible, and return the result. The same seed repeats it.

    Args:
        scenario: From `load_scenario`. It needs a `duration`.
        seed: In place of the scenario's.
        planner: In place of the scenario's: a built-in name, or `package.module:Class`.
        controller: In place of the scenario's: `"nmpc"`, or the faster `"kinematic"`.
        out: A folder to write the run to. It stays readable if the run is interrupted.
        overwrite: Whether to replace a run that is already in `out`.
        progress: Called after every step, with the mission's time in seconds.

    Returns:
        The result. A broken promise raises nothing: look at its `misses`.

    Raises:
        InputError: If a change is refused, the planner cannot be loaded, or `out` holds a run.
    """
    changes = {"seed": seed, "planner.name": planner, "controller": controller}
    if changes := {key: value for key, value in changes.items() if value is not None}:
        scenario = vary(scenario, changes)
    simulation = Simulation(scenario, Path(out) if out else None, overwrite)
    try:
        for time in simulation.steps():
            if progress:
                progress(time)
    finally:
        run = simulation.recording.finish()
    return run
