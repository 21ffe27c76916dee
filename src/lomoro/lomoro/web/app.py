"""What the console's server answers. `docs/access.md` describes each address."""

import asyncio
import math
import time
from functools import cached_property
from http import HTTPStatus
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import to_json
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from lomoro.errors import InputError
from lomoro.model.order_json import first_fault, order_from
from lomoro.model.order_record import reason_of
from lomoro.model.orders import Done, Order, Reason
from lomoro.runs.page.writing import console
from lomoro.web.access import Gate, Role
from lomoro.web.editions import Editions
from lomoro.web.feed import Feed
from lomoro.web.guards import body_of, is_secret
from lomoro.web.inbox import Inbox
from lomoro.web.settings import WebSettings, new_secret
from lomoro.web.tiles import Tiles

if TYPE_CHECKING:
    from lomoro.runs.underlay import Underlay

MOST_BYTES = 64_000
PATIENCE = 5.0  # wall-clock seconds for the mission to answer an order
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_REASONS = {
    HTTPStatus.UNAUTHORIZED: "secret",
    HTTPStatus.FORBIDDEN: "forbidden",
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE: Reason.LIMIT,
    HTTPStatus.TOO_MANY_REQUESTS: Reason.LIMIT,
    HTTPStatus.SERVICE_UNAVAILABLE: "unavailable",
    HTTPStatus.GATEWAY_TIMEOUT: "unanswered",
}


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Posting(_Body):
    id: str = Field(pattern=r"^[ -~]{1,64}$")
    order: dict[str, Any]


class _Acknowledgement(_Body):
    alerts: list[int]


Body = TypeVar("Body", bound=_Body)


class Console:
    def __init__(
        self, settings: WebSettings, feed: Feed, inbox: Inbox, underlay: "Underlay | None"
    ) -> None:
        self._gate, self._feed, self._inbox = Gate(settings), feed, inbox
        self._editions = Editions(feed)
        self._usual = {"usual": settings.usual} if settings.usual else {}
        self._tiles = Tiles(underlay) if underlay else None
        self._tiles_secret = new_secret()  # a picture is asked for with no header
        self.asked_at = -math.inf
        """When a page last asked for news."""
        routes = [
            Route("/", self._index),
            Route("/setup", self._setup),
            Route("/news", self._news),
            Route("/orders", self._order, methods=["POST"]),
            Route("/acknowledgements", self._acknowledge, methods=["POST"]),
            Route("/map/{secret}/{z}/{x}/{y}.png", self._tile),
        ]
        self.app = Starlette(routes=routes, exception_handlers={HTTPException: _refusal})
        self.app.router.redirect_slashes = False

    def close(self) -> None:
        if self._tiles:
            self._tiles.close()

    @cached_property
    def _page(self) -> bytes:
        return console().encode()

    async def _index(self, request: Request) -> Response:
        self._gate.admit(request, Role.STRANGER)
        return Response(self._page, media_type="text/html", headers=_HEADERS)

    async def _setup(self, request: Request) -> Response:
        role = self._gate.admit(request, Role.WATCHER)
        url = f"map/{self._tiles_secret}/{{z}}/{{x}}/{{y}}.png"
        own = {
            "role": role.name.lower(),
            "underlay": self._tiles.about(url) if self._tiles else None,
        }
        return _json(await self._editions.setup({**own, **self._usual}))

    async def _news(self, request: Request) -> Response:
        self._gate.admit(request, Role.WATCHER)
        try:
            if not math.isfinite(known := float(request.query_params.get("known", -1))):
                raise ValueError
        except ValueError:
            message = "`known` must be a time in seconds"
            raise HTTPException(HTTPStatus.BAD_REQUEST, message) from None
        self.asked_at = time.monotonic()
        return _json(await self._editions.news(known))

    async def _order(self, request: Request) -> Response:
        self._gate.admit_an_order(request)
        posting = await _read(request, _Posting)
        try:
            order = order_from(posting.order, self._feed.reader)
        except InputError as error:
            raise HTTPException(HTTPStatus.BAD_REQUEST, str(error)) from None
        try:
            done = await self._answer(order, posting.id)
        except InputError as error:
            return _refused(HTTPStatus.UNPROCESSABLE_ENTITY, reason_of(error), str(error))
        return _json(to_json({"done": True, "subject": done.subject, "message": str(done)}))

    async def _answer(self, order: Order, id: str) -> Done:
        if self._feed.over:
            raise HTTPException(HTTPStatus.SERVICE_UNAVAILABLE, "the mission is over")
        answer = self._inbox.post(order, id)
        try:
            return await asyncio.wait_for(asyncio.wrap_future(answer), PATIENCE)
        except asyncio.TimeoutError:
            if answer.cancel():  # it must not take effect long after the operator gave up
                message = "the mission is not taking orders just now, and nothing has changed"
                raise HTTPException(HTTPStatus.SERVICE_UNAVAILABLE, message) from None
            message = "the mission has not answered yet; it is safe to send this order again"
            raise HTTPException(HTTPStatus.GATEWAY_TIMEOUT, message) from None

    async def _acknowledge(self, request: Request) -> Response:
        self._gate.admit(request, Role.OPERATOR)
        self._feed.acknowledge((await _read(request, _Acknowledgement)).alerts)
        return _json(to_json({"done": True}))

    async def _tile(self, request: Request) -> Response:
        self._gate.admit(request, Role.STRANGER)
        asked = request.path_params
        if not (self._tiles and is_secret(asked["secret"], self._tiles_secret)):
            raise HTTPException(HTTPStatus.NOT_FOUND)
        try:
            picture = await self._tiles.tile(*(int(asked[axis]) for axis in "zxy"))
        except InputError as error:
            raise HTTPException(HTTPStatus.BAD_GATEWAY, str(error)) from None
        except ValueError:
            raise HTTPException(HTTPStatus.NOT_FOUND) from None
        if picture is None:
            again = {"Location": f"?again={time.monotonic_ns()}"}
            return Response(None, HTTPStatus.TEMPORARY_REDIRECT, _HEADERS | again)
        headers = _HEADERS | {"Cache-Control": "private, max-age=86400"}
        return Response(picture, media_type="image/png", headers=headers)


async def _read(request: Request, kind: type[Body]) -> Body:
    try:
        return kind.model_validate_json(await body_of(request, MOST_BYTES))
    except ValidationError as error:
        raise HTTPException(HTTPStatus.BAD_REQUEST, first_fault(error)) from None


def _json(body: bytes, status: int = HTTPStatus.OK) -> Response:
    return Response(body, status, _HEADERS, "application/json")


def _refused(status: int, reason: str, message: str) -> Response:
    return _json(to_json({"done": False, "reason": reason, "message": message}), status)


async def _refusal(_: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    status = HTTPStatus(error.status_code)
    reply = _refused(status, _REASONS.get(status, Reason.INVALID), error.detail)
    reply.headers.update(error.headers or {})
    return reply
