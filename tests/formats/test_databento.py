import csv
import gzip
import io
from bisect import bisect_right
from datetime import date
from decimal import Decimal

import databento_dbn as dbn
import pandas as pd
import pyarrow as pa
import pytest

import pegboard
from pegboard.formats.sources.databento.instruments import VENUES
from pegboard_core.model.messages import NewOrder, Notice, Print, Quote, State
from pegboard_core.model.times import HOUR, SECOND, at_time_of_day, parse_time
from pegboard_core.store import open_day
from support import commands
from support.databento import (
    DAY,
    IEX,
    NYSE,
    TEN,
    as_dbn,
    as_text,
    billionths,
    common,
    mapping,
    mbo,
    mbp_1,
    status,
    top,
    trade,
)
from support.fuzzing import fuzz
from support.runs import refusal, run, saved

CENT = 10_000
ORDERS = [
    mbo(0, "A", "B", 10.00, 300, 11),
    mbo(1, "A", "B", 10.00, 100, 12),
    mbo(2, "A", "A", 10.05, 200, 2**64 - 1),
    mbo(3, "C", "B", 10.00, 100, 11),
    mbo(4, "T", "A", 10.00, 50),
    mbo(4, "F", "B", 10.00, 50, 11),
    mbo(4, "C", "B", 10.00, 50, 11),
    mbo(5, "T", "N", 10.025, 40),
]
QUOTES = [mbp_1(0, 10.00, None), mbp_1(1, 10.00, 10.05), mbp_1(2, 10.00, 10.05, traded_at=10.05)]


@pytest.fixture
def read(tmp_path):
    """Runs the records as DBN. As CSV, pretty or raw, they must give the same."""

    def both(records, schema, *options, mappings=None):
        done = run(saved(tmp_path, as_dbn(records, mappings), "x.dbn"), *options)
        for pretty in (True, False):
            text = as_text(records, schema, mappings, pretty_px=pretty, pretty_ts=pretty)
            assert run(saved(tmp_path, text), *options).inputs == done.inputs
        return done

    return both


def quote(bid, ask, venue="XNGS"):
    return Quote("XYZ", venue, bid and bid * CENT, bid and 100, ask and ask * CENT, ask and 100)


def makers(done):
    return [(f.sell_id if f.taker == "buy" else f.buy_id, f.qty) for f in done.fills]


def own_order(tmp_path, side, qty, price, time="10:30:00"):
    header = "time,event,symbol,id,side,qty,price,tif\n"
    return saved(tmp_path, f"{header}{DAY}T{time},order,XYZ,ME,{side},{qty},{price},ioc\n", "me")


def test_top_of_book_gives_quotes_and_trades_timed_by_ts_recv(read):
    done = read(QUOTES, "mbp-1")
    assert done.inputs == [
        (TEN, quote(1000, None)),
        (TEN + SECOND, quote(1000, 1005)),
        (TEN + 2 * SECOND, Print("XYZ", 1005 * CENT, 100, "XNGS")),
    ]
    assert "Databento mbp-1: 3 " in done.said and "quotes that change nothing: 1" in done.said


def test_of_one_times_quotes_only_the_last_is_kept(read):
    done = read([mbp_1(0, 10.06, 10.05), mbp_1(0, 10.06, 10.07)], "mbp-1")
    assert done.events == [quote(1006, 1007)]


def test_tbbos_quote_comes_before_its_trade_and_shows_its_side(read):
    records = [mbp_1(0, 10.00, 10.05, traded_at=10.05), mbp_1(1, 10.10, 10.15, traded_at=10.10)]
    done = read(records, "tbbo", "--takers", "all")
    assert [event.side for event in done.events if isinstance(event, NewOrder)] == ["buy", "sell"]
    assert (TEN + SECOND - 1, quote(1010, 1015)) in done.inputs
    assert "Databento tbbo" in done.said and "has quotes only at trades" in done.said


@pytest.mark.parametrize("schema", ["bbo-1s", "bbo-1m", "cbbo-1s", "cbbo-1m"])
def test_sampled_quotes_do_not_repeat_their_last_sale(read, schema):
    is_own = schema.startswith("b")
    kind, pair = (
        (dbn.BBOMsg, dbn.BidAskPair) if is_own else (dbn.CBBOMsg, dbn.ConsolidatedBidAskPair)
    )
    rtype = int(dbn.RType.from_schema(dbn.Schema(schema)))
    sale = {"price": billionths(10.02), "size": 100, "side": dbn.Side.BID}
    done = read([kind(rtype, levels=top(10.00, 10.05, pair=pair), **sale, **common(0))], schema)
    assert done.events == [quote(1000, 1005, "XNGS" if is_own else "EQUS")]
    assert "only each second or minute" in done.said


