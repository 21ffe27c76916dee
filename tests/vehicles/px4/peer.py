"""A MAVLink peer on loopback that acts, and refuses, as the recorded PX4 v1.16.1 does."""

import math
import struct

from pymavlink.dialects.v20 import common as mav
from tests.vehicles.px4.wire import Wire

OFFBOARD, POSITION, HOLD, LAND, RETURN = 0x60000, 0x30000, 0x3040000, 0x6040000, 0x5040000
ARMING_DENIED = "Arming denied: Resolve system health failures first"
TICK = 0.05
REAL = {"CAL_ACC0_ID": 2490378, "CAL_ACC2_ID": 0}
SIMULATED = {"CAL_ACC0_ID": 1310988, "CAL_ACC2_ID": 1311004}

_ACCEPTED, _REJECTED = mav.MAV_RESULT_ACCEPTED, mav.MAV_RESULT_TEMPORARILY_REJECTED


class Peer:
    """Each `tick` is 50 ms of its clock. Positions are north, east and down from `origin`."""

    def __init__(self, origin, system=1, calls=None):
        self.origin, self.system, self.wire = origin, system, Wire(calls)
        self.address, self._asker = self.wire.address, None
        self._link = mav.MAVLink(self, system, mav.MAV_COMP_ID_AUTOPILOT1)
        self._link.robust_parsing = True
        self.position, self.velocity = [0.0] * 3, [0.0] * 3
        self.parameters = {"COM_OBL_RC_ACT": 0, "COM_OF_LOSS_T": 1.0, "COM_RC_OVERRIDE": 1}
        self.parameters |= {"MPC_XY_VEL_MAX": 12.0, "SDLOG_MODE": 1, "NAV_DLL_ACT": 0}
        self.parameters |= {"GF_ACTION": 2, "GF_MAX_VER_DIST": 0.0, "GF_MAX_HOR_DIST": 0.0}
        self.parameters |= {"MPC_Z_VEL_MAX_UP": 3.0, "MPC_Z_VEL_MAX_DN": 1.5}
        self.parameters |= {"COM_LOW_BAT_ACT": 3, "RTL_RETURN_ALT": 60.0, "CBRK_SUPPLY_CHK": 0}
        self.parameters |= {"BAT_CRIT_THR": 0.07, "BAT1_CAPACITY": -1.0, "BAT1_N_CELLS": 4}
        self.parameters |= {"BAT1_V_EMPTY": 3.6, "BAT1_V_CHARGED": 4.05} | SIMULATED
        self.version, self.airframe = (1, 16, 1), mav.MAV_TYPE_QUADROTOR
        self.intervals = {32: 33333, 31: 20000, 245: 200000, 1: 200000, 230: 1000000, 285: 10**6}
        self.intervals[331] = 500000
        self.slowed = 1  # times, as when the link's rate does not carry all of its streams
        self.fence = []
        self.has_station = False  # on another link, from which its heartbeat is forwarded
        self.locked = set()  # parameters whose change it ignores
        self.sickness = ""  # a failing pre-flight check
        self.refuses = False  # a check that fails only at the moment of arming
        self.refused = False
        self.cut = False
        self.is_localised = True
        self.loses = lambda: False
        self.percent = 100  # by the voltage, which goes on above 100
        self.bearing = 0.0  # of its nose, in degrees clockwise from north
        self.ground = 0.0  # metres down from its origin
        self.heard = []
        self.devices = []  # each hears all that the peer does, and ticks with it
        self.boot()

    def boot(self):
        self._ticks, self._texts = 0, 0
        self.armed, self.on_ground = False, True
        self.chosen = self._after_disarming = HOLD
        self.emergency = None  # the mode of a failsafe other than the loss of setpoints
        self._setpoint, self._push, self._setpoint_at = (0.0,) * 3, (0.0,) * 3, -math.inf
        self.used = 0  # percent, which PX4 counts from its boot if it knows the capacity
        self.resets, self.last_reset, self._error = 0, (0.0,) * 3, (0.0,) * 3
        self._ground_station_at, self.grounded_at, self._flew = -math.inf, 0.0, False
        self._was_failsafe = False
        self._unsaid, self._upload, self._home = [], None, (0.0, 0.0, 0.0)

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
    def estimate(self):
        return [place + error for place, error in zip(self.position, self._error, strict=True)]

    @property
    def level(self):
        """In percent, as Battery::estimateStateOfCharge has it."""
        return min(self.percent, 100 - self.used * (self.parameters["BAT1_CAPACITY"] > 0))

    @property
    def voltage(self):
        return 4 * (3.6 + 0.45 * self.percent / 100)

    @property
    def attitude(self):
        half = math.radians(self.bearing) / 2
        return math.cos(half), 0.0, 0.0, math.sin(half)

    @property
    def _streaming(self):
        return self.time - self._setpoint_at <= self.parameters["COM_OF_LOSS_T"]

    @property
    def armable(self):
        watched = self.has_station or self.time - self._ground_station_at < 10
        fit = (
            self.time > 4 and not self.sickness and (watched or not self.parameters["NAV_DLL_ACT"])
        )
        return fit and (self.chosen != OFFBOARD or self._streaming)

    def choose(self, mode):
        self.chosen = mode
        if mode not in (LAND, RETURN):
            self._after_disarming = mode

    def steer(self, velocity, acceleration):
        self._setpoint, self._push, self._setpoint_at = velocity, acceleration, self.time

    def reset_estimate(self, *jump):
        self.resets, self.last_reset = self.resets + 1, jump
        self._error = [error + more for error, more in zip(self._error, jump, strict=True)]

    def require_signing(self, key):
        self._link.signing.secret_key, self._link.signing.sign_outgoing = key, True

    def say(self, text, severity=mav.MAV_SEVERITY_CRITICAL):
        self._unsaid.append((self.time, f"{text}\t".encode(), severity))

    def _speak(self):
        while self._unsaid and self.time - self._ground_station_at < 2.5:
            time, raw, severity = self._unsaid.pop(0)
            for chunk, start in enumerate(range(0, len(raw) * (self.time < time + 5), 50)):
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
        for datagram, sender in self.wire.arrivals(TICK):
            for message in self._link.parse_buffer(datagram) or ():
                if not (self.cut or self.loses()):
                    self._hear(message, sender)
        self._ticks += 1
        self._move()
        self._report()
        for device in self.devices:
            device.tick()
        self._speak()

    def write(self, frame):
        if not (self.cut or self.loses()):
            self.wire.send(frame, self._asker)

    def close(self):
        self.wire.socket.close()

    def _hear(self, message, sender):
        kind = message.get_type()
        if kind == "HEARTBEAT" and message.type == mav.MAV_TYPE_GCS:
            self._ground_station_at = self.time
        if kind == "PING" and not message.target_system:
            self._asker, source = sender, (message.get_srcSystem(), message.get_srcComponent())
            self._link.ping_send(message.time_usec, message.seq, *source)
            self._asker = None
        if getattr(message, "target_system", None) != self.system:
            return
        self.heard.append((self.time, message))
        if any(device.hear(message) for device in self.devices):
            return
        if kind == "SET_POSITION_TARGET_LOCAL_NED":
            velocity = enumerate((message.vx, message.vy, message.vz))
            velocity = [math.nan if message.type_mask & 8 << k else v for k, v in velocity]
            self.steer(velocity, (message.afx, message.afy, message.afz))
        elif kind.startswith("MISSION_"):
            self._transfer_fence(message, message.get_srcSystem(), message.get_srcComponent())
        elif kind == "COMMAND_LONG":
            is_for_it = message.target_component in (0, mav.MAV_COMP_ID_AUTOPILOT1)
            result = self.obey(message) if is_for_it else mav.MAV_RESULT_FAILED
            source = message.get_srcSystem(), message.get_srcComponent()
            for _ in range(2 if message.command == mav.MAV_CMD_DO_SET_MODE else 1):
                self._link.command_ack_send(message.command, result, 0, 0, *source)
        elif kind in ("PARAM_SET", "PARAM_REQUEST_READ") and message.param_id in self.parameters:
            self._answer_parameter(message)

    def _transfer_fence(self, message, *partner):
        link, fence = self._link, mav.MAV_MISSION_TYPE_FENCE
        match message.get_type():
            case "MISSION_REQUEST_LIST":
                link.mission_count_send(*partner, len(self.fence), fence)
            case "MISSION_REQUEST_INT":
                command, size, *place = self.fence[message.seq]
                head = *partner, message.seq, 5, command, 0, 0
                link.mission_item_int_send(*head, size, 0, 0, 0, *place, fence)
            case "MISSION_ACK":
                self._upload = None
            case "MISSION_COUNT":
                self._upload = message.count, []
            case "MISSION_ITEM_INT" if message.z and self.version >= (1, 18):  # from its source
                self._upload = None
                link.mission_ack_send(*partner, mav.MAV_MISSION_INVALID_PARAM7, fence)
            case "MISSION_ITEM_INT" if self._upload and message.seq == len(self._upload[1]):
                place = message.x, message.y, message.z
                self._upload[1].append((message.command, message.param1, *place))
        self._ask_for_corner(*partner)

    def _ask_for_corner(self, *partner):
        fence = mav.MAV_MISSION_TYPE_FENCE
        if self._upload and len(self._upload[1]) == self._upload[0]:
            self.fence, self._upload = self._upload[1], None
            self._link.mission_ack_send(*partner, mav.MAV_MISSION_ACCEPTED, fence)
        elif self._upload:
            self._link.mission_request_int_send(*partner, len(self._upload[1]), fence)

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

    def obey(self, order):
        match order.command, round(order.param1):
            case mav.MAV_CMD_COMPONENT_ARM_DISARM, 1 if not self.armed:
                if self.refuses or not self.armable:
                    self.refused = True
                    self.say(ARMING_DENIED)
                    return _REJECTED
                self.armed, self.grounded_at, self._flew = True, self.time, False
                self._home = tuple(self.estimate)
            case mav.MAV_CMD_COMPONENT_ARM_DISARM, 0 if self.armed:
                if not self.on_ground:
                    self.say("Disarming denied: not landed")
                    return _REJECTED
                self.disarm("external command")
            case mav.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN, 1 if not self.armed:
                self.boot()
            case mav.MAV_CMD_DO_SET_MODE, _:
                if self.armed and not self._streaming:
                    return _REJECTED
                self.choose(round(order.param2) << 16)
            case mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_HEARTBEAT:
                self._send_heartbeat()
            case mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_GPS_GLOBAL_ORIGIN:
                self.send_origin()
            case mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_HOME_POSITION:
                self._link.home_position_send(0, 0, 0, *self._home, [1, 0, 0, 0], 0, 0, 0)
            case mav.MAV_CMD_REQUEST_MESSAGE, mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION:
                number = int.from_bytes([*self.version, 255], "big")
                self._link.autopilot_version_send(0, number, 0, 0, 0, *[[0] * 8] * 3, 0, 0, 0)
            case mav.MAV_CMD_GET_MESSAGE_INTERVAL, kind:
                self._link.message_interval_send(kind, max(self.intervals[kind], 0))
            case mav.MAV_CMD_SET_MESSAGE_INTERVAL, kind:
                self.intervals[kind] = round(order.param2)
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
        up, down = self.parameters["MPC_Z_VEL_MAX_UP"], self.parameters["MPC_Z_VEL_MAX_DN"]
        wanted = *wanted[:2], min(max(wanted[2], -up), down)
        if self.on_ground:
            idle = self.time - self.grounded_at
            if wanted[2] < 0 and idle > 2:
                self.on_ground, self._flew = False, True
            elif idle > (2 if self._flew else 11):
                self.disarm("landing" if self._flew else "auto preflight disarming")
            return
        self.velocity = self._velocity_for(wanted)
        self.position = [p + v * TICK for p, v in zip(self.position, self.velocity, strict=True)]
        if self.position[2] >= self.ground:
            self.position[2], self.velocity = self.ground, [0.0] * 3
            if wanted[2] > 0.3:  # only a commanded descent counts as a landing
                self.on_ground, self.grounded_at = True, self.time

    def _velocity_for(self, wanted):
        wanted = [0.0 if math.isnan(each) else each for each in wanted]
        return [v + (w - v) * 0.25 for v, w in zip(self.velocity, wanted, strict=True)]

    def _report(self):
        failsafe = self.mode != self.chosen
        if failsafe and not self._was_failsafe:
            self.say("Failsafe activated")
        self._was_failsafe = failsafe
        if self.time > 1 and self._ticks % self.slowed == 0:
            self._link.local_position_ned_send(self._ticks * 50, *self.estimate, *self.velocity)
            self._link.attitude_quaternion_send(0, *self.attitude, 0, 0, 0)
        if self._ticks % 4 == 0:
            self._link.extended_sys_state_send(0, 1 if self.on_ground else 2)
            self._ask_for_corner(245, mav.MAV_COMP_ID_ONBOARD_COMPUTER)
        if self._ticks % 10 == 0:
            health = mav.MAV_SYS_STATUS_PREARM_CHECK * self.armable
            battery = round(self.voltage * 1000), -1, math.ceil(self.level)
            self._link.sys_status_send(0, 0, health, 0, *battery, *[0] * 6)
            pose = *self.estimate, self.attitude, *self.velocity, 0, 0, 0, [0] * 21, [0] * 21
            self._link.odometry_send(self._ticks * 50_000, 1, 1, *pose, self.resets % 256)
        if self._ticks % 20 == 0:
            self._send_heartbeat()
            self._link.estimator_status_send(0, 0b111 if self.is_localised else 0b101, *[0] * 8)
            if self.has_station:
                mav.MAVLink(self, 255, 190).heartbeat_send(mav.MAV_TYPE_GCS, 8, 0, 0, 0)

    def _send_heartbeat(self):
        flags = 1 | mav.MAV_MODE_FLAG_SAFETY_ARMED * self.armed
        status = mav.MAV_STATE_ACTIVE if self.armed else mav.MAV_STATE_STANDBY
        status = mav.MAV_STATE_CRITICAL if self.mode != self.chosen else status
        self._link.heartbeat_send(self.airframe, mav.MAV_AUTOPILOT_PX4, flags, self.mode, status)


