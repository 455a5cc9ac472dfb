"""What every request must pass before a route sees it."""

import hmac
import re
from dataclasses import dataclass
from ipaddress import ip_address

from fastapi import HTTPException, Request
from fastapi.responses import JSONResponse
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_BODY_BYTES = 2**21
MAX_TAKE_BYTES = 2**25
MARY_PATHS = ("/process", "/voices", "/locales", "/version")
CONTAINER_HOSTS = ("host.docker.internal", "host.containers.internal")
"""What a container calls the machine that it runs on. No stranger can own these names."""
JSON = "application/json"
RESPONSE_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::\d+)?")


@dataclass(frozen=True)
class Access:
    token: str | None = None
    names: frozenset[str] = frozenset()
    """What the Host header may say, besides `localhost` and loopback addresses."""
    is_exposed: bool = False
    """Then any IP address may stand there too: only a name can be pointed here by a stranger."""
    opens_mary: bool = False

    def is_open(self, path: str) -> bool:
        """Whether the route needs no token, though the others may."""
        return self.opens_mary and path in MARY_PATHS

    def knows(self, host: str, path: str = "/") -> bool:
        match = _HOST.fullmatch(host.lower())
        if not match:
            return False
        name = match[1] or match[2]
        try:
            return ip_address(name).is_loopback or self.is_exposed or name in self.names
        except ValueError:
            is_from_container = name in CONTAINER_HOSTS and self.is_open(path)
            return name == "localhost" or name in self.names or is_from_container


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app, self.access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        size, limit = 0, _body_limit(scope)

        async def counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size > limit:
                raise HTTPException(*_too_large(limit))
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(RESPONSE_HEADERS)
            await send(message)

        app = self.app
        if refusal := self._refusal(Request(scope)):
            status, reason = refusal
            challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else None
            app = JSONResponse({"detail": reason}, status, challenge)
        await app(scope, counted, with_headers)

    def _refusal(self, request: Request) -> tuple[int, str] | None:
        headers, path = request.headers, request.scope["path"]
        host = headers.get("host", "")
        if not self.access.knows(host, path):
            return 403, f"this server is not {host!r}; --allow-host gives it another name"
        if request.method in ("GET", "HEAD") and (path == "/" or path.startswith("/static/")):
            return None
        origin = headers.get("origin")
        if headers.get("sec-fetch-site", "none") not in ("none", "same-origin") or (
            origin is not None and origin.partition("://")[2].lower() != host.lower()
        ):
            return 403, "requests from other sites are refused"
        if not (self.access.is_open(path) or self._has_token(request)):
            if path in MARY_PATHS:
                return 401, "this server needs its token, unless it is started with --open-marytts"
            return 401, "this server needs its token: send `Authorization: Bearer TOKEN`"
        if int(headers.get("content-length", 0)) > (limit := _body_limit(request.scope)):
            return _too_large(limit)
        # A page of another site can send neither of these types without asking first.
        kind = headers.get("content-type", "").lower()
        if _is_take(request.scope):
            if not kind.startswith("application/octet-stream"):
                return 415, "send the header `Content-Type: application/octet-stream`"
        elif request.method == "POST" and path.startswith("/api/") and not kind.startswith(JSON):
            return 415, "send JSON, with the header `Content-Type: application/json`"
        return None

    def _has_token(self, request: Request) -> bool:
        if self.access.token is None:
            return True
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            given = request.query_params.get("token", "")
        return hmac.compare_digest(given.encode(), self.access.token.encode())


def _is_take(scope: Scope) -> bool:
    return (scope["method"], scope["path"]) == ("POST", "/api/record/takes")


def _body_limit(scope: Scope) -> int:
    return MAX_TAKE_BYTES if _is_take(scope) else MAX_BODY_BYTES


def _too_large(limit: int) -> tuple[int, str]:
    return 413, f"the request is larger than {limit // 2**20} MiB"
