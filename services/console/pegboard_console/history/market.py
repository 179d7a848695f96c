"""The market as the public topics tell it. It is all that a visitor's answers are made from."""

import threading
from collections.abc import Sequence
from typing import Final

from pegboard_console import answers
from pegboard_console.history.scratch import Scratch
from pegboard_console.history.series import Series, decoder, encoded
from pegboard_console.library import NotFoundError
from pegboard_console.moments import Moment
from pegboard_core.model.messages import BustedTrade, Depth, Side, State, Status, TopOfBook, Trade
from pegboard_core.model.prices import format_price
from pegboard_core.model.record import Message

TOPICS: Final = ("quotes", "depth", "trades", "status", "busts")

# A bid, an offer, and their sizes. Zero stands for an empty side.
Prices = tuple[int, int, int, int]
# Halted by the SIP, halted by the operator, and short sales restricted.
_Flags = tuple[bool, bool, bool]
_CLEAR: Final = (False, False, False)
# For each state: the flag that it sets, and to what.
_FLAG_OF: Final = {
    State.HALTED: (0, True),
    State.TRADING: (0, False),
    State.OPERATOR_HALTED: (1, True),
    State.OPERATOR_RESUMED: (1, False),
    State.SSR_ON: (2, True),
    State.SSR_OFF: (2, False),
}


def price_text(price: int | None) -> str | None:
    return format_price(price) if price else None


class Market:
    def __init__(self, scratch: Scratch) -> None:
        self.quotes: Series[Prices] = Series(scratch, "quotes")
        self.trades: Series[Trade] = Series(scratch, "trades", encoded, decoder("trades"))
        self._volumes: Series[int] = Series(scratch, "volumes")
        self._flags: Series[_Flags] = Series(scratch, "flags")
        # Every shard has the same sessions, so these are the first's.
        self._sessions: list[Status] = []
        self._busts: list[BustedTrade] = []
        self._volume_now: dict[str, int] = {}
        self._flags_now: dict[str, _Flags] = {}
        # The bids and the offers of every symbol that these topics have named.
        self._depth: dict[str, tuple[dict[int, int], dict[int, int]]] = {}
        # By shard, the levels of an input whose last one has not come.
        self._undone: dict[int, list[Depth]] = {}
        self._lock = threading.Lock()
        self.count = 0

    def hear(self, records: Sequence[Message]) -> None:
        with self._lock:
            for record in records:
                self._hear(record)
        for series in (self.quotes, self.trades, self._volumes, self._flags):
            series.save()
        self.count += len(records)

    def symbols(self) -> set[str]:
        with self._lock:
            return set(self._depth)

    def session(self, moment: Moment) -> str:
        past = (one.state for one in reversed(self._sessions) if moment.includes(one))
        return str(next(past, State.CLOSED))

    def busts(self, moment: Moment) -> dict[int, BustedTrade]:
        return {bust.trade_id: bust for bust in self._busts if moment.includes(bust)}

    def marked(self, rows: list[answers.Row], moment: Moment) -> list[answers.Row]:
        """Rows of trades, each with whether it had been busted by then."""
        busts = self.busts(moment)
        return [row | {"busted": row["trade_id"] in busts} for row in rows]

    def summaries(self, symbols: Sequence[str], moment: Moment) -> list[answers.PublicSymbol]:
        session, busts = self.session(moment), self.busts(moment)
        usual = "trading" if session == State.REGULAR else session
        summaries = []
        for symbol in symbols:
            halted, operator_halted, restricted = self._flags.at(symbol, moment) or _CLEAR
            bid, ask, bid_size, ask_size = self.quotes.at(symbol, moment) or (0, 0, 0, 0)
            busted = [bust.qty for bust in busts.values() if bust.symbol == symbol]
            trades = self.trades.latest(symbol, moment, len(busted) + 1)
            last = next((trade.price for trade in trades if trade.trade_id not in busts), None)
            summary = answers.PublicSymbol(
                symbol=symbol,
                state="operator_halted" if operator_halted else "halted" if halted else usual,
                halted=halted,
                operator_halted=operator_halted,
                short_sales_restricted=restricted,
                bid=price_text(bid),
                bid_size=bid_size or None,
                ask=price_text(ask),
                ask_size=ask_size or None,
                last=price_text(last),
                volume=(self._volumes.at(symbol, moment) or 0) - sum(busted),
            )
            summaries.append(summary)
        return summaries

    def book(self, symbol: str, depth: int | None) -> answers.PublicBook:
        with self._lock:
            if symbol not in self._depth:
                raise NotFoundError(f"the day has no symbol {symbol!r}")
            bids, asks = (sorted(side.items()) for side in self._depth[symbol])
        return answers.PublicBook(
            symbol=symbol, bids=_levels(bids[::-1][:depth]), asks=_levels(asks[:depth])
        )

    def _hear(self, record: Message) -> None:
        assert isinstance(record, Depth | TopOfBook | Trade | Status | BustedTrade)
        symbol = record.symbol
        if symbol and symbol not in self._depth:
            self._depth[symbol] = {}, {}
        place = symbol, record.time, record.shard, record.seq
        if isinstance(record, Depth):
            self._hear_level(record)
        elif isinstance(record, TopOfBook):
            prices = record.bid or 0, record.ask or 0, record.bid_size or 0, record.ask_size or 0
            self.quotes.add(*place, prices)
        elif isinstance(record, Trade):
            volume = self._volume_now[symbol] = self._volume_now.get(symbol, 0) + record.qty
            self.trades.add(*place, record)
            self._volumes.add(*place, volume)
        elif isinstance(record, BustedTrade):
            self._busts.append(record)
        elif not symbol and record.shard == 0:
            self._sessions.append(record)
        elif record.state in _FLAG_OF:
            flags = list(self._flags_now.get(symbol, _CLEAR))
            which, flags[which] = _FLAG_OF[record.state]
            self._flags_now[symbol] = flags[0], flags[1], flags[2]
            self._flags.add(*place, self._flags_now[symbol])

    def _hear_level(self, change: Depth) -> None:
        """An input's levels change together, so that nobody is shown a book that never was."""
        changes = self._undone.setdefault(change.shard, [])
        changes.append(change)
        if change.done:
            for one in changes:
                side = self._depth[one.symbol][one.side is not Side.BUY]
                if one.size:
                    side[one.price] = one.size
                else:
                    side.pop(one.price, None)
            changes.clear()


def _levels(levels: list[tuple[int, int]]) -> list[answers.PublicLevel]:
    return [answers.PublicLevel(price=format_price(price), size=size) for price, size in levels]
