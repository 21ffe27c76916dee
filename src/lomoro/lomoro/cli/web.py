"""The options of the console, for every command that flies a mission and for the launch files."""

import argparse
import os.path
from collections.abc import Mapping

from lomoro.web.address import LOOPBACK, USUAL_PORTS, Address
from lomoro.web.settings import WebSettings

WEB_OPTIONS = {
    "web_address": (
        "HOST:PORT",
        f"where to serve the console (default: {LOOPBACK}, on the first free port from "
        f"{USUAL_PORTS[0]})",
    ),
    "web_certificate": ("FILE", "a PEM certificate, to serve the console over TLS"),
    "web_key": ("FILE", "its private key, unless that is in the same file"),
    "web_map": ("SOURCE", "an orthophoto, a folder of tiles or their address, to go under its map"),
}


def add_web_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--web", action="store_true", help="run it from a console in a browser")
    for name, (metavar, words) in WEB_OPTIONS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", default="", metavar=metavar, help=words)


def web_settings(web: bool, given: Mapping[str, str]) -> WebSettings | None:
    """Return None for no console. To give any of its options is to ask for one."""
    address, *files = (given[name] for name in WEB_OPTIONS)
    if not (web or address or any(files)):
        return None
    # A shell leaves the `~` of a launch argument as it is.
    certificate, key, underlay = map(os.path.expanduser, files)
    return WebSettings(str(Address.parse(address)), certificate, key, underlay)
