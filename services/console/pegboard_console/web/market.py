"""The routes that a visitor may use too. The operator gets more from them."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query

from pegboard_console import answers
from pegboard_console.history.chart import chart
from pegboard_console.history.market import price_text
from pegboard_console.moments import NOW
from pegboard_console.web.asking import AtMoment, IsOperator, Limit, OpenDay, TheConsole
from pegboard_core.model.times import SECOND

routes = APIRouter(prefix="/api", tags=["market"])


@routes.get("/day")
async def day(
    console: TheConsole, is_operator: IsOperator
) -> answers.OperatorDay | answers.PublicDay:
    """Which day it is, and how far it has got. It answers even while the day is not open."""
    return console.watch.private() if is_operator else console.watch.public()


@routes.get("/symbols")
def symbols(
    record: OpenDay,
    when: AtMoment,
    is_operator: IsOperator,
    symbol: Annotated[str | None, Query(description="Whose shard `seq` is of.")] = None,
) -> list[answers.OperatorSymbol] | list[answers.PublicSymbol]:
    """Every symbol of the day, with its state and its prices."""
    moment = when.moment(symbol and when.symbol(symbol))
    public = record.market.summaries(sorted(when.symbols()), moment)
    if not is_operator:
        return public
    nbbos = (record.nbbo.at(one.symbol, moment) or (0, 0) for one in public)
    return [
        answers.OperatorSymbol(**vars(one), nbb=price_text(bid), nbo=price_text(ask))
        for one, (bid, ask) in zip(public, nbbos, strict=True)
    ]


@routes.get("/book/{symbol:path}")
def book(
    symbol: str,
    record: OpenDay,
    when: AtMoment,
    is_operator: IsOperator,
    depth: Annotated[
        int | None, Query(ge=1, le=10**9, description="The most prices on a side.")
    ] = None,
) -> answers.OperatorBook | answers.PublicBook:
    """The displayed size at each price. The operator gets each order, hidden ones too."""
    symbol = when.symbol(symbol)
    if is_operator:
        return record.replica.book(symbol, when.moment(symbol), depth)
    return record.market.book(symbol, depth)


@routes.get("/trades/{symbol:path}")
def trades(
    symbol: str, console: TheConsole, record: OpenDay, when: AtMoment, limit: Limit = 50
) -> list[answers.Row]:
    """The anonymous tape, the latest first. Each row has `busted`."""
    symbol = when.symbol(symbol)
    moment = when.moment(symbol)
    rows = console.library.rows("trades", record.market.trades.latest(symbol, moment, limit))
    return record.market.marked(rows, moment)


@routes.get("/chart/{symbol:path}")
def prices(
    symbol: str,
    record: OpenDay,
    when: AtMoment,
    is_operator: IsOperator,
    seconds: Annotated[int, Query(ge=1, le=86_400, description="How far back to go.")] = 300,
) -> answers.Chart:
    """The best prices and our trades, up to the moment."""
    symbol = when.symbol(symbol)
    end = when.moment(symbol)
    if end is NOW:
        end = replace(end, time=record.last if is_operator else record.public_time() + SECOND)
    first = record.first - record.first % SECOND
    start = min(max(first, end.time - seconds * SECOND), end.time)
    return chart(record, symbol, start, end, nbbo=is_operator)
