"""What every request passes first: its Host and Origin, its token, its rate and its patience."""

import hmac
from contextlib import suppress
from ipaddress import ip_address
from typing import Final
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pegboard_console.options import ConsoleOptions, operator_token
from pegboard_console.web.connections import Connections
from pegboard_console.web.rates import Rate
from pegboard_core.runtime import monitor

# A browser cannot give a WebSocket a header, so it offers this subprotocol, with the token in hex.
_TOKEN_PROTOCOL: Final = "token."
_HEADERS: Final = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none';"
    " frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def refusal(error: HTTPException) -> JSONResponse:
    return JSONResponse({"error": error.detail}, error.status_code, error.headers)


class Guard:
    """It sets `operator` in the request's state."""

    def __init__(self, app: ASGIApp, options: ConsoleOptions, connections: Connections) -> None:
        self._app, self._options, self._connections = app, options, connections
        self._token = operator_token()
        self._url = urlsplit((options.url or "").lower())
        self._operator_rate, self._visitor_rate = Rate(500, 1000), Rate(50, 100)
        self._wrong_tokens = Rate(1, 10)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        connection = self._connections.of(scope.get("client") or ("", 0))
        if connection is None:  # it has hung up
            return

        async def guarded_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            with connection.turn(of_client=True):
                await send(message)

        async def guarded_receive() -> Message:
            if scope["type"] == "websocket":  # its client need say nothing
                return await receive()
            with connection.turn(of_client=True):
                return await receive()

        with connection.turn(of_client=False):
            app = self._app
            try:
                if scope["path"] not in monitor.ROUTES:
                    scope.setdefault("state", {})["operator"] = self._admit(scope)
            except HTTPException as error:
                app = refusal(error)
            await app(scope, guarded_receive, guarded_send)

    def _admit(self, scope: Scope) -> bool:
        """Whether it is the operator's. One that is refused raises."""
        headers, address = Headers(scope=scope), scope["client"][0]
        host = headers.get("host", "").lower()
        if not self._is_our_name(host):
            raise HTTPException(403, f"the console is not {host!r}; --console-url would say so")
        ours = f"http://{host}", f"https://{host}", f"{self._url.scheme}://{self._url.netloc}"
        if any(origin.lower() not in ours for origin in headers.getlist("origin")):
            raise HTTPException(403, "another site's page may not use the console")
        is_operator = self._is_operator(_token_of(headers, scope), address)
        rate = self._operator_rate if is_operator else self._visitor_rate
        if not rate.take(address):
            raise _too_often(f"over {rate.per_second:g} requests a second")
        return is_operator

    def _is_our_name(self, host: str) -> bool:
        """Another site can point its name at our address, and its page is then of our origin."""
        if not self._options.on_loopback and self._options.url is None:
            return True
        with suppress(ValueError):
            name = urlsplit(f"//{host}").hostname or ""
            if name in ("localhost", self._options.host, self._url.hostname):
                return True
            return ip_address(name).is_loopback
        return False

    def _is_operator(self, given: bytes | None, address: str) -> bool:
        if self._token is None:
            return self._options.on_loopback
        if given is None:
            return False
        # Even the right one is refused then, or the limit would not slow a guesser.
        if not self._wrong_tokens.allows(address):
            raise _too_often("too many wrong tokens")
        if not hmac.compare_digest(given, self._token):
            self._wrong_tokens.take(address)
            raise HTTPException(401, "the token is wrong", {"WWW-Authenticate": "Bearer"})
        return True


def _too_often(cause: str) -> HTTPException:
    return HTTPException(429, f"{cause}: wait, and ask again", {"Retry-After": "1"})


def _token_of(headers: Headers, scope: Scope) -> bytes | None:
    scheme, _, token = headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return token.strip().encode("latin-1")
    for protocol in scope.get("subprotocols", ()):
        if protocol.startswith(_TOKEN_PROTOCOL):
            with suppress(ValueError):
                return bytes.fromhex(protocol.removeprefix(_TOKEN_PROTOCOL))
            return b""
    return None
