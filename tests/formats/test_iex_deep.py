from collections import Counter, defaultdict
from datetime import timedelta

import pytest
from iex_parser import DEEP_1_0, Parser

from pegboard_core.model.messages import Print
from pegboard_core.store import open_day
from pegboard_marketdata.feeds import encoding
from support.captures import DEEP, XYZ, at, bid, capture, offer, trade
from support.commands import pegboard
from support.runs import run, saved


@pytest.fixture
def replay(tmp_path):
    """Each of the user's orders is its second after ten, id, side, shares and price."""

    def replay(messages, *orders):
        files = [saved(tmp_path, capture(DEEP, messages), "feed")]
        if orders:
            rows = [f"order,XYZ,2024-03-05T10:00:0{order}\n" for order in orders]
            files.append(saved(tmp_path, "event,symbol,time,id,side,qty,price\n" + "".join(rows)))
        done = run(*files)
        assert "rejected" not in done.said
        return done

    return replay


def fills(done):
    """The resting order, if it is the user's, or else how it rested; the shares; the cents."""
    rows = []
    for fill in done.fills:
        side = "sell" if fill.taker == "buy" else "buy"
        maker = side if getattr(fill, f"{side}_displayed") else f"hidden {side}"
        if getattr(fill, f"{side}_member") != "DEEP":
            maker = getattr(fill, f"{side}_id")
        rows.append((maker, fill.qty, fill.price // 10_000))
    return rows


def test_new_size_joins_the_back_and_size_leaves_from_the_back(replay):
    messages = [bid(1, "10.00", 200), bid(3, "10.00", 700), bid(4, "10.00", 600)]
    messages += [trade(5, "10.00", 350), bid(5, "10.00", 250)]
    done = replay(messages, "2,A,buy,100,10.00")
    assert fills(done) == [("buy", 200, 1000), ("A", 100, 1000), ("buy", 50, 1000)]


def test_a_fill_that_a_user_takes_leaves_no_ghost(replay):
    messages = [bid(1, "10.00", 100), trade(3, "10.00", 100), bid(3, "10.00", 0)]
    done = replay(messages, "2,A,buy,100,10.01", "4,B,sell,100,9.00")
    assert fills(done) == [("A", 100, 1001)]


def test_a_level_shrinks_though_a_user_has_taken_more_than_it_leaves(replay):
    messages = [bid(1, "10.00", 1000), bid(3, "10.00", 100)]
    done = replay(messages, "2,A,sell,200,10.00", "4,B,sell,1000,10.00")
    assert sum(fill.qty for fill in done.fills if fill.sell_id == "B") <= 100


def test_an_atomic_update_cancels_before_it_adds(replay):
    messages = [offer(1, "10.01", 100), bid(2, "10.01", 300, done=False), offer(2, "10.01", 0)]
    done = replay(messages, "3,A,sell,500,10.00")
    assert fills(done) == [("buy", 300, 1001)]
    assert "crossed" not in done.said


def test_an_update_that_is_left_open_ends_with_its_time(replay):
    done = replay([bid(1, "10.00", 100, done=False), bid(3, "9.00", 100)], "2,A,sell,100,10.00")
    assert fills(done) == [("buy", 100, 1000)]
    assert "ends of atomic updates that were left open: 1" in done.said


def test_a_sweep_takes_hidden_and_displayed_shares_in_turn(replay):
    messages = [bid(1, "9.90", 100), offer(1, "10.02", 100), offer(1, "10.03", 300)]
    messages += [trade(2, price, qty) for price, qty in [("9.91", 10), ("10.02", 100)]]
    messages += [trade(2, price, qty) for price, qty in [("10.02", 40), ("10.03", 50)]]
    messages += [offer(2, "10.02", 0, done=False), offer(2, "10.03", 250)]
    assert fills(replay(messages)) == [
        ("hidden sell", 10, 991),
        ("sell", 100, 1002),
        ("hidden sell", 40, 1002),
        ("sell", 50, 1003),
    ]


@pytest.mark.parametrize(
    ("messages", "side"),
    [
        ([bid(1, "10.00", 100), offer(1, "10.10", 100), trade(2, "10.02", 50)], "buy"),
        ([bid(1, "9.90", 100), offer(1, "10.04", 100), trade(2, "10.02", 50)], "sell"),
        ([trade(1, "10.03", 50), trade(2, "10.02", 50)], "buy"),
        ([trade(1, "10.03", 50), trade(2, "10.02", 50), bid(2, "10.02", 100)], "sell"),
    ],
    ids=["below the midpoint", "above it", "a downtick", "the taker posts the rest"],
)
def test_the_side_of_a_hidden_trade(messages, side, replay):
    assert fills(replay(messages))[-1] == (f"hidden {side}", 50, 1002)


def test_a_hidden_order_whose_fill_a_user_takes_does_not_stay(replay):
    done = replay([trade(2, "10.02", 100)], "1,A,sell,100,10.02", "3,B,buy,100,11.00")
    assert fills(done) == [("A", 100, 1002)]


def test_a_level_that_a_trade_leaves_as_it_was_has_been_refilled(replay):
    done = replay([bid(1, "10.00", 100), trade(2, "10.00", 100)], "3,A,sell,500,10.00")
    assert fills(done) == [("buy", 100, 1000)] * 2


def test_crosses_and_trades_between_ticks_stay_prints(replay):
    done = replay([bid(1, "10.00", 100), trade(2, "10.005", 30), trade(3, "10.00", 70, 0x18)])
    assert [one.qty for one in done.events if isinstance(one, Print)] == [30, 70]
    assert not done.fills
    assert "trades between ticks, kept as prints for --takers iex: 1" in done.said


def test_with_the_half_penny_tick_only_a_quarter_cent_is_between_ticks(tmp_path):
    messages = [bid(1, "10.005", 100), trade(2, "10.015", 30), trade(3, "10.0075", 70)]
    rows = saved(tmp_path, "event,symbol,time,mpv\nsecurity,XYZ,2024-03-05T09:00,0.005\n")
    done = run(saved(tmp_path, capture(DEEP, messages), "feed"), rows)
    assert [(fill.qty, fill.price) for fill in done.fills] == [(30, 10_015_000)]
    assert [one.qty for one in done.events if isinstance(one, Print)] == [70]
    assert "rejected" not in done.said and "does not take" not in done.said


def test_a_stale_level_goes_when_the_feed_crosses_it_or_trades_behind_it(replay):
    messages = [offer(1, "10.00", 100), offer(1, "10.03", 100), bid(2, "10.01", 100)]
    messages += [bid(3, "10.01", 0), trade(4, "10.00", 10), trade(5, "10.04", 20)]
    done = replay([*messages, trade(6, "10.03", 30)], "7,A,buy,500,11.00")
    assert [fill[1:] for fill in fills(done)] == [(10, 1000), (20, 1004), (30, 1003)]


def test_changes_in_a_halt_wait_for_its_end(replay):
    halt, resume = (encoding.trading_status(at(n), XYZ, code) for n, code in [(2, b"H"), (4, b"T")])
    messages = [bid(1, "10.00", 300), halt, bid(3, "10.00", 200), bid(3, "9.99", 50), resume]
    assert fills(replay(messages, "5,A,sell,900,9.00")) == [("buy", 200, 1000), ("buy", 50, 999)]


def test_a_feed_that_starts_again_starts_with_empty_books(replay):
    start, again = encoding.system_event(at(0), b"O"), encoding.system_event(at(2), b"O")
    done = replay([start, bid(1, "10.00", 100), again, bid(3, "9.99", 50)], "4,A,sell,900,9.00")
    assert fills(done) == [("buy", 50, 999)]


def round_trip(feed, folder, *options):
    pegboard("run", feed, "--out", folder / "day", *options)
    pegboard("audit", folder / "day")
    pegboard("export", folder / "day", "deep", "--out", folder / "again.pcap")
    return folder / "again.pcap"


def book_messages(path):
    by_symbol = defaultdict(list)
    with Parser(str(path), DEEP_1_0) as messages:
        for message in messages:
            if message["type"] in ("price_level_update", "trade_report"):
                message.pop("trade_id", None)
                by_symbol[message["symbol"]].append(message)
    return by_symbol


def test_the_real_capture_comes_back_but_for_trade_ids_and_the_speed_bump(data, tmp_path):
    path = data / "iex/DEEP_2023-10-02.pcap.gz"
    theirs, ours = book_messages(path), book_messages(round_trip(path, tmp_path))
    kinds = Counter(one["type"] for messages in theirs.values() for one in messages)
    assert kinds == {"price_level_update": 2_752, "trade_report": 37}
    for symbol, messages in theirs.items():
        for their, our in zip(messages, ours[symbol], strict=True):
            # The parser's times pass through a float.
            delay = our.pop("timestamp") - their.pop("timestamp")
            assert abs(delay - timedelta(microseconds=350)) <= timedelta(microseconds=1)
    assert ours == theirs


def level_changes(day):
    """Where each level stood once all of an instant was done, if that was a change."""
    last = {(one.time, one.symbol, one.side, one.price): one.size for one in day.read("depth")}
    sizes, changes = {}, set()
    for (time, *level), size in last.items():
        if size != sizes.get(tuple(level), 0):
            sizes[tuple(level)] = size
            changes.add((time, *level, size))
    return changes


def traded(rows):
    shares = Counter()
    for time, one in rows:
        shares[time, one.symbol, one.price // 100] += one.qty
    return shares


def test_our_own_export_gives_back_the_days_levels_and_trades(sample_day, tmp_path):
    pegboard("export", sample_day, "deep", "--out", tmp_path / "deep.pcap")
    round_trip(tmp_path / "deep.pcap", tmp_path, "--speed-bump", 0)
    first, second = open_day(str(sample_day)), open_day(str(tmp_path / "day"))
    assert len(level_changes(first)) > 100
    assert level_changes(second) == level_changes(first)
    fills = [(one.time, one) for one in second.read("trades")]
    log = second.read("sequenced")
    prints = [(one.time, one.event) for one in log if isinstance(one.event, Print)]
    assert len(fills) > 10
    assert traded(fills + prints) == traded((one.time, one) for one in first.read("trades"))
