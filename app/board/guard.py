"""Lets through only the planner's own browser: by its host, its origin, and the address's token."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from batchshop.core.problem.limits import MAX_FILE_BYTES

_MOST_JSON_BYTES = 2**20
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """The token is the path's first part. A cookie would also go to every other local port."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        self._hosts = {name + f":{port}" * (port != 80) for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        app = self._refusal(scope["path"], headers) or self._app
        inner = {**scope, "root_path": f"/{self._token}"}
        await app(inner, _limited(receive, headers), send_with_headers)

    def _refusal(self, path: str, headers: Headers) -> Response | None:
        host, (token, slash, _) = headers.get("host"), path.removeprefix("/").partition("/")
        if host not in self._hosts or headers.get("origin") not in (None, f"http://{host}"):
            return PlainTextResponse("The board answers only its own pages, on this computer.", 403)
        if not secrets.compare_digest(token.encode(errors="replace"), self._token.encode()):
            return PlainTextResponse("Open the whole address that `batchshop serve` printed.", 403)
        return None if slash else RedirectResponse(f"/{self._token}/")


def _limited(receive: Receive, headers: Headers) -> Receive:
    """A body is refused by its stated length, and else as soon as too much of it has come."""
    is_upload = headers.get("content-type", "").startswith("multipart/form-data")
    most, count = is_upload * MAX_FILE_BYTES + _MOST_JSON_BYTES, 0
    stated = headers.get("content-length", "")

    async def limited() -> Message:
        nonlocal count
        if not (stated.isdecimal() and int(stated) > most):
            message = await receive()
            if (count := count + len(message.get("body", b""))) <= most:
                return message
        raise HTTPException(413, f"this is over the limit of {most // 10**6} MB. Split it.")

    return limited