class TiltingPeer(Peer):
    """It has PX4's velocity loop, with the default gains, and must tilt before it accelerates."""

    tilt = 0.0
    _thrust = (0.0, 0.0, 0.0)

    @property
    def attitude(self):
        north, east, _ = self._thrust
        roll, pitch = math.atan(east / 9.81) / 2, -math.atan(north / 9.81) / 2
        cr, sr, cp, sp = math.cos(roll), math.sin(roll), math.cos(pitch), math.sin(pitch)
        return cr * cp, sr * cp, cr * sp, -sr * sp

    def _velocity_for(self, wanted):
        push = self._push if self.mode == OFFBOARD else (0.0, 0.0, 0.0)
        loops = zip((1.8, 1.8, 4.0), wanted, self.velocity, push, strict=True)
        asked = [a + (0 if math.isnan(w) else gain * (w - v)) for gain, w, v, a in loops]
        lags = zip(self._thrust, asked, strict=True)
        self._thrust = [had + 0.3 * (min(max(new, -9.81), 9.81) - had) for had, new in lags]
        self.tilt = math.degrees(math.atan(math.hypot(*self._thrust[:2]) / 9.81))
        return [v + (a - 0.15 * v) * TICK for v, a in zip(self.velocity, self._thrust, strict=True)]