@pytest.mark.parametrize("schema", ["cmbp-1", "tcbbo"])
def test_a_consolidated_quote_has_one_venue_whoever_traded(read, schema):
    sale = {"price": billionths(10), "size": 100, "side": dbn.Side.NONE, "action": dbn.Action.TRADE}
    rtype = int(dbn.RType.from_schema(dbn.Schema(schema)))
    levels = top(10.00, 10.05, pair=dbn.ConsolidatedBidAskPair)
    done = read([dbn.CMBP1Msg(rtype, levels=levels, **sale, **common(0, publisher=82))], schema)
    assert done.events == [quote(1000, 1005, "EQUS"), Print("XYZ", 1000 * CENT, 100, "FINR")]


def test_trades(read):
    records = [trade(0, 10.00, 100, publisher=IEX), trade(1, 10.0000126, 99), trade(2, None, 5)]
    done = read(records, "trades")
    assert done.events == [
        Print("XYZ", 10_000_000, 100, "IEXG"),
        Print("XYZ", 10_000_013, 99, "XNGS", last_sale=False),
    ]
    assert "prices rounded to six decimal places: 1" in done.said
    assert "trades with no price or no shares: 1" in done.said


def test_each_publishers_venue_is_the_one_in_databentos_name_for_it():
    ours = {"XNAS": "XNGS", "XPSX": "XPHL", "XADF": "FINR"}
    ours |= dict.fromkeys(["FINN", "FINY", "FINC"], "FINR")
    ours |= dict.fromkeys(["DBEQ", "CTA", "UTP"], "EQUS")
    for publisher, venue in VENUES.items():
        name = repr(trade(0, 1, 1, publisher=publisher)).split(f" ({publisher})")[0].split(".")[-1]
        assert ours.get(name, name) == venue


def test_statuses(read):
    records = [
        status(0, "HALT", "OPERATIONAL"),
        status(1, "PAUSE", "LULD_PAUSE", "N"),
        status(2, "QUOTING", "LULD_PAUSE", "N"),
        status(3, "TRADING", restricted="Y"),
    ]
    states = [State.HALTED, State.SSR_OFF, State.TRADING, State.SSR_ON]
    assert read(records, "status").events == [Notice("XYZ", state) for state in states]


def test_flags_of_bad_data_are_told(read):
    done = read([mbp_1(0, 10.00, 10.05, flags=dbn.F_MAYBE_BAD_BOOK | dbn.F_BAD_TS_RECV)], "mbp-1")
    assert "its book may be wrong" in done.said and "flagged as inaccurate: 1" in done.said


@pytest.mark.parametrize("takers", ["none", "all"])
def test_an_execution_is_one_fill_and_a_partial_cancel_keeps_its_place(read, takers):
    done = read(ORDERS, "mbo", "--takers", takers)
    assert makers(done) == [("11", 50)]
    assert not any(isinstance(event, Print) for event in done.events)
    assert "trades of hidden orders and auctions: 1" in done.said and "rejected" not in done.said


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([], [("11", 150), ("12", 100)]),
        ([mbo(6, "M", "B", 10.00, 70, 11)], [("11", 70), ("12", 100)]),
        ([mbo(6, "M", "B", 10.00, 200, 11)], [("12", 100), ("11", 200)]),
        ([mbo(6, "M", "B", 10.01, 100, 12)], [("12", 100), ("11", 150)]),
        ([mbo(6, "M", "B", 10.00, 0, 11)], [("12", 100)]),
        ([mbo(6, "R")], []),
        ([mbo(6, "R", publisher=NYSE)], [("11", 150), ("12", 100)]),
        ([mbo(6, "R"), mbo(6, "A", "B", 10.00, 80, 12, flags=dbn.F_SNAPSHOT)], [("12", 80)]),
        (
            [mbo(6, "F", "B", 10.00, 30, 11), mbo(6, "M", "B", 10.00, 120, 11)],
            [("11", 30), ("11", 120), ("12", 100)],
        ),
        (
            [mbo(6, "F", "B", 10.00, 30, 11), mbo(6, "C", "B", 10.00, 150, 11)],
            [("11", 30), ("12", 100)],
        ),
        ([mbo(6, "F", "B", 10.00, 30, 11)], [("11", 150), ("12", 100)]),
    ],
)
def test_the_book_that_a_user_then_meets(read, tmp_path, changes, expected):
    done = read([*ORDERS, *changes], "mbo", own_order(tmp_path, "sell", 1000, "10.00"))
    assert [(id.partition(".")[0], qty) for id, qty in makers(done)[1:]] == expected
    assert "rejected" not in done.said


