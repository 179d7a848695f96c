"""Checks of a recorded market that reacts, from a day's records alone, and random markets.

The checks share no code with the participants, and never look into the engine.
"""

import random
from collections import Counter, defaultdict

from pegboard_core.model import messages as m
from pegboard_core.model.stage import Arrival

CENT, MILLISECOND, LOT = 10_000, 1_000_000, 100
PROBE = "PROBE"


class _Symbol:
    """Prices are negated on the sell side, so that the best is the highest on both."""

    def __init__(self):
        self.quotes = {1: {}, -1: {}}
        self.shown = {1: {}, -1: {}}
        self.makers = {}
        self.best = {1: None, -1: None}
        # What has traded at the best price since that was set.
        self.used = Counter()
        self.halted = False
        self.has_bands = False

    def hear(self, quote, makers):
        for sign, price, size in ((1, quote.bid, quote.bid_size), (-1, quote.ask, quote.ask_size)):
            self.quotes[sign].pop(quote.venue, None)
            if price:
                self.quotes[sign][quote.venue] = sign * price, size
            best = self.recorded(sign, makers)[0]
            if best != self.best[sign]:
                self.best[sign], self.used[sign] = best, 0

    def recorded(self, sign, whose):
        quotes = [
            quote
            for venue, quote in self.quotes[sign].items()
            if whose == "all" or (venue != "IEXG") == (whose == "away")
        ]
        best = max((price for price, _ in quotes), default=None)
        return best, sum(size for price, size in quotes if price == best)

    def of_makers(self, sign):
        shares = Counter()
        for side, price, leaves in self.makers.values():
            if side == sign:
                shares[price] += leaves
        return shares

    def users_protected(self, sign):
        makers, shares = self.of_makers(sign), 0
        for price, size in sorted(self.shown[sign].items(), reverse=True):
            shares += size - makers[price]
            if shares >= LOT:
                return price
        return None


def check(log, reports):
    """Of a day with sweeps. Gives how often each check had something to look at."""
    settings, seen = log[0].event, Counter()
    by_input, symbols = defaultdict(list), defaultdict(_Symbol)
    for report in reports:
        by_input[report.shard, report.seq].append(report.body)
    for shard in range(settings.shards):
        inputs = [record for record in log if record.shard == shard]
        for record, following in zip(inputs, [*inputs[1:], None], strict=True):
            event, bodies = record.event, by_input[shard, record.seq]
            is_open = settings.hours.pre_market <= record.time < settings.hours.closed
            if isinstance(event, m.NewOrder) and event.member == PROBE:
                _check_probe(record, symbols[event.symbol], bodies, settings, seen)
            if isinstance(event, m.Quote):
                symbol = symbols[event.symbol]
                if is_open and event.venue != "IEXG":
                    _check_unlocked(symbol, 1, event.ask, record)
                    _check_unlocked(symbol, -1, event.bid and -event.bid, record)
                symbol.hear(event, settings.makers)
            elif isinstance(event, m.Print) and is_open:
                if event.venue != "IEXG" and event.last_sale and not event.conditions:
                    _check_unlocked(symbols[event.symbol], 1, event.price + 1, record)
                    _check_unlocked(symbols[event.symbol], -1, 1 - event.price, record)
            elif isinstance(event, m.Bands):
                symbols[event.symbol].has_bands = True
            _check_no_maker_is_swept(event, bodies)
            for body in bodies:
                _follow(body, symbols, seen)
            if is_open and (following is None or following.time > record.time):
                for symbol in symbols.values() if settings.shards == 1 else ():
                    _check_standing(symbol, record, settings, seen)
    return seen


def _check_no_maker_is_swept(event, bodies):
    """A sweep may free a user's hidden order to take a maker. That trade is the user's."""
    if isinstance(event, m.NewOrder) and event.member == "TAPE" and event.iso:
        trades = defaultdict(set)
        for body in bodies:
            if isinstance(body, m.OrderReport) and body.execution:
                trades[body.member].add(body.execution.trade_id)
        assert not trades["TAPE"] & trades["BOOK"], event


def _follow(body, symbols, seen):
    if isinstance(body, m.LevelChange):
        sign = 1 if body.side == "buy" else -1
        shown = symbols[body.symbol].shown[sign]
        shown[sign * body.price] = body.size
        if not body.size:
            del shown[sign * body.price]
    elif isinstance(body, m.StateChange) and body.state in ("halted", "trading"):
        symbols[body.symbol].halted = body.state == "halted"
    elif isinstance(body, m.OrderReport):
        symbol, sign = symbols[body.symbol], 1 if body.side == "buy" else -1
        is_sweep = body.member == "TAPE" and body.id.startswith("S")
        if body.member == "BOOK" or is_sweep:
            assert body.status not in ("rejected", "refused"), body
        if is_sweep and body.execution:
            seen["swept"] += 1
            symbol.used[sign] += body.execution.last_qty
        if body.member != "BOOK":
            return
        if body.execution:
            assert body.execution.liquidity in ("added", "opening"), body
            symbol.used[sign] += body.execution.last_qty
            seen["makers' fills"] += 1
        assert body.status != "repriced" or symbol.has_bands, body
        symbol.makers[body.id] = sign, sign * (body.price or body.limit), body.leaves
        if not body.leaves:
            del symbol.makers[body.id]


def _check_unlocked(symbol, sign, offer, record):
    bid = symbol.users_protected(sign)
    # Nothing trades in a halt, or beyond a band.
    if bid is not None and offer and not (symbol.halted or symbol.has_bands):
        assert bid < offer, record


