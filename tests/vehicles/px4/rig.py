"""A bridge and the test peer, joined over loopback and stepped in turn."""

from concurrent.futures import ThreadPoolExecutor, wait

from tests.vehicles.px4.peer import TICK, Peer

from lomoro.model.geometry import STILL
from lomoro.model.uav import Command, FlightState
from lomoro.scenario.files import vary
from lomoro.vehicles.frames import home_of
from lomoro.vehicles.px4.autopilot import Px4Autopilot

ALTITUDE = 3.0


class Rig:
    """The pilot here repeats one wish every mission step; `intent = None` hangs it."""

    def __init__(self, scenario, peer=None, address=None, system_id=None):
        self.peer = peer or Peer(home_of("uav_1", scenario))
        where = {"address": address or self.peer.address, "system_id": system_id}
        self.autopilot = Px4Autopilot("uav_1", vary(scenario, {"px4.vehicles": {"uav_1": where}}))
        self.thrust, self.pointing, self.altitude = STILL, None, ALTITUDE
        self.intent, self.velocity, self.acceleration = FlightState.IDLE, STILL, STILL
        self.wall_tick = TICK
        self.now = 0.0
        self.faults = set()
        self._ticks = 0

    @property
    def telemetry(self):
        return self.autopilot.telemetry(self.now)

    @property
    def fault(self):
        return self.autopilot.fault(self.now)

    def run(self, seconds, until=lambda: False):
        for _ in range(round(seconds / TICK)):
            self._ticks += 1
            self.now += self.wall_tick
            if self.intent and self._ticks % 4 == 0:
                wish = self.intent, self.velocity, self.acceleration, self.altitude, 0, self.thrust
                command = Command("uav_1", self._ticks * TICK, *wish, pointing=self.pointing)
                self.autopilot.command(command)
            self.peer.tick()
            self.autopilot.exchange(self.now)
            self.faults.add(self.fault)
            if until():
                return True
        return False

    def connect(self):
        assert self.run(60, until=lambda: not self.fault), self.fault
        self.faults.clear()
        return self

    def take_off(self):
        self._reach(FlightState.TAKEOFF, FlightState.TRANSIT)
        return self

    def land(self):
        self.velocity = STILL
        self._reach(FlightState.LANDING, FlightState.IDLE)

    def let_go(self):
        """Close the autopilot as a bridge does, while the peer goes on answering."""
        with ThreadPoolExecutor() as pool:
            closing = pool.submit(self.autopilot.close)
            while wait([closing], timeout=0.01).not_done:
                self.peer.tick()
            closing.result()

    def close(self):
        self.autopilot.mavlink.close()
        self.peer.close()

    def _reach(self, intent, state):
        self.intent = intent
        assert self.run(40, until=lambda: self.telemetry.state is state), self.telemetry
        self.intent = state