def test_what_rests_at_the_opening_is_in_the_book(read, tmp_path):
    early, late = -4 * 3600, 8 * 3600
    records = [
        mbo(early, "A", "B", 10.00, 300, 1),
        mbo(early, "A", "B", 10.01, 100, 2),
        mbo(early + 1, "C", "B", 10.01, 100, 2),
        mbo(early + 2, "F", "B", 10.00, 50, 1),
        mbo(early + 2, "C", "B", 10.00, 50, 1),
        mbo(late, "A", "B", 10.00, 100, 3),
    ]
    done = read(records, "mbo", own_order(tmp_path, "sell", 1000, "10.00", "08:00:00"))
    assert makers(done) == [("1", 250)] and "rejected" not in done.said
    assert "still rest at the start: 1" in done.said and "has closed: 1" in done.said


def test_from_starts_with_the_book_as_it_stood(read, tmp_path):
    done = read(ORDERS, "mbo", own_order(tmp_path, "sell", 1000, "10.00"), "--from", "10:15")
    assert makers(done) == [("11", 150), ("12", 100)]


def test_iexs_mbo_is_its_quotes_and_trades(read):
    best = {"publisher": IEX, "flags": dbn.F_TOB}
    records = [
        mbo(0, "A", "B", 10.00, 100, **best),
        mbo(0, "A", "A", 10.05, 100, **best),
        mbo(1, "T", "N", 10.05, 100, 991, publisher=IEX),
        mbo(2, "A", "A", None, 0, **best),
        mbo(3, "R", publisher=IEX),
    ]
    assert read(records, "mbo").events == [
        quote(1000, 1005, "IEXG"),
        Print("XYZ", 1005 * CENT, 100, "IEXG"),
        quote(1000, None, "IEXG"),
        Quote("XYZ", "IEXG"),
    ]


def test_two_venues_books_are_refused(tmp_path):
    other = mbo(9, "A", "A", 9.99, 100, 5, publisher=NYSE)
    said = refusal(saved(tmp_path, as_dbn([*ORDERS, other])))
    assert "record 9: has orders in XYZ from XNYS, and from XNGS" in said
    said = refusal(saved(tmp_path, as_dbn(ORDERS), "a"), saved(tmp_path, as_dbn([other]), "b"))
    assert "a has them from XNGS" in said


@pytest.mark.parametrize(
    ("first", "second", "harm"),
    [
        (ORDERS, QUOTES, "its book is both ours and an away market"),
        (ORDERS, [trade(4, 10.00, 50)], "--takers sends each execution again"),
        (QUOTES, [trade(2, 10.05, 100)], "each trade counts twice"),
        (QUOTES, [trade(60, 10.05, 100)], None),
        (ORDERS, [mbp_1(1, 9.99, 10.06, publisher=NYSE)], None),
    ],
)
def test_files_that_repeat_each_other_get_a_warning(tmp_path, first, second, harm):
    said = run(saved(tmp_path, as_dbn(first), "a"), saved(tmp_path, as_dbn(second), "b")).said
    assert harm in said if harm else "covers the same venue" not in said


