"""The routes of a member. Only the operator may use them, and may be any member."""

from typing import Annotated, Any, Final

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response

from pegboard_console import answers
from pegboard_console.history.record import DayRecord
from pegboard_console.moments import NOW
from pegboard_console.web.asking import OPERATOR_ONLY, AtMoment, Limit, OpenDay, TheConsole
from pegboard_core.model.errors import InputError
from pegboard_core.model.events import is_command
from pegboard_core.model.messages import Event

LARGEST_BODY: Final = 16_384

routes = APIRouter(prefix="/api", tags=["trading"], dependencies=OPERATOR_ONLY)


async def _event(request: Request, console: TheConsole, record: OpenDay) -> Event:
    """The body is read as a line of a file is, so that no price passes through a float."""
    too_large = HTTPException(413, f"the body is over {LARGEST_BODY:,} bytes")
    if int(request.headers.get("content-length", 0)) > LARGEST_BODY:
        raise too_large
    body = b""
    async for part in request.stream():
        body += part
        if len(body) > LARGEST_BODY:
            raise too_large
    try:
        return console.library.event(body.decode("utf-8-sig"), record.settings)
    except UnicodeDecodeError as error:
        raise InputError(f"the body is not UTF-8, at byte {error.start}") from None


InputRow = Annotated[Event, Depends(_event)]


def takes_a_row(**example: object) -> dict[str, Any]:
    """For the OpenAPI."""
    schema = {"type": "object", "description": "One input row. Its `time` is ignored."}
    content = {"application/json": {"schema": schema, "example": example}}
    return {"requestBody": {"required": True, "content": content}}


def require_live(record: DayRecord) -> None:
    if record.is_closing:
        raise HTTPException(409, "the day has ended")
    if not record.takes_input:
        raise HTTPException(409, "the day is not live: it has no topic orders")


@routes.post(
    "/orders",
    responses={202: {"model": answers.Receipt, "description": "Sent, and not yet answered"}},
    openapi_extra=takes_a_row(
        event="order", symbol="ALFA", id="A1", member="ME", side="buy", qty=100, type="midpoint_peg"
    ),
)
async def send(
    event: InputRow, console: TheConsole, record: OpenDay, response: Response
) -> answers.Receipt:
    """Send an order, a cancel, a replace or market data, and wait up to 5 s for its reports.

    An order that breaks a rule is answered too, with a report whose status is `rejected`.
    """
    if is_command(event):
        raise InputError("field event: the operator's commands go to /api/commands")
    require_live(record)
    reports = await console.entry.send(record, event)
    if reports is None:
        response.status_code = 202
    return answers.Receipt(answered=reports is not None, reports=console.report_rows(reports or []))


@routes.get("/account")
def account(
    console: TheConsole,
    record: OpenDay,
    when: AtMoment,
    member: str = "",
    symbol: Annotated[str | None, Query(description="Needed with a past moment.")] = None,
    limit: Limit = 50,
) -> answers.Account:
    """A member's working orders, positions, fills and latest reports."""
    symbol = symbol and when.symbol(symbol)
    moment, members = when.moment(symbol), record.members
    if moment is not NOW and not symbol:
        raise InputError("symbol: a past moment's orders are found for one symbol, so give it")
    working, count = record.replica.working(member, symbol, moment, limit)
    fills = console.report_rows(members.reports(member, moment, limit, fills=True))
    return answers.Account(
        member=member,
        suspended=members.is_suspended(member, moment),
        working=working,
        working_count=count,
        positions=members.positions(member, moment),
        fills=record.market.marked(fills, moment),
        reports=console.report_rows(members.reports(member, moment, limit)),
    )


@routes.get("/order-types")
async def order_types(console: TheConsole, record: OpenDay) -> list[answers.OrderKind]:
    """The types that the day's rule set has, and the instructions that each takes."""
    return console.library.order_types(record.settings)
