"""Market data from a live day, in a folder and on Kafka."""

import json
import subprocess

from gateway.clients import DEADLINE, Book
from gateway.processes import Service
from support.commands import COMMAND, export, json_rows, pegboard

SYMBOLS = ("ALFA", "ECHO")


def test_a_late_subscribers_books_are_the_days_and_tail_gives_the_nbbo(any_day, tmp_path):
    (tmp_path / "day.toml").write_text("shards = 2")
    args = "--clock", "10:00", "--no-made-up", "--settings", tmp_path / "day.toml"
    rows = pegboard("generate", "--events", 300, "--symbols", 5, "--orderly").stdout.splitlines()
    for name, half in (("first", rows[:150]), ("second", rows[150:])):
        (tmp_path / f"{name}.jsonl").write_text("\n".join(half))
    with (
        Service(tmp_path, "up", any_day, *args).start() as exchange,
        subprocess.Popen([COMMAND, "tail", any_day, "nbbo"], stdout=subprocess.PIPE) as tail,
    ):
        try:
            books = subscribe_midway(exchange, tmp_path)
            shown = {symbol: displayed(any_day, symbol) for symbol in SYMBOLS}
            before_the_close = export(any_day, "nbbo")
            pegboard("close", any_day)
            tailed = list(map(json.loads, tail.communicate(timeout=DEADLINE)[0].splitlines()))
        finally:
            tail.kill()
    for symbol in SYMBOLS:
        assert books["DEPTH", symbol].levels == shown[symbol] != {}
        last = [row for row in before_the_close if row["symbol"] == symbol][-1]
        assert set(books["NBBO", symbol].levels) == {("0", last["bid"]), ("1", last["ask"])}
    by_symbol = [
        sorted(rows, key=lambda row: row["symbol"]) for rows in (tailed, export(any_day, "nbbo"))
    ]
    assert by_symbol[0] == by_symbol[1]
    pegboard("audit", any_day)


def subscribe_midway(exchange, folder):
    client = exchange.client("WATCHER", "108=0")
    books = {(name, symbol): Book() for name in ("DEPTH", "NBBO") for symbol in SYMBOLS}

    def send_and_settle(name):
        """An order in each symbol is answered after the file, and a snapshot after that."""
        pegboard("send", folder / f"{name}.jsonl", "--to", exchange.day)
        for symbol in SYMBOLS:
            client.order(f"11={name}{symbol} 55={symbol} 44=1")
            yield from client.until(f"11={name}{symbol}")
        client.subscribe("262=LAST 263=0", SYMBOLS[:1])
        yield from client.until("262=LAST")

    list(send_and_settle("first"))
    client.subscribe("262=DEPTH", SYMBOLS)
    client.subscribe("262=NBBO 264=1", SYMBOLS)
    for message in send_and_settle("second"):
        if (key := (message.get(262), message.get(55))) in books:
            books[key].take(message)
    return books


def displayed(day, symbol):
    shares = {}
    for row in json_rows("book", day, symbol):
        key = "0" if row["side"] == "buy" else "1", row["price"]
        if row["displayed"]:
            shares[key] = shares.get(key, 0) + row["qty"]
    return {key: str(qty) for key, qty in shares.items()}
