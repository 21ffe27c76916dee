"""A bridge and the test peer, joined over loopback and stepped in turn."""

from tests.vehicles.px4.peer import TICK, Peer

from lomoro.model.geometry import STILL
from lomoro.model.uav import Command, FlightState
from lomoro.vehicles.px4.bridge import Bridge
from lomoro.vehicles.px4.frames import home_of
from lomoro.vehicles.px4.link import Link

ALTITUDE = 5.0


class Rig:
    """The pilot here repeats one wish every mission step; `intent = None` hangs it."""

    def __init__(self, scenario, peer=None, address=None, system_id=None):
        self.peer = peer or Peer(home_of("uav_1", scenario))
        self.bridge = Bridge("uav_1", scenario, system_id)
        self.link = Link(self.bridge, address or self.peer.address)
        self.intent, self.velocity, self.acceleration = FlightState.IDLE, STILL, STILL
        self.wall_tick = TICK
        self.now = 0.0
        self.faults = set()
        self._ticks = 0

    @property
    def telemetry(self):
        return self.bridge.telemetry(self.now)

    @property
    def fault(self):
        return self.bridge.fault(self.now)

    def run(self, seconds, until=lambda: False):
        for _ in range(round(seconds / TICK)):
            self._ticks += 1
            self.now += self.wall_tick
            if self.intent and self._ticks % 4 == 0:
                wish = self.intent, self.velocity, self.acceleration, ALTITUDE
                self.bridge.command(Command("uav_1", self._ticks * TICK, *wish))
            self.peer.tick()
            self.link.wait(0)
            self.link.exchange(self.now)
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

    def close(self):
        self.link.close()
        self.peer.close()

    def _reach(self, intent, state):
        self.intent = intent
        assert self.run(40, until=lambda: self.telemetry.state is state), self.telemetry
        self.intent = state
