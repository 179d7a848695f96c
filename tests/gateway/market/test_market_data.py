"""MarketDataRequests, and what a subscriber makes of the answers."""

import random

import pytest

from gateway.clients import Book, assert_has
from gateway.rig import Rig
from pegboard_core.model.messages import (
    Bust,
    Halt,
    LevelChange,
    Notice,
    Quote,
    Report,
    Resume,
    Side,
    State,
)
from pegboard_core.model.prices import DOLLAR, format_price
from pegboard_core.model.times import HOUR
from pegboard_gateway.market import listings
from pegboard_matcher.engine.book.inspection import resting


@pytest.fixture
def rig():
    rig = Rig(offset=HOUR, limits={"subscriptions": 3})
    rig.quote("10.00", "10.10")
    return rig


@pytest.fixture
def watcher(rig):
    return rig.client("WATCHER")


@pytest.fixture
def trader(rig):
    return rig.client("TRADER")


def published(client):
    client.rig.settle()
    client.rig.time += 10**6
    client.rig.publish()
    return client.drain()


def asked(client, *args, **options):
    client.subscribe(*args, **options)
    return published(client)


def displayed(rig, most):
    book, levels = rig.pipeline.book("ZIEXT"), {}
    for name, side in (("0", book.bids), ("1", book.asks)):
        shares = {}
        for part in resting(book, side):
            if part.displayed:
                shares[part.price] = shares.get(part.price, 0) + part.qty
        for price in list(shares)[: most or None]:
            levels[name, format_price(price)] = str(shares[price])
    return levels


def test_a_snapshot_has_our_levels_from_the_best_and_the_last_trade(watcher, trader):
    for number, text in enumerate(["44=10.01", "44=10.02 38=300", "44=10.01 38=50"]):
        trader.order(f"11={number} {text}")
    trader.order("11=S 54=2 44=10.09")
    trader.order("11=T 54=2 44=10.02")
    fill = trader.drain()[-1]
    [snapshot] = asked(watcher, "263=0")
    assert_has(snapshot, "35=W 262=M 55=ZIEXT 268=4 387=100")
    date, time = fill[60].split("-")
    assert snapshot.entries == [
        {269: "0", 270: "10.02", 271: "200", 275: "IEXG"},
        {269: "0", 270: "10.01", 271: "150", 275: "IEXG"},
        {269: "1", 270: "10.09", 271: "100", 275: "IEXG"},
        {269: "2", 270: "10.02", 271: "100", 272: date, 273: time, 275: "IEXG"},
    ]
    trader.order("11=U 44=10.03")
    assert published(watcher) == []


def test_the_nbbo_has_every_venues_shares_and_ours(rig, watcher, trader):
    book = Book().take(*asked(watcher, "264=1", types="01"))
    assert book.levels == {("0", "10.00"): "500", ("1", "10.10"): "500"}
    rig.feed(Quote("ZIEXT", "ARCX", 10 * DOLLAR, 200, 11 * DOLLAR, 300))
    rig.feed(Quote("ZIEXT", "IEXG", 10 * DOLLAR, 900, 0, 0))
    trader.order("11=A 44=10.00")
    trader.order("11=ODD 54=2 44=10.05 38=99")
    [update] = published(watcher)
    assert {entry[276] for entry in update.entries} == {"D"}
    assert book.take(update).levels == {("0", "10.00"): "800", ("1", "10.10"): "500"}
    trader.order("11=B 54=2 44=10.05 38=1")
    assert book.take(*published(watcher)).levels == {("0", "10.00"): "800", ("1", "10.05"): "100"}


@pytest.mark.parametrize("request_text", ["264=0", "264=3", "264=0 265=0"])
def test_a_subscribers_book_is_the_displayed_one_however_seldom_it_is_told(rig, request_text):
    watcher, trader, rng = rig.client("WATCHER"), rig.client("TRADER"), random.Random(1)
    book = Book().take(*asked(watcher, request_text))
    for number in range(300):
        side = rng.choice("12")
        price = 10.05 + rng.randint(-1, 8) / 100 * (-1 if side == "1" else 1)
        hiding = rng.choice(["", "", "111=0", "111=100"])
        trader.order(f"11={number} 54={side} 44={price:.2f} 38={rng.randint(2, 4)}00 {hiding}")
        if rng.random() < 0.4:
            trader.cancel(f"11=C{number} 41={rng.randint(0, number)} 54={side}")
        if rng.random() < 0.3:
            for message in published(watcher):
                book.take(message)
            assert book.levels == displayed(rig, 3 if "264=3" in request_text else 0)
    for message in published(watcher):
        book.take(message)
    assert len(book.levels) > 5
    if "265=0" not in request_text:
        assert [int(trade[278]) for trade in book.trades] == rig.trade_ids()
        assert int(book.trades[-1][387]) == sum(int(trade[271]) for trade in book.trades)


def test_nothing_hidden_shows_not_even_its_symbol(watcher, trader):
    asked(watcher, "262=BOOK")
    asked(watcher, "262=NBBO 264=1")
    trader.order("11=A 44=10.04 111=0")
    trader.order("11=B 40=P 18=M")
    trader.order("11=C 44=10 111=0 55=SECRET")
    assert published(watcher) == []
    assert_has(*asked(watcher, symbols=["SECRET"]), "35=Y 281=0")
    trader.order("11=D 44=9 38=5000 111=100")
    assert Book().take(*published(watcher)).levels == {("0", "9.00"): "100"}


