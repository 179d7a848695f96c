import struct
from collections import Counter

from iex_parser import TOPS_1_6, Parser

from pegboard_core.model.messages import Notice, Print, Quote, Security, State
from pegboard_core.store import open_day
from pegboard_marketdata.feeds import encoding
from support.captures import TOPS, TOPS_1_5, XYZ, at, capture, quote, trade
from support.commands import pegboard
from support.runs import run, saved

QUOTE = Quote("XYZ", "IEXG", 10_000_000, 100, 10_020_000, 200)
HALTED, TRADING = Notice("XYZ", State.HALTED), Notice("XYZ", State.TRADING)


def test_quotes_and_the_warning_that_they_make_no_nbbo(tmp_path):
    one_sided = encoding.quote(at(2), XYZ, encoding.EXTENDED_HOURS, 0, 0, 500, 100)
    done = run(saved(tmp_path, capture(TOPS, [quote(1), one_sided])))
    assert done.inputs == [(at(1), QUOTE), (at(2), Quote("XYZ", "IEXG", None, None, 500, 100))]
    assert "pegs have no NBBO to follow" in done.said


def test_sale_conditions_decide_the_last_sale(tmp_path):
    messages = [trade(1, "10.015", 100, flags) for flags in (0, 0x80, 0x40, 0x20, 0x18)]
    done = run(saved(tmp_path, capture(TOPS, [*messages, b"B" + messages[0][1:], b"?new"])))
    assert done.events == [
        Print("XYZ", 10_015_000, 100, "IEXG", conditions, last_sale)
        for conditions, last_sale in {
            "": True,
            "F": True,
            "T": False,
            "I": False,
            "8X": True,
        }.items()
    ]
    assert "trade breaks, whose trades are kept: 1" in done.said
    assert "messages of unknown types: 1" in done.said


def test_status_and_the_round_lot(tmp_path):
    messages = [
        struct.pack("<cBq8sIqB", b"D", 0, at(1), XYZ, 40, 2_600_000, 1),
        encoding.trading_status(at(1), XYZ, b"T"),
        encoding.trading_status(at(2), XYZ, b"P"),
        encoding.trading_status(at(3), XYZ, b"O"),
        encoding.operational_halt(at(4), XYZ, b"O"),
        encoding.trading_status(at(5), XYZ, b"T"),
        encoding.operational_halt(at(6), XYZ, b"N"),
        encoding.short_sale_test(at(7), XYZ, True, b"N"),
        encoding.short_sale_test(at(8), XYZ, False, b" "),
    ]
    done = run(saved(tmp_path, capture(TOPS, messages)))
    assert done.inputs == [
        (at(1), Security("XYZ", 40)),
        (at(2), HALTED),
        (at(6), TRADING),
        (at(7), Notice("XYZ", State.SSR_ON)),
        (at(8), Notice("XYZ", State.SSR_OFF)),
    ]
    assert "status messages that change nothing: 4" in done.said


def test_version_1_5_has_longer_trades_and_shows_a_halt_only_in_its_quotes(tmp_path):
    messages = [quote(1, flags=encoding.HALTED), quote(2), trade(3, "10.00", 100) + bytes(4)]
    assert run(saved(tmp_path, capture(TOPS_1_5, messages))).events == [
        HALTED,
        Quote("XYZ", "IEXG"),
        TRADING,
        QUOTE,
        Print("XYZ", 10_000_000, 100, "IEXG"),
    ]


def test_its_prints_can_take(tmp_path):
    feed = saved(tmp_path, capture(TOPS, [quote(1), trade(3, "10.00", 70)]), "feed")
    mine = saved(tmp_path, "time,event,symbol,id,side,qty,price\n10:00:02,order,XYZ,A,buy,100,10\n")
    fills = run(feed, mine, "--takers", "iex", "--date", "2024-03-05").fills
    assert [(fill.buy_id, fill.sell_member, fill.qty) for fill in fills] == [("A", "TAPE", 70)]


def test_our_own_export_gives_the_days_trades(sample_day, tmp_path):
    pegboard("export", sample_day, "tops", "--out", tmp_path / "tops.pcap")
    prints = [one for one in run(tmp_path / "tops.pcap").inputs if isinstance(one[1], Print)]
    trades = list(open_day(str(sample_day)).read("trades"))
    assert len(trades) > 10
    assert [(time, one.symbol, one.qty, one.price) for time, one in prints] == [
        (one.time, one.symbol, one.qty, one.price // 100 * 100) for one in trades
    ]


def test_iexs_sample_is_read_whole(data):
    path = data / "iex/TOPS16.pcapng.gz"
    theirs = Counter()
    with Parser(str(path), TOPS_1_6) as messages:
        for one in messages:
            if one["type"] == "trade_report":
                theirs[one["symbol"].decode(), one["price"] * 10**6, one["size"]] += 1
            elif one["type"] == "quote_update":
                sides = one["bid_price"] * 10**6, one["bid_size"]
                sides += one["ask_price"] * 10**6, one["ask_size"]
                theirs[one["symbol"].decode(), *((0,) * 4 if one["flags"] & 0x80 else sides)] += 1
    ours, done = Counter(), run(path)
    for one in done.events:
        if isinstance(one, Print):
            ours[one.symbol, one.price, one.qty] += 1
        elif isinstance(one, Quote):
            sides = one.bid, one.bid_size, one.ask, one.ask_size
            ours[one.symbol, *[value or 0 for value in sides]] += 1
    assert ours == theirs
    kinds = Counter(getattr(one, "state", type(one)) for one in done.events)
    assert (kinds[Quote], kinds[Print], kinds[Security]) == (27_217, 6_390, 10)
    assert (kinds[State.HALTED], kinds[State.TRADING]) == (4, 2)
    assert (kinds[State.SSR_ON], kinds[State.SSR_OFF]) == (3, 1)