def _check_standing(symbol, record, settings, seen):
    for sign in (1, -1):
        seen["protected"] += symbol.users_protected(sign) is not None
        away, _ = symbol.recorded(-sign, "away")
        _check_unlocked(symbol, sign, away and -away, record)
        # IEX's own quote may stand against a user's only once its shares have traded.
        iex, size = symbol.recorded(-sign, "iex")
        if settings.makers != "all" and symbol.used[-sign] < size:
            _check_unlocked(symbol, sign, -iex, record)
        makers = symbol.of_makers(sign)
        if makers:
            best, size = symbol.recorded(sign, settings.makers)
            assert max(makers) <= best and makers[best] <= size, record
            # Behind the best they stay only to keep a user's place in the queue.
            for price, shares in makers.items():
                assert price == best or symbol.shown[sign][price] > shares, record


def _check_probe(record, symbol, bodies, settings, seen):
    (bid, _), (ask, _) = symbol.recorded(1, "all"), symbol.recorded(-1, "all")
    taken = -1 if record.event.side == "buy" else 1
    if (
        settings.makers == "all"
        and settings.hours.regular <= record.time < settings.hours.post_market
        and not (symbol.halted or symbol.has_bands)
        and bid is not None
        and ask is not None
        and bid < -ask
        and symbol.recorded(taken, "all")[1] - symbol.used[taken] >= LOT
    ):
        own = [b for b in bodies if isinstance(b, m.OrderReport) and b.member == PROBE]
        assert own[-1].filled_qty == LOT, record
        seen["probes"] += 1


def probe(symbol, number):
    side = m.Side.BUY if number % 2 else m.Side.SELL
    return m.NewOrder(symbol, f"P{number}", side, LOT, None, PROBE, m.OrderType.MARKET, m.Tif.IOC)


def random_day(seed, start, steps=250):
    """A market that locks, crosses, gaps and halts, and users' requests of every kind.

    Times are on a coarse grid, so that rows, timers and the speed bump's ends often coincide.
    """
    dice, time, market, users = random.Random(seed), start, [], []
    middle = {"XYZ": 1000, "ABC": 500}
    for number in range(1, steps):
        time += dice.choice([0, 0, 1, 1, 2, 10]) * MILLISECOND
        symbol, roll = dice.choice(["XYZ", "XYZ", "ABC"]), dice.random()
        middle[symbol] += dice.choice([0] * 12 + [-1, 1, -1, 1, -4, 4])
        if roll < 0.6:
            event = _market_event(dice, symbol, middle[symbol], with_bands=seed % 5 == 0)
            market.append(Arrival(event, time, time, "market", number))
        else:
            event = _request(dice, symbol, middle[symbol], number, time)
            users.append(Arrival(event, time, time, "users", number))
    return market, users


def _market_event(dice, symbol, middle, with_bands):
    roll, venue = dice.random(), dice.choice(["IEXG", "XNYS", "ARCX"])
    if roll < 0.68:
        bid, ask = middle - dice.randint(1, 3), middle + dice.randint(1, 3)
        sides = [
            (price * CENT, dice.choice([100, 100, 200, 500]))
            if dice.random() < 0.95
            else (None,) * 2
            for price in (bid, ask)
        ]
        return m.Quote(symbol, venue, *sides[0], *sides[1])
    if roll < 0.92:
        price = middle * CENT + dice.randint(-6, 6) * CENT // 2
        return m.Print(symbol, price, dice.choice([30, 100, 300]), dice.choice([venue, "FINR"]))
    if roll < 0.94:
        return m.Signal(symbol, dice.choice([m.Side.BUY, m.Side.SELL]))
    if roll < 0.96 and with_bands:
        return m.Bands(symbol, (middle - 2) * CENT, (middle + 2) * CENT)
    states = [m.State.HALTED, *[m.State.TRADING] * 4, m.State.SSR_ON, m.State.SSR_OFF]
    return m.Notice(symbol, dice.choice(states))


def _request(dice, symbol, middle, number, time):
    roll, earlier = dice.random(), f"U{number - dice.randint(1, 12)}"
    if roll < 0.2:
        return probe(symbol, number)
    if roll < 0.3:
        return m.Cancel(symbol, earlier, "ME")
    if roll < 0.4:
        return m.Replace(symbol, earlier, "ME", price=(middle + dice.randint(-3, 3)) * CENT)
    side = dice.choice([m.Side.BUY, m.Side.BUY, m.Side.SELL, m.Side.SHORT])
    price = (middle + (1 if side is m.Side.BUY else -1) * dice.randint(-3, 2)) * CENT
    terms = dice.choice(
        [
            {},
            {"tif": m.Tif.SYS},
            {"tif": m.Tif.GTT, "until": time + dice.randint(2, 30) * MILLISECOND},
            {"hidden": True},
            {"hidden": True, "min_qty": 200},
            {"max_floor": 100},
            {"post_only": True},
            {"type": m.OrderType.D_LIMIT, "after_signal": dice.choice(list(m.AfterSignal)[:2])},
            {"type": m.OrderType.MIDPOINT_PEG},
            {"type": m.OrderType.DISCRETIONARY_PEG},
            {"type": m.OrderType.MARKET_PEG},
        ]
    )
    return m.NewOrder(symbol, f"U{number}", side, dice.choice([60, 100, 300]), price, "ME", **terms)
