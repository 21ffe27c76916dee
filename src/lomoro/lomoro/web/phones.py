"""The listener to which phones report their positions.

An app sends a refused report again for ever, and holds all later ones back. So a well-formed
report that can never be used is answered with 200, and only the operator is told why it was not.
"""

import os
import re
import socket
from collections.abc import Callable
from dataclasses import replace
from http import HTTPStatus

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.routing import Route

from lomoro.errors import InputError
from lomoro.mission.fixes import Fix
from lomoro.web.address import Address
from lomoro.web.guards import RateLimit, body_of, is_secret
from lomoro.web.osmand import fixes_of

SECRET_VARIABLE = "LOMORO_PHONES_SECRET"
"""It is in the environment, as command lines, parameters and scenarios are kept or shown."""
_USUAL_PORT = 5055
_MOST_BYTES = 16_384
_PER_SECOND, _BURST = 50, 1000  # for each target; a phone that was out of reach sends all at once


def phones_secret() -> str:
    secret = os.environ.get(SECRET_VARIABLE, "").strip()
    if not re.fullmatch(r"[A-Za-z0-9_-]{16,}", secret):
        raise InputError(
            f"phones: they need a secret; set {SECRET_VARIABLE} to 16 or more letters and digits, "
            "such as `openssl rand -hex 12` prints"
        )
    return secret


def phones_socket(address: str) -> socket.socket:
    try:
        wanted = Address.parse(address)
        return replace(wanted, port=_USUAL_PORT if wanted.port is None else wanted.port).listen()
    except InputError as error:
        raise InputError(str(error).replace("web address", "phones", 1)) from None


def phones_app(
    secret: str,
    check_known: Callable[[str], None],
    take: Callable[[Fix], None],
    warn: Callable[[str, str], None],
    limit: RateLimit | None = None,
) -> Starlette:
    """`check_known` and `take` refuse with `InputError`. `warn` gets a subject and a sentence."""
    allowance = limit or RateLimit(_PER_SECOND, _BURST)

    def refusal(status: HTTPStatus, why: object) -> HTTPException:
        warn(status.phrase, f"refused a phone's report: {why}")
        return HTTPException(status, str(why))

    async def read(request: Request) -> list[Fix]:
        query = request.scope["query_string"]
        try:
            body = await body_of(request, _MOST_BYTES - len(query))
        except HTTPException as error:
            if error.status_code != HTTPStatus.REQUEST_ENTITY_TOO_LARGE:
                raise
            raise refusal(
                HTTPStatus(error.status_code), f"it is over {_MOST_BYTES:,} bytes"
            ) from None
        # Messages quote the request, and someone may have put the secret in the wrong field.
        texts = (each.decode(errors="replace").replace(secret, "SECRET") for each in (query, body))
        try:
            return fixes_of(*texts)
        except InputError as error:
            raise refusal(HTTPStatus.BAD_REQUEST, error) from None

    async def receive(request: Request) -> PlainTextResponse:
        if not is_secret(request.path_params["secret"].strip("/"), secret):
            why = "its secret is wrong or missing; end the app's server address with /SECRET"
            raise refusal(HTTPStatus.FORBIDDEN, why)
        reply = "ok"
        for fix in await read(request):
            try:
                check_known(fix.target)
            except InputError as error:
                raise refusal(HTTPStatus.NOT_FOUND, error) from None
            if not allowance.allows(fix.target):
                why = f"{fix.target} sends over {_PER_SECOND} a second; lengthen the app's interval"
                raise refusal(HTTPStatus.TOO_MANY_REQUESTS, why)
            try:
                take(fix)
            except InputError as error:
                reply = f"ignored a report of {fix.target}: {error}"
                warn(f"phone {fix.target}", reply)
        return PlainTextResponse(reply)

    return Starlette(routes=[Route("/{secret:path}", receive, methods=["GET", "POST"])])
