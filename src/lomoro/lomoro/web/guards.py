"""What every listener checks of a request: its secret, its rate and its size."""

import secrets
import time
from collections.abc import Callable, Hashable
from http import HTTPStatus

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

_MOST_CLIENTS = 1000


def is_secret(given: str, secret: str) -> bool:
    """Compare in a time that gives nothing of the secret away."""
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


class RateLimit:
    """Each client has an allowance of `burst` requests, which refills at `per_second`."""

    def __init__(
        self, per_second: float, burst: int, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._per_second, self._burst, self._clock = per_second, burst, clock
        self._allowances: dict[Hashable, tuple[float, float]] = {}

    def allows(self, client: Hashable) -> bool:
        now = self._clock()
        left, then = self._allowances.pop(client, (self._burst, now))
        left = min(left + (now - then) * self._per_second, self._burst)
        self._allowances[client] = left - 1 if left >= 1 else left, now
        if len(self._allowances) > _MOST_CLIENTS:  # the one that has been quiet for longest
            del self._allowances[next(iter(self._allowances))]
        return left >= 1


async def body_of(request: Request, most_bytes: int) -> bytes:
    """Return a request's body, or raise an `HTTPException` as soon as it is too long."""
    body = b""
    try:
        async for piece in request.stream():
            body += piece
            if len(body) > most_bytes:
                message = f"the request is over the limit of {most_bytes:,} bytes"
                raise HTTPException(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, message)
    except ClientDisconnect:
        raise HTTPException(HTTPStatus.BAD_REQUEST, "the request was cut short") from None
    return body
