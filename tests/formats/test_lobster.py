import csv
import gzip
from collections import Counter
from itertools import islice
from pathlib import Path

import pytest

import pegboard
from pegboard_core.model.messages import (
    Cancel,
    CancelAll,
    NewOrder,
    Notice,
    Replace,
    Side,
    State,
    Tif,
)
from support.lobster import DUMMY, books, cut, maker, matched, name, refusals, taker, text
from support.runs import refusal, run, saved

FAULTS = Path(__file__).with_name("faults")
NAME = name()
BOOK = name("orderbook")
MESSAGES = """\
34200.004241176,1,11,300,5853300,1
34200.1,1,12,100,5853300,1
34201,4,11,50,5853300,1
34202,2,11,100,5853300,1
34203,4,11,150,5853300,1
34204,5,0,10,5853350,-1
34205,3,99,100,5853300,1
34206,3,12,100,5853300,1
34207,7,0,0,-1,-1
34208,7,0,0,0,-1
34209,7,0,0,1,-1
"""
PRICE = 585_330_000


def execution(id, qty):
    return NewOrder("AAPL", id, Side.SELL, qty, PRICE, "LOBSTER", tif=Tif.IOC, request_id="11")


EVENTS = [
    NewOrder("AAPL", "11", Side.BUY, 300, PRICE, "LOBSTER", tif=Tif.SYS, session="11"),
    NewOrder("AAPL", "12", Side.BUY, 100, PRICE, "LOBSTER", tif=Tif.SYS, session="12"),
    execution("X1", 50),
    Replace("AAPL", "11", "LOBSTER", 200),
    execution("X2", 150),
    CancelAll("LOBSTER", "AAPL", "11"),
    Cancel("AAPL", "12", "LOBSTER"),
    Notice("AAPL", State.HALTED),
    Notice("AAPL", State.TRADING),
]


def test_messages_become_orders_and_a_partial_cancel_keeps_priority(tmp_path):
    done = run(saved(tmp_path, MESSAGES, NAME))
    assert done.events == EVENTS
    assert done.inputs[0][0] == 1340285400_004241176
    assert [(fill.buy_id, fill.qty) for fill in done.fills] == [("11", 50), ("11", 150)]
    assert "executions of hidden orders: 1" in done.said
    assert "messages about orders that the file does not enter, or that had gone: 1" in done.said


@pytest.mark.parametrize(
    "content",
    [
        MESSAGES.replace(",", ";"),
        MESSAGES.replace(",", ";").replace(".", ","),
        MESSAGES.replace(",", "\t").encode("utf-16"),
        MESSAGES.replace("34200.004241176", "3.4200004241176E+04"),
        MESSAGES.replace("\n", ",null\n"),
        "AAPL, the first hour\n\n" + MESSAGES,
        "Time,Type,Order ID,Size,Price,Direction\n" + MESSAGES,
        ",0,1,2,3,4,5\n" + "".join(f"{n},{row}\n" for n, row in enumerate(MESSAGES.split())),
    ],
    ids=["semicolons", "commas", "UTF-16", "exponent", "seven wide", "title", "header", "pandas"],
)
def test_saved_forms(content, tmp_path):
    assert run(saved(tmp_path, content, NAME)).inputs == run(saved(tmp_path, MESSAGES, NAME)).inputs


def test_the_symbol_and_date_may_come_from_options(tmp_path):
    path = saved(tmp_path, MESSAGES)
    assert "give --symbol and --date" in refusal(path)
    done = run(path, "--symbol", "AAPL", "--date", "2012-06-21")
    assert done.inputs == run(saved(tmp_path, MESSAGES, NAME)).inputs


def test_a_bad_first_message_is_no_title(tmp_path):
    path = saved(tmp_path, MESSAGES.replace("34200.004241176", "NaN"), NAME)
    assert "line 1: field time: 'NaN'" in refusal(path)


