"""The console: a jump to any moment of a large day, and what open pages cost the matcher.

python -m benchmarks.console [jumps] [pages]
"""

import json
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from prometheus_client.parser import text_string_to_metric_families
from websockets.sync.client import connect

from benchmarks.commands import COMMAND, output_of
from benchmarks.ratios import compare, missed
from benchmarks.workloads import SETTINGS
from pegboard.simulate.days import SAMPLE_DATE, made_up_day
from pegboard_core.model.events import belongs_in_orders
from pegboard_core.model.messages import OrderMessage, SipMessage
from pegboard_core.store import open_day

EVENTS, JUMPS = 5_000_000, 60
FLOOD, WARM_UP, COMMIT, PAGES = 500_000, 20_000, 2000, 10
# What a page asks for when the day has changed, and at most how often, in seconds: see `main.js`.
PANELS = {
    "symbols?": 1,
    "book/{symbol}?depth=100": 0.25,
    "fills/{symbol}?": 0.5,
    "chart/{symbol}?seconds=1800": 1,
    "account?member=FIRMA&symbol={symbol}": 0.5,
}


@contextmanager
def serving(*words: object) -> Iterator[str]:
    """Gives the HOST:PORT of the command's console."""
    with subprocess.Popen([COMMAND, *map(str, words)], stderr=subprocess.PIPE) as process:
        try:
            yield urlsplit(json.loads(process.stderr.readline())["url"]).netloc
        finally:
            process.terminate()


def get(connection: HTTPConnection, path: str) -> bytes:
    connection.request("GET", path)
    answer = connection.getresponse()
    body = answer.read()
    if answer.status != 200:
        raise SystemExit(f"{path}: {answer.status} {body!r}")
    return body


def ask(address: str, path: str) -> object:
    return json.loads(get(HTTPConnection(address), f"/api/{path}"))


def await_open(address: str) -> None:
    while ask(address, "day")["state"] not in ("live", "ended"):
        time.sleep(0.2)


def jumps(folder: Path, symbols: int) -> None:
    rows, day = folder / "rows.csv", folder / "day"
    output_of(COMMAND, "generate", "--events", EVENTS, "--symbols", symbols, "--out", rows)
    output_of(COMMAND, "run", rows, "--out", day, "--overwrite")
    rng, seconds, started = random.Random(1), [], time.perf_counter()
    with serving("console", day) as address, ThreadPoolExecutor(6) as browser:
        await_open(address)
        opening = time.perf_counter() - started
        names = [one["symbol"] for one in ask(address, "symbols")]
        for _ in range(JUMPS):
            symbol = rng.choice(names)
            at = f"{rng.randrange(8, 17):02}:{rng.randrange(60):02}:{rng.uniform(0, 59):06.3f}"
            paths = [f"{p.format(symbol=symbol)}&at={at}" for p in (*PANELS, "inputs/{symbol}?")]
            started = time.perf_counter()
            answers = list(browser.map(lambda path: ask(address, path), paths))
            seconds.append(time.perf_counter() - started)
        same = urlencode({"at": at})
        book = ask(address, f"book/{symbol}?{same}")
    ours = [one["order_id"] for level in book["bids"] + book["asks"] for one in level["orders"]]
    printed = output_of(COMMAND, "book", day, symbol, "--at", at, "--format", "jsonl").splitlines()
    if ours != [json.loads(line)["order_id"] for line in printed] or not all(answers[:2]):
        raise SystemExit(f"the console's book of {symbol} at {at} is not that of `pegboard book`")
    title = f"The slowest of {JUMPS} jumps in {EVENTS:,} events of {symbols} symbols"
    holds = max(seconds) < 1
    print(
        f"{title}\n    {max(seconds):.2f} s, and the median {statistics.median(seconds):.2f} s;"
        f" the day opened in {opening:.0f} s; target under 1 s: {'holds' if holds else 'MISSED'}",
        flush=True,
    )
    if not holds:
        missed.append(title)


def page(address: str, symbol: str, closed: threading.Event) -> int:
    """Makes a page's requests, and gives their number. A browser would need the same cores."""
    connection, count = HTTPConnection(address), 0
    # By panel: when it last asked, and the day's version then.
    asked, version = dict.fromkeys(PANELS, (0.0, None)), None
    with connect(f"ws://{address}/api/stream?topic=day", proxy=None) as day:
        while not closed.is_set():
            with suppress(TimeoutError):
                version = json.loads(day.recv(0.1))["version"]
            for path, (then, seen) in asked.items():
                if seen != version and time.monotonic() - then >= PANELS[path]:
                    asked[path] = time.monotonic(), version
                    get(connection, f"/api/{path.format(symbol=symbol)}")
                    count += 1
    return count


def matched(address: str) -> float:
    families = text_string_to_metric_families(get(HTTPConnection(address), "/metrics").decode())
    samples = (one for family in families for one in family.samples)
    inputs = (one for one in samples if one.name == "pegboard_inputs_total")
    return sum(one.value for one in inputs if one.labels["stage"] == "matcher")


def flood(folder: Path, commits: list[dict], pages: int) -> float:
    """The matcher's seconds for each input, with a backlog ahead of it all the time."""
    shutil.rmtree(folder, ignore_errors=True)
    day, closed, first = open_day(str(folder)), threading.Event(), WARM_UP // COMMIT
    with ExitStack() as stack:
        clock = "--date", SAMPLE_DATE, "--clock", "10:00:00"
        address = stack.enter_context(serving("up", folder, *clock))
        while day.settings() is None:
            time.sleep(0.05)
        writer = stack.enter_context(day.writer())

        def match(batches: list[dict], until: int) -> float:
            for batch in batches:
                writer.commit(batch)
            while (count := matched(address)) < until:
                time.sleep(0.1)
            return count

        before, browser = match(commits[:first], WARM_UP), ThreadPoolExecutor(PAGES)
        stack.callback(browser.shutdown)
        stack.callback(closed.set)
        if pages:
            await_open(address)
        symbols = [one["symbol"] for one in ask(address, "symbols")[:pages]] if pages else []
        requests = [browser.submit(page, address, symbol, closed) for symbol in symbols]
        time.sleep(1)
        started = time.perf_counter()
        count = match(commits[first:], WARM_UP + FLOOD) - before
        seconds = time.perf_counter() - started
        closed.set()
        if any(one.result() < seconds for one in requests):
            raise SystemExit("a page had less than one answer a second")
    return seconds / count


def pages(folder: Path) -> None:
    commits: list[dict] = []
    for number, (when, event) in enumerate(made_up_day(SETTINGS, WARM_UP + FLOOD, 1, 100)):
        if number % COMMIT == 0:
            commits.append({"sip": [], "orders": []})
        if belongs_in_orders(event):
            commits[-1]["orders"].append(OrderMessage(when, event))
        else:
            commits[-1]["sip"].append(SipMessage(when, event))
    compare(
        f"The matcher's rate in `up` with {PAGES} pages open, over its rate with no console",
        lambda: flood(folder / "live", commits, 0),
        lambda: flood(folder / "live", commits, PAGES),
        at_least=0.9,
        rounds=11,
    )


def main(chosen: tuple[str, ...] = ("jumps", "pages")) -> None:
    with tempfile.TemporaryDirectory(prefix="pegboard-") as name:
        if "jumps" in chosen:
            for symbols in (500, 1):
                jumps(Path(name), symbols)
        if "pages" in chosen:
            pages(Path(name))


if __name__ == "__main__":
    main(tuple(sys.argv[1:]) or ("jumps", "pages"))
