# Compiled by mypyc.
"""Recorded prints as immediate-or-cancel orders, so that resting orders have someone to meet."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from typing import Final, final

from pegboard.formats.tape import IEX, TAPE, venue_of
from pegboard.simulate.sender import largest_order
from pegboard_core.model.events import by_instant
from pegboard_core.model.messages import (
    NewOrder,
    OrderType,
    Print,
    Quote,
    Security,
    Settings,
    Side,
    Tif,
)
from pegboard_core.model.prices import CENT, is_tick, mpv
from pegboard_core.model.stage import Arrival

# The sale conditions of a venue's official close and open, and of a corrected close.
_OFFICIAL_PRICES: Final = ("M", "Q", "9")


@final
class _Market:
    """One symbol's recorded quotes, IEX's among them, its tick, and its price's last move."""

    def __init__(self) -> None:
        self.quotes: dict[str, Quote] = {}
        self.last_price = 0
        self.last_move = 0
        self.tick = CENT
        self.tick_group = 0

    def twice_the_midpoint(self) -> int:
        """0 if there is none."""
        bid, ask = self._best()
        return bid + ask if 0 < bid <= ask else 0

    def _best(self) -> tuple[int, int]:
        bid = ask = 0
        for quote in self.quotes.values():
            bid = max(bid, quote.bid or 0)
            if quote.ask and (not ask or quote.ask < ask):
                ask = quote.ask
        return bid, ask

    def taker_of(self, price: int) -> int:
        """Lee and Ready's rule: 1 for a buyer, -1 for a seller, 0 if nothing tells."""
        if self.last_price and price != self.last_price:
            self.last_move = 1 if price > self.last_price else -1
        self.last_price = price
        bid, ask = self._best()
        if 0 < bid <= ask and 2 * price != bid + ask:
            return 1 if 2 * price > bid + ask else -1
        if ask and not bid and price >= ask:
            return 1
        return -1 if bid and not ask and price <= bid else self.last_move

    def follow(self, security: Security) -> None:
        tick = self.tick if security.mpv is None else security.mpv
        if is_tick(tick):
            self.tick = tick
            if security.tick_group is not None:
                self.tick_group = security.tick_group


@final
class Taker:
    """The prints of one time, price and side, as the one order that made them."""

    def __init__(self, order: NewOrder, sign: int, first: Print, row: Arrival) -> None:
        self.order = order
        self.sign = sign
        self.prints = [first]
        self.source = row.source
        self.position = row.position


@final
class Takers:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._markets: dict[str, _Market] = {}
        self._prints = 0
        self._orders = 0
        self._left_out: Counter[str] = Counter()

    def added_to(self, arrivals: Iterable[Arrival]) -> Iterator[Arrival]:
        """For a live day, whose sequencer cannot set an arrival back.

        Each order is sent one speed bump before its print, so the rest are held that long.
        """
        held: deque[Arrival] = deque()
        for instant in by_instant(arrivals):
            sending = instant[0].time - self._settings.speed_bump
            while held and (held[0].time < sending or held[0].is_carried()):
                yield held.popleft()
            for taker in self.of_instant(instant):
                yield Arrival(taker.order, sending, sending, taker.source, taker.position)
            held.extend(instant)
        yield from held

    def of_instant(self, instant: list[Arrival]) -> list[Taker]:
        """Give it each instant's recorded inputs, in turn."""
        takers: list[Taker] = []
        latest: dict[tuple[str, int, int], Taker] = {}
        for arrival in instant:
            event = arrival.event
            if isinstance(event, Security):
                self._market(event.symbol).follow(event)
            elif isinstance(event, Print):
                sign = self._market(event.symbol).taker_of(event.price)
                if arrival.is_carried() or not self._is_sent(event, sign, arrival.time):
                    continue
                self._prints += 1
                key = event.symbol, event.price, sign
                taker = latest.get(key)
                if taker is not None and self._has_room(taker.order, event.qty):
                    taker.order.qty += event.qty
                    taker.prints.append(event)
                else:
                    order = self._order(event, sign, arrival.time)
                    taker = latest[key] = Taker(order, sign, event, arrival)
                    takers.append(taker)
        # The quotes of a print's own time are likelier its effects than its causes.
        for arrival in instant:
            event = arrival.event
            if isinstance(event, Quote):
                self._market(event.symbol).quotes[event.venue] = event
        return takers

    def note(self) -> str:
        left = ", ".join([f"{count:,} {why}" for why, count in self._left_out.items()])
        sent = f"--takers: sent {self._prints:,} recorded trades as orders of {TAPE}"
        if self._orders < self._prints:
            sent += f", merged into {self._orders:,}"
        return f"{sent}; left out {left}" if left else sent

    def _market(self, symbol: str) -> _Market:
        market = self._markets.get(symbol)
        if market is None:
            market = self._markets[symbol] = _Market()
        return market

    def _is_sent(self, trade: Print, sign: int, time: int) -> bool:
        hours = self._settings.hours
        if self._settings.takers == "iex" and venue_of(trade.venue) != IEX:
            return False
        why_not = ""
        if not hours.pre_market <= time < hours.closed:
            why_not = "outside the exchange's hours"
        elif trade.conditions.strip("@ ") in _OFFICIAL_PRICES:
            why_not = "that only repeat an official price"
        elif not sign:
            why_not = "whose side nothing shows"
        if why_not:
            self._left_out[why_not] += 1
        return not why_not

    def _has_room(self, order: NewOrder, qty: int) -> bool:
        """Merging must not make an order that is rejected."""
        return 0 <= qty <= largest_order(self._settings, order.price or 0) - order.qty

    def _order(self, trade: Print, sign: int, time: int) -> NewOrder:
        hours = self._settings.hours
        self._orders += 1
        side = Side.BUY if sign > 0 else Side.SELL
        market = self._market(trade.symbol)
        step = mpv(trade.price, market.tick, market.tick_group)
        # In signed prices, so that rounding down is to the passive side for a seller too.
        limit, kind = sign * trade.price // step * step, OrderType.LIMIT
        if limit != sign * trade.price and hours.regular <= time < hours.post_market:
            # No limit on the tick reaches a midpoint between ticks without reaching the quote too.
            twice = sign * market.twice_the_midpoint()
            if twice and 2 * limit < twice:
                limit, kind = limit + step, OrderType.MIDPOINT_PEG
        name = f"T{self._orders}"
        return NewOrder(trade.symbol, name, side, trade.qty, sign * limit, TAPE, kind, Tif.IOC)
