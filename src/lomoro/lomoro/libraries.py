"""Importing the libraries that LOMORO stands on, and saying which is at fault when that fails."""

import os
import re
import sys
import traceback
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path

from lomoro.errors import InputError

# Numba imports `coverage` wherever it finds it, and fails on any older one. Ubuntu 24.04 has
# 7.4.4, which colcon brings along.
_OLDEST_COVERAGE_FOR_NUMBA = (7, 6, 1)


def shield_numba() -> None:
    """Where `coverage` is too old for Numba, import Numba now, with `coverage` out of its sight."""
    if "numba" in sys.modules or not _coverage_is_too_old():
        return
    imported = sys.modules.get("coverage")
    sys.modules["coverage"] = None  # type: ignore[assignment]  # makes its import fail
    try:
        import_module("numba")
    finally:
        del sys.modules["coverage"]
        if imported:
            sys.modules["coverage"] = imported


def _coverage_is_too_old() -> bool:
    try:
        version = metadata.version("coverage")
    except metadata.PackageNotFoundError:
        return False
    return tuple(map(int, re.findall(r"\d+", version)[:3])) < _OLDEST_COVERAGE_FOR_NUMBA


def check_ros_release() -> None:
    """Refuse a ROS 2 that is older than Jazzy, before anything is built or imported."""
    rclpy, release = find_spec("rclpy"), os.environ.get("ROS_DISTRO", "")
    # Humble and those before it have `qos_event` in place of this module.
    is_old = (
        rclpy and rclpy.origin and not Path(rclpy.origin).with_name("event_handler.py").exists()
    )
    if is_old or release == "iron":
        raise InputError(
            f"{f'ROS 2 {release.title()}' if release else 'this ROS 2'} is too old for the nodes, "
            "which need Jazzy or Kilted; use the Docker image, or the `ros` extra in a shell with "
            "no ROS sourced (see docs/install.md). `lomoro run` needs no ROS"
        )


def lack_of_cameras() -> str:
    """Return why the cameras node cannot run here, and the remedy; or "" if it can."""
    if not (absent := [name for name in ("vision_msgs", "tf2_ros") if not find_spec(name)]):
        return ""
    return (
        f"no detector is read, for the lack of {' and '.join(absent)}; source a ROS 2 that has "
        "`vision_msgs` and `tf2_ros`, or publish scans yourself (see docs/detectors.md)"
    )


def broken_library(error: BaseException, ours: str = "lomoro") -> InputError | None:
    """Return a refusal that names the library whose import raised `error`, if one did.

    An error in LOMORO itself, or in the package `ours`, gives None.
    """
    being_imported = [
        frame.f_globals.get("__name__", "")
        for frame, _ in traceback.walk_tb(error.__traceback__)
        if frame.f_code.co_name == "<module>"
    ]
    if isinstance(error, ImportError):
        being_imported.append(error.name or "")
    packages = (name.partition(".")[0] for name in being_imported)
    library = next((name for name in packages if name not in ("", "lomoro", ours)), None)
    if library is None:
        return None
    is_absent = isinstance(error, ModuleNotFoundError) and error.name == library
    fault = "is not installed" if is_absent else f"fails to import ({error!r})"
    remedy = "install it" if is_absent else "install a version that suits the other libraries"
    return InputError(
        f"the library `{library}` {fault} under {sys.executable}; {remedy} (see docs/install.md)"
    )
