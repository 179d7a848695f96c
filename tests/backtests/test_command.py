import json
import os
import pty
import signal
import subprocess
import textwrap
from contextlib import suppress
from decimal import Decimal

import pytest

from backtests.markets import SECOND, quote, trade
from pegboard.backtests.loading import load_strategy, make_strategy
from support.commands import COMMAND, json_rows, pegboard, write_rows
from support.processes import eventually
from support.small_days import call

MARKET = [
    quote(0, "10.00", "10.04"),
    trade(SECOND, "10.00", 150),
    quote(2 * SECOND, "10.10", "10.14"),
]
BIDDER = """
    class Bidder(pegboard.Strategy):
        size = 100
        # If runs shared a process, the later would send nothing.
        sent = []

        def on_quote(self, quote):
            if not self.sent:
                self.sent.append(self.order(quote.symbol, "buy", self.size, quote.bid))
"""


@pytest.fixture
def words(tmp_path, monkeypatch):
    """The command's, for a strategy's source."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)  # so that what loading adds is undone
    write_rows(tmp_path / "market.jsonl", MARKET)

    def of(source):
        (tmp_path / "mine.py").write_text(f"import os, time, pegboard\n{textwrap.dedent(source)}")
        return ["backtest", "mine.py", "market.jsonl", "--out", "day", "--takers", "iex"]

    return of


def left_in(folder):
    return {path.name for path in folder.iterdir()} - {"mine.py", "market.jsonl"}


def test_one_run_writes_its_day_and_ends_with_the_summary(words):
    done = pegboard(*words(BIDDER), "--latency", "100us", "--param", "size=200")
    assert (
        "latency: feed 100us, order 100us, response 100us; the speed bump adds 350us" in done.stderr
    )
    assert done.stdout == pegboard("summary", "day").stdout and "75.0%" in done.stdout
    assert [fill["qty"] for fill in json_rows("export", "day", "fills")] == [150]


def test_a_sweep_reads_the_market_once_and_gives_a_row_to_each_run(words, tmp_path):
    sweep = [*words(BIDDER), "--param", "size=100,200", "--param", "latency=0,2s", "--workers", 1]
    sweep[2] = "-"
    market = (tmp_path / "market.jsonl").read_text()
    runs = json.loads(pegboard(*sweep, "--format", "json", input=market).stdout)["runs"]
    assert [(run["day"], run["volume"]) for run in runs] == [
        ("day/size=100,latency=0", 100),
        ("day/size=100,latency=2s", 0),
        ("day/size=200,latency=0", 150),
        ("day/size=200,latency=2s", 0),
    ]
    # Bought at 10.00, marked at 10.12, with a rebate of 4 cents for 100 shares.
    assert Decimal(runs[0]["pnl"]) == Decimal("12.04")
    call("audit", runs[2]["day"])
    assert left_in(tmp_path) == {"day"}
    assert "a day is already here" in pegboard(*sweep, input=market, status=2).stderr


def test_on_a_terminal_a_sweep_shows_a_bar_and_then_one_table(words):
    ours, theirs = pty.openpty()
    command = [COMMAND, *words(BIDDER), "--param", "size=100,200"]
    child = subprocess.Popen(
        command, stderr=theirs, stdout=subprocess.PIPE, env={**os.environ, "TERM": "xterm"}
    )
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # a terminal's end
        while more := os.read(ours, 4096):
            shown += more
    table = child.communicate()[0].decode()
    os.close(ours)
    assert b"Trading" in shown and b"%" in shown and child.returncode == 0
    assert [line.split()[0] for line in table.splitlines() if "size=" in line] == [
        "size=100",
        "size=200",
    ]


@pytest.mark.parametrize("failure", ["1 / 0", "raise SystemExit(0)", "self.timer(1)"])
def test_an_exception_shows_the_strategys_own_traceback(words, failure, tmp_path):
    source = f"""
        class Mine(pegboard.Strategy):
            def on_trade(self, trade):
                {failure}
    """
    done = subprocess.run([COMMAND, *words(source)], capture_output=True, text=True)
    first, second, frame, line, *rest = done.stderr.partition("error: ")[2].splitlines()
    assert first.startswith(
        "the strategy failed in Mine.on_trade, at the market's time 2024-03-05T"
    )
    assert second.startswith("Traceback") and frame.endswith('mine.py", line 5, in on_trade')
    assert line.strip() == failure and not any("File" in one for one in rest)
    assert done.returncode == 1 and not left_in(tmp_path)


@pytest.mark.parametrize(
    ("failure", "message"),
    [("1 / 0", "size=2: the strategy failed in"), ("os._exit(3)", "size=2: its process died")],
)
def test_a_run_that_fails_stops_the_sweep(words, failure, message, tmp_path):
    source = f"""
        class Mine(pegboard.Strategy):
            size = 1

            def on_trade(self, trade):
                if self.size == 2:
                    {failure}
                time.sleep(600)
    """
    command = [COMMAND, *words(source), "--param", "size=1,2,3", "--workers", "2"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 1 and f"error: {message}" in done.stderr
    assert not list(tmp_path.glob("day/*/*.avro"))


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_the_workers_end_with_the_command(words, how, tmp_path):
    source = """
        class Mine(pegboard.Strategy):
            size = 1

            def on_trade(self, trade):
                open(f"started-{self.size}", "w").close()
                time.sleep(120)
    """
    command = [COMMAND, *words(source), "--param", "size=1,2", "--workers", "2"]
    child = subprocess.Popen(command, stderr=subprocess.PIPE)
    eventually(lambda: len(list(tmp_path.glob("started-*"))) == 2)
    child.send_signal(how)
    # The pipe ends only when every worker has.
    assert b"Traceback" not in child.communicate(timeout=60)[1]
    assert child.returncode and not list(tmp_path.glob("day/*"))


TWO = "class A(pegboard.Strategy): pass\nclass B(pegboard.Strategy): pass"
NEEDY = "class A(pegboard.Strategy):\n  def __init__(self, size: int): pass"
WILFUL = "class A(pegboard.Strategy):\n  size = 1\n  def __init__(self): self.size = 1"


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("", [], "mine.py: defines no subclass of pegboard.Strategy"),
        (TWO, [], "has A, B; choose one, as mine.py:A"),
        (NEEDY, [], "A needs --param size=VALUE"),
        (
            NEEDY,
            ["--param", "size=1,many"],
            "--param size: 'many': Input should be a valid integer",
        ),
        (WILFUL, ["--param", "size=2"], "A.__init__ sets it to another value"),
        (BIDDER, ["--param", "sise=1"], "no such argument or attribute; it has member, sent, size"),
        (BIDDER, ["--param", "size=big"], "--param size: 'big' is not a number"),
        (BIDDER, ["--param", "size"], "is not NAME=VALUE"),
        (BIDDER, ["--param", "size=1,1"], "has a value twice"),
        (BIDDER, ["--param", "size=1,member=X"], "give each its own --param"),
        (BIDDER, ["--param", "size=1", "--param", "size=2"], "is given twice"),
        (BIDDER, ["--latency", "100"], "--latency: '100' is not a duration"),
        (BIDDER, ["--param", "size=1,2", "--out", "market.jsonl"], "a folder of days"),
    ],
)
def test_bad_usage(words, source, options, message, tmp_path):
    assert message in call(*words(source), *options, status=2).stderr
    assert not left_in(tmp_path)


def test_a_file_that_cannot_be_loaded(words):
    told = call(*words("def broken(:"), status=1).stderr
    assert "failed as mine.py was loaded" in told and "SyntaxError" in told


def test_a_value_has_the_type_of_its_annotation_or_its_default(words):
    words("""
        from dataclasses import dataclass
        from decimal import Decimal

        @dataclass(frozen=True)
        class Base(pegboard.Strategy):
            edge: Decimal | None = None
            code: str = "x"

        class Mine(Base):
            skew, hide, size, offset, note = 0.5, False, 100, 0, None
    """)
    texts = {"edge": "1", "code": "007", "skew": "1", "hide": "true", "size": "2", "offset": "0.01"}
    made = make_strategy(load_strategy("mine.py"), texts | {"note": "1e3"})
    assert [repr(getattr(made, name)) for name in (*texts, "note")] == [
        "Decimal('1')", "'007'", "1.0", "True", "2", "Decimal('0.01')", "'1e3'",
    ]  # fmt: skip
    assert load_strategy("mine.py:Base").__name__ == "Base"
