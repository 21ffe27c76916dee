"""A MAVLink peer on loopback that acts, and refuses, as the recorded PX4 v1.16.1 does."""

import math
import socket
import struct
from contextlib import suppress

from pymavlink.dialects.v20 import common as mav

OFFBOARD, POSITION, HOLD, LAND, RETURN = 0x60000, 0x30000, 0x3040000, 0x6040000, 0x5040000
ARMING_DENIED = "Arming denied: Resolve system health failures first"
TICK = 0.05

_ACCEPTED, _REJECTED = mav.MAV_RESULT_ACCEPTED, mav.MAV_RESULT_TEMPORARILY_REJECTED


class Peer:
    """Each `tick` is 50 ms of its clock. Positions are north, east and down from `origin`."""

    def __init__(self, origin, system=1, calls=None):
        self.origin, self.system, self._partner = origin, system, calls
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self.address = f"udpout:127.0.0.1:{self._socket.getsockname()[1]}"
        self._link = mav.MAVLink(self, system, mav.MAV_COMP_ID_AUTOPILOT1)
        self.position, self.velocity = [0.0] * 3, [0.0] * 3
        self.parameters = {"COM_OBL_RC_ACT": 0, "COM_OF_LOSS_T": 1.0, "COM_RC_OVERRIDE": 1}
        self.parameters |= {"MPC_XY_VEL_MAX": 12.0, "SDLOG_MODE": 1}
        self.locked = set()  # parameters whose change it ignores
        self.sickness = ""  # a failing pre-flight check
        self.refuses = False  # a check that fails only at the moment of arming
        self.refused = False
        self.cut = False
        self.loses = lambda: False
        self.percent = 100
        self.heard = []
        self.boot()

    def boot(self):
        self._ticks, self._texts = 0, 0
        self.armed, self.on_ground = False, True
        self.chosen = self._after_disarming = HOLD
        self.emergency = None  # the mode of a failsafe other than the loss of setpoints
        self._setpoint, self._setpoint_at = (0.0, 0.0, 0.0), -math.inf
        self._ground_station_at, self.grounded_at, self._flew = -math.inf, 0.0, False
        self._was_failsafe = False

    @property
    def time(self):
        return self._ticks * TICK

    @property
    def mode(self):
        if self.armed and self.emergency:
            return self.emergency
        if self.armed and self.chosen == OFFBOARD and not self._streaming:
            return HOLD if self.parameters["COM_OBL_RC_ACT"] == 5 else POSITION
        return self.chosen

    @property
    def _streaming(self):
        return self.time - self._setpoint_at <= self.parameters["COM_OF_LOSS_T"]

    @property
    def _armable(self):
        return self.time > 4 and not self.sickness and (self.chosen != OFFBOARD or self._streaming)

    def choose(self, mode):
        self.chosen = mode
        if mode not in (LAND, RETURN):
            self._after_disarming = mode

    def say(self, text, severity=mav.MAV_SEVERITY_CRITICAL):
        if self.time - self._ground_station_at < 2.5:
            raw = f"{text}\t".encode()
            for chunk, start in enumerate(range(0, len(raw), 50)):
                self._link.statustext_send(severity, raw[start : start + 50], self._texts, chunk)
            self._texts += 1

    def disarm(self, cause):
        self.armed, self.chosen, self.emergency = False, self._after_disarming, None
        self.say(f"Disarmed by {cause}", mav.MAV_SEVERITY_INFO)

    def orders(self, command):
        return [m for _, m in self.heard if m.get_type() == "COMMAND_LONG" and m.command == command]

    def setpoints(self, since=0.0):
        kind = "SET_POSITION_TARGET_LOCAL_NED"
        return [(time, m) for time, m in self.heard if time >= since and m.get_type() == kind]

    def tick(self):
        with suppress(BlockingIOError):
            while True:
                datagram, self._partner = self._socket.recvfrom(65535)
                for message in self._link.parse_buffer(datagram) or ():
                    if not (self.cut or self.loses()):
                        self._hear(message)
        self._ticks += 1
        self._move()
        self._report()

    def write(self, frame):
        if self._partner and not (self.cut or self.loses()):
            self._socket.sendto(frame, self._partner)

    def close(self):
        self._socket.close()

    def _hear(self, message):
        kind = message.get_type()
        if kind == "HEARTBEAT" and message.type == mav.MAV_TYPE_GCS:
            self._ground_station_at = self.time
        if getattr(message, "target_system", None) != self.system:
            return
        self.heard.append((self.time, message))
        if kind == "SET_POSITION_TARGET_LOCAL_NED":
            self._setpoint, self._setpoint_at = (message.vx, message.vy, message.vz), self.time
        elif kind == "COMMAND_LONG":
            result = self._obey(message)
            source = message.get_srcSystem(), message.get_srcComponent()
            for _ in range(2 if message.command == mav.MAV_CMD_DO_SET_MODE else 1):
                self._link.command_ack_send(message.command, result, 0, 0, *source)
        elif kind in ("PARAM_SET", "PARAM_REQUEST_READ") and message.param_id in self.parameters:
            self._answer_parameter(message)

    def _answer_parameter(self, message):
        name = message.param_id
        whole = isinstance(self.parameters[name], int)
        form, kind = (
            ("<i", mav.MAV_PARAM_TYPE_INT32) if whole else ("<f", mav.MAV_PARAM_TYPE_REAL32)
        )
        if message.get_type() == "PARAM_SET":
            if message.param_type != kind:
                return
            if name not in self.locked:
                (self.parameters[name],) = struct.unpack(
                    form, struct.pack("<f", message.param_value)
                )
        (raw,) = struct.unpack("<f", struct.pack(form, self.parameters[name]))
        self._link.param_value_send(name.encode(), raw, kind, len(self.parameters), 0)

    def _obey(self, order):
        match order.command, round(order.param1):
            case mav.MAV_CMD_COMPONENT_ARM_DISARM, 1 if not self.armed:
                if self.refuses or not self._armable:
                    self.refused = True
                    self.say(ARMING_DENIED)
                    return _REJECTED
                self.armed, self.grounded_at, self._flew = True, self.time, False
            case mav.MAV_CMD_COMPONENT_ARM_DISARM, 0 if self.armed:
                if not self.on_ground:
                    self.say("Disarming denied: not landed")
                    return _REJECTED
                self.disarm("external command")
            case mav.MAV_CMD_DO_SET_MODE, _:
                if self.armed and not self._streaming:
                    return _REJECTED
                self.choose(round(order.param2) << 16)
            case mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_HEARTBEAT:
                self._send_heartbeat()
            case mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN:
                self.send_origin()
            case mav.MAV_CMD_RUN_PREARM_CHECKS, _ if self.sickness:
                self.say(f"Preflight Fail: {self.sickness}")
        return _ACCEPTED

    def send_origin(self):
        lat, lon, altitude = self.origin
        self._link.gps_global_origin_send(round(lat * 1e7), round(lon * 1e7), round(altitude * 1e3))

    def _move(self):
        if not self.armed:
            return
        sinking = self.mode in (LAND, RETURN) or (self.mode == POSITION != self.chosen)
        wanted = self._setpoint if self.mode == OFFBOARD else (0.0, 0.0, 0.7 * sinking)
        if self.on_ground:
            idle = self.time - self.grounded_at
            if wanted[2] < 0 and idle > 2:
                self.on_ground, self._flew = False, True
            elif idle > (2 if self._flew else 11):
                self.disarm("landing" if self._flew else "auto preflight disarming")
            return
        self.velocity = [v + (w - v) * 0.25 for v, w in zip(self.velocity, wanted, strict=True)]
        self.position = [p + v * TICK for p, v in zip(self.position, self.velocity, strict=True)]
        if self.position[2] >= 0:
            self.position[2], self.velocity = 0.0, [0.0] * 3
            if wanted[2] > 0.3:  # only a commanded descent counts as a landing
                self.on_ground, self.grounded_at = True, self.time

    def _report(self):
        failsafe = self.mode != self.chosen
        if failsafe and not self._was_failsafe:
            self.say("Failsafe activated")
        self._was_failsafe = failsafe
        if self.time > 1:
            self._link.local_position_ned_send(self._ticks * 50, *self.position, *self.velocity)
        if self._ticks % 4 == 0:
            self._link.extended_sys_state_send(0, 1 if self.on_ground else 2)
        if self._ticks % 10 == 0:
            health = mav.MAV_SYS_STATUS_PREARM_CHECK * self._armable
            self._link.sys_status_send(0, 0, health, 0, 16000, -1, self.percent, *[0] * 6)
        if self._ticks % 20 == 0:
            self._send_heartbeat()

    def _send_heartbeat(self):
        flags = 1 | mav.MAV_MODE_FLAG_SAFETY_ARMED * self.armed
        status = mav.MAV_STATE_ACTIVE if self.armed else mav.MAV_STATE_STANDBY
        status = mav.MAV_STATE_CRITICAL if self.mode != self.chosen else status
        self._link.heartbeat_send(
            mav.MAV_TYPE_QUADROTOR, mav.MAV_AUTOPILOT_PX4, flags, self.mode, status
        )
