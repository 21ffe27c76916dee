"""One bridge on a real PX4, with an operator on the ground station's link."""

import math
from dataclasses import replace
from time import monotonic, sleep

from pymavlink import mavutil
from pymavlink.dialects.v20 import common as mav
from tests.vehicles.px4.wire import Radio

from lomoro.control.guidance import Steering
from lomoro.model.geometry import STILL
from lomoro.model.uav import SEEING, Command, FlightState
from lomoro.scenario.files import load_scenario, vary
from lomoro.vehicles.frames import home_of
from lomoro.vehicles.mavlink.messages import Parameter
from lomoro.vehicles.px4.autopilot import Px4Autopilot
from lomoro.vehicles.px4.sitl import Instance

SPEED, ALTITUDE, STEP = 3, 5.0, 0.2
PATIENCE = 90  # wall-clock seconds, against a hang


class Sortie:
    """The vehicle outlives its bridge. `steer`, if set, flies it in place of `velocity`."""

    def __init__(self, binary, number, changes=None, dds=None, speed=SPEED, delay=0.0, **home):
        self.number, self.dds = number, dds
        changes = {"px4.first_instance": number, "uavs.0.count": 1} | (changes or {})
        self.scenario = load_scenario("px4_field", changes)
        where = home_of("uav_1", self.scenario)._replace(**home)
        self.instance = Instance(binary, number, where, speed, bool(dds))
        self.operator = mavutil.mavlink_connection(f"udpout:127.0.0.1:{18570 + number}")
        self.operator.mav = mav.MAVLink(self.operator, 255, 190)  # MAVLink 2
        self.operator.mav.robust_parsing, self.operator.first_byte = True, False
        self.has_station, self.pointing = False, None
        self.intent, self.velocity, self.steer = FlightState.IDLE, STILL, None
        self.pilot, self.others = None, []
        if delay:
            self.others.append(radio := Radio(14580 + number, delay))
            where = {"uav_1": {"address": radio.address}}
            self.scenario = vary(self.scenario, {"px4.vehicles": where})
        self.autopilot = Px4Autopilot("uav_1", self.scenario, dds=dds)
        self.telemetry, self.faults, self._due = None, set(), -math.inf

    def poll(self):
        sleep(0.005)
        for other in self.others:
            other.exchange(monotonic())
        self.autopilot.exchange(monotonic())
        self.telemetry = me = self.autopilot.telemetry(monotonic())
        if me and me.fault not in self.faults:
            print(f"{me.time:.1f} s, {me.state.value}: {me.fault or 'ready'}")
        self.faults.add(me and me.fault)
        if me and not self._due - 2 < me.time < self._due:  # its clock starts afresh with a reboot
            me = replace(me, time=me.time // STEP * STEP)  # as a mission stamps it
            self._due = me.time + STEP + 1e-6
            if self.has_station:
                self.operator.mav.heartbeat_send(mav.MAV_TYPE_GCS, 8, 0, 0, 0)
            if self.pilot:
                self.autopilot.command(replace(self.pilot(me), time=monotonic()))
                self.autopilot.exchange(monotonic())
            elif self.intent:
                flown = self.steer(me) if self.steer and me.state in SEEING else None
                wish = flown or Steering(self.velocity)
                rest = wish.velocity, wish.acceleration, ALTITUDE, 0, wish.thrust
                command = Command("uav_1", me.time, self.intent, *rest, pointing=self.pointing)
                self.autopilot.command(replace(command, time=monotonic()))
                self.autopilot.exchange(monotonic())

    def until(self, condition):
        give_up = monotonic() + PATIENCE
        while not (self.telemetry and condition(self.telemetry)):
            assert monotonic() < give_up, (self.autopilot.fault(monotonic()), self.telemetry)
            self.poll()
        return self

    def wait(self, seconds):
        end = self.until(bool).telemetry.time + seconds
        self.until(lambda me: me.time > end)

    def reach(self, intent, state):
        self.intent = intent
        self.until(lambda me: me.state is state)
        self.intent = state

    def take_off(self):
        self.until(lambda me: not me.fault)
        self.faults.clear()
        self.reach(FlightState.TAKEOFF, FlightState.TRANSIT)
        return self

    def choose(self, mode):
        order = mav.MAV_CMD_DO_SET_MODE, 0, 1, mode >> 16 & 0xFF, mode >> 24, 0, 0, 0, 0
        self.operator.mav.command_long_send(self.number + 1, 1, *order)

    def ask(self, send, kind, is_it=bool):
        """Return PX4's answer to the operator. A socket that has filled up drops one."""
        give_up, again = monotonic() + PATIENCE, 0.0
        while True:
            for message in iter(self.operator.recv_msg, None):
                if again and message.get_type() == kind and is_it(message):
                    return message
            assert monotonic() < give_up, kind
            if monotonic() > again:
                send(self.operator.mav, self.number + 1, 1)
                again = monotonic() + 1
            self.poll()

    def parameter(self, name, value=None):
        """Read it, or set it, as a ground station does."""

        def send(link, *px4):
            if value is None:
                link.param_request_read_send(*px4, name.encode(), -1)
            else:
                link.param_set_send(
                    *px4, name.encode(), *Parameter(value, type(value) is int).packed()
                )

        return Parameter.read(self.ask(send, "PARAM_VALUE", lambda m: m.param_id == name)).value

    def let_go(self):
        """Close the bridge, which puts the vehicle's settings back."""
        self.autopilot.close()
        self.poll = lambda: sleep(0.005)

    def close(self):
        for other in self.others:
            other.close()
        self.operator.close()
        self.autopilot.instance = self.instance  # so that nothing is put back first
        self.autopilot.close()
        self.instance.close()
