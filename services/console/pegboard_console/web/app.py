"""Puts the routes together, and turns errors into answers."""

from pathlib import Path
from typing import Final

import httpx2
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError, WebSocketRequestValidationError
from fastapi.requests import HTTPConnection
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from pegboard_console import answers
from pegboard_console.library import NotFoundError
from pegboard_console.web import market, operating, stream, study, trading
from pegboard_console.web.asking import Console, TheConsole
from pegboard_console.web.guard import refusal
from pegboard_core.model.errors import DamagedDayError, InputError, PegboardError
from pegboard_core.runtime import monitor
from pegboard_core.store.live import UnavailableError

_PAGE: Final = Path(__file__).parents[1] / "page"
_DESCRIPTION: Final = """\
Watch a day of Pegboard, trade in it, and look into its past. Prices are decimal text.

`/api/stream` is a WebSocket, which OpenAPI cannot describe. It sends each record of `topic`
(`quotes`, `depth`, `trades`, `status`, `busts`, `fills` or `reports`) as one JSON object. To
resume, give each `shard` with the `index` that you want next. `docs/console-api.md` has the rest.
"""
# The first that fits.
_STATUSES: Final = (
    (NotFoundError, 404),
    (InputError, 400),
    (UnavailableError, 503),
    (DamagedDayError, 500),
    (PegboardError, 409),
)


def application(console: Console) -> FastAPI:
    app = FastAPI(
        title="Pegboard",
        version="1",
        description=_DESCRIPTION,
        # Those pages load their scripts from another site.
        docs_url=None,
        redoc_url=None,
        responses={"default": {"model": answers.Problem, "description": "Refused, and why"}},
        generate_unique_id_function=lambda route: route.name,
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        redirect_slashes=False,
    )
    app.state.console = console
    for module in (market, trading, study, operating, stream):
        app.include_router(module.routes)
    app.add_api_route("/", _page, methods=["GET", "HEAD"], include_in_schema=False)
    app.mount("/page", StaticFiles(directory=_PAGE))
    for route in monitor.ROUTES:
        app.add_api_route(route, _monitoring, include_in_schema=False)
    invalid = RequestValidationError, WebSocketRequestValidationError
    for kind in (HTTPException, PegboardError, ClientDisconnect, *invalid):
        app.add_exception_handler(kind, _refuse)
    return app


async def _page() -> Response:
    return FileResponse(_PAGE / "index.html")


async def _monitoring(request: Request, console: TheConsole) -> Response:
    """Such a request comes here only on a connection that began with another."""
    try:
        answer = await console.web.get(console.options.home + request.scope["path"])
    except httpx2.HTTPError:
        raise HTTPException(503, "the exchange does not answer") from None
    return Response(answer.content, answer.status_code, media_type=answer.headers["content-type"])


async def _refuse(connection: HTTPConnection, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal(error)
    if isinstance(error, RequestValidationError | WebSocketRequestValidationError):
        faults = (f"{fault['loc'][1]}: {fault['msg'].lower()}" for fault in error.errors())
        return refusal(HTTPException(400, "; ".join(faults)))
    status = next((status for kind, status in _STATUSES if isinstance(error, kind)), 400)
    # Any other message may name a path or a broker.
    may_know = connection.state.operator or isinstance(error, InputError)
    return refusal(HTTPException(status, str(error) if may_know else "the day cannot be read"))
