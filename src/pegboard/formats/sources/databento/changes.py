# Compiled by mypyc.
"""Keeps the quotes and statuses that change something. Databento repeats them in each record."""

from collections.abc import Iterator
from typing import Final, final

from pegboard.formats.source import Reader
from pegboard.formats.tape import USUAL_LOT
from pegboard_core.model.messages import Notice, Print, Quote, State
from pegboard_core.model.stage import Arrival

_MOST_HELD: Final = 10_000


def only_changes(arrivals: Iterator[Arrival], reader: Reader) -> Iterator[Arrival]:
    market = _Market(reader)
    instant: list[Arrival] = []
    for arrival in arrivals:
        if instant and (arrival.time != instant[0].time or len(instant) == _MOST_HELD):
            yield from market.changes(instant)
            instant = []
        instant.append(arrival)
    if instant:
        yield from market.changes(instant)


@final
class _Market:
    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._time = 0
        self._quotes: dict[tuple[str, str], Quote] = {}
        self._states: dict[tuple[str, bool], State] = {}

    def changes(self, instant: list[Arrival]) -> list[Arrival]:
        """Of a venue's quotes at one time only the last is kept, as the rest are half done.

        A quote that comes with a trade is from just before it. It is set back a nanosecond, so
        that `--takers` reads the trade's side from it.
        """
        time = instant[0].time
        before: list[Arrival] = []
        last: dict[tuple[str, str], int] = {}
        for place, arrival in enumerate(instant):
            event = arrival.event
            if isinstance(event, Quote):
                key = event.symbol, event.venue
                if key not in last and self._time < time and _has_trade(instant, place):
                    arrival.time = arrival.sent_time = time - 1
                    if self._is_new(event):
                        before.append(arrival)
                last[key] = place
        self._time = time
        return before + [
            arrival
            for place, arrival in enumerate(instant)
            if arrival.time == time and self._is_kept(arrival, place, last)
        ]

    def _is_kept(self, arrival: Arrival, place: int, last: dict[tuple[str, str], int]) -> bool:
        event = arrival.event
        if isinstance(event, Quote):
            if last[event.symbol, event.venue] == place:
                return self._is_new(event)
            self._reader.skipped["quotes replaced at the same time"] += 1
            return False
        if isinstance(event, Notice):
            key = event.symbol, event.state is State.HALTED or event.state is State.TRADING
            if self._states.get(key) is event.state:
                self._reader.skipped["statuses that change nothing"] += 1
                return False
            self._states[key] = event.state
        return True

    def _is_new(self, quote: Quote) -> bool:
        key = quote.symbol, quote.venue
        old = self._quotes.get(key)
        if (
            old is not None
            and old.bid == quote.bid
            and old.ask == quote.ask
            and old.bid_size == quote.bid_size
            and old.ask_size == quote.ask_size
        ):
            self._reader.skipped["quotes that change nothing"] += 1
            return False
        self._quotes[key] = quote
        if 0 < (quote.bid_size or 0) < USUAL_LOT or 0 < (quote.ask_size or 0) < USUAL_LOT:
            self._reader.inferred["quotes of under 100 shares, taken as protected"] += 1
        return True


def _has_trade(instant: list[Arrival], place: int) -> bool:
    """Whether a trade from the same record follows."""
    if place + 1 == len(instant):
        return False
    following = instant[place + 1]
    return following.position == instant[place].position and isinstance(following.event, Print)
