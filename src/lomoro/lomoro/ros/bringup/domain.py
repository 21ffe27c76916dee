"""Keeps two missions on one machine off each other's topics."""

import os
import socket
import sys

from lomoro.errors import InputError

_DOMAINS = range(100)
_held: list[socket.socket] = []


def claim_domain() -> str:
    """Return the ROS_DOMAIN_ID for a new mission, which is ours until this process ends."""
    asked = os.environ.get("ROS_DOMAIN_ID", "")
    if asked and not (asked.isdecimal() and int(asked) <= 232):
        raise InputError(f"ROS_DOMAIN_ID: `{asked}` is no domain; give a number from 0 to 232")
    for domain in [int(asked)] if asked else _DOMAINS:
        if _claim(domain):
            if domain and not asked:
                print(f"Another mission is flying, so this one has ROS_DOMAIN_ID={domain}.")
            return str(domain)
    raise InputError(
        "ROS_DOMAIN_ID: another mission is flying in this domain; choose another, or unset it"
    )


def _claim(domain: int) -> bool:
    if sys.platform != "linux":
        return True
    # An abstract socket has the same reach as loopback DDS, and leaves nothing behind.
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0lomoro-domain-{domain}")
    except OSError:
        lock.close()
        return False
    _held.append(lock)
    return True
