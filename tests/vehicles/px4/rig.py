"""A bridge and the test peer, joined over loopback and stepped in turn."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

from tests.vehicles.px4.peer import REAL, TICK, Peer
from tests.vehicles.px4.peer_topics import PeerTopics

from lomoro.model.geometry import STILL
from lomoro.model.uav import Command, FlightState
from lomoro.scenario.files import vary
from lomoro.vehicles.frames import home_of
from lomoro.vehicles.px4.autopilot import Px4Autopilot

ALTITUDE = 3.0


class Rig:
    """The pilot here repeats one wish every mission step; `intent = None` hangs it.

    The peer is a real vehicle, and while it `is_attended`, a person says that all are clear of it.
    """

    def __init__(self, scenario, peer=None, address=None, system_id=None, link="mavlink", **how):
        self.peer = peer or Peer(home_of("uav_1", scenario))
        self.peer.parameters |= REAL
        where = {"address": address or self.peer.address, "system_id": system_id}
        self.scenario = vary(scenario, {"px4.vehicles": {"uav_1": where}})
        dds = (lambda _: PeerTopics(self.peer)) if link == "dds" else None
        self.autopilot = Px4Autopilot("uav_1", self.scenario, dds=dds, **how)
        self.is_attended, self.station, self.pilot = True, "", None
        self.others = []  # whatever else ticks, such as another rig's `step`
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
            self.peer.tick()
            for tick in self.others:
                tick()
            self.step()
            if until():
                return True
        return False

    def step(self):
        self._ticks += 1
        self.now += self.wall_tick
        self.autopilot.exchange(self.now)
        if self.intent and self._ticks % 4 == 0:
            self.autopilot.command(self._command(self._ticks * TICK))
            self.autopilot.exchange(self.now)
        if self.is_attended and self.awaits_word:
            self.say_clear()
        self.faults.add(self.fault)

    @property
    def awaits_word(self):
        return bool(self.telemetry and self.telemetry.unconfirmed_swap)

    def say_clear(self):
        self.autopilot.confirm({self.telemetry.unconfirmed_swap})

    def carry(self, *place):
        """Move the peer in two ticks, at a speed that tells it from a reset of its estimate."""
        peer = self.peer
        way = [new - old for new, old in zip(place, peer.position, strict=True)]
        peer._move, rest = lambda: None, peer.velocity
        for velocity in [each / TICK for each in way], rest:
            peer.position = [old + each / 2 for old, each in zip(peer.position, way, strict=True)]
            peer.velocity = velocity
            peer.tick()
        del peer._move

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

    def _command(self, time):
        if self.pilot:
            return self.pilot(replace(self.telemetry, time=time))
        wish = self.intent, self.velocity, self.acceleration, self.altitude, 0, self.thrust
        return Command("uav_1", time, *wish, self.station, self.pointing)

    def _reach(self, intent, state):
        self.intent = intent
        assert self.run(40, until=lambda: self.telemetry and self.telemetry.state is state), (
            self.fault
        )
        self.intent = state
