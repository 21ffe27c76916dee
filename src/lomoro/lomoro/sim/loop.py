"""A mission without ROS: the components that the nodes wrap, stepped in a loop."""

from collections.abc import Callable, Iterator
from pathlib import Path

from lomoro.control.airspace.traffic import AirTraffic
from lomoro.control.navigation import Surroundings
from lomoro.control.onboard import Onboard
from lomoro.control.pilot.pilot import PilotStep
from lomoro.mission.coordinator import Coordinator
from lomoro.mission.strategy import Decision, Job
from lomoro.model.mission_state import CurrentSite, Phase
from lomoro.model.order_record import Source
from lomoro.model.orders import Done, Order
from lomoro.model.station import SlotBoard
from lomoro.runs.recording import Recording
from lomoro.runs.run import Run
from lomoro.runs.zone_orders import ZoneOrders
from lomoro.scenario.files import vary
from lomoro.scenario.scenario import Scenario
from lomoro.sim.world import World
from lomoro.stations.manager import StationManager


class Simulation:
    """A mission that a program flies step by step, so that it can give orders on the way.

    Routes take effect one `planner.latency` after their replan began, as they do in flight.
    """

    def __init__(
        self, scenario: Scenario, out: Path | None = None, overwrite: bool = False
    ) -> None:
        self._site = CurrentSite(scenario.mission)
        mission = self._site.mission
        self.coordinator = Coordinator(scenario.mission)
        self.world = World(scenario)
        self.manager = StationManager(mission)
        self.onboard = {name: Onboard(mission, name, scenario.controller) for name in mission.uavs}
        self.pilots = {name: each.pilot for name, each in self.onboard.items()}
        self.recording = Recording(scenario, out, overwrite)
        self.recording.add(self.world.frame)
        self._zone_orders = ZoneOrders(self.recording)
        self._board = SlotBoard()
        self._traffic = AirTraffic(mission)
        self._briefed: object = None
        self.pending: tuple[float, Decision] | None = None

    def order(self, order: Order, source: Source = Source.PYTHON, id: str = "") -> Done:
        """Carry out an order from `lomoro.model.orders`, or raise its `OrderRefusedError`.

        One that is given again with the same `id` only gets its first answer again.
        """
        try:
            return self.world.desk.apply(order, self.world.time, source, id)
        finally:
            self._record_orders()

    def steps(self) -> Iterator[float]:
        """Fly to the end, and yield the mission's time after every step."""
        while not (self.world.finished or self.world.desk.state.has_ended):
            self.step()
            yield self.world.time

    def step(self) -> None:
        now, desk = self.world.time, self.world.desk
        if desk.state.phase is Phase.STARTING:
            desk.advance(Phase.FLYING)
        if self._site.update(desk.state, now):
            self.manager.change_site(self._site.mission)
        self._tell_the_coordinator()
        self._send_routes(now)
        steps = self._fly(now)
        self._share_statuses(steps, now)
        if job := self.coordinator.review(now):
            self.replan(job)
        for alert in self.coordinator.take_alerts() + desk.conditions.take_alerts():
            self.recording.note_alert(alert)
        frame = self.world.step({name: step.command for name, step in steps.items()})
        self._zone_orders.update(self._site.mission.no_fly, frame.time)
        self.recording.add(frame)
        self._record_orders()

    def _record_orders(self) -> None:
        self.recording.note_state(self.world.desk.state)
        for record in self.world.desk.book.take_records():
            self.recording.note_order(record)

    def replan(self, job: Job) -> None:
        """Solve a replan. Its routes then wait for the time at which they take effect."""
        self.pending = job.effective, job.solve()

    def _tell_the_coordinator(self) -> None:
        coordinator, desk = self.coordinator, self.world.desk
        coordinator.follow(desk.state)
        if desk.targets.present is not self._briefed:
            self._briefed = desk.targets.present
            coordinator.brief(desk.targets.present)
        for report in self.world.reports:
            coordinator.hear(report)
        for scan in self.world.scans:
            coordinator.observe(scan)

    def _send_routes(self, now: float) -> None:
        if self.pending is not None and now >= self.pending[0] - 1e-6:
            (_, decision), self.pending = self.pending, None
            self.recording.note_replan(decision.record)
            for route in self.coordinator.adopt(decision, now):
                self.onboard[route.uav].offer(route, now, now)
                self.manager.book(route)
                self.recording.note_route(route)

    def _fly(self, now: float) -> dict[str, PilotStep]:
        for aim in self.coordinator.aims(now):
            self.pilots[aim.uav].aim(aim)
        around = Surroundings(self.coordinator.beliefs(now), self._board, self._traffic)
        self.recording.note_beliefs(now, around.beliefs)
        state, site = self.world.desk.state, self._site.mission
        awake = (me for me in self.world.frame.uavs if not self.onboard[me.uav].rests(me))
        return {me.uav: self.onboard[me.uav].step(me, around, state, site) for me in awake}

    def _share_statuses(self, steps: dict[str, PilotStep], now: float) -> None:
        self.manager.closed = self.world.desk.state.closed
        for name, step in steps.items():
            self._traffic.hear(step.status)
            self.coordinator.report(step.status)
            self.manager.report(step.status)
            self.recording.note_status(step.status)
            if step.slot:
                self.manager.request(name, step.slot)
        self._board = self.manager.step(now)
        self.coordinator.update_board(self._board)


def simulate(
    scenario: Scenario,
    *,
    seed: int | None = None,
    planner: str | None = None,
    tracker: str | None = None,
    controller: str | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Callable[[float], None] | None = None,
) -> Run:
    """Fly `scenario` as fast as possible, and return the result. The same seed repeats it.

    Args:
        scenario: From `load_scenario`. It needs a `duration`.
        seed: In place of the scenario's.
        planner: In place of the scenario's: a name, or `package.module:Class`.
        tracker: In place of the scenario's, for real targets. It is named in the same way.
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
    changes["planner.tracker"] = tracker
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