def test_one_date_is_read_and_not_the_evening_before(read):
    def on(day, hour, price):
        return trade((at_time_of_day(date(2025, 1, day), hour * HOUR) - TEN) // SECOND, price, 100)

    records = [on(14, 19, 1), on(15, 10, 2), on(15, 19, 3), on(16, 10, 4)]
    done = read(records, "trades")
    assert [event.price for event in done.events] == [2_000_000, 3_000_000]
    assert "evening before" in done.said and "only 2025-01-15 is read" in done.said
    assert [e.price for e in read(records, "trades", "--date", "2025-01-14").events] == [1_000_000]


def test_symbols_are_those_of_the_date_in_iexs_spelling(read):
    mappings = [mapping("OLD", 7, end=DAY), mapping("BRK B", 7, DAY), mapping("ABR PRA", 8)]
    records = [trade(0, 10, 100), trade(1, 10, 100, instrument=8)]
    done = read(records, "trades", mappings=mappings)
    assert [event.symbol for event in done.events] == ["BRK.B", "ABR-A"]
    assert (
        read(records, "trades", "--symbols", "ABR-A", mappings=mappings).events == done.events[1:]
    )


def test_a_file_with_no_symbols(tmp_path):
    records = [trade(0, 10, 100), trade(1, 10, 100, instrument=8)]
    for make in (lambda some: as_dbn(some, []), lambda s: as_text(s, "trades", map_symbols=False)):
        assert run(saved(tmp_path, make(records[:1])), "--symbol", "XYZ").events[0].symbol == "XYZ"
        path = saved(tmp_path, make(records))
        assert "cannot be both instrument 7 and 8" in refusal(path, "--symbol", "XYZ")
        done = run(path, "--symbols", "8")
        assert [event.symbol for event in done.events] == ["8"] and "map_symbols" in done.said


@pytest.mark.parametrize("price", [0.0007, 13, 700_000])
def test_whole_numbers_are_told_apart_as_dollars_or_billionths(tmp_path, price):
    records = [trade(0, price, 100), trade(1, price + 0.25, 100)]
    for pretty in (True, False):
        text = as_text(records, "trades", pretty_px=pretty).replace(".000000000,", ",")
        assert run(saved(tmp_path, text)).events[0].price == round(price * 10**6)


def test_a_price_that_may_be_either_is_refused(tmp_path):
    text = as_text([trade(0, 0.0007, 100)], "trades", pretty_px=False)
    assert "line 2: field price: '700000' may be dollars or" in refusal(saved(tmp_path, text))


@pytest.mark.filterwarnings("ignore:there are recorded trades")
@pytest.mark.parametrize(("records", "schema"), [(ORDERS, "mbo"), (QUOTES, "mbp-1")])
def test_a_dataframe_and_what_is_saved_from_it(tmp_path, records, schema):
    text = as_text(records, schema)
    expected = run(saved(tmp_path, text))
    frame = pd.read_csv(io.StringIO(text), parse_dates=["ts_recv", "ts_event"], index_col="ts_recv")
    frame.to_parquet(tmp_path / "parquet")
    frame.tz_convert("America/New_York").to_csv(tmp_path / "new_york")
    frame.drop(columns=["rtype", "instrument_id", "flags"]).to_csv(tmp_path / "fewer")
    for name in ("parquet", "new_york", "fewer"):
        assert run(tmp_path / name).inputs == expected.inputs
    pegboard.run(frame, out=tmp_path / "day")
    log = open_day(str(tmp_path / "day")).read("sequenced")
    assert [(one.arrival_time, one.event) for one in log if one.source] == expected.inputs
    unindexed = run(saved(tmp_path, frame.to_csv(index=False)))
    assert unindexed.events == expected.events and "timed by ts_event" in unindexed.said


def test_rows_out_of_order_are_sorted(tmp_path):
    shuffled = run(saved(tmp_path, as_text(ORDERS[4:] + ORDERS[:4], "mbo")))
    assert shuffled.inputs == run(saved(tmp_path, as_dbn(ORDERS))).inputs


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        (",A,B,", ",X,B,", "line 2: field action: 'X' is not one of A, C, M"),
        (",A,B,", ",A,Z,", "line 2: field side: 'Z' is not one of B, A, N"),
        ("10.000000000", "ten", "line 2: field price: 'ten' is not a decimal number"),
        ("10.000000000", "-10.0", "line 2: field price: is below zero"),
        (",0,11,", ",0,1.1E+17,", "line 2: field order_id: '1.1E+17' has lost digits"),
        (",size,", ",sz,", "is Databento's mbo with no size column"),
    ],
)
def test_bad_rows_are_named(tmp_path, old, new, told):
    text = as_text(ORDERS, "mbo").replace(",255,", ",0,")
    assert told in refusal(saved(tmp_path, text.replace(old, new, 1)))


