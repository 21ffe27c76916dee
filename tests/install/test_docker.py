"""The image cannot be built without a Docker engine, so this reads its recipe."""

import re
import sys
from pathlib import Path

TOP = Path(__file__).parents[2]
APT_NAMES = {"tf2_msgs": "tf2-ros-py", "tf2_ros": "tf2-ros-py", "vision_msgs": "vision-msgs"}


def test_the_image_has_all_that_the_cameras_node_imports():
    recipe = (TOP / "docker/Dockerfile").read_text()
    node = (TOP / "src/lomoro/lomoro/ros/nodes/cameras.py").read_text()
    imported = set(re.findall(r"(?m)^(?:from|import) (\w+)", node))
    in_ros_base = {"rclpy", "sensor_msgs"}
    ours = {"lomoro", "lomoro_interfaces", "scipy"}
    for package in imported - in_ros_base - ours - sys.stdlib_module_names:
        assert f"ros-jazzy-{APT_NAMES[package]}" in recipe
    assert "opencv-python-headless==" in (TOP / "requirements/jazzy.txt").read_text()
    assert "import cv2, lomoro.ros.nodes.cameras" in recipe
