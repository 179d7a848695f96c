"""Whole days of flow, as times and events."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from datetime import date
from typing import TYPE_CHECKING, Final

from pegboard.simulate.market import MadeUpMarket
from pegboard.simulate.seeded_random import SeededRandom
from pegboard.simulate.traders import Traders
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import Event, Hours, Notice, Quote, Settings, State
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import MICROSECOND, MILLISECOND, date_of

if TYPE_CHECKING:
    from pegboard_core.model.settings import DaySettings

SAMPLE_DATE: Final = date(2024, 3, 5)

# Of a day's events, the hundredths that fall before regular hours; as many fall after.
_EXTENDED_SHARE: Final = 2
_BURST_GAP: Final = 300 * MICROSECOND
# For one quote. A sweep is for the size shown, so hidden orders and reserves call for more.
_MOST_SWEEPS: Final = 50
# The last request must come out of the speed bump before the exchange closes.
_MARGIN: Final = 100 * MILLISECOND


class MadeUpFlow:
    """Markets and their traders, one event at a time, for any clock."""

    def __init__(self, settings: Settings, seed: int, symbols: int, orderly: bool = False) -> None:
        """If it is `orderly`, the NBBO is seldom locked or crossed, as in a real market.

        Otherwise a fifth of the fills come while it is, which gives the engine more to do.
        """
        self.rng = SeededRandom(seed)
        self._markets = [MadeUpMarket(number, self.rng, orderly) for number in range(symbols)]
        self._traders = Traders(settings, self.rng)
        self._orderly = orderly
        self._bursting: MadeUpMarket | None = None
        # Each of these has the next burst, so that all are quoted from the start.
        self._unquoted = self._markets[::-1] if orderly else []
        # A venue's quote that waits for its sweeps, and how many more it may send.
        self._held: Quote | None = None
        self._sweeps_left = 0

    def in_burst(self) -> bool:
        """The next event should follow within microseconds."""
        return self._bursting is not None or self.is_sweeping()

    def is_sweeping(self) -> bool:
        """The last event was a sweep, which must be through the speed bump before the next."""
        return self._held is not None

    def next_event(self, time: int) -> Event:
        event: Event | None = self._held
        if event is None:
            market = self._bursting or self._next_market()
            if not market.is_busy() and self.rng.percent(55):
                return self._traders.next_request(time, market.symbol)
            event, self._sweeps_left = market.next_event(), _MOST_SWEEPS * self._orderly
            halts = isinstance(event, Notice) and event.state is State.HALTED
            self._bursting = market if market.is_busy() and not halts else None
        self._held = None
        if isinstance(event, Quote) and self._sweeps_left:
            self._sweeps_left -= 1
            if (sweep := self._traders.sweep_before(time, event)) is not None:
                self._held = event
                return sweep
        self._traders.feed(time, event)
        return event

    def _next_market(self) -> MadeUpMarket:
        return self._unquoted.pop() if self._unquoted else self.rng.pick(self._markets)


def made_up_day(
    settings: Settings, events: int, seed: int, symbols: int, orderly: bool = False
) -> Iterator[tuple[int, Event]]:
    """From the pre-market to just before the end, so that some orders still rest."""
    flow = MadeUpFlow(settings, seed, symbols, orderly)
    time = 0
    for number in range(events):
        start, end = (
            _slot(settings.hours, number, events),
            _slot(settings.hours, number + 1, events),
        )
        if flow.in_burst():
            time += settings.speed_bump * flow.is_sweeping()
            time = min(time + 1 + flow.rng.below(_BURST_GAP), end)
        else:
            time = start + flow.rng.below(end - start)
        yield time, flow.next_event(time)


def _slot(hours: Hours, number: int, events: int) -> int:
    """When the day has had `number` of its events."""
    edge = events * _EXTENDED_SHARE // 100
    if number < edge:
        return hours.pre_market + (hours.regular - hours.pre_market) // edge * number
    late = number - (events - edge)
    if late > 0:
        return hours.post_market + (hours.closed - _MARGIN - hours.post_market) // edge * late
    span = hours.post_market - _MARGIN - hours.regular
    return hours.regular + span // (events - 2 * edge) * (number - edge)


def around_quotes(
    chosen: DaySettings, read: Callable[[], Iterator[Arrival]], events: int, seed: int
) -> Iterator[tuple[int, Event]]:
    """Requests alone, as thick as the quotes that they follow. It reads the quotes twice."""
    first = next(read(), None)
    settings = chosen.for_log(SAMPLE_DATE if first is None else date_of(first.time))
    start, end = settings.hours.pre_market, settings.hours.closed - _MARGIN
    quotes = sum(isinstance(one.event, Quote) and start <= one.time < end for one in read())
    if not quotes:
        raise InputError("--quotes: the file has no quote from while the exchange is open")
    rng = SeededRandom(seed)
    traders = Traders(settings, rng)
    seen = written = 0
    arrivals = read()
    arrival = next(arrivals, None)
    while arrival is not None and written < events:
        following = next(arrivals, None)
        time, event = arrival.time, arrival.event
        traders.feed(time, event)
        if isinstance(event, Quote) and start <= time < end:
            seen += 1
            due = events * seen // quotes - written
            gap = min(end, time + _MARGIN if following is None else following.time) - time
            for offset in sorted([rng.below(gap) for _ in range(due)]):
                yield time + offset, traders.next_request(time + offset, event.symbol)
            written += due
        arrival = following