def test_an_order_that_left_unseen_does_not_trade():
    done = run(FAULTS / "XYZ_2024-03-05_34200000_57600000_message_1.csv")
    assert done.fills == []
    assert "cancels of orders that a new order crossed: 1" in done.said


def test_an_order_whose_fill_a_user_took_still_goes():
    done = run(
        FAULTS / "GHOST_2012-06-21_34200000_37800000_message_1.csv", FAULTS / "ghost_mine.csv"
    )
    assert [(fill.buy_id, fill.price, fill.qty) for fill in done.fills] == [("A", 10_010_000, 100)]


# Order 9 is from before the file. Order 1 leaves while it is behind the best bid.
ONE_LEVEL = [
    (34201, 4, 9, 30, 100_000, 1),
    (34202, 1, 1, 100, 100_000, 1),
    (34203, 1, 2, 200, 100_100, 1),
    (34204, 3, 2, 200, 100_100, 1),
    (34205, 1, 3, 100, 100_500, -1),
    (34206, 4, 9, 50, 100_000, 1),
]
ITS_BOOK = [
    [DUMMY, 0, 100_000, 50],
    [DUMMY, 0, 100_000, 150],
    [DUMMY, 0, 100_100, 200],
    [DUMMY, 0, 100_000, 50],
    [100_500, 100, 100_000, 50],
    [100_500, 100, 99_000, 1_700],
]


@pytest.fixture
def messages(tmp_path):
    return saved(tmp_path, text(ONE_LEVEL), NAME)


def first_books(day, count, levels=1, source=NAME):
    return list(islice(books(day, source, levels), count))


@pytest.mark.parametrize("step", [1, -1], ids=["messages first", "orderbook first"])
def test_the_orderbook_file_shows_what_came_and_went_unseen(step, messages, tmp_path):
    day, said = matched(tmp_path, *[messages, saved(tmp_path, text(ITS_BOOK), BOOK)][::step])
    assert first_books(day, 6) == ITS_BOOK
    assert [(maker(fill), fill.qty) for fill in day.read("fills")] == [("L1", 30), ("L1", 50)]
    assert "cancels of orders that the recorded levels lack: 1" in said
    assert "orders for shares that only the recorded levels show: 2" in said
    assert f"LOBSTER messages, with the orderbook file {tmp_path / BOOK}: 6 rows" in said
    assert "warning" not in said and not refusals(day)


def test_the_next_level_is_there_before_the_best_goes(messages, tmp_path):
    day, _ = matched(tmp_path, messages, saved(tmp_path, text(ITS_BOOK), BOOK))
    last = [(one.price, one.size) for one in day.read("depth")][-2:]
    assert last == [(9_900_000, 1_700), (10_000_000, 0)]


@pytest.mark.parametrize(
    "content",
    [
        text(ITS_BOOK).replace(",", ";"),
        text(ITS_BOOK).replace(",", "\t").encode("utf-16"),
        text(ITS_BOOK).replace(str(DUMMY), "1E+10").replace("\n", ".0\n"),
        text([[f'"{number:,}"' for number in row] for row in ITS_BOOK]),
        text(ITS_BOOK).replace("\n", ",,\n\n"),
        gzip.compress(text(ITS_BOOK).encode()),
        "AAPL\n\nAsk Price 1,Ask Size 1,Bid Price 1,Bid Size 1\n" + text(ITS_BOOK),
        ",0,1,2,3\n" + text([n, *row] for n, row in enumerate(ITS_BOOK)),
    ],
    ids=["semicolons", "UTF-16", "floats", "thousands", "empties", "gzip", "header", "pandas"],
)
def test_saved_forms_of_the_orderbook_file(content, messages, tmp_path):
    day, _ = matched(tmp_path, messages, saved(tmp_path, content, "book.csv"))
    assert first_books(day, 6) == ITS_BOOK


