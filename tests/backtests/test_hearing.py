"""What a strategy hears, and when."""

from datetime import time, timedelta
from decimal import Decimal

import pytest

import pegboard
from backtests.markets import SECOND, TEN, US, Listener, backtest, quote, row, rows_of, table, trade

CALM = [quote(0, "10.00", "10.04"), row(9 * SECOND, "clock")]


def prices(strategy):
    return [(at, str(one.bid), str(one.ask)) for at, one in strategy.of("quote")]


def buying(*words, **fields):
    return Listener(start=lambda me: me.order("XYZ", "buy", *words, **fields))


def test_each_latency_delays_its_own_messages_and_the_bump_comes_on_top():
    me = Listener(quote=lambda me, quote: me.order("XYZ", "buy", 100, quote.bid))
    latency = pegboard.Latency(feed="1ms", order=timedelta(microseconds=20), response=300)
    day = backtest(me, CALM, latency=latency)
    [(heard, first)], [(answered, report)] = me.of("quote"), me.of("report")
    assert (heard, first.time) == (1000 * US, TEN)
    assert [one["time"] for one in rows_of(day, "orders")] == [TEN + 1020 * US]
    assert (report.status, report.time, answered) == ("accepted", TEN + 1370 * US, 1370 * US + 300)


def test_one_latency_is_for_all_three():
    me = Listener(quote=lambda me, quote: me.order("XYZ", "buy", 100, quote.bid))
    backtest(me, CALM, latency="100us")
    assert [at for at, *_ in me.heard[:3]] == [0, 100 * US, 650 * US]


@pytest.mark.parametrize(("latency", "position"), [("300us", 100), ("400us", 0)])
def test_a_slower_strategy_misses_an_offer(latency, position):
    def take(me, quote):
        if quote.ask == Decimal("10.02"):
            me.order("XYZ", "buy", 100, quote.ask, tif="ioc")

    me = Listener(quote=take)
    market = [quote(0, "10.00", "10.02", "IEXG"), quote(1000 * US, "10.00", "10.03", "IEXG")]
    backtest(me, market, makers="iex", latency=latency)
    assert me.position("XYZ") == position


def test_quotes_are_the_best_prices_when_they_change():
    me = Listener()
    market = [
        quote(0, "10.00", "10.04"),
        quote(1, "10.00", "10.04", size=900),
        quote(2, "9.99", "10.05", "XNGS"),
        quote(3, "10.01", "10.05", "XNGS"),
        quote(4, None, None),
        quote(5, None, "10.05", "XNGS"),
    ]
    backtest(me, market)
    assert prices(me) == [
        (0, "10.00", "10.04"),
        (3, "10.01", "10.04"),
        (4, "10.01", "10.05"),
        (5, "None", "10.05"),
    ]


def test_quotes_leave_out_its_own_orders_but_not_other_members():
    def other(at, id, qty, price):
        return row(at * SECOND, "order", id=id, member="BOB", side="buy", qty=qty, price=price)

    me = buying(300, "10.03")
    # With ours, BOB's first odd lot would be part of a protected quote.
    backtest(me, [CALM[0], other(1, "A", 50, "10.02"), other(2, "B", 50, "10.01"), CALM[1]])
    assert prices(me) == [(0, "10.00", "10.04"), (2 * SECOND + 350 * US, "10.01", "10.04")]
    assert {report.member for _, report in me.of("report")} == {"ME"}


def test_the_makers_steps_between_two_quotes_are_not_heard():
    me = Listener()
    moves = [("10.00", "10.02"), ("10.03", "10.05"), ("9.97", "9.99")]
    backtest(me, [quote(at, *one, "IEXG") for at, one in enumerate(moves)], makers="iex")
    assert prices(me) == [(at, *one) for at, one in enumerate(moves)]


def test_a_print_is_heard_once_and_so_is_a_trade_that_the_record_lacks():
    me = buying(300, "10.01")
    market = [CALM[0], trade(SECOND, "10.01", 100), quote(2 * SECOND, "9.98", "10.00")]
    backtest(me, market, takers="iex", latency="1ms")
    heard = [(at - 1000 * US, str(one.price), one.qty) for at, one in me.of("trade")]
    assert heard == [(SECOND, "10.01", 100), (2 * SECOND, "10.01", 200)]
    assert me.position("XYZ") == 300


def test_a_print_from_before_the_start_is_no_news():
    me = Listener()
    backtest(me, [CALM[0], trade(1, "10.01", 100), CALM[1]], start="10:00:05")
    assert (prices(me), me.of("trade")) == ([(5 * SECOND, "10.00", "10.04")], [])


