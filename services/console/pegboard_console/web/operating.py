"""The routes for running the exchange."""

from fastapi import APIRouter, HTTPException, Response

from pegboard_console import answers
from pegboard_console.web import processes
from pegboard_console.web.asking import OPERATOR_ONLY, OpenDay, TheConsole
from pegboard_console.web.trading import InputRow, require_live, takes_a_row
from pegboard_core.model.errors import InputError
from pegboard_core.model.events import is_command

routes = APIRouter(prefix="/api", tags=["operating"], dependencies=OPERATOR_ONLY)


@routes.get("/health")
async def health(console: TheConsole) -> answers.Health:
    """How far each service is behind, and what each watched process says of itself."""
    asked = await processes.ask_all(console.web, console.options.watched)
    return answers.Health(backlogs=console.watch.backlogs(), processes=asked)


@routes.get("/sessions")
def sessions(record: OpenDay) -> list[answers.Row]:
    """The FIX sessions, as `pegboard sessions` lists them."""
    return record.sessions.rows()


@routes.post(
    "/commands",
    responses={202: {"model": answers.CommandReceipt, "description": "Queued"}},
    openapi_extra=takes_a_row(event="halt", symbol="ALFA"),
)
def command(
    event: InputRow, console: TheConsole, record: OpenDay, response: Response
) -> answers.CommandReceipt:
    """Halt, resume, suspend, reinstate or bust, with the checks that those commands make."""
    if not is_command(event):
        raise InputError("field event: is not halt, resume, suspend, reinstate or bust")
    require_live(record)
    receipt = console.library.command(record.day, event)
    if not receipt.answered:
        response.status_code = 202
    return receipt


@routes.get("/audit")
async def last_audit(console: TheConsole) -> answers.AuditRun:
    """The audit that is running, or else the last."""
    return console.audits.of(console.watch.day)


@routes.post("/audit", status_code=202)
async def start_audit(console: TheConsole) -> answers.AuditRun:
    """Start an audit, unless one is running. A day that cannot be shown can still be audited."""
    day = console.watch.day
    if day is None:
        raise HTTPException(409, "there is no day to audit")
    console.audits.start(day)
    return console.audits.of(day)