def test_points_may_set_off_an_orderbook_files_thousands(tmp_path):
    messages = saved(tmp_path, "34201,1,1,30,5853300,1\n", NAME)
    day, _ = matched(tmp_path, messages, saved(tmp_path, "5.859.100;1.100;5.853.300;30\n", BOOK))
    assert first_books(day, 1) == [[5_859_100, 1_100, 5_853_300, 30]]


def test_an_orderbook_row_that_starts_like_a_message_is_told_apart(tmp_path):
    row = [100_500, 4, 100_000, 30, 100_600, 1, 99_900, 5]
    messages = saved(tmp_path, "34201,1,1,30,100000,1\n", NAME)
    day, _ = matched(tmp_path, messages, saved(tmp_path, text([row]), BOOK))
    assert first_books(day, 1, levels=2) == [row]


def test_each_symbol_gets_its_own_orderbook_file(messages, tmp_path):
    other = [[DUMMY, 0, 50_000, 700]]
    files = [
        saved(tmp_path, text(other), name("orderbook", symbol="MSFT")),
        messages,
        saved(tmp_path, "34207,1,1,100,50000,1\n", name(symbol="MSFT")),
        saved(tmp_path, text(ITS_BOOK), BOOK),
    ]
    day, _ = matched(tmp_path, *files, "--symbols", "MSFT")
    assert first_books(day, 1, source=name(symbol="MSFT")) == other
    assert len(run(*files).fills) == 2


def test_an_orderbook_file_needs_its_messages(messages, tmp_path):
    assert "give the message file" in refusal(saved(tmp_path, text(ITS_BOOK)))
    other = saved(tmp_path, text(ITS_BOOK), name("orderbook", symbol="MSFT"))
    assert f"{other}: looks like a LOBSTER orderbook file" in refusal(messages, other)


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        (ITS_BOOK[:-1], "has fewer rows"),
        (ITS_BOOK + ITS_BOOK[:1], "has more rows"),
        (ITS_BOOK[1:] + ITS_BOOK[:1], "does not show what"),
    ],
)
def test_an_orderbook_file_that_does_not_line_up_is_refused(rows, why, messages, tmp_path):
    said = refusal(messages, saved(tmp_path, text(rows), BOOK))
    assert f"{BOOK} does not line up with this file, as it {why}" in said


def test_a_rare_disagreement_is_a_warning_and_the_orderbook_file_wins(tmp_path):
    adds = [(34201 + n, 1, n + 1, 100, 100_000, 1) for n in range(101)]
    rows = cut(adds, 1)[1]
    rows[-1][3] = 40
    files = saved(tmp_path, text(adds), NAME), saved(tmp_path, text(rows), BOOK)
    day, said = matched(tmp_path, *files)
    assert "does not show what 1 of its messages did" in said
    assert first_books(day, 101) == rows


def test_two_files_that_could_be_the_orderbook_are_refused(messages, tmp_path):
    one, other = (saved(tmp_path, text(ITS_BOOK), file) for file in ("a.csv", "b.csv"))
    assert f"could be {one} or {other}" in refusal(messages, one, other)


def test_two_message_files_of_one_symbol_get_a_warning(messages, tmp_path):
    later = saved(tmp_path, "37900,1,7,100,100000,1\n", "AAPL_2012-06-21_later.csv")
    assert "join the two into one" in run(messages, later).said


def test_messages_out_of_order_are_sorted_only_without_an_orderbook_file(messages, tmp_path):
    events = run(messages).events
    saved(tmp_path, text(ONE_LEVEL[::-1]), NAME)
    assert run(messages).events == events
    book = saved(tmp_path, text(ITS_BOOK[::-1]), BOOK)
    assert "line 2: is earlier than the row before" in refusal(messages, book)


