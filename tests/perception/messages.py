"""The fields of detectors' messages, filled in as each detector's source does.

The ROS wheels have neither `vision_msgs` nor `yolo_msgs`. tests/ros/live/test_cameras.py sends the
real ones where they are installed.
"""

from types import SimpleNamespace as Fields

OPTICAL, OAK = "uav_1/camera", "oak_rgb_camera_optical_frame"


def header(seconds=100.0, frame=OPTICAL):
    sec, nanosec = divmod(round(seconds * 1e9), 10**9)
    return Fields(stamp=Fields(sec=sec, nanosec=nanosec), frame_id=frame)


def camera_info(width=1280, height=720, focus=300, frame=OPTICAL, **changes):
    usual = {"k": [focus, 0, width / 2, 0, focus, height / 2, 0, 0, 1], "d": []}
    usual |= {"distortion_model": "plumb_bob", "binning_x": 0, "binning_y": 0}
    usual["roi"] = Fields(x_offset=0, y_offset=0, width=0, height=0)
    return Fields(header=header(frame=frame), width=width, height=height, **usual | changes)


def array(*detections, **stamped):
    return Fields(header=header(**stamped), detections=detections)


def xyz(x=0.0, y=0.0, z=0.0):
    return Fields(x=x, y=y, z=z)


def result(kind, score=0.9, pose=()):
    place = Fields(pose=Fields(position=xyz(*pose)))
    return Fields(hypothesis=Fields(class_id=kind, score=score), pose=place)


def box_2d(u, v, kind="person", track="", score=0.9):
    bbox = Fields(center=Fields(position=Fields(x=u, y=v)))
    return Fields(id=track, results=[result(kind, score)], bbox=bbox)


def box_3d(centre=(), pose=(), thickness=1.0, kind="person"):
    bbox = Fields(center=Fields(position=xyz(*centre)), size=xyz(z=thickness))
    return Fields(id="", results=[result(kind, pose=pose)], bbox=bbox)


def depthai_2d(u, v):
    return box_2d(u, v, kind="15", track="15")


def depthai_3d(u, v, pose):
    return box_3d((u, v, 0.0), pose, thickness=0.01, kind="15")


def isaac_yolov8(*pixels):
    return array(*(box_2d(*each, kind="0") for each in pixels), frame="")


def yolo_ros(u, v, name="person", number=0, track=""):
    bbox = Fields(center=Fields(position=Fields(x=u, y=v)))
    return Fields(class_id=number, class_name=name, score=0.9, id=track, bbox=bbox)
