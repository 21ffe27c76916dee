"""A UDP socket that carries MAVLink."""

import select
import socket
from collections.abc import Callable, Container, Iterator
from contextlib import suppress

from lomoro.errors import InputError
from lomoro.vehicles.link import OWN_COMPONENT, OWN_SYSTEM
from lomoro.vehicles.mavlink.messages import Message, mav
from lomoro.vehicles.mavlink.signing import signature_time, signing_key

_MOST_DATAGRAMS = 500  # in one exchange, so that a flood cannot keep setpoints from going out
_CHECKSUM = 2  # bytes


class UdpPort:
    def __init__(self, address: str) -> None:
        self._encoder = mav.MAVLink(self, OWN_SYSTEM, OWN_COMPONENT)
        self._encoder.signing.secret_key = key = signing_key()
        self._encoder.signing.sign_outgoing = self.signs = key is not None
        self._decoder = mav.MAVLink(None)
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

    def receive(self, kinds: Container[int], hear: Callable[[Message], bool]) -> None:
        """Pass on what has come in. Answers go to where the last that `hear` owned came from.

        A link carries some 450 messages a second, so only those of `kinds` are decoded.
        """
        with suppress(BlockingIOError, ConnectionError):
            for _ in range(_MOST_DATAGRAMS):
                datagram, sender = self._socket.recvfrom(65535)
                for kind, frame in _frames(datagram):
                    with suppress(mav.MAVError):
                        if kind in kinds and hear(self._decoder.decode(bytearray(frame))):
                            self._peer = sender

    def send(self, message: Message) -> None:
        signing = self._encoder.signing
        signing.timestamp = max(signing.timestamp, signature_time())
        self._encoder.send(message)

    def write(self, frame: bytes) -> None:
        """Send one frame for the encoder. A network that is down shows as a lost link."""
        if self._peer is not None:
            with suppress(OSError):
                self._socket.sendto(frame, self._peer)

    def close(self) -> None:
        self._socket.close()


def _frames(datagram: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield each frame with its message id. A broken datagram cannot swallow those that follow."""
    while len(datagram) >= mav.HEADER_LEN_V1 + _CHECKSUM:
        if datagram[0] == mav.PROTOCOL_MARKER_V2:
            signature = mav.MAVLINK_SIGNATURE_BLOCK_LEN * (datagram[2] & mav.MAVLINK_IFLAG_SIGNED)
            kind, rest = int.from_bytes(datagram[7:10], "little"), mav.HEADER_LEN_V2 + signature
        elif datagram[0] == mav.PROTOCOL_MARKER_V1:
            kind, rest = datagram[5], mav.HEADER_LEN_V1
        else:
            return
        end = datagram[1] + rest + _CHECKSUM
        if end <= len(datagram):
            yield kind, datagram[:end]
        datagram = datagram[end:]