def test_the_levels_of_one_input_show_together():
    market = listings.Market(["A"])
    for price, done, expected in ((1, False, {}), (2, True, {2: 100, 1: 100})):
        market.see(Report(1, 1, 0, 0, False, LevelChange("A", Side.BUY, price, 100, done)))
        assert market.listings["A"].depth(Side.BUY, 0) == expected


def test_a_bust_deletes_the_trade(rig, watcher, trader):
    asked(watcher, types="2")
    for number, price in enumerate(["10.01", "10.02"]):
        trader.order(f"11=B{number} 44={price}")
        trader.order(f"11=S{number} 44={price} 54=2")
    last = published(watcher)[0].entries[-1]
    rig.feed(Bust(int(last[278])))
    [entry] = published(watcher)[0].entries
    assert_has(entry, f"279=2 285=0 269=2 278={last[278]} 270=10.02 271=100 387=100")
    [snapshot] = asked(watcher, "262=AGAIN 263=0")
    assert (snapshot[387], snapshot.entries[-1][270]) == ("100", "10.01")


def test_a_subscriber_that_is_not_reading_gets_nothing_more_and_then_the_latest_state(
    rig, watcher, trader
):
    watcher.subscribe()
    for number in range(50):
        rig.publish()
        trader.order(f"11={number} 44=10 38=1")
    assert_has(*watcher.drain(), "35=W 268=0")
    assert Book().take(*published(watcher)).levels == {("0", "10.00"): "50"}


def test_a_slow_subscriber_keeps_the_newest_trades_and_can_tell_what_it_missed(
    monkeypatch, watcher, trader
):
    monkeypatch.setattr(listings, "MOST_WAITING", 2)
    asked(watcher, types="2")
    trader.order("11=B 44=10.05 38=500")
    for number in range(5):
        trader.order(f"11={number} 44=10.05 54=2")
    assert [entry[387] for entry in published(watcher)[0].entries] == ["400", "500"]


def test_a_subscriber_is_told_of_each_halt_once(rig, watcher):
    def told(*events):
        for event in events:
            rig.feed(event)
        return [one[326] for one in published(watcher) if one[35] == "f"]

    asked(watcher, "262=BOOK")
    asked(watcher, "262=NBBO 264=1")
    halted, resumed = Notice("ZIEXT", State.HALTED), Notice("ZIEXT", State.TRADING)
    assert told(halted, resumed) == ["2", "3"]
    assert told(Halt("ZIEXT")) == ["2"]
    assert told(halted) == told(Resume("ZIEXT")) == []
    late = asked(rig.client("LATE"), "263=0")
    assert [(one[35], one.get(326)) for one in late] == [("W", None), ("f", "2")]
    assert told(resumed) == ["3"]


@pytest.mark.parametrize(
    ("text", "options", "reply"),
    [
        ("", {"symbols": ["ZIEXT", "NOPE"]}, "35=Y 262=M 281=0"),
        ("262=FIRST", {}, "35=Y 281=1"),
        ("", {"symbols": ["A", "B", "C"]}, "35=Y 281=2"),
        ("264=-1", {}, "35=Y 281=5"),
        ("266=N", {}, "35=Y 281=7"),
        ("", {"types": "04"}, "35=Y 281=8"),
        ("263=2", {}, "35=Y 281=-"),
        ("263=7", {}, "35=3 371=263 373=5"),
        ("262=-", {}, "35=3 371=262 373=1"),
        ("264=-", {}, "35=3 371=264 373=1"),
        ("146=2", {}, "35=3 371=146"),
        ("267=x", {}, "35=3 371=267 373=6"),
        ("", {"symbols": []}, "35=3 371=55 373=1"),
    ],
)
def test_a_bad_request_is_rejected_and_subscribes_to_nothing(rig, watcher, text, options, reply):
    for symbol in "ABC":
        rig.quote("1", "2", symbol)
    asked(watcher, "262=FIRST", symbols=["A"], types="2")
    assert_has(*asked(watcher, text, **options), reply)
    rig.client("TRADER").order("11=A 44=10")
    assert published(watcher) == []


def test_a_day_that_lists_its_symbols_has_just_those():
    rig = Rig(day={"symbols": ["ABR-A"]})
    rig.quote("10.00", "10.10")
    watcher = rig.client("WATCHER")
    assert_has(*asked(watcher), "35=Y 281=0")
    assert_has(*asked(watcher, symbols=["ABR PRA"]), "35=W 55=ABR 65=PRA 268=0")


def test_a_subscription_ends_when_asked_or_with_its_connection(rig, watcher, trader):
    asked(watcher)
    assert asked(watcher, "263=2") == []
    asked(watcher, "262=SECOND")
    watcher.close()
    watcher.log_on()
    trader.order("11=A 44=10")
    assert published(watcher) == []
    assert not rig.market.listings["ZIEXT"].watchers


def test_market_data_is_not_resent_and_its_numbers_outlive_a_restart(rig, watcher, trader):
    asked(watcher)
    trader.order("11=A 44=10")
    assert_has(*published(watcher), "35=X 34=4")
    rig.restart()
    assert_has(watcher.log_on(), "34=6")
    watcher.send("2", "7=2 16=0")
    assert_has(*watcher.drain(), "35=4 34=2 36=7 123=Y")
