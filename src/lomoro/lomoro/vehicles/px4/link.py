"""A bridge's UDP socket."""

import select
import socket
from contextlib import suppress

from lomoro.errors import InputError
from lomoro.vehicles.px4.bridge import Bridge
from lomoro.vehicles.px4.mavlink import OWN_COMPONENT, OWN_SYSTEM, Message, mav

_MOST_DATAGRAMS = 500  # in one exchange, so that a flood cannot keep setpoints from going out


class Link:
    """Carries one bridge's messages. It has no thread: nothing is sent unless it is driven."""

    def __init__(self, bridge: Bridge, address: str) -> None:
        self._bridge = bridge
        self._encoder = mav.MAVLink(self, OWN_SYSTEM, OWN_COMPONENT)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._peer: tuple[str, int] | None = None
        kind, host, port = address.split(":")
        try:
            if kind == "udpin":
                self._socket.bind((host, int(port)))
            else:
                self._peer = socket.gethostbyname(host), int(port)
        except (OSError, UnicodeError) as error:
            self._socket.close()
            raise InputError(
                f"px4.vehicles: cannot use {address} ({error}); "
                "stop what else uses it, or give another `address`"
            ) from None

    def wait(self, seconds: float) -> None:
        """Return when something has come in, or after `seconds`."""
        select.select([self._socket], [], [], seconds)

    def exchange(self, now: float) -> None:
        """Give the bridge all that has come in, and send what it has to say."""
        with suppress(BlockingIOError, ConnectionError):
            for _ in range(_MOST_DATAGRAMS):
                datagram, sender = self._socket.recvfrom(65535)
                for message in _decode(datagram):
                    if self._bridge.receive(message, now):
                        self._peer = sender
        for message in self._bridge.step(now):
            self._encoder.send(message)

    def write(self, frame: bytes) -> None:
        """Send one frame for the encoder. A network that is down shows as a lost link."""
        if self._peer is not None:
            with suppress(OSError):
                self._socket.sendto(frame, self._peer)

    def close(self) -> None:
        self._socket.close()


def _decode(datagram: bytes) -> list[Message]:
    """Decode one datagram by itself, so that a broken one cannot swallow those that follow."""
    decoder = mav.MAVLink(None)
    decoder.robust_parsing = True
    return decoder.parse_buffer(datagram) or []
