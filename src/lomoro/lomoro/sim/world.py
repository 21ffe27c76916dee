"""The simulated world: commands in, the truth and the sensors' scans out."""

import logging
from collections import deque
from collections.abc import Mapping

from lomoro.audit.truth import TruthFrame
from lomoro.errors import InputError
from lomoro.mission.orders import OrderDesk
from lomoro.model.geometry import minus
from lomoro.model.order_record import Source
from lomoro.model.orders import OrderRefusedError, Reason
from lomoro.model.target import Scan, TargetReport
from lomoro.model.uav import AIRBORNE, LANDED, SEEING, Command, FlightState, Telemetry
from lomoro.scenario.events import Event, usual_terms
from lomoro.scenario.scenario import Scenario
from lomoro.sim.bystanders import Bystanders
from lomoro.sim.feeds import open_feeds
from lomoro.sim.gimbal import Gimbal
from lomoro.sim.ordered_targets import SimulatedTargets
from lomoro.sim.reports import Reporters
from lomoro.sim.sensors import Sensors
from lomoro.sim.stations import Ground
from lomoro.sim.traffic import Traffic
from lomoro.sim.vehicle import SimulatedUav
from lomoro.sim.weather import Weather

_COMMAND_LIFETIME = 0.5  # seconds, after which an autopilot holds its position


