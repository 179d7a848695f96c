# Compiled by mypyc.
"""DEEP's atomic updates, as the records of an order-by-order source."""

from collections import Counter
from collections.abc import Iterator
from typing import Final, final

from pegboard.formats import tape
from pegboard.formats.sources import order_by_order
from pegboard.formats.sources.iex.messages import Level
from pegboard_core.model.messages import CancelAll, Event, NewOrder, Print, Security, Side, Tif
from pegboard_core.model.prices import CENT, DOLLAR, HALF_CENT, MAX_PRICE, mpv
from pegboard_core.model.stage import Arrival

MEMBER: Final = tape.DEEP
# A hidden trade passes through `order_by_order.replay` as a print with one of these for a venue.
_HIDDEN_BID: Final = "hidden bid"
_HIDDEN_OFFER: Final = "hidden offer"


@final
class _Sizes:
    """The displayed shares at each price of one side."""

    def __init__(self, side: Side) -> None:
        self.sign = 1 if side is Side.BUY else -1
        self.at: dict[int, int] = {}
        # No price, times the sign, is above this.
        self._bound = -MAX_PRICE

    def set(self, price: int, size: int) -> None:
        if size:
            self.at[price] = size
            self._bound = max(self._bound, self.sign * price)
        else:
            self.at.pop(price, None)

    def forget_ahead_of(self, price: int) -> None:
        """As the recorded book cancels them. Only a feed with a gap leaves any."""
        sign = self.sign
        if self._bound > sign * price:
            self.at = {one: size for one, size in self.at.items() if sign * one <= sign * price}
            self._bound = sign * price


@final
class Levels:
    """One symbol's displayed sizes, which tell a displayed trade from a hidden one."""

    def __init__(self, symbol: str, tick: int, inferred: Counter[str]) -> None:
        self._symbol = symbol
        self._tick = tick
        self._inferred = inferred
        self._bids = _Sizes(Side.BUY)
        self._offers = _Sizes(Side.SELL)
        self._last_price = 0
        self._is_rising = True

    def update(self, trades: list[Print], levels: list[Level], events: list[Event]) -> None:
        """Trades go first, then the levels that shrink, so that none that grows can cross."""
        if self._tick == CENT:
            self._learn_tick(levels, events)
        if trades:
            self._trade(trades, levels, events)
        if len(levels) > 1:
            latest = {(level.side, level.price): level for level in levels}
            levels = sorted(latest.values(), key=self._grows)
        for level in levels:
            sizes = self._sizes(level.side)
            sizes.set(level.price, level.size)
            if level.size:
                self._sizes(_opposite(level.side)).forget_ahead_of(level.price + sizes.sign)
            events.append(order_by_order.level(self._symbol, level.side, level.price, level.size))

    def _learn_tick(self, levels: list[Level], events: list[Event]) -> None:
        """The feed does not give a symbol's tick, but only one allows a level at half a cent."""
        for level in levels:
            if level.price >= DOLLAR and level.price % CENT == HALF_CENT:
                self._tick = HALF_CENT
                self._inferred["half-penny ticks, for symbols with a level at half a cent"] += 1
                events.append(Security(self._symbol, mpv=HALF_CENT))
                return

    def _trade(self, trades: list[Print], levels: list[Level], events: list[Event]) -> None:
        at_price: dict[int, list[Print]] = {}
        for trade in trades:
            if "X" in trade.conditions:
                self._inferred["trades of a cross, kept as prints"] += 1
                events.append(trade)
            else:
                at_price.setdefault(trade.price, []).append(trade)
        if not at_price:
            return
        likely_side = self._resting_side(list(at_price), levels)
        updated = {(level.side, level.price) for level in levels}
        for price, fills in at_price.items():
            self._bids.forget_ahead_of(price)
            self._offers.forget_ahead_of(price)
            side = self._side_showing(price) or likely_side
            shown = self._sizes(side).at.get(price, 0)
            self._fill(side, price, shown, fills, events)
            if shown and (side, price) not in updated:
                self._inferred["levels refilled after a trade that left their size as it was"] += 1
                events.append(order_by_order.level(self._symbol, side, price, shown))

    def _fill(
        self, side: Side, price: int, shown: int, fills: list[Print], events: list[Event]
    ) -> None:
        """Displayed shares rank first, so only what is beyond them was hidden."""
        displayed = min(shown, sum([fill.qty for fill in fills]))
        if displayed:
            is_iso = "F" in fills[0].conditions
            events.append(
                order_by_order.executed(self._symbol, None, side, displayed, price, is_iso)
            )
        for fill in fills:
            covered = min(displayed, fill.qty)
            displayed -= covered
            fill.qty -= covered
            if not fill.qty:
                continue
            if price % mpv(price, self._tick, 0) == 0:
                self._inferred["hidden orders, one for each trade of shares not displayed"] += 1
                fill.venue = _HIDDEN_BID if side is Side.BUY else _HIDDEN_OFFER
            else:
                self._inferred["trades between ticks, kept as prints for --takers iex"] += 1
            events += [order_by_order.traded(self._symbol, price), fill]

    def _resting_side(self, prices: list[int], levels: list[Level]) -> Side:
        """One update has one taker. The feed does not say its side."""
        for price in prices:
            if self._last_price and price != self._last_price:
                self._is_rising = price > self._last_price
            self._last_price = price
        for price in prices:
            side = self._side_showing(price)
            if side is not None:
                return side
        for level in levels:
            if self._grows(level):  # by what was left of the taker
                return _opposite(level.side)
        is_bought = self._is_rising
        if self._bids.at and self._offers.at:
            above_midpoint = 2 * prices[0] - max(self._bids.at) - min(self._offers.at)
            is_bought = above_midpoint > 0 if above_midpoint else is_bought
        return Side.SELL if is_bought else Side.BUY

    def _side_showing(self, price: int) -> Side | None:
        return (
            Side.BUY if price in self._bids.at else Side.SELL if price in self._offers.at else None
        )

    def _grows(self, level: Level) -> bool:
        return level.size > self._sizes(level.side).at.get(level.price, 0)

    def _sizes(self, side: Side) -> _Sizes:
        return self._bids if side is Side.BUY else self._offers


def _opposite(side: Side) -> Side:
    return Side.SELL if side is Side.BUY else Side.BUY


def with_hidden_orders(arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
    """A hidden trade is a hidden order, its taker, and a cancel in case a user took its fill."""
    count = 0
    for arrival in arrivals:
        trade = arrival.event
        if not isinstance(trade, Print) or trade.venue not in (_HIDDEN_BID, _HIDDEN_OFFER):
            yield arrival
            continue
        count += 1
        symbol, qty, price, id = trade.symbol, trade.qty, trade.price, f"H{count}"
        resting = Side.BUY if trade.venue == _HIDDEN_BID else Side.SELL
        taking, is_iso = _opposite(resting), "F" in trade.conditions
        requests: list[Event] = [
            NewOrder(symbol, id, resting, qty, price, MEMBER, tif=Tif.SYS, hidden=True, session=id),
            NewOrder(symbol, f"X{id}", taking, qty, price, MEMBER, tif=Tif.IOC, iso=is_iso),
            CancelAll(MEMBER, symbol, id),
        ]
        for request in requests:
            yield Arrival(request, arrival.time, arrival.time, arrival.source, arrival.position)
