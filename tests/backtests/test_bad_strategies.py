import traceback
from contextlib import suppress

import pytest

import pegboard
from backtests.markets import SECOND, Listener, backtest, quote, rows_of, trade
from pegboard import InputError, PegboardError

MARKET = [quote(0, "10.00", "10.04"), trade(SECOND, "10.01", 100), quote(2 * SECOND, "10", "11")]
NAN = float("nan")


@pytest.mark.parametrize(
    ("callback", "time"),
    [("start", "00"), ("quote", "00"), ("trade", "01"), ("report", "00.00035"), ("timer", "01.5"),
     ("end", "02")],
)  # fmt: skip
def test_an_exception_is_its_own_with_the_callback_and_the_time(callback, time, tmp_path):
    def start(me):
        me.order("XYZ", "buy", 100, "9.00")
        me.timer("10:00:01.5")

    def divide(*_):
        return 1 / 0

    with pytest.raises(ZeroDivisionError) as caught:
        backtest(Listener(**{"start": start, callback: divide}), MARKET, out=tmp_path / "day")
    told = "".join(traceback.format_exception(caught.value))
    assert "return 1 / 0" in told and told.count("Traceback") == 1
    assert f"in Listener.on_{callback}, at the market's time 2024-03-05T10:00:{time}" in told
    assert not (tmp_path / "day").exists()


def test_a_failed_run_keeps_the_day_that_it_was_to_replace(tmp_path):
    before = backtest(Listener(), MARKET, out=tmp_path).audit().final_hash
    with pytest.raises(KeyError):
        backtest(Listener(end=lambda _: {}["x"]), MARKET, out=tmp_path, overwrite=True)
    assert pegboard.open_day(tmp_path).audit(expect=before)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda me: me.timer(me.time - 1), "timer: .*09:59:59.999999999.* is in the past"),
        (lambda me: me.timer(5), "timer: 1969.* is in the past"),
        (lambda me: me.timer("soon"), "timer: 'soon'"),
        (lambda me: me.timer(NAN), "timer: nan"),
        (lambda me: me.order("XYZ", "long", 100, 10), "side: 'long'"),
        (lambda me: me.order("XYZ", "buy", 0.5, 10), "qty: '0.5'"),
        (lambda me: me.order("XYZ", "buy", 100, NAN), "price: is NaN"),
        (lambda me: me.order("XYZ", "buy", 100, 10 / 3), "price: .* decimal places"),
        (lambda me: me.order("", "buy", 100, 10), "symbol"),
        (lambda me: me.order("XYZ", "buy", 100, 10, type="peg"), "type: 'peg'"),
        (lambda me: me.order("XYZ", "buy", 100, 10, minqty=9), "did you mean min_qty"),
        (lambda me: me.order("XYZ", "buy", 100, 10, time="10:01"), "field time"),
        (lambda me: me.order("XYZ", "buy", 100, 10, event="quote"), "field event"),
        (lambda me: me.order("XYZ", "buy", 100, 10, hidden="no"), "hidden: 'no' is not True"),
        (lambda me: me.order("XYZ", "buy", 100, 10, member="TAPE"), "kept for the recorded"),
        (lambda me: me.order("ABC", "buy", 100, 10, id="A"), "'A' has been used"),
        (lambda me: me.cancel("B"), "has sent no order 'B'"),
        (lambda me: me.replace("A"), "give a new qty"),
        (lambda me: me.replace("A", qty=200, price=NAN), "price: is NaN"),
    ],
)
def test_a_bad_call_raises_at_once_and_sends_nothing(call, message):
    def start(me):
        me.order("XYZ", "buy", 100, "9.00", id="A")
        with pytest.raises(InputError, match=message):
            call(me)

    me = Listener(start=start)
    assert len(rows_of(backtest(me, MARKET), "orders")) == 1
    assert [(one.id, one.status) for one in me.orders()] == [("A", "open")]


def test_ids_that_it_is_given_avoid_those_that_it_chose():
    def start(me):
        ids.extend(me.order("XYZ", "buy", 100, 9, id=id) for id in (None, 2, None))

    ids = []
    backtest(Listener(start=start), MARKET)
    assert ids == ["1", "2", "3"]


def deaf_loop(me):
    while True:
        with suppress(Exception):
            me.timer("11:00")


def order(me, *_):
    me.order("XYZ", "buy", 100, "9.00", tif="ioc")


@pytest.mark.slow
@pytest.mark.parametrize(
    "work",
    [
        {"start": deaf_loop},
        {"start": lambda me: me.timer(me.time), "timer": lambda me, _: me.timer(me.time + 1)},
        pytest.param({"start": order, "report": order}, marks=pytest.mark.soak),
    ],
)
def test_a_strategy_that_sends_without_end_is_stopped(work, tmp_path):
    with pytest.raises(PegboardError, match=r"stopped in Listener.on_\w+, at .* more than 100,000"):
        backtest(Listener(**work), MARKET, speed_bump="0", out=tmp_path / "day")
    assert not (tmp_path / "day").exists()


def test_calls_outside_a_back_test():
    me = Listener()
    with pytest.raises(PegboardError, match="do this in on_start"):
        me.position("XYZ")
    backtest(me, MARKET)
    with pytest.raises(PegboardError, match="has ended"):
        order(me)


@pytest.mark.parametrize(
    ("strategy", "options", "message"),
    [
        (Listener, {}, r"an instance, such as Listener\(\)"),
        (print, {}, "is not a pegboard.Strategy"),
        (Listener(), {"latency": "fast"}, "latency: 'fast' is not a duration"),
        (Listener(), {"latency": 0.001}, "latency: 0.001 is not a duration"),
        (Listener(), {"latency": -1}, "latency: -1 is not from 0"),
        (Listener(), {"makers": "some"}, "makers: 'some'"),
    ],
)
def test_bad_arguments(strategy, options, message):
    with pytest.raises(InputError, match=message):
        backtest(strategy, MARKET, **options)


def test_a_bad_row_stops_it_before_the_strategy_starts():
    me = Listener()
    with pytest.raises(InputError, match="row 4: field bid"):
        backtest(me, [*MARKET, quote(3 * SECOND, "ten", "11")])
    assert me.heard == []
