"""What another ROS package's build can rely on."""

import re
from runpy import run_path
from unittest import mock


def colcon_package(top):
    """Return what src/lomoro/setup.py tells setuptools."""
    with mock.patch("setuptools.setup") as setup:
        run_path(str(top / "src" / "lomoro" / "setup.py"))
    return setup.call_args.kwargs


def executables(top):
    return [line.split()[0] for line in colcon_package(top)["entry_points"]["console_scripts"]]


def interfaces(top):
    """Return the fields and constants of each message, request and response."""
    folder, described = top / "src" / "lomoro_interfaces", {}
    for path in sorted([*folder.glob("msg/*.msg"), *folder.glob("srv/*.srv")]):
        parts = re.sub("#.*", "", path.read_text("utf-8")).split("---")
        for suffix, part in zip(("", " response"), parts, strict=False):
            lines = [" ".join(line.split()) for line in part.splitlines()]
            described[path.name + suffix] = list(filter(None, lines))
    return described
