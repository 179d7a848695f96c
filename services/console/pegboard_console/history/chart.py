"""A symbol's prices and trades over a stretch of time."""

from dataclasses import replace
from typing import Final

from pegboard_console import answers
from pegboard_console.history.market import price_text
from pegboard_console.history.record import DayRecord
from pegboard_console.moments import Moment
from pegboard_core.model.prices import format_price
from pegboard_core.model.times import format_time

_MOST_POINTS: Final = 500


def chart(record: DayRecord, symbol: str, start: int, end: Moment, nbbo: bool) -> answers.Chart:
    prices = record.nbbo if nbbo else record.market.quotes
    changes, are_sampled = prices.since(symbol, start, end, _MOST_POINTS)
    before = prices.at(symbol, replace(end, time=start - 1))
    points = [*([] if before is None else [(start, before)]), *changes]
    trades, is_sampled = record.market.trades.since(symbol, start, end, _MOST_POINTS)
    busts = record.market.busts(end)
    return answers.Chart(
        of="nbbo" if nbbo else "our_quote",
        start=format_time(start),
        end=format_time(end.time),
        quotes=[
            answers.QuotePoint(time=format_time(time), bid=price_text(at[0]), ask=price_text(at[1]))
            for time, at in points
        ],
        trades=[
            answers.TradePoint(
                time=format_time(time),
                price=format_price(trade.price),
                qty=trade.qty,
                trade_id=trade.trade_id,
            )
            for time, trade in trades
            if trade.trade_id not in busts
        ],
        sampled=are_sampled or is_sampled,
    )
