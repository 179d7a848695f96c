"""A real client, with the settings file and the dictionary that we ship."""

import os
import queue
import shutil
import subprocess
import threading
import time
import uuid
from collections import Counter
from pathlib import Path

import pytest

import pegboard as library
from gateway.clients import DEADLINE, assert_has, fields_of, stamp
from gateway.processes import up
from pegboard_core.model.messages import Bust, OrderType, Print, Side, Signal, Suspend
from support.commands import export, json_rows, pegboard
from support.processes import eventually

SOURCES = Path(__file__).with_name("quickfixj")
EXAMPLES = Path(__file__).parents[2] / "examples" / "fix"
# Each type's tags, and the tags of a sell that trades with it, where the market is 10.00 by 10.10.
ORDERS = {
    "limit": ("44=10.02", "44=10.02"),
    "d_limit": ("18=j 44=10.02", "44=10.02"),
    "market": ("40=1 59=3", "44=10.08"),
    "primary_peg": ("40=P 18=R", "44=10.00"),
    "midpoint_peg": ("40=P 18=M", "44=10.05 111=0"),
    "fixed_midpoint_peg": ("40=P 18=M 20004=Y", "44=10.05 111=0"),
    "discretionary_peg": ("40=P 18=d", "44=10.05 111=0"),
    "corporate_peg": ("40=P 18=z", "44=10.00"),
    "offset_peg": ("40=P 18=o 211=0.02", "44=10.02 111=0"),
    "market_peg": ("40=P 18=P 211=-0.03", "44=10.07 111=0"),
    "retail_liquidity": ("40=P 18=M 9416=T", "40=P 18=M 59=3 9416=R"),
}


@pytest.fixture(scope="module")
def jars():
    if not (shutil.which("javac") and shutil.which("mvn")):
        pytest.skip("QuickFIX/J needs a JDK and Maven")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = cache / "pegboard" / "quickfixj-2.3.1"
    if not folder.exists():
        draft = folder.with_name(f"{folder.name}.{os.getpid()}")
        goal = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"
        command = ["mvn", "-q", "-B", "-f", SOURCES / "pom.xml", goal, f"-DoutputDirectory={draft}"]
        subprocess.run(command, check=True, timeout=600)
        draft.rename(folder)
    return folder


