"""One shard's log, cut into stretches that each start with every symbol's state.

No book affects another. So to go to a moment takes one symbol's state, and a part of one stretch.
"""

import threading
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Final, cast

from isal import isal_zlib
from librt.strings import BytesWriter

from pegboard.analysis.explain.order import ELSEWHERE
from pegboard_console.library import Blobs
from pegboard_console.moments import Moment
from pegboard_core.model.events import symbol_of
from pegboard_core.model.messages import Bust, Clock, NewOrder, Replace, Report, Sequenced, Settings
from pegboard_core.wire.formats import CURRENT
from pegboard_core.wire.records import Decoder
from pegboard_matcher.engine import snapshot
from pegboard_matcher.engine.exchange import Exchange

# Inputs. A stretch is longer when there is more state to save, but always quick to replay.
SHORTEST, LONGEST = 10_000, 60_000
_INPUTS_PER_ORDER: Final = 4


@dataclass
class Stretch:
    seq: int
    time: int
    # Those that its inputs name. "" stands for an input that may touch any.
    symbols: set[str] = field(default_factory=set)
    # None once they have gone to disk.
    records: list[Sequenced] | None = field(default_factory=list)
    count: int = 0


class Past:
    """One thread adds to it, while others read."""

    def __init__(self, settings: Settings, shard: int, blobs: Blobs) -> None:
        self._settings, self._shard, self._blobs = settings, shard, blobs
        self.stretches: list[Stretch] = []
        # The orders that were rejected for an id that had been used. A saved state lacks those ids.
        self.duplicates: set[int] = set()
        self.seq = self.time = 0
        self._room = 0
        self._loading = threading.Lock()
        self._stored = lru_cache(maxsize=2)(self._load)

    def add(self, exchange: Exchange, record: Sequenced) -> None:
        """Before the record is applied to the exchange."""
        if not self._room:
            self._begin_stretch(exchange, record)
        stretch = self.stretches[-1]
        assert stretch.records is not None
        stretch.records.append(record)
        if not isinstance(record.event, Clock):
            stretch.symbols.add(symbol_of(record.event))
        self._room -= 1
        self.seq, self.time = record.seq, record.time

    def place_of(self, seq: int) -> int:
        """Of the stretch that has this input."""
        return max(0, bisect_right(self.stretches, seq, key=lambda stretch: stretch.seq) - 1)

    def seq_at(self, moment: Moment) -> int:
        """The last input by then. Zero if there is none."""
        if moment.shard == self._shard:
            return moment.seq
        place = bisect_right(self.stretches, moment.time, key=lambda stretch: stretch.time) - 1
        if place < 0:
            return 0
        count = bisect_right(self.records(place), moment.time, key=lambda record: record.time)
        return self.stretches[place].seq + count - 1

    def record(self, seq: int) -> Sequenced:
        place = self.place_of(seq)
        return self.records(place)[seq - self.stretches[place].seq]

    def records(self, place: int) -> list[Sequenced]:
        records = self.stretches[place].records
        if records is not None:
            return records.copy()
        with self._loading:
            return self._stored(place)

    def start(self, place: int, symbol: str) -> Exchange:
        """With no book but this symbol's, as it was before that stretch."""
        data = self._blobs.get(self._key(place, f"book {symbol}"))
        data = data or self._blobs.get(self._key(place, "book "))
        assert data is not None
        return snapshot.restore(isal_zlib.decompress(data), self._settings)

    def for_symbol(
        self,
        exchange: Exchange,
        symbol: str,
        records: Iterable[Sequenced],
        also: Iterable[int] = (),
    ) -> Iterator[Sequenced]:
        """Those that can change its book, and those whose seq is in `also`. Apply each in turn.

        Another symbol's input only lets time pass, so it comes as a clock, and only if a timer is
        due. So does a bust, which changes no book.
        """
        context, ours, wanted = exchange.context, ("", symbol), set(also)
        for record in records:
            event = record.event
            if symbol_of(event) in ours and not isinstance(event, Bust):
                if record.seq in self.duplicates:
                    _mark_as_used(exchange, cast(NewOrder, event))
                yield record
                continue
            if isinstance(event, NewOrder):
                context.next_order_id()
            if context.timers.next_due <= record.time or record.seq in wanted:
                clock = record.copy()
                clock.event = ELSEWHERE
                yield clock

    def _begin_stretch(self, exchange: Exchange, record: Sequenced) -> None:
        place = len(self.stretches)
        if place:
            self._store(place - 1)
        for symbol, state in snapshot.dump_each_book(exchange):
            self._blobs.put(self._key(place, f"book {symbol}"), isal_zlib.compress(state))
        books = exchange.books.values()
        orders = sum(len(blotter.live) for book in books for blotter in book.blotters.values())
        self._room = min(max(SHORTEST, _INPUTS_PER_ORDER * (orders + len(books))), LONGEST)
        self.stretches.append(Stretch(record.seq, record.time))

    def _store(self, place: int) -> None:
        stretch, out = self.stretches[place], BytesWriter()
        assert stretch.records is not None
        for record in stretch.records:
            CURRENT.write(out, record)
        self._blobs.put(self._key(place, "log"), isal_zlib.compress(out.getvalue()))
        stretch.count = len(stretch.records)
        stretch.records = None

    def _load(self, place: int) -> list[Sequenced]:
        data, decoder = self._blobs.get(self._key(place, "log")), Decoder("sequenced", CURRENT)
        assert data is not None
        source = decoder.source(isal_zlib.decompress(data))
        return cast(list[Sequenced], decoder.take(source, self.stretches[place].count, True))

    def _key(self, place: int, what: str) -> str:
        return f"{self._shard} {place} {what}"


def apply(exchange: Exchange, record: Sequenced) -> list[Report]:
    """As the matcher does, but with no check that the inputs follow each other."""
    event = record.event
    if record.too_old and isinstance(event, NewOrder | Replace):
        return exchange.refuse_as_too_old(record.seq, record.time, event, False)
    return exchange.apply(record.seq, record.time, event)


def _mark_as_used(exchange: Exchange, order: NewOrder) -> None:
    book = exchange.books[order.symbol]
    if book.find(order.member, order.id) is None:
        book.blotter(order.member).remember(order.id, 0)
