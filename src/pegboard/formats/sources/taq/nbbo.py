# Compiled by mypyc.
"""A recorded NBBO as the quote of one away venue, less what IEX itself showed in it."""

from collections.abc import Iterator
from typing import Final

from pegboard.formats.sources.taq import codes
from pegboard.formats.sources.taq.reader import TaqReader
from pegboard.formats.tables import columns as c
from pegboard_core.model.messages import Event, Quote
from pegboard_core.model.stage import Arrival

VENUE: Final = "NBBO"
# Until the rows are in order of time, a quote's venue tells which of its sides were IEX's.
_MARKS: Final = (VENUE, "IEX's bid", "IEX's offer", "IEX's bid and offer")


def add_best_quote(reader: TaqReader, events: list[Event], symbol: str, time: int) -> None:
    iex = codes.NEITHER
    if codes.VENUES.get(reader.code(c.BID_VENUE)) == codes.IEX:
        iex |= codes.BID
    if codes.VENUES.get(reader.code(c.ASK_VENUE)) == codes.IEX:
        iex |= codes.ASK
    events.append(reader.quote(symbol, _MARKS[iex], codes.BOTH, time))


def apart_from_iex(reader: TaqReader, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
    """Our book takes the place of IEX's quote, which hides the best of the others while it leads.

    That side then stays where the others last had it, but no better than IEX's price.
    """
    away: dict[str, Quote] = {}
    led: set[str] = set()
    for arrival in arrivals:
        quote = arrival.event
        if isinstance(quote, Quote):
            symbol = quote.symbol
            if quote.venue != VENUE or symbol in led:
                iex = _take_iex_from(quote, away.get(symbol))
                if iex.bid is None and iex.ask is None:
                    led.discard(symbol)
                else:
                    led.add(symbol)
                    reader.inferred["best quotes with IEX's side left at the others' last"] += 1
                yield Arrival(iex, arrival.time, arrival.time, arrival.source, arrival.position)
            away[symbol] = quote
        yield arrival


def _take_iex_from(quote: Quote, last: Quote | None) -> Quote:
    sides, iex = _MARKS.index(quote.venue), Quote(quote.symbol, codes.IEX)
    quote.venue = VENUE
    if sides & codes.BID and quote.bid is not None:
        iex.bid, iex.bid_size = quote.bid, quote.bid_size
        if last is not None and last.bid is not None:
            quote.bid, quote.bid_size = min(last.bid, quote.bid), last.bid_size
    if sides & codes.ASK and quote.ask is not None:
        iex.ask, iex.ask_size = quote.ask, quote.ask_size
        if last is not None and last.ask is not None:
            quote.ask, quote.ask_size = max(last.ask, quote.ask), last.ask_size
    return iex
