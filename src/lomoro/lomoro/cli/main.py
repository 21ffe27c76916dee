"""The `lomoro` command. It exits 0 with no miss, 1 with misses, and 2 on input that it refuses."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from lomoro.cli.streams import guard_streams
from lomoro.errors import InputError
from lomoro.libraries import broken_library

COMMANDS = {
    "run": "fly a mission without ROS, as fast as possible",
    "sim": "fly a mission on ROS 2 nodes",
    "preflight": "check each vehicle and camera of a field mission, and arm nothing",
    "fly": "fly a mission in the field, with real vehicles and your own detections",
    "env": "print the settings that your own ROS 2 nodes need beside `sim`",
    "report": "write an HTML page of a run, and export it",
    "init": "write a scenario for your own map",
    "check": "say whether the promise can hold, before anything flies",
    "size": "find the smallest fleet that has no miss",
    "sweep": "vary scenario keys over seeds",
    "score": "fly a planner on the fixed suite, beside the built-in ones",
    "reproduce": "rerun the paper's experiments",
}
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    guard_streams()
    parser = argparse.ArgumentParser(
        prog="lomoro",
        description="Keep targets on a road network under watch with as few UAVs as possible.",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    try:
        for name, summary in COMMANDS.items():
            command = commands.add_parser(name, help=summary, description=summary)
            if argv and argv[0] == name:  # the others' imports would only slow it down
                module = _module_of(name)
                module.add_arguments(command)
                command.set_defaults(run=module.run)
        args = parser.parse_args(argv)
        return int(args.run(args))
    except InputError as error:
        print(f"lomoro: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("lomoro: interrupted", file=sys.stderr)
        return INTERRUPTED


def _module_of(command: str) -> ModuleType:
    try:
        return import_module(f"lomoro.cli.commands.{command}")
    except Exception as error:  # a library may raise anything
        if refusal := broken_library(error):
            raise refusal from error
        raise
