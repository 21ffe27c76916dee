"""`lomoro env`: lets a shell's own nodes and tools use the interfaces that `lomoro sim` built."""

import argparse
import os
import shlex

from lomoro.ros.interfaces import ros_environment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Use it as: source <(lomoro env)"


def run(args: argparse.Namespace) -> int:
    for name, value in ros_environment().items():
        if value != os.environ.get(name):
            print(f"export {name}={shlex.quote(value)}")
    return 0
