"""No input that can be read makes the engine raise: a service would meet it on every replay."""

from datetime import date

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pegboard_core.model import messages as m
from pegboard_core.model.prices import CENT, DOLLAR, HALF_CENT, MAX_PRICE
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import HOUR, MAX_TIME, MILLISECOND
from pegboard_core.model.versions import ENGINE_VERSION, FILINGS
from pegboard_core.wire.formats import CURRENT
from pegboard_matcher.engine.exchange import Exchange

EXTREMES = [0, 1, -1, 100, MAX_PRICE, MAX_PRICE + 1, 1 << 60, -(1 << 60), (1 << 63) - 1, -(1 << 63)]


class Inputs:
    """Mostly sound values, so that extreme ones meet a book with something in it."""

    def __init__(self, rng):
        self.rng = rng

    def mostly(self, usual, rare=EXTREMES):
        return self.rng.choice(rare if self.rng.randrange(8) == 7 else usual)

    def rarely(self, values):
        return self.mostly([None], [*values, *EXTREMES])

    def price(self):
        return self.mostly(
            [10 * DOLLAR, 10 * DOLLAR + CENT, 10 * DOLLAR + 5 * CENT, MAX_PRICE, 100]
        )

    def size(self):
        return self.mostly([100, 1, 250, 10_000_000])

    def word(self, words):
        return self.mostly(list(words)[1:3], list(words))

    def tick(self):
        return self.mostly([None, CENT, HALF_CENT])

    def command(self, symbol):
        stops = [m.Halt(symbol), m.Suspend("")]
        return self.mostly([m.Resume(symbol), m.Reinstate(""), m.Bust(self.mostly([1, 2]))], stops)

    def order(self, symbol, id, now):
        order = m.NewOrder(symbol, id, self.word(m.Side), self.size(), self.price())
        order.type, order.tif = self.rng.choice(list(m.OrderType)), self.word(m.Tif)
        for flag in ("hidden", "post_only", "trade_now", "retail"):
            setattr(order, flag, self.mostly([False], [True]))
        order.offset = self.rarely([100 * DOLLAR, -100 * DOLLAR])
        order.min_qty, order.max_floor = self.rarely([200]), self.rarely([2, 300])
        if order.max_floor:
            order.display_range = self.mostly([None, order.max_floor // 2])
        order.stp = self.mostly([None], list(m.Stp))
        if order.tif is m.Tif.GTT:
            order.until = self.mostly([now + MILLISECOND])
        return order

    def event(self, number, now):
        symbol, earlier = self.mostly(["A"], [""]), str(self.rng.randrange(number + 1))
        makers = [
            *[lambda: self.order(symbol, str(number), now)] * 6,
            *[lambda: m.Quote(symbol, "XNGS", self.price(), self.size(), self.price(), 1)] * 2,
            lambda: m.Replace(symbol, earlier, "", self.size(), *map(self.rarely, ([], [], []))),
            lambda: m.Cancel(symbol, earlier),
            lambda: m.CancelAll("", symbol),
            lambda: m.Print(symbol, self.price(), self.size()),
            lambda: m.Notice(symbol, self.rng.choice(list(m.State))),
            lambda: m.Bands(symbol, self.price(), self.price()),
            lambda: m.Signal(symbol, self.word(m.Side), self.rarely([now, MAX_TIME])),
            lambda: m.Security(symbol, self.size(), self.mostly([0, 1, 3]), self.tick()),
            lambda: self.command(symbol),
        ]
        return self.rng.choice(makers)()


def survive(rng, events):
    chosen = DaySettings(
        rules=rng.choice(FILINGS),
        signal=rng.choice(["off", "2017"]),
        collar=rng.choice([False, True, [{"regular": "100%"}], [{"regular": "0.0001%"}]]),
        risk_limits=rng.choice([{}, {"": {"max_open_value": 1_000_000_000}}]),
        fees=rng.choice([{}, {"remove_displayed": "0.25", "sub_dollar_add_displayed": "-0.25"}]),
    )
    day = chosen.for_log(date(2024, 3, 5))
    day.engine_version = rng.randint(1, ENGINE_VERSION)
    exchange, inputs = Exchange(day), Inputs(rng)
    now = rng.choice([day.hours.regular, day.hours.regular - 20 * MILLISECOND])
    exchange.apply(1, now, day)
    for number in range(events):
        now += rng.choice([0, MILLISECOND, MILLISECOND]) + inputs.mostly([0], [0, 0, 0, HOUR])
        event = inputs.event(number, now)
        reports = exchange.apply(number + 2, now, event)
        assert all(map(CURRENT.encode, reports))
        if isinstance(event, m.NewOrder | m.Cancel | m.Replace):
            assert any(getattr(report.body, "request", None) for report in reports), "no answer"


@settings(max_examples=30, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.randoms(use_true_random=False))
def test_drawn_extremes(rng):
    survive(rng, 40)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.randoms(use_true_random=True))
def test_seeded_extremes(rng):
    survive(rng, 100)
