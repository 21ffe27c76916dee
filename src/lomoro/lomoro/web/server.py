"""Serves the live page, on threads of its own, so that no browser can hold a mission up."""

import errno
import json
import math
import socket
import socketserver
import sys
import threading
import time
from functools import cached_property
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any
from urllib.parse import parse_qs

from lomoro.errors import InputError
from lomoro.runs.recording import Recording
from lomoro.web.address import USUAL_PORTS, Address
from lomoro.web.feed import Feed

_MOST_CONNECTIONS = 64
_PATIENCE = 10.0  # wall-clock seconds for a browser to ask or to read, as is the next
_LAST_CALL = 1.5  # after the mission, for open pages to fetch its end; they ask twice a second
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class LiveServer:
    """Takes its port at once, so that a run can be refused before it has written anything."""

    def __init__(self, address: str = "") -> None:
        wanted = Address.parse(address)
        self._server = _bound(wanted)
        self._thread: threading.Thread | None = None
        self.url = wanted.url(self._server.server_address[1])

    def show(self, recording: Recording) -> None:
        """Serve what `recording` is given from now on."""
        recording.follower = feed = Feed(recording.so_far())
        self.serve(feed)

    def serve(self, feed: Feed) -> None:
        self._server.feed = feed
        self._thread = threading.Thread(target=self._server.serve_forever, args=[0.2], daemon=True)
        self._thread.start()

    def close(self) -> None:
        """An open page keeps what it has."""
        if self._thread:
            if self._server.feed.over and time.monotonic() < self._server.asked_at + _LAST_CALL:
                time.sleep(_LAST_CALL)
            self._server.shutdown()
            self._thread = None
        self._server.server_close()


class _Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = _MOST_CONNECTIONS
    feed: Feed

    def __init__(self, address: Address, port: int) -> None:
        self.address_family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
        self.address, self.asked_at = address, -math.inf
        self._free = threading.Semaphore(_MOST_CONNECTIONS)
        super().__init__((address.host, port), _Handler)

    @cached_property
    def page(self) -> bytes:
        return self.feed.page().encode()

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return self._free.acquire(blocking=False)

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            super().finish_request(request, client_address)
        finally:
            self._free.release()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exc_info()[1], OSError):  # a browser may hang up at any moment
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    """It has no method but GET, so nothing that a browser sends can change the mission."""

    server: _Server
    timeout = _PATIENCE

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        if not self.server.address.answers_to(self.headers.get("Host", "")):
            advice = "Ask for it by the address that LOMORO printed, or name yours in --web-address"
            self.send_error(HTTPStatus.FORBIDDEN, "Unknown host name", advice)
        elif path == "/":
            self._send("text/html", self.server.page)
        elif path != "/news":
            self.send_error(HTTPStatus.NOT_FOUND)
        elif (known := _known(query)) is None:
            self.send_error(HTTPStatus.BAD_REQUEST, explain="`known` must be a time in seconds")
        else:
            self.server.asked_at = time.monotonic()
            self._send("application/json", _encoded(self.server.feed.news(known)))

    def log_message(self, *_: Any) -> None:
        """The terminal belongs to the mission."""

    def _send(self, kind: str, body: bytes) -> None:
        self.send_response(HTTPStatus.OK)
        about = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        for name, value in (about | _HEADERS).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)


def _known(query: str) -> float | None:
    try:
        known = float(parse_qs(query).get("known", ["-1"])[0])
    except ValueError:
        return None
    return known if math.isfinite(known) else None


def _encoded(news: dict[str, Any]) -> bytes:
    """An hour of a large fleet goes in pieces, between which the mission's thread can run."""
    encode = json.JSONEncoder(separators=(",", ":")).encode
    if news["since"] is not None:
        return encode(news).encode()
    long = [f'"{key}":[{",".join(map(encode, news.pop(key)))}]' for key in ("uavs", "targets")]
    return f"{encode(news)[:-1]},{','.join(long)}}}".encode()


def _bound(address: Address) -> _Server:
    ports = USUAL_PORTS if address.port is None else [address.port]
    for port in ports:
        try:
            return _Server(address, port)
        except (OSError, TypeError) as error:  # TypeError: a name that cannot be encoded
            if getattr(error, "errno", 0) != errno.EADDRINUSE or port == ports[-1]:
                why = getattr(error, "strerror", error)
                raise InputError(
                    f"web address: cannot listen on {address.host}:{port} ({why}); choose another"
                ) from None
    raise AssertionError
