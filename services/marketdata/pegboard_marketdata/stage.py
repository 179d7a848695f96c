# Compiled by mypyc.
"""Market data's stage for one shard. Between two inputs, its whole state is its counts."""

import json
from typing import final

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import (
    BustedTrade,
    Closing,
    Count,
    Depth,
    Execution,
    Fill,
    LevelChange,
    Liquidity,
    Meta,
    OrderReport,
    OrderType,
    QuoteChange,
    Report,
    Seal,
    Settings,
    Side,
    StateChange,
    Status,
    Taker,
    TopOfBook,
    Trade,
    TradeBreak,
)
from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Stage


@final
class MarketData(Stage):
    def __init__(self) -> None:
        self.counts = dict.fromkeys(topics.MARKET_DATA, 0)
        self._first_side: OrderReport | None = None
        self.ended = False

    def take(self, message: Message, records: list[Record]) -> None:
        if not isinstance(message, Report):
            return
        body = message.body
        if not isinstance(body, OrderReport):
            record = self._public(message)
            if record is not None:
                records.append(record)
        elif body.execution is not None:
            self._pair(message, body, records)

    def _public(self, report: Report) -> Record | None:
        body, seq, time, shard = report.body, report.seq, report.time, report.shard
        if isinstance(body, LevelChange):
            return Depth(
                seq, time, shard, self._next("depth"),
                body.symbol, body.side, body.price, body.size, body.done,
            )  # fmt: skip
        if isinstance(body, QuoteChange):
            return TopOfBook(
                seq, time, shard, self._next("quotes"),
                body.symbol, body.bid, body.bid_size, body.ask, body.ask_size,
            )  # fmt: skip
        if isinstance(body, StateChange):
            return Status(seq, time, shard, self._next("status"), body.symbol, body.state)
        if isinstance(body, TradeBreak):
            return BustedTrade(
                seq, time, shard, self._next("busts"),
                body.symbol, body.trade_id, body.price, body.qty, body.opening,
                body.iso, body.odd_lot, body.extended_hours, body.trade_through_exempt,
            )  # fmt: skip
        if isinstance(body, Seal) and body.final:
            self.ended = True
            counts = {"sequenced": seq, "reports": report.index + 1, **self.counts, "meta": 2}
            closing = Closing([Count(*count) for count in counts.items()], body.hash)
            return Meta(seq, time, shard, 1, closing)
        return None

    def dump(self) -> bytes | None:
        if self._first_side is not None:
            return None
        return json.dumps(self.counts).encode()

    def restore(self, state: bytes, settings: Settings) -> None:
        counts = json.loads(state)
        # An earlier release's snapshot does not count a topic that it lacked.
        self.counts = {topic: counts.get(topic, 0) for topic in topics.MARKET_DATA}

    def _next(self, topic: str) -> int:
        index = self.counts[topic]
        self.counts[topic] = index + 1
        return index

    def _pair(self, report: Report, second: OrderReport, records: list[Record]) -> None:
        first, self._first_side = self._first_side, None
        if first is None:
            self._first_side = second
            return
        buy, sell = (first, second) if first.side is Side.BUY else (second, first)
        bought, sold = buy.execution, sell.execution
        if bought is None or sold is None or bought.trade_id != sold.trade_id:
            raise DamagedDayError(f"reports: a trade at seq {report.seq} has only one side")
        trade = Trade(
            report.seq, report.time, report.shard, self._next("trades"),
            buy.symbol, bought.trade_id, bought.last_price, bought.last_qty,
            bought.liquidity is Liquidity.OPENING,
            bought.iso, bought.odd_lot, bought.extended_hours, bought.trade_through_exempt,
        )  # fmt: skip
        records.append(self._fill(report, buy, bought, sell, sold))
        records.append(trade)

    def _fill(
        self, at: Report, buy: OrderReport, bought: Execution, sell: OrderReport, sold: Execution
    ) -> Fill:
        return Fill(
            at.seq, at.time, at.shard, self._next("fills"),
            buy.symbol, bought.trade_id, bought.last_price, bought.last_qty, _taker(bought),
            buy.id, buy.member, bought.fee, buy.order_id or 0, buy.account,
            buy.type or OrderType.UNKNOWN, bought.displayed, bought.liquidity, buy.leaves,
            sell.id, sell.member, sold.fee, sell.order_id or 0, sell.account,
            sell.type or OrderType.UNKNOWN, sold.displayed, sold.liquidity, sell.leaves,
            sell.side is not Side.SELL, sell.side is Side.SHORT_EXEMPT,
            bought.retail or sold.retail,
            bought.nbb, bought.nbo, bought.unstable_bid, bought.unstable_ask,
        )  # fmt: skip


def _taker(bought: Execution) -> Taker:
    if bought.liquidity is Liquidity.OPENING:
        return Taker.NONE
    return Taker.SELL if bought.liquidity is Liquidity.ADDED else Taker.BUY
