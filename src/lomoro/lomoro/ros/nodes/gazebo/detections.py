"""Publishes what Gazebo's cameras find, just as a user's detector would."""

from collections.abc import Iterable, Mapping

from geometry_msgs.msg import TransformStamped
from sensor_msgs.msg import CameraInfo
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from vision_msgs.msg import Detection2D, Detection2DArray

from lomoro.gazebo.detector import PixelBox, focal_length
from lomoro.gazebo.poses import TruePose
from lomoro.model.sensing.camera import Camera
from lomoro.names import topic_token
from lomoro.perception.frames import OPTICAL
from lomoro.ros.convert import encode
from lomoro.ros.nodes.site_node import SiteNode
from lomoro.ros.topics import Topic

_DETECTIONS = Topic("detections_2d", Detection2DArray, depth=10)
_CAMERA_INFO = Topic("camera_info", CameraInfo, depth=10)


class DetectorTopics:
    def __init__(self, node: SiteNode, cameras: Mapping[str, Camera]) -> None:
        self._cameras = cameras
        self._detections = {uav: node.writer(_DETECTIONS.of(uav)) for uav in cameras}
        self._lenses = {uav: node.writer(_CAMERA_INFO.of(uav)) for uav in cameras}
        self._tf = node.writer(Topic("tf", TFMessage, depth=100))

    def send_poses(self, time: float, poses: Mapping[str, TruePose]) -> None:
        links = []
        for uav in self._cameras.keys() & poses.keys():
            link = TransformStamped(header=encode.header(time), child_frame_id=_frame(uav))
            link.transform.translation = encode.vector(poses[uav].eye)
            link.transform.rotation = encode.quaternion(
                tuple((poses[uav].gaze * OPTICAL).as_quat())
            )
            links.append(link)
        self._tf.publish(TFMessage(transforms=links))

    def send_lens(self, uav: str, time: float, field_of_view: float) -> None:
        camera = self._cameras[uav]
        focal, (width, height) = focal_length(camera, field_of_view), camera.pixels
        matrix = [focal, 0.0, width / 2, 0.0, focal, height / 2, 0.0, 0.0, 1.0]
        info = CameraInfo(header=_header(uav, time), width=width, height=height, k=matrix)
        self._lenses[uav].publish(info)

    def send_boxes(self, uav: str, time: float, found: Iterable[tuple[str, PixelBox]]) -> None:
        """Each box comes with its target's name, or an empty one."""
        message = Detection2DArray(header=_header(uav, time))
        for name, box in found:
            detection = Detection2D(header=message.header, id=name)
            detection.bbox.center.position.x, detection.bbox.center.position.y = box.x, box.y
            detection.bbox.size_x, detection.bbox.size_y = box.width, box.height
            message.detections.append(detection)
        self._detections[uav].publish(message)


def _frame(uav: str) -> str:
    return f"{topic_token(uav)}/gazebo_optical"


def _header(uav: str, time: float) -> Header:
    return Header(stamp=encode.stamp(time), frame_id=_frame(uav))
