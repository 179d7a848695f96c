"""The operator's routes for what happened, and why."""

from typing import Annotated

from fastapi import APIRouter, Query

from pegboard_console import answers
from pegboard_console.web.asking import OPERATOR_ONLY, AtMoment, Limit, OpenDay, TheConsole

routes = APIRouter(prefix="/api", tags=["study"], dependencies=OPERATOR_ONLY)


@routes.get("/fills/{symbol:path}")
def fills(
    symbol: str, console: TheConsole, record: OpenDay, when: AtMoment, limit: Limit = 50
) -> list[answers.Row]:
    """Trades with both their sides, the latest first. Each row has `busted`."""
    symbol = when.symbol(symbol)
    moment = when.moment(symbol)
    rows = console.library.rows("fills", record.fills.latest(symbol, moment, limit))
    return record.market.marked(rows, moment)


@routes.get("/inputs/{symbol:path}")
def inputs(symbol: str, record: OpenDay, when: AtMoment) -> answers.Inputs:
    """The inputs on each side of a moment. Their `seq` steps through the symbol's day."""
    symbol = when.symbol(symbol)
    return record.replica.inputs(symbol, when.moment(symbol))


@routes.get("/explain")
def explain(
    record: OpenDay,
    id: Annotated[str, Query(description="The id that its member gave the order.")],
    member: Annotated[str | None, Query(description="If several used the id.")] = None,
    symbol: Annotated[str | None, Query(description="If it was used in several.")] = None,
    all: Annotated[bool, Query(description="Fold no run of like steps.")] = False,
) -> answers.Story:
    """One order's life, with the rule behind each step, and why it did not trade."""
    return record.replica.explain(record.members.to_explain(id), id, member, symbol, not all)
