# Compiled by mypyc.
"""Recorded prints as immediate-or-cancel orders, so that resting orders have someone to meet."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from typing import Final, final

from pegboard.formats.tape import TAPE
from pegboard.pipeline import Participant, Pipeline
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
class Takers(Participant):
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._markets: dict[str, _Market] = {}
        self._sent = 0
        self._left_out: Counter[str] = Counter()

    def before_instant(self, pipeline: Pipeline, recorded: list[Arrival]) -> None:
        for order in self._orders_for(recorded):
            pipeline.send_ahead(order.event, order.source, order.position)

    def added_to(self, arrivals: Iterable[Arrival]) -> Iterator[Arrival]:
        """For a live day, whose sequencer cannot set an arrival back.

        Each order is sent one speed bump before its print, so the rest are held that long.
        """
        held: deque[Arrival] = deque()
        for instant in by_instant(arrivals):
            sending = instant[0].time - self._settings.speed_bump
            while held and (held[0].time < sending or held[0].is_carried()):
                yield held.popleft()
            yield from self._orders_for(instant)
            held.extend(instant)
        yield from held

    def _orders_for(self, instant: list[Arrival]) -> list[Arrival]:
        orders = []
        for arrival in instant:
            event = arrival.event
            if isinstance(event, Security):
                self._market(event.symbol).follow(event)
            elif isinstance(event, Print):
                sign = self._market(event.symbol).taker_of(event.price)
                order = None if arrival.is_carried() else self._order(event, sign, arrival.time)
                if order is not None:
                    sent = arrival.time - self._settings.speed_bump
                    orders.append(Arrival(order, sent, sent, arrival.source, arrival.position))
        # The quotes of a print's own time are likelier its effects than its causes.
        for arrival in instant:
            event = arrival.event
            if isinstance(event, Quote):
                self._market(event.symbol).quotes[event.venue] = event
        return orders

    def note(self) -> str:
        left = ", ".join([f"{count:,} {why}" for why, count in self._left_out.items()])
        sent = f"--takers: sent {self._sent:,} recorded trades as orders of {TAPE}"
        return f"{sent}; left out {left}" if left else sent

    def _market(self, symbol: str) -> _Market:
        market = self._markets.get(symbol)
        if market is None:
            market = self._markets[symbol] = _Market()
        return market

    def _order(self, trade: Print, sign: int, time: int) -> NewOrder | None:
        hours = self._settings.hours
        if self._settings.takers == "iex" and trade.venue != "IEXG" and trade.venue != "V":
            return None
        why_not = ""
        if not hours.pre_market <= time < hours.closed:
            why_not = "outside the exchange's hours"
        elif trade.conditions.strip("@ ") in _OFFICIAL_PRICES:
            why_not = "that only repeat an official price"
        elif not sign:
            why_not = "whose side nothing shows"
        if why_not:
            self._left_out[why_not] += 1
            return None
        self._sent += 1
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
        name = f"T{self._sent}"
        return NewOrder(trade.symbol, name, side, trade.qty, sign * limit, TAPE, kind, Tif.IOC)
