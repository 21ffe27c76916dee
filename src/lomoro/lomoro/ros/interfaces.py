"""Finds ROS 2, and builds `lomoro_interfaces` once where colcon has not."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Mapping
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import IO

from lomoro.errors import InputError
from lomoro.libraries import check_ros_release
from lomoro.resources import cache_folder, shipped

_WHEELS_REPAIR = Path(__file__).with_name("wheels.cmake")
_NODE_DEFAULTS = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{severity}] {name}: {message}",
}


def node_environment() -> dict[str, str]:
    """Return the environment in which our commands start nodes."""
    return _NODE_DEFAULTS | ros_environment()


def ros_environment() -> dict[str, str]:
    """Return the environment in which a process can import rclpy and our interfaces."""
    rclpy = find_spec("rclpy")
    if rclpy is None:
        raise InputError(
            "no ROS 2 is here; source Jazzy or Kilted, or install the `ros` extra in a virtual "
            "environment (in the clone: pip install '.[ros]'). `lomoro run` needs neither"
        )
    check_ros_release()
    environment = dict(os.environ)
    on_wheels = find_spec("ros_wheels_bootstrapper") is not None
    if on_wheels:
        if not Path(rclpy.origin or "").is_relative_to(sys.prefix):
            raise InputError(
                "the ROS wheels and a sourced ROS 2 do not mix; use a shell with no ROS sourced, "
                "or a virtual environment without the `ros` extra"
            )
        environment = _prepended(environment, AMENT_PREFIX_PATH=sys.prefix)
    if find_spec("lomoro_interfaces") is not None:
        return environment
    prefix = _built(str(rclpy.origin), on_wheels, environment)
    return _prepended(
        environment,
        AMENT_PREFIX_PATH=prefix,
        LD_LIBRARY_PATH=prefix / "lib",
        PYTHONPATH=prefix / "python",
    )


def _prepended(environment: Mapping[str, str], **paths: str | Path) -> dict[str, str]:
    return dict(environment) | {
        name: os.pathsep.join(filter(None, [str(path), environment.get(name)]))
        for name, path in paths.items()
    }


def _built(rclpy: str, on_wheels: bool, environment: Mapping[str, str]) -> Path:
    import numpy as np

    source = shipped("src") / "lomoro_interfaces"
    files = sorted(path for path in source.rglob("*") if path.is_file())
    # Virtual environments with the wheels of one release can share a build.
    against = f"{rclpy} {Path(rclpy).stat().st_mtime}"
    against = f"wheels {metadata.version('ros-rclpy')}" if on_wheels else against
    digest = hashlib.sha256(f"{against} {sys.version} {np.__version__}".encode())
    for path in files:
        digest.update(path.name.encode() + path.read_bytes())
    prefix = cache_folder() / f"interfaces-{digest.hexdigest()[:16]}"
    prefix.parent.mkdir(parents=True, exist_ok=True)
    with prefix.with_suffix(".log").open("a") as log:
        fcntl.flock(log, fcntl.LOCK_EX)
        if not (prefix / "complete").exists():
            print("Building the ROS interfaces, once. It takes about a minute.", file=sys.stderr)
            log.truncate(0)
            with tempfile.TemporaryDirectory(prefix="lomoro-build-") as build:
                # A copy, as the generators cannot take every path that we may be installed at.
                copy = shutil.copytree(source, Path(build, "source"))
                tools = _prepended(environment, PATH=sysconfig.get_path("scripts"))
                for step in _build_steps(copy, Path(build, "build"), prefix, on_wheels):
                    _run(step, tools, log)
            (prefix / "complete").touch()
    return prefix


def _build_steps(source: Path, build: Path, prefix: Path, on_wheels: bool) -> list[list[str]]:
    options = {
        "CMAKE_INSTALL_PREFIX": prefix,
        "PYTHON_INSTALL_DIR": "python",
        "Python3_EXECUTABLE": sys.executable,
        "CMAKE_PREFIX_PATH": os.environ.get("AMENT_PREFIX_PATH", "").replace(os.pathsep, ";"),
        "BUILD_TESTING": "OFF",
    }
    if on_wheels:
        options |= {"CMAKE_PREFIX_PATH": sys.prefix, "CMAKE_PROJECT_INCLUDE": _WHEELS_REPAIR}
    return [
        ["cmake", "-S", str(source), "-B", str(build), *(f"-D{k}={v}" for k, v in options.items())],
        ["cmake", "--build", str(build), "--parallel", str(min(os.cpu_count() or 1, 8))],
        ["cmake", "--install", str(build)],
    ]


def _run(step: list[str], environment: Mapping[str, str], log: IO[str]) -> None:
    try:
        subprocess.run(step, env=environment, stdout=log, stderr=log, check=True)
    except (OSError, subprocess.CalledProcessError):
        raise InputError(
            f"the ROS interfaces did not build; see {log.name}. They need cmake, make, a C++ "
            "compiler and Python's headers (apt install cmake build-essential python3-dev)"
        ) from None
