"""The options of the live view, for every command that flies a mission."""

import argparse

from lomoro.web.address import LOOPBACK, USUAL_PORTS, Address


def add_web_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--web", action="store_true", help="show it live in a browser")
    parser.add_argument(
        "--web-address",
        default="",
        metavar="HOST:PORT",
        help=f"where to serve that (default: {LOOPBACK}, on the first free port from "
        f"{USUAL_PORTS[0]}); whoever can reach it can watch",
    )


def web_address(web: bool, address: str) -> str:
    """Return where to serve the live view, or "" for nowhere. To give an address is to ask."""
    Address.parse(address)
    return address or (LOOPBACK if web else "")
