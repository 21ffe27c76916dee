"""Who may watch a mission, and who may command it."""

from enum import IntEnum
from http import HTTPStatus
from urllib.parse import urlsplit

from starlette.exceptions import HTTPException
from starlette.requests import Request

from lomoro.web.address import Address
from lomoro.web.guards import RateLimit, is_secret
from lomoro.web.settings import WebSettings

REQUESTS = 50, 300  # a second and at once, from one address in one role, as is the next
ORDERS = 5, 30


class Role(IntEnum):
    STRANGER = 0
    WATCHER = 1
    OPERATOR = 2


class Gate:
    """The secret travels in a header, which a browser adds only for our own page."""

    def __init__(self, settings: WebSettings) -> None:
        self._settings, self._address = settings, Address.parse(settings.address)
        self._requests, self._orders = RateLimit(*REQUESTS), RateLimit(*ORDERS)

    def admit(self, request: Request, needed: Role) -> Role:
        """Return the role of whoever asks, or raise an `HTTPException`."""
        self._check_origin(request)
        scheme, _, secret = request.headers.get("authorization", "").partition(" ")
        role = self._role_of(secret.strip() if scheme.lower() == "bearer" else "")
        # Each role has its own allowance, so that nobody else can use the operator's up.
        if not self._requests.allows((request.client and request.client.host, role)):
            raise _too_fast(f"{REQUESTS[0]} requests")
        if role >= needed:
            return role
        if is_secret(secret, self._settings.watcher_secret):
            message = "this link only watches; orders need the operator's"
            raise HTTPException(HTTPStatus.FORBIDDEN, message)
        message = "this needs the mission's secret; open the link that LOMORO printed at its start"
        raise HTTPException(HTTPStatus.UNAUTHORIZED, message, {"WWW-Authenticate": "Bearer"})

    def admit_an_order(self, request: Request) -> None:
        self.admit(request, Role.OPERATOR)
        if not self._orders.allows(Role.OPERATOR):
            raise _too_fast(f"{ORDERS[0]} orders")

    def _role_of(self, secret: str) -> Role:
        if is_secret(secret, self._settings.operator_secret):
            return Role.OPERATOR
        may_watch = self._address.is_loopback or is_secret(secret, self._settings.watcher_secret)
        return Role.WATCHER if may_watch else Role.STRANGER

    def _check_origin(self, request: Request) -> None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        # With TLS on a network, the certificate says which names are ours.
        is_certified = self._settings.certificate and not self._address.is_loopback
        if not (is_certified or self._address.answers_to(host)):
            message = "ask by the address that LOMORO printed, or give yours in --web-address"
            raise HTTPException(HTTPStatus.FORBIDDEN, message)
        follows_a_link = request.scope["path"] == "/" and request.method == "GET"
        site = request.headers.get("sec-fetch-site", "none")
        is_foreign = site not in ("same-origin", "none") and not follows_a_link
        if is_foreign or (origin is not None and _host_of(origin) != host.lower()):
            raise HTTPException(HTTPStatus.FORBIDDEN, "another web site has no access")


def _host_of(origin: str) -> str:
    try:
        return urlsplit(origin).netloc.lower()
    except ValueError:
        return ""


def _too_fast(most: str) -> HTTPException:
    message = f"that is over the limit of {most} a second; try again"
    return HTTPException(HTTPStatus.TOO_MANY_REQUESTS, message, {"Retry-After": "1"})
