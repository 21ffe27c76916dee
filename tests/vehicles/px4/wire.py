"""What lies between the test peer and its bridges, on loopback."""

import socket
from collections import deque
from contextlib import suppress


def received(port):
    with suppress(BlockingIOError):
        while True:
            yield port.recvfrom(65535)


class Wire:
    """Each caller is on a link of its own. `delay` is the seconds that each way takes."""

    def __init__(self, calls=None):
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.setblocking(False)
        self.address = f"udpout:127.0.0.1:{self.socket.getsockname()[1]}"
        self.partners = {calls} - {None}
        self.delay = self._time = 0.0
        self._up, self._down = deque(), deque()

    def arrivals(self, seconds):
        """Let time pass, and return what has reached the vehicle, each with its sender."""
        self._time += seconds
        self._up += [(self._time + self.delay, *each) for each in received(self.socket)]
        arrived = self._due(self._up)
        self.partners |= {sender for _, sender in arrived}
        return arrived

    def send(self, frame, only_to=None):
        for partner in [only_to] if only_to else self.partners:
            self._down.append((self._time + self.delay, frame, partner))
        for datagram, partner in self._due(self._down):
            self.socket.sendto(datagram, partner)

    def _due(self, queue):
        due = []
        while queue and queue[0][0] <= self._time + 1e-6:
            due.append(queue.popleft()[1:])
        return due


class Router(Wire):
    """Like mavlink-router, it lets every bridge hear every vehicle. Peers call its `place`."""

    def __init__(self):
        super().__init__()
        self.place, self._systems = self.socket.getsockname(), {}

    def tick(self):
        for datagram, sender in received(self.socket):
            self._systems[sender] = datagram[5]
            for partner, system in self._systems.items():
                if system != datagram[5]:  # nothing goes back to where its source has been seen
                    self.socket.sendto(datagram, partner)

    def close(self):
        self.socket.close()


class Radio(Wire):
    """It delays all between a bridge and the real PX4 that listens on `port`."""

    def __init__(self, port, delay):
        super().__init__()
        self.delay, self._px4 = delay, ("127.0.0.1", port)
        self._air = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._air.setblocking(False)

    def exchange(self, now):
        for datagram, _ in self.arrivals(now - self._time):
            self._air.sendto(datagram, self._px4)
        for datagram, _ in received(self._air):
            self.send(datagram)

    def close(self):
        self._air.close()
        self.socket.close()
