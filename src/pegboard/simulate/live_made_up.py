"""A made-up market for a local exchange, with traders in it."""

import threading
import time

from pegboard.simulate.days import MadeUpFlow
from pegboard.simulate.market import MadeUpMarket
from pegboard.simulate.seeded_random import SeededRandom
from pegboard_core.model.events import belongs_in_orders, is_command
from pegboard_core.model.messages import (
    Cancel,
    CancelAll,
    Clock,
    End,
    Event,
    NewOrder,
    Notice,
    OrderMessage,
    Replace,
    Settings,
    SipMessage,
    State,
)
from pegboard_core.model.record import Message
from pegboard_core.model.symbols import iex_symbol
from pegboard_core.model.times import MILLISECOND, SECOND
from pegboard_core.runtime import clock
from pegboard_core.runtime.logs import log
from pegboard_core.runtime.service import Producer
from pegboard_core.store.base import Day

_SYMBOLS = 5
# With its burst, each event of the made-up market comes this long after the last, at speed 1.
_GAP = 15 * MILLISECOND
_MOST_SPEED = 100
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
        market = _Market(settings)
        log.info("a made-up market is trading", extra={"symbols": " ".join(market.names.values())})
        gap = int(_GAP / min(self._speed or _MOST_SPEED, _MOST_SPEED))
        with day.writer() as writer:
            writer.commit(_by_topic(market.time, _clear_up(day, market)))
            while not stop.wait(min(max(gap, _GAP) / SECOND, threading.TIMEOUT_MAX)):
                now = clock.now(settings)
                if now < settings.hours.closed:
                    writer.commit(_by_topic(now, market.events(now, max(1, _GAP // gap))))


class _Market:
    """The made-up flow, under the day's own symbols and with ids that no earlier run has used."""

    def __init__(self, settings: Settings) -> None:
        own = [MadeUpMarket(number, SeededRandom(0)).symbol for number in range(_SYMBOLS)]
        listed = dict.fromkeys(map(iex_symbol, settings.symbols))
        self.names = dict(zip(own, listed or own, strict=False))
        unlisted = settings.copy()
        unlisted.symbols = []
        self._flow = MadeUpFlow(unlisted, settings.seed, len(self.names))
        self._run = f"{time.time_ns() // MILLISECOND % 10**8:x}"
        self.time = clock.now(settings)

    def events(self, now: int, count: int) -> list[Event]:
        self.time = max(self.time, now)
        events: list[Event] = []
        while len(events) < count or self._flow.in_burst():
            made = self._flow.next_event(self.time)
            assert not isinstance(made, Settings | Clock | End) and not is_command(made)
            event = made.copy()  # the traders' own pipeline keeps the original
            event.symbol = self.names[event.symbol]
            if isinstance(event, NewOrder | Cancel | Replace):
                event.id = f"{self._run}-{event.id}"
            if isinstance(event, NewOrder | CancelAll):
                event.session = _SESSION
            events.append(event)
        return events


def _clear_up(day: Day, market: _Market) -> list[Event]:
    """The traders start afresh, so what an earlier run left behind must go."""
    with day.follow(["orders"]) as orders:
        events = (getattr(message, "event", None) for _, _, message in orders.to_end(settled=False))
        members = {
            one.member for one in events if isinstance(one, NewOrder) and one.session == _SESSION
        }
    cleared: list[Event] = [CancelAll(member, "", _SESSION) for member in sorted(members)]
    for symbol in market.names.values() if members else ():
        cleared += [Notice(symbol, State.TRADING), Notice(symbol, State.SSR_OFF)]
    return cleared


def _by_topic(now: int, events: list[Event]) -> dict[str, list[Message]]:
    batch: dict[str, list[Message]] = {"sip": [], "orders": []}
    for event in events:
        if belongs_in_orders(event):
            batch["orders"].append(OrderMessage(now, event))
        elif not isinstance(event, Settings):
            batch["sip"].append(SipMessage(now, event))
    return batch