class QuickFix:
    def __init__(self, jars, folder, port, dictionary=EXAMPLES / "pegboard-fix42.xml", more=""):
        """With no dictionary, it has the one that comes with it."""
        settings = (EXAMPLES / "client.cfg").read_text().replace("9878", str(port))
        if dictionary is None:
            settings = settings.replace("DataDictionary=pegboard-fix42.xml\n", "")
        else:
            shutil.copy(dictionary, folder / "pegboard-fix42.xml")
        (folder / "client.cfg").write_text(f"{settings}LogonTag=554=demo\n{more}")
        java = ["java", "-Xmx96m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]
        self.process = subprocess.Popen(
            [*java, "-cp", f"{jars}/*", SOURCES / "Client.java", "client.cfg"],
            cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
        )  # fmt: skip
        kinds = "state", "app", "admin", "sent", "error", "book", "trade"
        self.lines = {kind: queue.Queue() for kind in kinds}
        self.reader = threading.Thread(target=self.read)
        self.reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        print(*self.lines["error"].queue, sep="\n")  # why a message that a test awaits never came

    def read(self):
        for line in self.process.stdout:
            kind, text = line.rstrip("\n").split(" ", 1)
            self.lines[kind].put(text)

    def command(self, line):
        print(line, file=self.process.stdin, flush=True)

    def send(self, msg_type, text):
        terms = f"18=i 38=100 40=2 47=A 54=1 55=ZIEXT 59=0 60={stamp(time.time_ns())} {text}"
        fields = {35: msg_type} | fields_of(terms)
        self.command(" ".join(f"{tag}={value}" for tag, value in fields.items() if value != "-"))

    def becomes(self, state):
        while self.lines["state"].get(timeout=DEADLINE) != state:
            pass

    def expect(self, expected, kind="app"):
        text = self.lines[kind].get(timeout=DEADLINE)
        pairs = (field.split("=", 1) for field in text[:-1].split("\x01"))
        message = {int(tag): value for tag, value in pairs}
        assert_has(message, expected)
        return message

    def builds(self, request_id, levels):
        """Wait until its book of that request has just these shares, by side and price."""
        text = ", ".join(f"{level}={shares}" for level, shares in sorted(levels.items()))
        while self.lines["book"].get(timeout=DEADLINE) != f"{request_id} {{{text}}}":
            pass

    def finish(self):
        """It must have objected to nothing, and have no message left that was not expected."""
        self.process.stdin.close()
        assert self.process.wait(DEADLINE) == 0
        self.reader.join()
        sent, errors = (list(self.lines[kind].queue) for kind in ("sent", "error"))
        assert self.lines["app"].empty()
        assert [text for text in sent if "\x0135=3\x01" in text or "\x0135=j\x01" in text] == []
        assert errors == []


@pytest.fixture(
    params=[
        pytest.param(SOURCES / "released-fix42.xml", id="released"),
        pytest.param(EXAMPLES / "pegboard-fix42.xml", id="current", marks=pytest.mark.soak),
    ]
)
def session(jars, tmp_path, request):
    members = '[members.ME]\npassword = "demo"\non_behalf_of = ["FIRM"]\n[members.OTHER]'
    with (
        up(tmp_path, settings=members) as exchange,
        QuickFix(jars, tmp_path, exchange.port, request.param) as client,
    ):
        yield exchange, client


def trade_each_type(exchange, client, other):
    assert set(ORDERS) == set(OrderType) - {"unknown"}
    for number, (name, (buy, sell)) in enumerate(ORDERS.items()):
        symbol = f"T{number}"
        exchange.quote("10.00", "10.10", symbol)
        exchange.send_sip([Print(symbol, 10_050_000, 100)])
        if name == "market":
            other.order(f"11={number} 55={symbol} 54=2 {sell}")
            other.until(f"11={number}")
        client.send("D", f"11={name} 55={symbol} {buy}")
        client.expect(f"11={name} 150=0")
        if name != "market":
            other.order(f"11={number} 55={symbol} 54=2 {sell}")
        client.expect(f"11={name} 150=2 32=100 382=1 375=IEXG")


def amend_and_be_refused(exchange, client):
    until = stamp(time.time_ns() + 10**12)
    terms = f"18=j 59=6 126={until} 111=100 1=X 115=FIRM 7928=G1D"
    client.send("D", f"11=A 38=500 44=10.00 {terms}")
    client.expect("150=0 9690=10.00 128=FIRM")
    exchange.send_sip([Signal("ZIEXT", Side.BUY)])
    client.expect("150=D 378=3 9690=9.99")
    client.send("G", f"11=B 41=A 38=600 44=10.01 {terms}")
    client.expect("150=5 11=B 41=A")
    client.send("D", "11=S 54=5 114=N 44=10.01 59=M 115=FIRM 7928=G1D")
    for expected in ("11=S 150=0", "11=B 150=D 378=4", "11=S 150=4"):
        client.expect(expected)
    client.send("F", "11=C 41=B")
    client.expect("150=4 11=C 41=B")
    for msg_type, text, expected in (
        ("F", "11=D 41=C", "35=9 102=0"),
        ("G", "11=E 41=nobody", "35=9 102=1"),
        ("D", "11=F 44=10.001", "150=8 103=0"),
        ("D", "11=G 59=7 18=Q 55=AKO 65=A", "150=8 37=NONE"),
        ("F", "11=J 41=nobody 1=X 55=AKO 65=A", "35=9 102=1"),
        ("Q", "11=H", "35=j"),
    ):
        client.send(msg_type, text)
        client.expect(expected)
    client.send("D", "11=I 55=-")


def test_quickfixj_trades_drops_its_connection_and_recovers(session):
    exchange, client = session
    other = exchange.client("OTHER", "108=0")
    exchange.quote("10.00", "10.10")
    client.becomes("on")
    trade_each_type(exchange, client, other)
    amend_and_be_refused(exchange, client)

    client.send("D", "11=R 38=300 44=10.03")
    client.expect("11=R 150=0")
    client.command("drop")
    client.becomes("off")
    for name in "XY":
        other.order(f"11={name} 54=2 44=10.03")
        other.until(f"11={name} 150=2")
    client.send("D", "11=Q 44=9")  # it keeps this, and sends it when we ask for the gap
    exchange.kill()
    exchange.start()
    client.command("logon")
    client.expect("11=R 150=1 14=100 43=Y")
    client.expect("11=R 150=1 14=200 43=Y")
    client.expect("11=Q 150=0")
    client.send("F", "11=Z 41=R")
    client.expect("11=Z 150=4 14=200")
    client.finish()

    admin = list(client.lines["admin"].queue)
    assert sum("\x0135=3\x01" in text for text in admin) == 1
    assert "\x0135=5\x01" in admin[-1]


@pytest.mark.parametrize("asks", [True, pytest.param(False, marks=pytest.mark.soak)])
def test_quickfixj_accepts_what_the_operator_causes(jars, tmp_path, asks):
    """A port that does not ask for busts may still have the dictionary of version 0.1.0."""
    dictionary = EXAMPLES / "pegboard-fix42.xml" if asks else SOURCES / "released-fix42.xml"
    (tmp_path / "day.toml").write_text("[risk_limits.ME]\nmax_order_qty = 500")
    settings = f"send_busts = {str(asks).lower()}"
    with (
        up(tmp_path, "--settings", tmp_path / "day.toml", settings=settings) as exchange,
        QuickFix(jars, tmp_path, exchange.port, dictionary) as client,
    ):
        client.becomes("on")
        client.send("D", "11=A 44=10 38=300 55=AKO 65=A")
        client.expect("11=A 150=0")
        exchange.client("OTHER").order("11=S 44=10 54=2 55=AKO.A")
        client.expect("11=A 150=1")
        [fill] = eventually(lambda: export(exchange.day, "fills"))
        exchange.operate(Bust(fill["trade_id"]))
        if asks:
            client.expect("35=UCC 20=1 11=A 31=10.00 32=100 55=AKO 65=A 9730=ML")
        client.send("D", "11=B 44=10 38=600")
        client.expect("11=B 150=8 103=3")
        exchange.operate(Suspend("ME"))
        client.expect("11=A 150=4 14=100")
        client.finish()


def displayed_book(day):
    levels = Counter()
    for row in json_rows("book", day, "ZIEXT"):
        if row["displayed"]:
            levels[f"{int(row['side'] != 'buy')}@{row['price']}"] += row["qty"]
    return levels


def test_quickfixj_builds_the_book_trades_on_it_asks_a_status_and_gets_a_bust(jars, tmp_path):
    day, port = tmp_path / "day", {"send_busts": True, "send_trade_ids": True, "full_echoes": True}
    with (
        library.serve(day, fix_settings=port) as exchange,
        QuickFix(jars, tmp_path, exchange.fix_port, more="SenderSubID=DESK") as client,
    ):

        def rest(side, price, **terms):
            order = {"event": "order", "symbol": "ZIEXT", "member": "OTHER", "qty": 300}
            exchange.send(order, id=uuid.uuid4().hex, side=side, price=price, **terms)

        exchange.quote("ZIEXT", "10.00", "10.10")
        rest("buy", "10.01")
        rest("sell", "10.08", max_floor=100)
        client.becomes("on")
        client.command("35=V 262=NBBO 263=1 264=1 265=1 269=0 269=1 55=ZIEXT")
        client.builds("NBBO", {"0@10.01": 300, "1@10.08": 100})
        client.command("35=V 262=BOOK 263=1 264=0 265=1 269=0 269=1 269=2 55=ZIEXT")
        client.builds("BOOK", {"0@10.01": 300, "1@10.08": 100})
        for side, price in (("buy", "10.01"), ("buy", "9.99"), ("sell", "10.07")):
            rest(side, price)
        rest("buy", "10.03", flags="hidden")
        client.builds("BOOK", displayed_book(day))

        client.send("D", "11=A 38=400 44=10.07")
        client.expect("150=0 57=DESK")
        fill = client.expect("150=1 31=10.07 32=300")
        assert displayed_book(day) == {
            "0@9.99": 300,
            "0@10.01": 600,
            "0@10.07": 100,
            "1@10.08": 100,
        }
        client.builds("BOOK", displayed_book(day))
        assert client.lines["trade"].get(timeout=DEADLINE) == "0 2@10.07"
        for name, expected in (("A", "39=1 14=300 151=100 6=10.07"), ("NONE", "39=8 103=5")):
            client.command(f"35=H 11={name} 54=1 55=ZIEXT")
            client.expect(f"20=3 {expected}")
        exchange.bust(int(fill[880]))
        client.expect(f"35=UCC 19={fill[17]}")
        assert client.lines["trade"].get(timeout=DEADLINE) == "2 2@10.07"

        exchange.halt("ZIEXT")
        client.expect("35=f 326=2")
        client.command("35=V 262=BAD 263=0 264=0 269=0 55=ZIEXT 55=NOPE")
        client.expect("35=Y 281=0")
        client.send("F", "11=B 41=nobody 1=X 55=AKO 65=A")
        client.expect("35=9 1=X 65=A")
        client.command(f"35=q 11=ALL 530=7 60={stamp(time.time_ns())}")
        client.expect("35=r 531=7")
        client.expect("150=4 11=A")
        client.finish()
    assert exchange.day.audit(workers=1)


def test_quickfixj_with_its_stock_dictionary_trades_on_a_lenient_port(jars, tmp_path):
    port, name = {"lenient": True, "send_busts": True}, str(uuid.uuid4())
    with (
        library.serve(fix_settings=port) as exchange,
        QuickFix(jars, tmp_path, exchange.fix_port, None, "TargetCompID=BROKER") as client,
    ):
        exchange.quote("ZIEXT", "10.00", "10.10")
        client.becomes("on")
        client.send("D", f"11={name} 21=1 38=300 44=10.01 18=- 47=- 59=-")
        client.expect(f"49=BROKER 11={name} 150=0")
        [fill] = exchange.fill(name, 100)
        client.expect("150=1 31=10.01 32=100")
        client.command("35=V 262=BOOK 263=1 264=0 265=1 269=0 269=1 269=2 55=ZIEXT")
        client.builds("BOOK", {"0@10.01": 200})
        exchange.bust(fill.trade_id)
        client.expect("35=8 20=1 32=100")
        client.command(f"35=H 11={name} 54=1 55=ZIEXT")
        client.expect("20=3 39=1")
        client.send("F", "11=B 41=nobody 1=X 55=AKO 65=A")
        client.expect("35=9 1=X")
        exchange.fill(name)
        client.expect("150=2 14=300")
        client.builds("BOOK", {})
        exchange.halt("ZIEXT")
        client.expect("35=f 326=2")
        client.finish()
    assert exchange.day.audit(workers=1)


def test_the_shipped_dictionary_is_the_gateways_own():
    assert (EXAMPLES / "pegboard-fix42.xml").read_text() == pegboard("fix-dictionary").stdout
