"""The made-up market that `up` plays. On the real TAQ day, 0.2% of trades find it locked."""

import random

import pytest

from pegboard.pipeline import Pipeline
from pegboard.simulate.days import SAMPLE_DATE, made_up_day
from pegboard.simulate.live_made_up import _GAP, _Market
from pegboard_core.model.messages import Fill, NewOrder, Report, Side
from pegboard_core.model.prices import CENT
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.stage import Arrival, Sink
from pegboard_core.model.times import HOUR, MILLISECOND

SETTINGS = DaySettings().for_log(SAMPLE_DATE)
START = SETTINGS.hours.regular + HOUR


class Heard(Sink):
    def __init__(self):
        self.fills, self.reports = [], []

    def write(self, records):
        self.fills += [record for record in records if isinstance(record, Fill)]
        self.reports += [record for record in records if isinstance(record, Report)]


def locked_share(fills):
    assert len(fills) > 100
    return sum(bool(fill.nbo) and (fill.nbb or 0) >= fill.nbo for fill in fills) / len(fills)


def player(monkeypatch, start=START, seed=SETTINGS.seed):
    monkeypatch.setattr("time.time_ns", lambda: start)
    return _Market(DaySettings(seed=seed).for_log(SAMPLE_DATE), _GAP, 0)


@pytest.mark.parametrize(("orderly", "least", "most"), [(True, 0, 0.01), (False, 0.1, 1)])
def test_few_fills_of_an_orderly_day_come_while_it_is_locked_or_crossed(orderly, least, most):
    pipeline = Pipeline(SETTINGS, heard := Heard())
    flow = made_up_day(SETTINGS, 6000, 1, 5, orderly)
    pipeline.play(Arrival(event, time, time, "", 0) for time, event in flow)
    assert least <= locked_share(heard.fills) <= most


def test_a_users_quote_is_taken_before_the_market_moves_through_it(monkeypatch):
    market, pipeline = player(monkeypatch), Pipeline(SETTINGS, heard := Heard())
    for step in range(4000):
        for arrival in market.step(market.due):
            pipeline.submit(arrival)
        now = pipeline.time()
        if step % 20 == 19 and (book := pipeline.book("ECHO")):
            for side, sign in ((Side.BUY, 1), (Side.SELL, -1)):
                price = abs(book.side(sign).view.away_bid) // CENT * CENT
                order = NewOrder("ECHO", f"{side}{step}", side, 300, price, "USER")
                pipeline.submit(Arrival(order, now, now, "", 0))
        pipeline.advance(now + MILLISECOND)
        market.hear(heard.reports)
        heard.reports.clear()
    users = [fill for fill in heard.fills if "USER" in (fill.buy_member, fill.sell_member)]
    assert locked_share(users) <= 0.01


def test_a_seed_gives_the_same_inputs_whenever_it_starts_and_however_late_it_runs(monkeypatch):
    def inputs(start, seed, most_late):
        market, rng = player(monkeypatch, start, seed), random.Random(1)
        steps = (market.step(market.due + rng.randrange(most_late)) for _ in range(1500))
        events = [arrival.event for arrivals in steps for arrival in arrivals]
        for event in events:
            if getattr(event, "until", None):
                event.until -= start
        return events

    first = inputs(START, 1, 1)
    assert inputs(START + 123 * MILLISECOND, 1, 500 * MILLISECOND) == first
    assert inputs(START, 2, 1) != first
