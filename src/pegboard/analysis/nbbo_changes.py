# Compiled by mypyc.
"""The NBBO of each symbol, with our protected quote in it, each time that its prices change."""

from collections.abc import Callable
from typing import final

from pegboard_core.model.messages import Quote, QuoteChange, Report, Sequenced
from pegboard_core.model.nbbo import Nbbo
from pegboard_core.model.record import Record


@final
class NbboChange:
    """Zero stands for an empty side."""

    def __init__(self, time: int, symbol: str, bid: int, ask: int) -> None:
        self.time = time
        self.symbol = symbol
        self.bid = bid
        self.ask = ask


@final
class NbboChanges:
    """Follows a `history`. An away quote, and the move that it makes in ours, are one change."""

    def __init__(self, changed: Callable[[NbboChange], object]) -> None:
        self._changed = changed
        self._markets: dict[str, Nbbo] = {}
        self._given: dict[str, tuple[int, int]] = {}
        # By shard: the time of the input or timer at hand, and the symbols that it has touched.
        self._touched: dict[int, tuple[int, dict[str, Nbbo]]] = {}

    def see(self, record: Record) -> None:
        touched = self._touched.get(record.shard)
        if touched is not None and (touched[0] != record.time or isinstance(record, Sequenced)):
            self._give(record.shard)
        if isinstance(record, Sequenced):
            event = record.event
            if isinstance(event, Quote):
                self._touch(record, event.symbol).hear_away(event)
        elif isinstance(record, Report):
            body = record.body
            if isinstance(body, QuoteChange):
                self._touch(record, body.symbol).hear_ours(body)

    def finish(self) -> None:
        for shard in list(self._touched):
            self._give(shard)

    def _touch(self, record: Record, symbol: str) -> Nbbo:
        nbbo = self._markets.get(symbol)
        if nbbo is None:
            nbbo = self._markets[symbol] = Nbbo()
        if record.shard not in self._touched:
            self._touched[record.shard] = record.time, {}
        self._touched[record.shard][1][symbol] = nbbo
        return nbbo

    def _give(self, shard: int) -> None:
        time, markets = self._touched.pop(shard)
        for symbol, nbbo in markets.items():
            bid, ask = nbbo.bid(), nbbo.ask()
            if (bid, ask) != self._given.get(symbol, (0, 0)):
                self._given[symbol] = bid, ask
                self._changed(NbboChange(time, symbol, bid, ask))
