"""Every topic's name, type and quality of service. `docs/ros.md` describes them.

Names are relative to the site's namespace, which is `/` unless one is pushed.
"""

from dataclasses import dataclass, replace

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped, QuaternionStamped
from lomoro_interfaces import msg
from nav_msgs.msg import Odometry, Path
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState, Image
from std_msgs.msg import Float64
from visualization_msgs.msg import MarkerArray

from lomoro.names import topic_token

FRAME = "map"
PARKED_INTERVAL = 1.0
"""Seconds between the messages of a parked UAV: half of what counts as silence."""


def body_frame(uav: str) -> str:
    """It is forward, left and up. A vehicle with no attitude keeps the axes of `map`."""
    return f"{topic_token(uav)}/base_link"


def optical_frame(uav: str) -> str:
    """It is right, down and forward in the picture of a camera whose pointing is reported."""
    return f"{topic_token(uav)}/gimbal_optical"


@dataclass(frozen=True)
class Topic:
    """Writers are reliable, so that any reader matches them.

    Our readers are best-effort, as the next message replaces a lost one sooner than DDS would
    repeat it, unless the topic is `latched`: then a restarted node catches up.
    """

    name: str
    kind: type
    latched: bool = False
    depth: int = 1

    def of(self, uav: str) -> "Topic":
        return replace(self, name=f"{topic_token(uav)}/{self.name}")

    @property
    def writer(self) -> QoSProfile:
        durability = DurabilityPolicy.TRANSIENT_LOCAL if self.latched else DurabilityPolicy.VOLATILE
        return QoSProfile(depth=self.depth, durability=durability)

    @property
    def reader(self) -> QoSProfile:
        if self.latched:
            return self.writer
        return QoSProfile(depth=self.depth, reliability=ReliabilityPolicy.BEST_EFFORT)


# One of each for every UAV.
TELEMETRY = Topic("telemetry", msg.Telemetry)
COMMAND = Topic("command", msg.Command)
ROUTE = Topic("route", msg.Route, latched=True)
ODOMETRY = Topic("odom", Odometry)
BATTERY = Topic("battery", BatteryState)
PREDICTION = Topic("prediction", Path)
GIMBAL_ATTITUDE = Topic("gimbal/attitude", QuaternionStamped)
GIMBAL_FIELD_OF_VIEW = Topic("gimbal/field_of_view", Float64)
VEHICLE = Topic("px4/telemetry", msg.Telemetry)
"""What the autopilot reports, in `map`, stamped with the vehicle's own clock."""

CLOCK = Topic("clock", Clock)
DIAGNOSTICS = Topic("diagnostics", DiagnosticArray, depth=1000)
CLICKED_POINT = Topic("clicked_point", PointStamped, depth=10)
STATE = Topic("lomoro/state", msg.MissionState, latched=True)
BRIEFINGS = Topic("lomoro/briefings", msg.BriefingArray, latched=True)
DETECTIONS = Topic("lomoro/detections", msg.Scan, depth=1000)
REPORTS = Topic("lomoro/reports", msg.TargetReport, depth=1000)
CLOSED_STATIONS = Topic("lomoro/closed_stations", msg.ClosedStations, latched=True)
TRUTH = Topic("lomoro/truth", msg.Truth)
ESTIMATE = Topic("lomoro/estimate", msg.Truth)
STATUS = Topic("lomoro/status", msg.Status, depth=1000)
FAILED_SOLVES = Topic("lomoro/failed_solves", msg.Status, latched=True, depth=100)
"""The statuses in which `failed_solves` rose, so that a recording need not read them all."""
ROUTES = Topic("lomoro/routes", msg.Route, depth=1000)
SLOTS = Topic("lomoro/slots", msg.SlotBoard)
BELIEFS = Topic("lomoro/beliefs", msg.BeliefArray)
AIMS = Topic("lomoro/aims", msg.AimArray)
CLEARANCE = Topic("lomoro/clearance", msg.Clearance)
ALERTS = Topic("lomoro/alerts", msg.Alert, latched=True, depth=100)
ORDERS = Topic("lomoro/orders", msg.Order, latched=True, depth=1000)
REPLANS = Topic("lomoro/replans", msg.Replan, latched=True, depth=100)
SITE_MARKERS = Topic("lomoro/markers/site", MarkerArray, latched=True)
MISSION_MARKERS = Topic("lomoro/markers/mission", MarkerArray)
BELIEF_MARKERS = Topic("lomoro/markers/beliefs", MarkerArray, latched=True)
PANEL = Topic("lomoro/panel", Image, latched=True)

REQUEST_SLOT = "lomoro/request_slot"
GET_ENERGY = "lomoro/get_energy"
FAIL_UAV = "lomoro/fail_uav"
ADD_TARGET = "lomoro/add_target"
REMOVE_TARGET = "lomoro/remove_target"
CLOSE_STATION = "lomoro/close_station"
RECALL = "lomoro/recall"
PAUSE = "lomoro/pause"
END_MISSION = "lomoro/end_mission"
UPDATE_TARGET = "lomoro/update_target"
OPEN_STATION = "lomoro/open_station"
GROUND_UAV = "lomoro/ground_uav"
RELEASE_UAV = "lomoro/release_uav"
CONFIRM_SWAP = "lomoro/confirm_swap"
ADD_ZONE = "lomoro/add_zone"
LIFT_ZONE = "lomoro/lift_zone"
GIVE_ORDER = "lomoro/give_order"
PAUSE_CLOCK = "lomoro/pause_clock"
