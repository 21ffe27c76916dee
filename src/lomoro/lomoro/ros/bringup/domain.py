"""Keeps two missions on one machine off each other's topics."""

import os
import socket
import sys

from lomoro.errors import InputError

_DOMAINS = range(100)
_held: list[socket.socket] = []


def claim_domain(site: str = "", may_move: bool = True) -> str:
    """Return the ROS_DOMAIN_ID in which `site`, a namespace, is ours until this process ends."""
    asked = os.environ.get("ROS_DOMAIN_ID", "")
    if asked and not (asked.isdecimal() and int(asked) <= 232):
        raise InputError(f"ROS_DOMAIN_ID: `{asked}` is no domain; give a number from 0 to 232")
    for domain in [int(asked or 0)] if asked or not may_move else _DOMAINS:
        if claim(f"domain-{domain}{site}"):
            if domain and not asked:
                print(f"Another mission is flying, so this one has ROS_DOMAIN_ID={domain}.")
            return str(domain)
    raise InputError(
        "ROS_DOMAIN_ID: another mission is flying in this domain and namespace; "
        "choose another of either"
    )


def claim(name: str) -> bool:
    """Return whether `name` is ours, among this machine's missions, until this process ends."""
    if sys.platform != "linux":
        return True
    # An abstract socket has the same reach as loopback DDS, and leaves nothing behind.
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0lomoro-{name}")
    except OSError:
        lock.close()
        return False
    _held.append(lock)
    return True
