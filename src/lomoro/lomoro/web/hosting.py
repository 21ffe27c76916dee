"""Runs a web application on a thread of its own, so that no client can hold a mission up."""

import socket
import ssl
import threading
from collections import Counter
from contextlib import suppress
from typing import Any

import uvicorn
from starlette.types import ASGIApp

MOST_CONNECTIONS = 128
_BACKLOG = 64
_LAST_REPLIES = 1  # wall-clock seconds for the replies under way when it closes


class Host:
    """It serves from when it is made until it is closed, and takes the socket over."""

    def __init__(
        self, app: ASGIApp, listener: socket.socket, tls: ssl.SSLContext | None = None
    ) -> None:
        config = uvicorn.Config(
            app,
            loop="asyncio",
            http="h11",
            ws="none",
            lifespan="off",
            backlog=_BACKLOG,
            proxy_headers=False,
            server_header=False,
            # The terminal belongs to the mission, and an address may hold a secret.
            log_config=None,
            log_level="error",
            access_log=False,
        )
        config.load()
        config.ssl = tls
        self._server, self._listener = uvicorn.Server(config), _Listener(listener)
        self._thread = threading.Thread(
            target=self._server.run, args=[[self._listener]], daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        self._server.should_exit = True
        self._thread.join(_LAST_REPLIES)
        self._listener.hang_up()
        self._thread.join(_LAST_REPLIES)
        self._listener.close()


class _Listener(socket.socket):
    """When it is full, the client with most connections loses its oldest.

    So idle connections neither use up the process's files nor keep the operator out.
    """

    def __init__(self, listener: socket.socket) -> None:
        super().__init__(fileno=listener.detach())
        self._open: list[tuple[socket.socket, str]] = []

    def accept(self) -> tuple[socket.socket, Any]:
        connection, peer = super().accept()
        # asyncio would do this only for a socket that it had made itself.
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._open = [each for each in self._open if each[0].fileno() >= 0]
        if len(self._open) >= MOST_CONNECTIONS:
            [(greediest, _)] = Counter(client for _, client in self._open).most_common(1)
            oldest = next(each for each in self._open if each[1] == greediest)
            self._open.remove(oldest)
            _shut(oldest[0])
        self._open.append((connection, peer[0]))
        return connection, peer

    def hang_up(self) -> None:
        for connection, _ in self._open:
            _shut(connection)


def _shut(connection: socket.socket) -> None:
    with suppress(OSError):  # the client may have hung up
        connection.shutdown(socket.SHUT_RDWR)