def test_position_and_orders_wait_for_the_reports():
    def look(me, _):
        seen.append((me.position("XYZ"), [(o.status, o.leaves) for o in me.orders("XYZ")]))

    def start(me):
        me.order("XYZ", "buy", 300, "10.01")
        for at in (0, SECOND // 2, SECOND + 999 * US, SECOND + 1001 * US):
            me.timer(TEN + at)

    seen = []
    market = [CALM[0], trade(SECOND, "10.01", 100), CALM[1]]
    backtest(Listener(start=start, timer=look), market, takers="iex", latency="1ms")
    assert seen == [
        (0, [("pending_new", 300)]),
        (0, [("open", 300)]),
        (0, [("open", 300)]),
        (100, [("open", 200)]),
    ]


def test_an_order_is_pending_until_each_request_is_answered():
    def answer(me, report):
        seen.append([(o.status, str(o.price), o.qty) for o in me.orders("XYZ")])
        if report.status == "accepted":
            me.replace("A", price="10.02", qty=200)
            me.replace("A", price="10.021")
        elif report.status == "cancel_rejected":
            me.cancel("A")
        seen.append([o.status for o in me.orders()])

    seen, me = [], buying(100, "10.01", id="A")
    me.work["report"] = answer
    backtest(me, CALM)
    assert seen == [
        [("open", "10.01", 100)], ["pending_replace"],
        [("pending_replace", "10.02", 200)], ["pending_replace"],
        [("open", "10.02", 200)], ["pending_cancel"],
        [], [],
    ]  # fmt: skip


def test_the_shares_ahead_drain_as_the_feed_tells_of_it():
    def start(me):
        me.order("XYZ", "buy", 100, "10.00")
        for at in (0, SECOND // 2, SECOND + 999 * US, SECOND + 1001 * US, 3 * SECOND):
            me.timer(TEN + at)

    seen = []
    me = Listener(start=start, timer=lambda me, _: seen.append(me.orders("XYZ")[0].ahead))
    market = [
        CALM[0],
        quote(0, "10.00", "10.04", "IEXG", 500),
        trade(SECOND, "10.00", 200),
        quote(SECOND, "10.00", "10.04", "IEXG", 300),
        quote(2 * SECOND, "10.00", "10.04", "IEXG", 900),
        CALM[1],
    ]
    backtest(me, market, takers="iex", makers="iex", latency="1ms")
    assert seen == [None, 500, 500, 300, 300]


def test_a_bust_is_heard_and_leaves_the_position():
    me = buying(100, "10.01")
    market = [CALM[0], trade(SECOND, "10.01", 100), row(2 * SECOND, "bust", trade_id=1), CALM[1]]
    backtest(me, market, takers="iex")
    assert [report.status for _, report in me.of("report")] == ["accepted", "filled", "busted"]
    assert me.position("XYZ") == 0


def test_the_members_orders_in_a_file_are_its_own():
    me = Listener(timer=lambda me, _: me.cancel(me.orders("XYZ")[0].id))
    me.work["start"] = lambda me: me.timer("10:00:03")
    rests = row(0, "order", id="A", member="ME", side="buy", qty=300, price="10.01")
    backtest(me, [CALM[0], rests, trade(SECOND, "10.01", 100), CALM[1]], takers="iex")
    assert (me.position("XYZ"), me.orders()) == (100, [])


def test_timers_take_any_form_of_time_and_fire_in_order():
    def start(me):
        me.timer("10:00:04", "text")
        me.timer(time(10, 0, 3), "time")
        me.timer(timedelta(seconds=2), "span")
        me.timer(me.time + 1e9, "float")
        me.timer(me.time_at("10:00:04"), "second at that time")
        me.timer(me.time, "now")

    me = Listener(start=start)
    backtest(me, CALM)
    names = ["now", "float", "span", "time", "text", "second at that time"]
    assert me.of("timer") == list(zip([n * SECOND for n in (0, 1, 2, 3, 4, 4)], names, strict=True))


def test_the_engines_own_timers_are_heard_on_time():
    me = buying(100, "10.01", tif="gtt", until="10:00:04")
    backtest(me, CALM, latency="1ms")
    at, report = me.of("report")[-1]
    assert (at, report.status) == (4 * SECOND + 1000 * US, "canceled")


@pytest.mark.parametrize(("until", "fired"), [(None, 10), ("10:00:05", 5), ("11:00", 10)])
def test_timers_stop_where_the_market_is_no_longer_known(until, fired, caplog):
    def again(me, _):
        me.timer(timedelta(seconds=1))

    me = Listener(start=lambda me: me.timer(me.time), timer=again)
    with caplog.at_level("INFO", "pegboard"):
        backtest(me, CALM, until=until)
    assert len(me.of("timer")) == fired and "1 timer did not fire" in caplog.text


def test_what_is_sent_at_the_end_is_matched():
    me = Listener(
        quote=lambda me, _: me.order("XYZ", "buy", 100, type="market", tif="ioc"),
        end=lambda me: me.order("XYZ", "sell", me.position("XYZ"), type="market", tif="ioc"),
    )
    day = backtest(me, [quote(0, "10.00", "10.04", "IEXG")], makers="iex", latency="2s")
    assert [str(fill["price"]) for fill in rows_of(day, "fills")] == ["10.040000", "10.000000"]
    assert me.heard[-1][1] == "end" and me.position("XYZ") == 0 and day.audit()


def test_answers_without_end_do_not_outlive_the_market():
    me = buying(100, "9.00", tif="ioc")
    me.work["report"] = lambda me, report: report.leaves or me.work["start"](me)
    backtest(me, CALM[:1], latency="10ms")
    assert 40 < len(me.of("report")) // 2 < 60 and not me.orders()


def test_the_strategy_names_its_member():
    class Desk(Listener):
        member = "DESK"

    def start(me):
        me.order("XYZ", "buy", 100, "10.01")
        me.order("XYZ", "buy", 100, "10.02", member="OTHER")

    me = Desk(start=start)
    backtest(me, CALM)
    assert [report.member for _, report in me.of("report")] == ["DESK", "OTHER"]
    assert len(me.of("quote")) == 1


def test_a_symbol_is_spelled_as_the_markets_is():
    me = Listener(start=lambda me: me.order("ABR.PRA", "buy", 100, "10.01"))
    market = [
        quote(0, "10.00", "10.04", symbol="ABR.PRA"),
        trade(SECOND, "10.01", 100, "V", "ABR-A"),
    ]
    backtest(me, market, takers="iex")
    assert me.position("ABR.PRA") == me.position("ABR-A") == 100


def test_it_is_told_why_it_hears_no_quote():
    with pytest.warns(UserWarning, match="heard no quote.*--makers iex") as caught:
        pegboard.backtest(Listener(), table([quote(0, "10.00", "10.04", "IEXG")]))
    assert caught[0].filename == __file__
