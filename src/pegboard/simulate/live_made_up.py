"""A made-up market for a local exchange, with traders in it."""

import threading
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from pegboard.simulate.days import MadeUpFlow
from pegboard.simulate.market import MadeUpMarket
from pegboard.simulate.outsiders import Outsiders
from pegboard.simulate.seeded_random import SeededRandom
from pegboard_core.model.events import is_command, is_request
from pegboard_core.model.messages import (
    Cancel,
    CancelAll,
    Clock,
    End,
    Event,
    NewOrder,
    Notice,
    Quote,
    Replace,
    Report,
    Settings,
    State,
)
from pegboard_core.model.record import Message
from pegboard_core.model.stage import Arrival
from pegboard_core.model.symbols import iex_symbol
from pegboard_core.model.times import MILLISECOND, SECOND
from pegboard_core.runtime import clock
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.play import Outbox
from pegboard_core.runtime.service import Producer
from pegboard_core.store.base import Day

_SYMBOLS = 5
# With its burst, each event of the made-up market comes this long after the last, at speed 1.
_GAP = 15 * MILLISECOND
_MOST_SPEED = 100
# A player that is further behind the day's clock than this leaves that time out.
_MOST_LAG = 2 * SECOND
# It has a space in front, so it is no client's CompID.
_SESSION = " made-up"


class MadeUpPlayer(Producer):
    def __init__(self, speed: float | None) -> None:
        self._speed = speed

    def run(self, day: Day, stop: threading.Event) -> None:
        settings = clock.wait_for_start(day, stop)
        if settings is None or stop.wait(
            max(0, settings.hours.pre_market - clock.now(settings)) / SECOND
        ):
            return
        earlier = _earlier_orders(day)
        gap = int(_GAP / min(self._speed or _MOST_SPEED, _MOST_SPEED))
        market = _Market(settings, gap, earlier.total())
        log.info("a made-up market is trading", extra={"symbols": " ".join(market.names.values())})
        with day.writer() as writer, day.follow(["reports"]) as reports:
            outbox = Outbox(writer, settings, day.stamp_unit, stop)
            arrivals = market.start(earlier)
            while True:
                for arrival in arrivals:
                    outbox.add(arrival)
                outbox.flush()
                wait = max(market.due - clock.now(settings), 0) / SECOND
                if stop.wait(min(wait, threading.TIMEOUT_MAX)):
                    return
                while entries := reports.poll(0):
                    market.hear(record for _, _, record in entries)
                arrivals = market.step(clock.now(settings))


class _Market:
    """The made-up flow, under the day's own symbols and with ids that no earlier run has used.

    The flow keeps a time of its own, so that what a seed gives does not depend on the machine.
    """

    def __init__(self, settings: Settings, gap: int, earlier_orders: int) -> None:
        own = [MadeUpMarket(number, SeededRandom(0)).symbol for number in range(_SYMBOLS)]
        listed = dict.fromkeys(map(iex_symbol, settings.symbols))
        self.names = dict(zip(own, listed or own, strict=False))
        unlisted = settings.copy()
        unlisted.symbols = []
        self._flow = MadeUpFlow(unlisted, settings.seed, len(self.names), orderly=True)
        self._settings, self._gap = settings, gap
        self._run = f"R{earlier_orders}"
        self._outsiders = Outsiders(_SESSION)
        # When the next event is due, and the time of the last.
        self.due = self._time = clock.now(settings)

    def hear(self, reports: Iterable[Message]) -> None:
        for report in reports:
            assert isinstance(report, Report)
            self._outsiders.hear(report)

    def start(self, members: Collection[str]) -> list[Arrival]:
        """Clear away what those traders of an earlier run left behind, and quote each symbol."""
        events: list[Event] = [CancelAll(member, "", _SESSION) for member in sorted(members)]
        for symbol in self.names.values() if members else ():
            events += [Notice(symbol, State.TRADING), Notice(symbol, State.SSR_OFF)]
        arrivals = list(map(self._arrival, events))
        return arrivals + [arrival for _ in self.names for arrival in self._burst()]

    def step(self, now: int) -> list[Arrival]:
        """The events of one gap at speed 1, with their bursts."""
        if now - self.due > _MOST_LAG:
            self.due = now
        self._outsiders.forget_sweeps()
        arrivals: list[Arrival] = []
        for _ in range(max(1, _GAP // self._gap)):
            self._time = max(self._time, self.due)
            self.due += self._gap
            if self._time < self._settings.hours.closed:
                arrivals += self._burst()
        return arrivals

    def _burst(self) -> Iterator[Arrival]:
        while True:
            made = self._flow.next_event(self._time)
            assert not isinstance(made, Settings | Clock | End) and not is_command(made)
            event = made.copy()  # the traders' own pipeline keeps the original
            event.symbol = self.names[event.symbol]
            if isinstance(event, Quote):
                yield from map(self._arrival, self._outsiders.sweeps_before(event))
            elif isinstance(event, NewOrder) and self._flow.is_sweeping():
                self._outsiders.allow_for(event)
            yield self._arrival(event)
            if not self._flow.in_burst():
                return

    def _arrival(self, event: Event) -> Arrival:
        time = self._time
        if is_request(event):  # so that no quote overtakes it
            self._time += self._settings.speed_bump
        if isinstance(event, NewOrder | Cancel | Replace):
            event.id = f"{self._run}-{event.id}"
        if isinstance(event, NewOrder | CancelAll):
            event.session = _SESSION
        return Arrival(event, time, time, "", 0)


def _earlier_orders(day: Day) -> Counter[str]:
    """Those of earlier runs, by member."""
    with day.follow(["orders"]) as orders:
        events = (getattr(message, "event", None) for _, _, message in orders.to_end(settled=False))
        return Counter(
            one.member for one in events if isinstance(one, NewOrder) and one.session == _SESSION
        )
