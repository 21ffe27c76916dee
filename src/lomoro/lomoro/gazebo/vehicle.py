"""One UAV as a model: PX4's own x500, with the gimbal and the camera that the scenario gives it."""

import math
from xml.etree.ElementTree import Element

from lomoro.gazebo.sdf import fields, group, system, tag, visual
from lomoro.model.geometry import Vector
from lomoro.model.sensing.camera import Camera
from lomoro.model.uav import Uav
from lomoro.names import topic_token

AIRFRAME = "x500"
CAMERA_LINK = "camera_link"  # PX4 reads a gimbal's attitude from the `camera_imu` of this link

_MOUNT = (0.0, 0.0, 0.13)  # metres from the middle of the feet: just under the body
_NEAREST, _FARTHEST = 0.6, 20_000.0  # metres; the vehicle's own legs and rotors are nearer
_LEAST_PIXELS = 2  # across a target, at which it is sure to cover the middle of one
_MOST_PIXELS = 4096
_PART_MASS, _PART_INERTIA = 0.025, 1e-4  # kg and kg·m²
_FLYWHEEL, _DAMPING = 1.0, 20.0  # kg·m² and N·m·s, so a jolt of the platform dies in 50 ms
_PENDULUM = 0.4  # metres, so that it levels itself in minutes, and no manoeuvre tilts it


def vehicle_model(uav: Uav, place: Vector, needed_pixels: float, period: float) -> Element:
    """The detector needs `needed_pixels` across a target, and gets a picture every `period`."""
    name = topic_token(uav.id)
    airframe = tag("include", *fields(uri=f"model://{AIRFRAME}"), merge="true")
    model = tag("model", *fields(pose=(*place, 0, 0, 0)), airframe, name=name)
    if camera := uav.camera:
        sensors = _cameras(name, camera, needed_pixels, period)
        model.extend(_stabiliser())
        model.extend(_gimbal(name, camera.slew, sensors) if camera.slew else _fixed(sensors))
    return model


def drawn_size(camera: Camera, needed_pixels: float) -> tuple[int, int]:
    """Return the smallest picture that shows whatever the detector could find at full zoom.

    Gazebo's lenses cannot zoom, so it draws the widest view, and the detector crops that.
    """
    narrowest, widest = (math.tan(math.radians(each) / 2) for each in camera.zoom_range)
    scale = min(widest / narrowest * _LEAST_PIXELS / needed_pixels, _MOST_PIXELS / camera.pixels[0])
    across = math.ceil(camera.pixels[0] * scale)
    return across, math.ceil(across * camera.pixels[1] / camera.pixels[0])


def _stabiliser() -> list[Element]:
    """A platform that turns with the vehicle, and stays level however that tilts.

    PX4 sends Gazebo's gimbals only angles, five times a second, and does nothing to steady them.
    So the platform hangs on two free joints, as a heavily damped pendulum. The damping must be
    against the world and not the vehicle, which only Gazebo's system for boats offers.
    """
    return [
        _link("stabiliser_ring"),
        _joint("stabiliser_roll", "base_link", "stabiliser_ring", (1, 0, 0)),
        _link("platform", level_inertia=_FLYWHEEL, hang=_PENDULUM),
        _joint("stabiliser_pitch", "stabiliser_ring", "platform", (0, 1, 0)),
        system("Hydrodynamics", link_name="platform", kP=-_DAMPING, mQ=-_DAMPING),
    ]


def _gimbal(name: str, slew: float, sensors: list[Element]) -> list[Element]:
    """The axes are PX4's: the yaw is positive to the right, and the pitch upwards."""
    imu = tag("sensor", *fields(always_on=True, update_rate=25), name="camera_imu", type="imu")
    motors = [
        system(
            "JointPositionController",
            joint_name=axis,
            topic=f"/model/{name}/gimbal/{axis}",
            use_velocity_commands=True,
            cmd_max=math.radians(slew),
            cmd_min=-math.radians(slew),
        )
        for axis in ("yaw", "pitch")
    ]
    return [
        _link("gimbal_arm"),
        _joint("yaw", "platform", "gimbal_arm", (0, 0, -1)),
        _link(CAMERA_LINK, imu, *sensors),
        _joint("pitch", "gimbal_arm", CAMERA_LINK, (0, -1, 0)),
        *motors,
    ]


def _fixed(sensors: list[Element]) -> list[Element]:
    """It looks straight down, with north at the top while the vehicle faces east, as at first."""
    link = _link(CAMERA_LINK, *sensors, turn=(0, math.pi / 2, math.pi / 2))
    joint = tag("joint", *fields(parent="platform", child=CAMERA_LINK), name="mount", type="fixed")
    return [link, joint]


def _cameras(name: str, camera: Camera, needed_pixels: float, period: float) -> list[Element]:
    """Gazebo draws a camera's pictures only while someone subscribes to them."""

    def sensor(kind: str, topic: str, size: tuple[int, int], *more: Element) -> Element:
        lens = tag(
            "camera",
            *fields(horizontal_fov=math.radians(camera.zoom_range[1])),
            group("image", width=size[0], height=size[1]),
            group("clip", near=_NEAREST, far=_FARTHEST),
            *more,
        )
        settings = fields(topic=f"/model/{name}/{topic}", update_rate=1 / period)
        return tag("sensor", *settings, lens, name=topic, type=kind)

    drawn = drawn_size(camera, needed_pixels)
    return [
        visual("housing", group("box", size=(0.08, 0.06, 0.06)), (0.1, 0.1, 0.1)),
        sensor("camera", "image", camera.pixels),
        sensor("boundingbox_camera", "boxes", drawn, *fields(box_type="3d")),
    ]


def _link(
    name: str,
    *parts: Element,
    level_inertia: float = _PART_INERTIA,
    hang: float = 0.0,
    turn: Vector = (0, 0, 0),
) -> Element:
    inertia = group("inertia", ixx=level_inertia, iyy=level_inertia, izz=_PART_INERTIA)
    inertial = tag("inertial", *fields(pose=(0, 0, -hang, 0, 0, 0), mass=_PART_MASS), inertia)
    return tag("link", *fields(pose=(*_MOUNT, *turn)), inertial, *parts, name=name)


def _joint(name: str, parent: str, child: str, axis: Vector) -> Element:
    ends = fields(parent=parent, child=child)
    return tag("joint", *ends, group("axis", xyz=axis), name=name, type="revolute")
