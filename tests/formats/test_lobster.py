import csv
import gzip
from collections import Counter

import pytest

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
from support.runs import refusal, run, saved

NAME = "AAPL_2012-06-21_34200000_37800000_message_1.csv"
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


def test_an_orderbook_file_is_told_apart(tmp_path):
    assert "give the message file" in refusal(saved(tmp_path, "5859400,200,5853300,18\n" * 3))


def test_the_real_hour_gives_nasdaqs_own_executions(data):
    path = data / "lobster/AAPL_2012-06-21_34200000_37800000_message_50.csv.gz"
    entered, recorded = set(), Counter()
    with gzip.open(path, "rt") as file:
        for _, kind, id, shares, price, _ in csv.reader(file):
            if kind == "1":
                entered.add(id)
            elif kind == "4" and id in entered:
                recorded[id, int(price) * 100, int(shares)] += 1
    ours = Counter(
        (fill.sell_id if fill.taker == "buy" else fill.buy_id, fill.price, fill.qty)
        for fill in run(path).fills
    )
    assert recorded.total() == 4055
    assert (ours & recorded).total() >= 4008