def test_other_schemas_and_json_are_named(tmp_path):
    bar = dbn.OHLCVMsg(int(dbn.RType.OHLCV_1S), 2, 7, TEN, 1, 1, 1, 1, 1)
    for content in (as_text([bar], "ohlcv-1s"), as_dbn([bar], schema=dbn.Schema.OHLCV_1S)):
        said = refusal(saved(tmp_path, content))
        assert "Databento's ohlcv" in said and "download mbo, mbp-1" in said
    for records, schema in ((ORDERS, "mbo"), ([bar], "ohlcv-1s")):
        text = as_text(records, schema, encoding=dbn.Encoding.JSON)
        assert "is Databento's JSON" in refusal(saved(tmp_path, text))


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("ts_out", [False, True])
def test_a_live_stream_of_each_version(tmp_path, version, ts_out):
    types, raw = getattr(dbn, f"v{version}"), dbn.SType.RAW_SYMBOL
    names = ("ALL", "XYZ") if version == 1 else (raw, "ALL", raw, "XYZ")
    records = [
        types.SystemMsg(TEN, "Heartbeat"),
        types.SymbolMappingMsg(0, 7, TEN, *names, 0, 0),
        *QUOTES,
        types.ErrorMsg(TEN, "too slow"),
    ]
    if ts_out:
        records = [bytes([one[0] + 2]) + one[1:] + bytes(8) for one in map(bytes, records)]
    done = run(saved(tmp_path, as_dbn(records, [], version=version, ts_out=ts_out)))
    assert done.inputs == run(saved(tmp_path, as_dbn(QUOTES))).inputs
    assert "system records: 1" in done.said and "gateway: 'too slow'" in done.said


def test_a_request_by_instrument_id_has_its_symbols(tmp_path):
    stypes = {"stype_in": dbn.SType.INSTRUMENT_ID, "stype_out": dbn.SType.RAW_SYMBOL}
    content = as_dbn(QUOTES, [mapping("7", "XYZ")], **stypes)
    assert run(saved(tmp_path, content)).events[0].symbol == "XYZ"


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


@pytest.mark.parametrize("pack", [bytes, zstd, gzip.compress])
def test_a_cut_file_is_read_to_its_last_whole_record(tmp_path, pack):
    whole = as_dbn(QUOTES)
    content = pack(whole[:-80]) + pack(whole[-80:])[:12]
    done = run(saved(tmp_path, content))
    assert done.events == [quote(1000, None), quote(1000, 1005)]
    assert "is cut short, and was read to its last whole record, 2" in done.said


@pytest.mark.parametrize(
    ("at", "new", "told"),
    [
        (3, b"\x04", "is DBN version 4"),
        (4, b"\xff\xff\xff\x7f", "MB of metadata, which is past the limit"),
        (4, b"\xff\xff", "ends inside its metadata"),
        (53, b"\0\0", "has damaged DBN metadata"),
        (124, b"\xff\xff\xff\xff", "has damaged DBN metadata"),
        (-56, b"\x04", "record 8: is damaged: a record of type 160 cannot have 16 bytes"),
        (-55, b"\x77", "record 8: field rtype: 119"),
        (-18, b"\xff", "record 8: field action"),
        (-16, b"\xff" * 8, "record 8: field ts_recv"),
    ],
)
def test_damaged_dbn_is_refused_with_no_panic(tmp_path, capfd, at, new, told):
    content = bytearray(as_dbn(ORDERS))
    content[at : at + len(new)] = new
    assert told in refusal(saved(tmp_path, bytes(content)))
    assert not capfd.readouterr().err


def test_a_bad_record_can_be_skipped(tmp_path):
    content = bytearray(as_dbn(QUOTES))
    content[-80 * 3 + 1] = 0x77
    done = run(saved(tmp_path, bytes(content)), "--skip-bad-rows")
    assert len(done.events) == 2 and "bad rows: 1" in done.said


@pytest.mark.parametrize(("version", "pack"), [(1, bytes), (3, bytes), (3, zstd)])
def test_fuzzed_dbn_is_read_or_refused(tmp_path, capfd, version, pack, fuzz_seeds):
    raw = dbn.SType.RAW_SYMBOL
    names = ("A", "ABC") if version == 1 else (raw, "A", raw, "ABC")
    named = getattr(dbn, f"v{version}").SymbolMappingMsg(0, 8, TEN, *names, 0, 0)
    records = [named, *ORDERS, mbp_1(6, 9, 11, instrument=8), status(7, "HALT"), trade(8, 10, 5)]
    outcomes = fuzz(tmp_path / "x.dbn", pack(as_dbn(records, version=version)), seeds=fuzz_seeds)
    assert outcomes["read"] and outcomes["refused"] and not capfd.readouterr().err


