"""What must hold of a recorded market that reacts, on random markets and on the real day."""

from collections import Counter
from operator import attrgetter

import pytest

from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions
from pegboard.pipeline import EVERYONE, Participant, Pipeline
from pegboard.runs.days import match_day
from pegboard.simulate.recorded_market import RecordedMarket
from pegboard_core.model import messages as m
from pegboard_core.model.events import by_instant
from pegboard_core.model.settings import load_settings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import SECOND, parse_time
from pegboard_core.store import open_day
from support.reacting import CENT, MILLISECOND, check, probe, random_day
from support.runs import Topics
from support.small_days import DATE, audited, call

MARKETS = [
    RecordedMarket("iex"),
    RecordedMarket("none", "all"),
    RecordedMarket("iex", "iex"),
    RecordedMarket("all", "all"),
]


def merged(*streams):
    return sorted([one for stream in streams for one in stream], key=attrgetter("time"))


def random_case(seed):
    """Some cross the start of a session."""
    edge = parse_time(
        ["10:00:00", "09:30:00", "10:00:00", "08:00:00", "16:00:00"][seed % 7 % 5], DATE
    )
    settings = load_settings(
        speed_bump=["1ms", "0", "350us"][seed % 3],
        signal="2017",
        shards=2 if seed % 8 == 7 else 1,
        rules="pre-2022-04" if seed % 11 == 10 else None,
    )
    return settings, *random_day(seed, edge - 200 * MILLISECOND)


def pipeline_of(settings, market, *first):
    logged, day = settings.for_log(DATE), Topics()
    market.note_in(logged)
    return Pipeline(logged, day, [*first, *market.participants(logged)]), day.records


def played(settings, market, arrivals):
    pipeline, day = pipeline_of(settings, market)
    pipeline.play(arrivals)
    pipeline.end()
    return day


@pytest.fixture(params=[range(12), pytest.param(range(12, 400), marks=pytest.mark.soak)], ids=len)
def seeds(request):
    return request.param


@pytest.mark.parametrize("market", MARKETS, ids=str)
def test_the_promises_hold_on_random_markets(market, seeds):
    seen = Counter()
    for seed in seeds:
        settings, rows, requests = random_case(seed)
        day = played(settings, market, merged(rows, requests))
        seen += check(day["sequenced"], day["reports"])
    assert seen["swept"] > 50 and seen["protected"] > 300
    assert (seen["makers' fills"] > 20) == (market.makers != "none")
    assert (seen["probes"] > 20) == (market.makers == "all")


def test_the_checks_fail_without_sweeps():
    settings, rows, requests = random_case(2)
    day = played(settings, RecordedMarket("iex", sweeps=False), merged(rows, requests))
    with pytest.raises(AssertionError):
        check(day["sequenced"], day["reports"])


class Onlooker(Participant):
    def members(self):
        return EVERYONE

    def before_input(self, pipeline, recorded):
        pipeline.book("XYZ")


@pytest.mark.parametrize(
    "market",
    [*MARKETS, RecordedMarket("all", "iex", False), RecordedMarket("all", sweeps=False)],
    ids=str,
)
def test_the_fills_do_not_depend_on_how_the_pipeline_is_driven(market, seeds):
    def fills(day):
        # Clock records shift the numbers of the inputs.
        return [
            [getattr(fill, name) for name in fill.FIELDS if name != "seq"]
            for fill in sorted(day["fills"], key=attrgetter("shard"))
        ]

    compared = 0
    for seed in seeds[::2]:
        settings, rows, requests = random_case(seed)
        whole = played(settings, market, merged(rows, requests))
        pipeline, stepped = pipeline_of(settings, market, Onlooker())
        steps = [*by_instant(rows), *[[request] for request in requests]]
        for step in sorted(steps, key=lambda step: step[0].time):
            while (due := pipeline.next_due()) < step[0].time:
                pipeline.advance(due)
            pipeline.play(step)
        pipeline.end()
        assert fills(stepped) == fills(whole), seed
        compared += len(whole["fills"])
    assert compared > 50


@pytest.mark.parametrize("seed", [1, 5, 7])
def test_such_a_day_audits_clean_and_explains(seed, tmp_path):
    settings, rows, requests = random_case(seed)
    day = open_day(str(tmp_path / "day"))
    match_day(merged(rows, requests), day, settings, DATE, False, RecordedMarket("all", "all"))
    assert audited(day.address)["passed"]
    sweep = next(f for f in day.read("fills") if f.sell_member == "TAPE" and "S" in f.sell_id)
    maker = next(f for f in day.read("fills") if f.sell_member == "BOOK")
    for id, member in ((sweep.sell_id, "TAPE"), (sweep.buy_id, "ME"), (maker.sell_id, "BOOK")):
        assert ", as the " in call("explain", day.address, id, "--member", member).stdout


def users_of(rows, symbol):
    """Every five seconds they join or better the away quote, and take 100 shares."""
    quotes, due, number = {}, rows[0].time, 0
    for row in rows:
        if row.time >= due:
            due, number = row.time + 5 * SECOND, number + 1
            yield Arrival(probe(symbol, number), row.time, row.time, "users", number)
            bids = [quote.bid for quote in quotes.values() if quote.bid]
            asks = [quote.ask for quote in quotes.values() if quote.ask]
            if bids and asks:
                inside = number % 3 * CENT
                side, price = (m.Side.BUY, max(bids) + inside)
                if number % 4 > 1:
                    side, price = m.Side.SELL, min(asks) - inside
                until = row.time + 60 * SECOND
                order = m.NewOrder(
                    symbol, f"U{number}", side, 200, price, "ME", tif=m.Tif.GTT, until=until
                )
                yield Arrival(order, row.time, row.time, "users", number)
        if isinstance(row.event, m.Quote) and row.event.venue != "IEXG":
            quotes[row.event.venue] = row.event


@pytest.fixture(
    scope="module",
    params=[("09:29", "09:33"), pytest.param((None, None), marks=pytest.mark.soak)],
    ids=["opening", "whole"],
)
def real_rows(data, request):
    files = sorted((data / "taq").iterdir())
    rows = list(Inputs(files, None, ReadOptions(), *request.param).arrivals())
    return merged(rows, users_of([row for row in rows if not row.is_carried()], "XXX"))


@pytest.mark.parametrize("market", MARKETS, ids=str)
def test_the_promises_hold_on_the_real_day(market, real_rows, tmp_path):
    day = open_day(str(tmp_path / "day"))
    match_day(real_rows, day, load_settings(), None, False, market)
    seen = check(list(day.read("sequenced")), day.read("reports"))
    assert seen["swept"] > 5 and seen["protected"] > 500
    assert (seen["probes"] > 15) == (market.makers == "all")
    assert audited(day.address)["passed"]
