"""The test peer's DDS side, as a `Bus`. Its fields are those of PX4 v1.16.1's message files."""

from array import array
from collections import defaultdict, deque
from types import SimpleNamespace

from tests.vehicles.px4.peer import HOLD, LAND, OFFBOARD, POSITION, RETURN

from lomoro.vehicles.px4 import dds
from lomoro.vehicles.px4.dds_link import QUEUED, TOPICS

NAV_STATES = {POSITION: 2, HOLD: 4, RETURN: 5, OFFBOARD: 14, LAND: 18}


class Message(SimpleNamespace):
    ARMING_STATE_ARMED, LATEST_PROTOCOL_VERSION = 2, 1
    VEHICLE_CMD_DO_SET_MODE, VEHICLE_CMD_PREFLIGHT_REBOOT_SHUTDOWN = 176, 246
    VEHICLE_CMD_COMPONENT_ARM_DISARM = 400
    VEHICLE_CMD_RESULT_ACCEPTED, VEHICLE_CMD_RESULT_IN_PROGRESS = 0, 5

    @staticmethod
    def get_fields_and_field_types():
        return {}

    def get_type(self):
        return "COMMAND_LONG"


class PeerTopics:
    """One bridge's end. It is a device of the peer's, with the peer's `cut`, delay and slowness."""

    def __init__(self, peer):
        self.types = dict.fromkeys(TOPICS, Message)
        self.names = {topic: dds.topic_name("", topic) for topic in TOPICS}
        self._peer, self._ticks = peer, 0
        self._travelling, self._arrived = deque(), defaultdict(list)
        peer.devices.append(self)

    def take(self, topic):
        arrived = self._arrived.pop(topic, [])
        return arrived if topic in QUEUED else arrived[-1:]

    def publish(self, topic, message):
        if not self._peer.cut:
            due = self._ticks + round(self._peer.wire.delay / 0.05)
            self._travelling.append((due, topic, message))

    def graph(self):
        return list(self.names.values())

    def peers(self, name):
        return 1

    def close(self):
        self._peer.devices.remove(self)

    def hear(self, message):
        """PX4 publishes its answer to every command that comes on MAVLink."""
        if message.get_type() == "COMMAND_LONG":
            self._acknowledge(message.command, 0)
        return False

    def tick(self):
        self._ticks += 1
        self._deliver()
        self._report()
        self._deliver()

    def _deliver(self):
        while self._travelling and self._travelling[0][0] <= self._ticks:
            _, topic, message = self._travelling.popleft()
            if topic.startswith("out/"):
                self._arrived[topic].append(message)
            else:
                self._obey(topic, message)

    def _obey(self, topic, message):
        peer = self._peer
        if topic == "in/trajectory_setpoint":
            peer.steer(message.velocity, message.acceleration)
        elif topic == "in/vehicle_command":
            peer.heard.append((peer.time, message))
            self._acknowledge(message.command, peer.obey(message))
        elif topic == "in/message_format_request":
            answer = Message(topic_name=message.topic_name, message_hash=dds.format_hash({}))
            for reader in peer.devices:
                reader.publish("out/message_format_response", answer)

    def _acknowledge(self, command, result):
        answer = Message(command=command, result=result, target_system=245, target_component=191)
        self.publish("out/vehicle_command_ack", answer)

    def _report(self):
        peer = self._peer
        status = Message(nav_state=NAV_STATES[peer.mode], arming_state=1 + peer.armed)
        status.failsafe, status.pre_flight_checks_pass = peer.mode != peer.chosen, peer.armable
        status.system_id, status.system_type = peer.system, peer.airframe
        self.publish("out/vehicle_status", status)
        self.publish("out/vehicle_land_detected", Message(landed=peer.on_ground))
        battery = Message(connected=peer.level >= 0, remaining=peer.level / 100)
        battery.voltage_v = peer.voltage
        self.publish("out/battery_status", battery)
        if peer.time > 1 and self._ticks % peer.slowed == 0:
            self.publish("out/vehicle_local_position", self._position())
            self.publish("out/vehicle_attitude", Message(q=array("f", peer.attitude)))

    def _position(self):
        peer, local = self._peer, Message(timestamp=round(self._peer.time * 1e6))
        local.x, local.y, local.z = peer.estimate
        local.vx, local.vy, local.vz = peer.velocity
        local.ref_lat, local.ref_lon, local.ref_alt = peer.origin
        local.v_xy_valid = local.v_z_valid = peer.is_localised
        local.xy_global = local.z_global = True
        local.xy_reset_counter = local.z_reset_counter = peer.resets % 256
        *local.delta_xy, local.delta_z = peer.last_reset
        return local
