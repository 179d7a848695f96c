# Compiled by mypyc.
"""The NBBO as a reader of a day works it out, with no help from the engine."""

from typing import final

from pegboard_core.model.messages import Quote, QuoteChange
from pegboard_core.model.prices import LOWEST_PRICE, MAX_PRICE


@final
class Nbbo:
    """One symbol's best prices. Zero stands for an empty side."""

    def __init__(self) -> None:
        self._places: dict[str, int] = {}
        self._bids: list[int] = []
        self._asks: list[int] = []
        self.away_bid = 0
        self.away_ask = 0
        self.our_bid = 0
        self.our_ask = 0

    def hear_away(self, quote: Quote) -> None:
        bid, ask, venue = quote.bid or 0, quote.ask or 0, quote.venue
        if venue == "IEXG" or venue == "V" or not (is_price_or_zero(bid) and is_price_or_zero(ask)):
            return
        place = self._places.get(venue)
        if place is None:
            place = self._places[venue] = len(self._bids)
            self._bids.append(0)
            self._asks.append(0)
        old_bid, old_ask = self._bids[place], self._asks[place]
        self._bids[place], self._asks[place] = bid, ask
        # Only a venue that was at the best can leave it worse.
        if bid < old_bid == self.away_bid:
            self.away_bid = 0
            for price in self._bids:
                self.away_bid = max(self.away_bid, price)
        if ask != old_ask == self.away_ask:
            self.away_ask = 0
            for price in self._asks:
                self.away_ask = lowest(self.away_ask, price)
        self.away_bid, self.away_ask = max(self.away_bid, bid), lowest(self.away_ask, ask)

    def hear_ours(self, quote: QuoteChange) -> None:
        self.our_bid, self.our_ask = quote.bid or 0, quote.ask or 0

    def bid(self) -> int:
        return max(self.away_bid, self.our_bid)

    def ask(self) -> int:
        return lowest(self.away_ask, self.our_ask)

    def midpoint(self) -> int:
        """Zero in a one-sided or a crossed market."""
        bid, ask = self.bid(), self.ask()
        return (bid + ask) >> 1 if 0 < bid <= ask else 0


def lowest(one: int, other: int) -> int:
    """The lower of two offers, of which either may be empty."""
    return other if one == 0 or 0 < other < one else one


def is_price_or_zero(price: int) -> bool:
    return price == 0 or LOWEST_PRICE <= price <= MAX_PRICE