def real_rows(data, schema):
    with gzip.open(data / f"databento/ARL_2025-07-17.{schema}.csv.gz", "rt") as file:
        return list(csv.DictReader(file))


def best_of(levels):
    bid = max((price for side, price in levels if side == "buy"), default=None)
    ask = min((price for side, price in levels if side == "sell"), default=None)
    return bid, levels.get(("buy", bid), 0), ask, levels.get(("sell", ask), 0)


def recorded_best(row):
    bid, ask = (int(Decimal(row[f"{side}_px_00"] or 0) * 10**6) or None for side in ("bid", "ask"))
    return bid, int(row["bid_sz_00"]), ask, int(row["ask_sz_00"])


@pytest.mark.parametrize(("opens", "count"), [(8, 3877), (4, 3927)])
def test_the_real_orders_give_the_best_prices_of_the_ten_level_file(data, tmp_path, opens, count):
    hours = saved(tmp_path, '[hours]\npre_market = "04:00"\nclosed = "20:00"', "hours.toml")
    path, day = data / "databento/ARL_2025-07-17.mbo.csv.gz", tmp_path / "day"
    said = commands.pegboard(
        "run", path, "--out", day, *["--settings", hours] * (opens == 4)
    ).stderr
    assert "11 fills" in said and "rejected" not in said and "warning" not in said
    commands.pegboard("audit", day)
    stored = open_day(str(day))
    line_of = {record.seq: record.position for record in stored.read("sequenced") if record.source}
    levels, lines, ours = {}, [0], [best_of({})]
    for depth in stored.read("depth"):
        levels[depth.side, depth.price] = depth.size
        levels = {level: size for level, size in levels.items() if size}
        if depth.seq in line_of:
            lines.append(line_of[depth.seq])
            ours.append(best_of(levels))
    # The ten-level file has one row for an execution, with the book after its last record.
    line_for = {}
    for line, row in enumerate(real_rows(data, "mbo"), 2):
        line_for[row["sequence"], row["action"]] = line_for[row["sequence"], "T"] = line
    start = at_time_of_day(DAY, opens * HOUR)
    rows = [row for row in real_rows(data, "mbp-10") if parse_time(row["ts_event"], None) >= start]
    places = [bisect_right(lines, line_for[row["sequence"], row["action"]]) - 1 for row in rows]
    assert [ours[place] for place in places] == [recorded_best(row) for row in rows]
    assert len(rows) == count


def test_the_real_orders_as_dbn_give_the_same_events(data, tmp_path):
    records = [
        dbn.MBOMsg(
            action=dbn.Action(row["action"]),
            side=dbn.Side(row["side"]),
            price=billionths(Decimal(row["price"]) if row["price"] else None),
            **{name: parse_time(row[name], None) for name in ("ts_recv", "ts_event")},
            **{
                n: int(row[n])
                for n in ("publisher_id", "instrument_id", "order_id", "size", "flags")
            },
        )
        for row in real_rows(data, "mbo")
    ]
    done = run(saved(tmp_path, zstd(as_dbn(records, [mapping("ARL", 1108)]))))
    assert done.inputs == run(data / "databento/ARL_2025-07-17.mbo.csv.gz").inputs


def test_the_real_ten_level_file_gives_its_best_prices_as_quotes(data):
    done = run(data / "databento/ARL_2025-07-17.mbp-10.csv.gz")
    quotes = [(time, event) for time, event in done.inputs if isinstance(event, Quote)]
    times = [time for time, _ in quotes]
    theirs = {
        parse_time(r["ts_recv"], None): recorded_best(r) for r in real_rows(data, "mbp-10")[1:]
    }
    for time, best in theirs.items():
        ours = quotes[bisect_right(times, time) - 1][1]
        assert (ours.bid, ours.bid_size or 0, ours.ask, ours.ask_size or 0) == best
    assert len(done.events) - len(quotes) == 46


def test_databentos_own_files_of_futures(data):
    done = run(data / "databento/test_data.mbp-1.dbn")
    assert done.inputs[0] == (
        1609160400006136329,
        Quote("ESH1", "1", 3720_250_000, 24, 3720_500_000, 11),
    )
    assert "Futures and options are matched as stocks" in done.said
    # Its two records cancel orders from before it starts.
    said = refusal(data / "databento/test_data.mbo.v3.dbn.zst")
    assert "mbo: 2 messages in 1 symbol (ESH1)" in said and "does not enter" in said