@pytest.mark.parametrize("bad", ["34202,1,1,many,100000,1", "34202,1"])
def test_the_files_stay_in_step_past_a_bad_message(bad, tmp_path):
    messages = saved(tmp_path, text([ONE_LEVEL[0], [bad], *ONE_LEVEL[2:]]), NAME)
    day, _ = matched(tmp_path, messages, saved(tmp_path, text(ITS_BOOK), BOOK), "--skip-bad-rows")
    assert first_books(day, 6)[2:] == ITS_BOOK[2:]


def test_a_bad_orderbook_row_is_named_and_can_be_skipped(messages, tmp_path):
    book = saved(tmp_path, text(ITS_BOOK).replace(",200", ",many"), BOOK)
    assert f"{book}, line 3: field bid size 1: 'many'" in refusal(messages, book)
    day, said = matched(tmp_path, messages, book, "--skip-bad-rows")
    assert first_books(day, 6) == ITS_BOOK and "bad rows: 1" in said


def test_a_cut_orderbook_file_is_the_one_blamed(tmp_path):
    adds = [(34201 + n / 1000, 1, n + 1, 100, 100_000 + 100 * n, 1) for n in range(9000)]
    packed = gzip.compress(text([DUMMY, 0, row[4], 100] for row in adds).encode())
    book = saved(tmp_path, packed[:-100], BOOK)
    assert f"{book}, after line" in refusal(saved(tmp_path, text(adds), NAME), book)


AAPL = "lobster/AAPL_2012-06-21_34200000_37800000_message_50.csv.gz"
GOOG = "lobster/GOOG_2012-06-21_34200000_57600000_{}_1.csv.gz"


def rows_of(path):
    with gzip.open(path, "rt") as file:
        return [[cell if "." in cell else int(cell) for cell in row] for row in csv.reader(file)]


def reproduced(day, messages):
    """Of a day that must be sound, how many executions have the recorded id, price and shares."""
    fills = list(day.read("fills"))
    assert {taker(fill)[0] for fill in fills} == {"X"}
    assert refusals(day) == []
    assert pegboard.open_day(day.address).audit().faults == []
    ours = Counter((maker(fill), fill.price // 100, fill.qty) for fill in fills)
    recorded = Counter(
        (str(id), price, qty) for _, kind, id, qty, price, _ in messages if kind == 4
    )
    return (ours & recorded).total()


def test_the_real_hour_gives_nasdaqs_own_executions(data, tmp_path):
    assert reproduced(matched(tmp_path, data / AAPL)[0], rows_of(data / AAPL)) >= 4047


@pytest.mark.parametrize(("levels", "alone", "with_book"), [(5, 3525, 3488), (10, 3735, 3696)])
def test_the_real_hour_cut_to_fewer_levels(levels, alone, with_book, data, tmp_path):
    messages, rows = cut(rows_of(data / AAPL), levels)
    path = saved(tmp_path, text(messages), NAME)
    assert reproduced(matched(tmp_path, path)[0], messages) >= alone
    day, _ = matched(tmp_path, path, saved(tmp_path, text(rows), BOOK))
    assert reproduced(day, messages) >= with_book
    assert first_books(day, len(rows), levels) == rows


def test_a_real_day_at_one_level(data, tmp_path):
    path = data / GOOG.format("message")
    assert reproduced(matched(tmp_path, path)[0], rows_of(path)) >= 5453


def test_a_real_day_at_one_level_with_its_orderbook_file(data, tmp_path):
    path, book = data / GOOG.format("message"), data / GOOG.format("orderbook")
    day, _ = matched(tmp_path, book, path)
    assert reproduced(day, rows_of(path)) >= 5312
    rows = rows_of(book)
    assert first_books(day, len(rows), source=path.name) == rows


def test_the_real_orderbook_file_of_other_hours_and_levels_is_refused(data):
    book = data / "lobster/AAPL_2012-06-21_34200000_57600000_orderbook_1.csv.gz"
    assert "does not line up" in refusal(data / AAPL, book)
