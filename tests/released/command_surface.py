"""What a shell, a launch file or another package's build can rely on."""

import argparse
import re
from importlib import import_module
from runpy import run_path
from unittest import mock

from lomoro.cli.main import COMMANDS


def parser_of(command):
    parser = argparse.ArgumentParser(add_help=False)
    import_module(f"lomoro.cli.commands.{command}").add_arguments(parser)
    return parser


def commands():
    """Return, for each command, the words that it needs and a use of every other argument."""
    described = {}
    for name in COMMANDS:
        needs, takes = [], []
        for action in parser_of(name)._actions:
            values = [""] if action.nargs == 0 else action.choices or ["1"]
            uses = [f"{flag} {v}".strip() for flag in action.option_strings or [""] for v in values]
            (needs if action.required else takes).extend(uses)
        described[name] = {"needs": needs, "takes": takes}
    return described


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


def launch_arguments(top):
    """Ask the real `launch` for the arguments of sim.launch.py, with their defaults."""
    described = run_path(str(top / "launch" / "sim.launch.py"))["generate_launch_description"]()
    return {
        argument.name: "".join(piece.text for piece in argument.default_value)
        for argument in described.get_launch_arguments()
    }
