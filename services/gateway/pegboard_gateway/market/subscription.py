"""One request's view of one symbol: what it has been shown, and the messages that update that."""

from collections.abc import Callable, Iterator
from typing import Final

from pegboard_core.model.messages import Side
from pegboard_core.model.prices import format_price
from pegboard_gateway.fix import tags
from pegboard_gateway.fix.framing import join
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.market.listings import Halt, Levels, Listing, Trade, Watcher
from pegboard_gateway.market.requests import BID, OFFER, TOP, TRADE, Request

# A MsgType, the fields, and then the text of any entries.
Publication = tuple[str, Fields, str]

_SIDES: Final = {BID: Side.BUY, OFFER: Side.SELL}
_NEW, _CHANGE, _DELETE = "0", "1", "2"
_OURS: Final = {tags.MD_MKT: tags.EXCHANGE}
_CONSOLIDATED: Final = {tags.QUOTE_CONDITION: "D"}
_BUSTED: Final = {tags.MD_UPDATE_ACTION: _DELETE, tags.DELETE_REASON: "0"}


class Subscription:
    def __init__(
        self, request: Request, symbol: str, listing: Listing, timestamp: Callable[[int], str]
    ) -> None:
        """`timestamp` writes a time of the day's clock as FIX has it."""
        self.symbol = symbol
        self._request, self._listing, self._timestamp = request, listing, timestamp
        self._names = request.symbols[symbol]
        self._wants_trades = TRADE in request.entry_types
        self._shown: dict[str, Levels] = {}
        self._watcher = Watcher()
        listing.watchers.add(self._watcher)
        if listing.halt is not None:
            self._watcher.halts.append(listing.halt)

    def close(self) -> None:
        self._listing.watchers.discard(self._watcher)

    def snapshot(self) -> Publication:
        self._shown = self._view()
        entries = [
            {tags.MD_ENTRY_TYPE: side} | self._level(price, size)
            for side, levels in self._shown.items()
            for price, size in levels.items()
        ]
        fields = self._names.copy()
        if self._wants_trades:
            fields[tags.TOTAL_VOLUME_TRADED] = str(self._listing.volume)
            if recent := self._listing.recent:
                entries.append({tags.MD_ENTRY_TYPE: TRADE} | self._trade(recent[-1]))
        return self._message(tags.SNAPSHOT, fields, entries)

    def update(self) -> Publication | None:
        """From what it was last shown to the state now; None if it would see no difference."""
        watcher = self._watcher
        if not watcher.changed:
            return None
        trades = list(watcher.trades) if self._wants_trades else []
        watcher.changed = False
        watcher.trades.clear()
        before, self._shown = self._shown, self._view()
        if not trades and before == self._shown:
            return None
        if not self._request.incremental:
            return self.snapshot()
        entries = [*map(self._trade_entry, trades), *self._level_entries(before)]
        return self._message(tags.INCREMENT, {}, entries)

    def take_halts(self) -> list[Halt]:
        halts = list(self._watcher.halts)
        self._watcher.halts.clear()
        return halts

    def status(self, halt: Halt) -> Publication:
        fields = self._request.route | self._names
        fields |= {
            tags.UNSOLICITED_INDICATOR: "Y",
            tags.SECURITY_TRADING_STATUS: "2" if halt.begins else "3",
            tags.TRANSACT_TIME: self._timestamp(halt.time),
        }
        return tags.SECURITY_STATUS, fields, ""

    def _view(self) -> dict[str, Levels]:
        listing, depth = self._listing, self._request.depth
        return {
            name: listing.best(side) if depth == TOP else listing.depth(side, depth)
            for name, side in _SIDES.items()
            if name in self._request.entry_types
        }

    def _level_entries(self, before: dict[str, Levels]) -> Iterator[Fields]:
        """Levels go before any come, so that a book of limited depth never has too many."""
        for side, levels in self._shown.items():
            for price in before[side]:
                if price not in levels:
                    yield self._level_entry(_DELETE, side, price, 0)
        for side, levels in self._shown.items():
            for price, size in levels.items():
                if (old := before[side].get(price)) != size:
                    yield self._level_entry(_NEW if old is None else _CHANGE, side, price, size)

    def _level_entry(self, action: str, side: str, price: int, size: int) -> Fields:
        head = {tags.MD_UPDATE_ACTION: action, tags.MD_ENTRY_TYPE: side}
        return head | self._names | self._level(price, size)

    def _level(self, price: int, size: int) -> Fields:
        fields = {tags.MD_ENTRY_PX: format_price(price)}
        if size:
            fields[tags.MD_ENTRY_SIZE] = str(size)
        return fields | (_CONSOLIDATED if self._request.depth == TOP else _OURS)

    def _trade_entry(self, trade: Trade) -> Fields:
        head = _BUSTED if trade.is_bust else {tags.MD_UPDATE_ACTION: _NEW}
        head = head | {tags.MD_ENTRY_TYPE: TRADE, tags.MD_ENTRY_ID: str(trade.trade_id)}
        volume = {tags.TOTAL_VOLUME_TRADED: str(trade.volume)}
        return head | self._names | self._trade(trade) | volume

    def _trade(self, trade: Trade) -> Fields:
        date, _, time = self._timestamp(trade.time).partition("-")
        return {
            tags.MD_ENTRY_PX: format_price(trade.price),
            tags.MD_ENTRY_SIZE: str(trade.qty),
            tags.MD_ENTRY_DATE: date,
            tags.MD_ENTRY_TIME: time,
        } | _OURS

    def _message(self, msg_type: str, fields: Fields, entries: list[Fields]) -> Publication:
        head = self._request.route | {tags.MD_REQ_ID: self._request.id}
        count = {tags.NO_MD_ENTRIES: str(len(entries))}
        return msg_type, head | fields | count, "".join(map(join, entries))
