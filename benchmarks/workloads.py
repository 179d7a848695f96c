"""Inputs for the engine's benchmarks."""

import random
import time
from collections.abc import Iterable

from pegboard.simulate.days import SAMPLE_DATE
from pegboard_core.model.messages import Event, NewOrder, OrderType, Print, Quote, Side
from pegboard_core.model.prices import CENT, DOLLAR
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import HOUR
from pegboard_matcher.engine.exchange import Exchange

SETTINGS = DaySettings().for_log(SAMPLE_DATE)
NOW = SETTINGS.hours.regular + HOUR
SYMBOL = "ALFA"
CENTER = 100 * DOLLAR

# An id, whether it buys, shares and a price; or, with no shares, a cancel of that id.
PlainRow = tuple[str, bool, int, int]


def opened_exchange(events: Iterable[Event] = ()) -> Exchange:
    exchange = Exchange(SETTINGS)
    for event in (SETTINGS, *events):
        exchange.apply(1, NOW, event)
    return exchange


def seconds_each(exchange: Exchange, events: list[Event]) -> float:
    apply = exchange.apply
    start = time.perf_counter()
    for event in events:
        apply(1, NOW, event)
    return (time.perf_counter() - start) / len(events)


def plain_rows(count: int) -> list[PlainRow]:
    """Limit orders near the touch, a fifth of them through it, and cancels of recent ones."""
    rng = random.Random(1)
    rows: list[PlainRow] = []
    uncanceled: list[str] = []
    for number in range(count):
        if len(uncanceled) > 1000 and rng.random() < 0.45:
            rows.append((uncanceled.pop(-rng.randint(1, 1000)), False, 0, 0))
            continue
        buys = rng.random() < 0.5
        ticks = rng.randint(0, 3) if rng.random() < 0.2 else -rng.randint(1, 10)
        price = CENTER + (ticks if buys else -ticks) * CENT
        rows.append((str(number), buys, 100 * rng.randint(1, 5), price))
        uncanceled.append(str(number))
    return rows


def quote(cents: int, half_spread: int = 5) -> Quote:
    middle = CENTER + cents * CENT
    return Quote(SYMBOL, "XNYS", middle - half_spread * CENT, 100, middle + half_spread * CENT, 100)


_PEGS = (
    (OrderType.MIDPOINT_PEG, 0),
    (OrderType.DISCRETIONARY_PEG, 0),
    (OrderType.PRIMARY_PEG, 0),
    (OrderType.OFFSET_PEG, 1),
    (OrderType.MARKET_PEG, 6),
    (OrderType.CORPORATE_PEG, 0),
    (OrderType.RETAIL_LIQUIDITY, 0),
    (OrderType.FIXED_MIDPOINT_PEG, 0),
)
# The quote swings this far each way, in cents, and the limits lie within the swing.
SWING = 40


def pegs(count: int) -> list[Event]:
    """Pegs of every kind on both sides. Buys have limits below the center and sells above it, so
    none trades. A fixed midpoint peg would not outlive a quote that crossed its limit, so those
    alone lie beyond the swing."""
    rng = random.Random(1)
    events: list[Event] = [quote(0), Print(SYMBOL, CENTER, 100)]
    for number in range(count):
        kind, offset = _PEGS[number // 2 % len(_PEGS)]
        sign = 1 if number % 2 == 0 or kind is OrderType.CORPORATE_PEG else -1
        cents = rng.randint(1, SWING) + (SWING if kind is OrderType.FIXED_MIDPOINT_PEG else 0)
        side = Side.BUY if sign > 0 else Side.SELL
        order = NewOrder(SYMBOL, str(number), side, 100, CENTER - sign * cents * CENT, "M", kind)
        order.offset = -sign * offset * CENT
        events.append(order)
    return events


def swinging_quotes(count: int, swing: int = SWING) -> list[Event]:
    """Each moves the NBBO by a cent."""
    path = [*range(-swing, swing), *range(swing, -swing, -1)]
    return [quote(path[number % len(path)]) for number in range(count)]
