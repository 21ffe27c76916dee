"""Where the console is served, and under which names it may be asked for."""

import errno
import ipaddress
import socket
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import urlsplit

from lomoro.errors import InputError
from lomoro.refusal import quoted

LOOPBACK = "127.0.0.1"
USUAL_PORTS = range(8800, 8820)


@dataclass(frozen=True)
class Address:
    host: str = LOOPBACK
    port: int | None = None
    """Without one, the first of `USUAL_PORTS` that is free. 0 lets the system choose."""

    @classmethod
    def parse(cls, text: str) -> "Address":
        """Read `PORT`, `HOST` or `HOST:PORT`."""
        try:
            parts = urlsplit(f"//:{text}" if text.isdecimal() else f"//{text}")
            if parts.path or parts.query or parts.fragment or "@" in text or not text.isascii():
                raise ValueError
            return cls(parts.hostname or LOOPBACK, parts.port)
        except ValueError:
            raise InputError(
                f"web address: {quoted(text)} is none; write PORT, HOST or HOST:PORT, "
                "as in 8800 or 0.0.0.0:8800"
            ) from None

    @property
    def is_loopback(self) -> bool:
        return _is_loopback(self.host)

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return host if self.port is None else f"{host}:{self.port}"

    def url(self, scheme: str = "http") -> str:
        everywhere = (number := _number(self.host)) and number.is_unspecified
        return f"{scheme}://{Address(socket.gethostname(), self.port) if everywhere else self}/"

    def listen(self, may_take: Callable[[int], bool] = lambda _: True) -> socket.socket:
        """Return a socket that listens here, or raise an `InputError` that says why none can."""
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        why = "it is in use"
        for port in filter(may_take, USUAL_PORTS if self.port is None else [self.port]):
            try:
                return socket.create_server((self.host, port), family=family)
            except (OSError, TypeError) as error:  # TypeError: a name that cannot be encoded
                if getattr(error, "errno", 0) != errno.EADDRINUSE:
                    why = str(getattr(error, "strerror", error)).partition(" (while")[0]
                    break
        raise InputError(f"web address: cannot listen on {self} ({why}); choose another")

    def answers_to(self, host_header: str) -> bool:
        """Refuse strange names: a web site can point its own at this machine, and read the page.

        The port is not checked, so that an SSH tunnel may have another.
        """
        try:
            name = urlsplit(f"//{host_header}").hostname or ""
        except ValueError:
            return False
        if _is_loopback(name) or name == self.host:
            return True
        machine = socket.gethostname().lower()
        is_ours = _number(name) is not None or name in (machine, f"{machine}.local")
        return is_ours and not self.is_loopback


def _number(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def _is_loopback(host: str) -> bool:
    number = _number(host)
    return number.is_loopback if number else host == "localhost"