class World:
    """`frame`, `bystanders`, `scans` and `reports` describe the present; `step` moves it on."""

    def __init__(self, scenario: Scenario) -> None:
        scenario.require_duration()
        mission = scenario.mission
        self._scenario, self._step, self._steps = scenario, mission.step, 0
        self._traffic, self._bystanders = _on_the_ground(scenario)
        sensing = scenario.simulator.sensing.over(scenario.sensing)
        self.sensors = Sensors(mission, sensing, scenario.seed)
        self._reporters = Reporters(sensing, scenario.seed)
        self._gimbals = {
            name: Gimbal(uav.camera) for name, uav in mission.uavs.items() if uav.camera
        }
        self._weather = Weather(scenario.simulator, scenario.seed)
        self._ground = Ground(mission.stations)
        drain, mismatch = scenario.simulator.drain_factor, scenario.simulator.mismatch
        self._vehicles = {
            name: SimulatedUav(uav, mission.start_positions[name], drain, mismatch, mission.ground)
            for name, uav in mission.uavs.items()
        }
        self._commands: dict[str, Command] = {}
        events = sorted(scenario.events, key=lambda event: event.at)
        self._events = deque(event for event in events if not event.operator)
        self._operator = deque(event for event in events if event.operator)
        targets = SimulatedTargets(self._traffic)
        self.desk = OrderDesk(mission, targets, usual_terms(scenario), mishaps=self)
        """It takes the scenario's events, and any other order."""
        self.time = 0.0
        for target in scenario.first_targets:
            self._traffic.add(target.id or targets.unused_name(), target, self.time)
        self.frame, self.scans = self._observe({})
        self._play_the_operator()

    @property
    def finished(self) -> bool:
        return self.time >= self._scenario.duration - 1e-6

    def step(
        self, commands: Mapping[str, Command], flown: Mapping[str, Telemetry] | None = None
    ) -> TruthFrame:
        """Advance one step. With `flown`, real vehicles' poses replace the simulated flight."""
        before, self._steps = self.time, self._steps + 1
        self.time = round(self._steps * self._step, 9)
        self._commands.update(commands)
        wind = self._weather.wind_at(self.time)
        gust = minus(wind, self._weather.wind_at(before))
        for name, vehicle in self._vehicles.items():
            if flown is None:
                vehicle.fly(self._live_command(name, before), self._step, wind, gust)
                continue
            if name in flown:
                vehicle.adopt(flown[name])
            if self._scenario.px4.energy == "vehicle" and name in flown:
                vehicle.battery = flown[name].battery
            elif vehicle.state in AIRBORNE:
                vehicle.spend(self._step, wind)
        self._turn_gimbals(flown or {})
        landed = [vehicle for vehicle in self._vehicles.values() if vehicle.state in LANDED]
        flying = [vehicle for vehicle in self._vehicles.values() if vehicle.state in AIRBORNE]
        self._ground.closed = self.desk.state.closed
        self._ground.carry(landed, flying, self._commands, before, self.time)
        charging = self._ground.charge(landed, self._commands, self.time, self._step)
        self.frame, self.scans = self._observe(charging)
        self._play_the_operator()
        return self.frame

    def fail_uav(self, name: str) -> str:
        """Fail a UAV, or the `busiest`, and return its name."""
        working = [key for key, v in self._vehicles.items() if v.state is not FlightState.FAILED]
        if name == "busiest" and name not in self._vehicles and working:
            name = max(working, key=self._busyness)
        if name not in working:
            message = f"no working UAV is called `{name}`; there are {', '.join(working)}"
            raise OrderRefusedError(Reason.UNKNOWN, message)
        self._vehicles[name].fail("it has failed")
        return name

    def turn_target(self, name: str) -> None:
        self._traffic.turn_round(name, self.time)

    def silence_target(self, name: str, on: bool) -> None:
        (self._reporters.silenced.add if on else self._reporters.silenced.discard)(name)

    def _turn_gimbals(self, flown: Mapping[str, Telemetry]) -> None:
        """A real vehicle that reports no pointing is given a simulated gimbal."""
        for name, gimbal in self._gimbals.items():
            if name in flown and (real := flown[name].pointing):
                gimbal.pointing = real
            else:
                command, can_see = self._commands.get(name), self._vehicles[name].state in SEEING
                gimbal.follow(command.pointing if command else None, can_see, self._step)

    def _busyness(self, name: str) -> tuple[bool, int]:
        command = self._commands.get(name)
        return self._vehicles[name].state in AIRBORNE, command.workload if command else 0

    def _live_command(self, name: str, now: float) -> Command:
        command = self._commands.get(name)
        if command is None or now - command.time > _COMMAND_LIFETIME:
            return self._failsafe(self._vehicles[name], now)
        return command

    def _failsafe(self, vehicle: SimulatedUav, now: float) -> Command:
        """With no pilot, hold position, and land there before the battery reaches its reserve."""
        uav = vehicle.uav
        needed = 1.5 * max(uav.hover_drain, uav.cruise_drain) * (uav.landing_time + 2 * self._step)
        low = vehicle.battery <= uav.reserve + needed
        return Command(uav.id, now, FlightState.LANDING if low else FlightState.TRANSIT)

    def _observe(self, charging: Mapping[str, int]) -> tuple[TruthFrame, list[Scan]]:
        positions, passes = self._traffic.advance(self.time)
        while self._events and self._events[0].at <= self.time + 1e-9:
            self._apply(self._events.popleft())
            positions, _ = self._traffic.advance(self.time)
        targets = self._traffic.briefings
        pointings = {name: gimbal.pointing for name, gimbal in self._gimbals.items()}
        frame = TruthFrame(
            time=self.time,
            uavs=tuple(
                v.telemetry(self.time, pointings.get(name)) for name, v in self._vehicles.items()
            ),
            targets=targets,
            positions=positions,
            passes=tuple(event for event in passes if event.target in targets),
            holding_plan=sum(command.workload > 0 for command in self._commands.values()),
            charging=charging,
            closed=self.desk.state.closed,
        )
        self.reports = self._reporters.arriving(frame, self._traffic.report_delays)
        for name in self.desk.take_moves():
            x, y = positions[list(targets).index(name)].tolist()
            self.reports.append(TargetReport(name, self.time, (x, y), is_correction=True))
        self.bystanders = self._bystanders.advance(self.time)
        self.bystander_sizes = self._bystanders.sizes()
        return frame, self.sensors.scan(frame, self.bystanders, self.bystander_sizes)

    def _play_the_operator(self) -> None:
        """An operator's orders came between two steps, and so after all that this one saw."""
        while self._operator and self._operator[0].at <= self.time + 1e-9:
            self._apply(self._operator.popleft())

    def _apply(self, event: Event) -> None:
        try:
            self.desk.apply(event.order, self.time, Source.EVENTS)
        except InputError as error:  # an operator or an earlier event got there first
            logging.getLogger(__name__).warning("event at %g s skipped: %s", event.at, error)


def _on_the_ground(scenario: Scenario) -> tuple[Traffic, Bystanders]:
    mission, seed, targets = scenario.mission, scenario.seed, scenario.targets
    feeds = open_feeds([*targets, *scenario.bystanders], seed, scenario.map.origin)
    fed = [(group, feed) for group, feed in zip(targets, feeds, strict=False) if feed]
    others = list(zip(scenario.bystanders, feeds[len(targets) :], strict=True))
    return Traffic(mission, seed, scenario.simulator, fed), Bystanders(mission, seed, others)
