"""This module is the viewer's access control: it checks the host, origin and token of every request."""

from __future__ import annotations

import ipaddress
import secrets
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


class AccessControl:
    """ASGI middleware that refuses requests from other sites, and identifies the user.

    Without a token there is one user. With one, each browser that shows it becomes a user of its own.
    """

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token, self._users = app, token, set[str]()
        # Cookies take no heed of ports, so two viewers on a host need two names.
        self._cookie = f"ecgc_{secrets.token_hex(4)}"

    def _refusal(self, request: HTTPConnection) -> str | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        try:
            if not self._token and not is_loopback(urlsplit(f"//{host}").hostname):
                return "The viewer answers only to localhost."
        except ValueError:
            return "The Host header is malformed."
        is_foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if origin not in (None, f"http://{host}", f"https://{host}") or (
            is_foreign and request.scope["path"] != "/"
        ):
            return "The viewer takes no requests from other sites."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] == "http":
            await self._handler(HTTPConnection(scope))(scope, receive, send_with_headers)

    def _handler(self, request: HTTPConnection) -> ASGIApp:
        if refusal := self._refusal(request):
            return PlainTextResponse(refusal, 403)
        user = request.scope["user"] = request.cookies.get(self._cookie, "") if self._token else ""
        shown = request.query_params.get("token")
        if not self._token or (user in self._users and shown is None):
            return self._app
        if not secrets.compare_digest((shown or "").encode(), self._token.encode()):
            return PlainTextResponse("Open the address that `ecgc serve` printed, with its token.", 401)
        self._users.add(user := user if user in self._users else secrets.token_urlsafe(24))
        # The token leaves the address bar.
        redirect = RedirectResponse("/", 303)
        redirect.set_cookie(self._cookie, user, httponly=True, samesite="lax")
        return redirect
