#!/usr/bin/env python3
"""Run conformance cases through the pegboard command line, as a black box.

    check [--pegboard COMMAND] [FILE.cases ...]     (default: every file beside this one)

README.md beside this file describes the case format. Exit status 0 means that all passed.
"""

from __future__ import annotations

import argparse
import json
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

Row = dict[str, Any]

DATE, ZONE = "2024-03-05", "-05:00"
SECOND = timedelta(seconds=1)
FLAGS = {"hidden", "post_only", "cancel_if_slid", "trade_now", "iso", "retail"}
INTEGERS = {
    "qty", "min_qty", "max_floor", "round_lot", "tick_group", "bid_size", "ask_size", "trade_id",
}  # fmt: skip
EXPECTATIONS = {
    "fill",
    "rests",
    "gone",
    "canceled",
    "rejected",
    "best",
    "reason",
    "refused",
    "busted",
}
# These reach beyond their symbol, so a case that has one shares its day with no other.
DAY_WIDE = {"suspend", "reinstate", "bust"}


@dataclass
class Step:
    where: str
    words: list[str]
    at: datetime | None
    expected: list[list[str]] = field(default_factory=list)


@dataclass
class Case:
    title: str
    rules: str = "2023-13"
    one_way: bool = False
    steps: list[Step] = field(default_factory=list)
    settings: Row = field(default_factory=dict)

    def set(self, assignment: str) -> None:
        path, value = assignment.split("=")
        *tables, key = path.split(".")
        settings = self.settings
        for table in tables:
            settings = settings.setdefault(table, {})
        settings[key] = json.loads(value, parse_float=str)


@dataclass
class Probe:
    """A case's first steps, run under a symbol of their own so that the book can be read."""

    case: Case
    steps: list[Step]
    times: list[datetime]
    symbol: str


def clock(text: str) -> datetime:
    return datetime.fromisoformat(f"{DATE}T{text}{ZONE}")


def parse(path: Path) -> list[Case]:
    cases: list[Case] = []
    at = None
    for number, line in enumerate(path.read_text().splitlines(), 1):
        words = line.split("#")[0].split()
        if not words:
            continue
        if words[0] == "case":
            cases.append(Case(" ".join(words[1:])))
        elif words[0] == "rules":
            cases[-1].rules = words[1]
        elif words[0] == "set":
            for assignment in words[1:]:
                cases[-1].set(assignment)
        elif words[0] == "one_way":
            cases[-1].one_way = True
        elif words[0] == "at":
            at = clock(words[1])
        elif words[0] in EXPECTATIONS:
            cases[-1].steps[-1].expected.append(words)
        else:
            cases[-1].steps.append(Step(f"{path.name}:{number}", words, at))
            at = None
    return cases


def mirror(case: Case) -> Case:
    """The same case from the other side: buys become sells, and prices reflect around $15."""

    def flip(word: str) -> str:
        if word.startswith("offset="):
            return f"offset={-Decimal(word[7:])}"
        if found := re.fullmatch(r"(@|price=|)(\d+\.\d+)", word):
            return f"{found[1]}{30 - Decimal(found[2])}"
        return {"buy": "sell", "sell": "buy"}.get(word, word)

    def line(words: list[str]) -> list[str]:
        if words[0] == "fill":
            parties = "x".join(reversed(words[3].split("x")))
            return [*words[:2], flip(words[2]), parties, *words[4:]]
        flipped = [word if word.startswith("for=") else flip(word) for word in words]
        if words[0] in ("quote", "bands"):
            flipped[1:3] = flipped[2], flipped[1]
        if words[0] == "best":
            flipped[1:] = flipped[3:] + flipped[1:3]
        return flipped

    steps = [Step(s.where, line(s.words), s.at, list(map(line, s.expected))) for s in case.steps]
    return replace(case, title=f"{case.title} (mirrored)", steps=steps)


def schedule(steps: list[Step]) -> list[datetime]:
    """Steps are a second apart. Untimed cases all end together, so that one run serves them."""
    time = clock("12:00:00") - len(steps) * SECOND
    times = []
    for step in steps:
        time = step.at or time + SECOND
        times.append(time)
    return times


def input_row(words: list[str], symbol: str, time: datetime) -> Row:
    event, *rest = words
    row: Row = {"time": time.isoformat(), "event": event, "symbol": symbol}
    plain = [word for word in rest if "=" not in word]
    if event == "quote":
        row["venue"] = "XNYS"
        for side, price in zip(("bid", "ask"), plain, strict=False):
            if price != "-":
                row |= {side: price, f"{side}_size": 500}
    elif event == "order":
        row |= {"id": plain[0], "side": plain[1], "qty": plain[2]}
        for word in plain[3:]:
            if word in FLAGS:
                row.setdefault("flags", []).append(word)
            else:
                row["price" if word[0].isdigit() else "type"] = word
    elif event == "clock":
        del row["symbol"]
    else:
        names = {
            "cancel": ["id"], "replace": ["id"], "trade": ["qty", "price"], "status": ["state"],
            "bands": ["lower", "upper"], "signal": ["side"], "security": [],
            "cancel_all": ["member"], "halt": [], "resume": [], "suspend": ["member"],
            "reinstate": ["member"], "bust": ["trade_id"],
        }[event]  # fmt: skip
        row |= zip(names, plain, strict=False)
        if event in DAY_WIDE:
            del row["symbol"]
    row |= (word.split("=") for word in rest if "=" in word)
    if "id" in row:
        row.setdefault("member", f"M{row['id']}")
        row["id"] = f"{symbol}-{row['id']}"
    if "for" in row:
        row["until"] = (time + float(row.pop("for")) * SECOND).isoformat()
    return {key: int(value) if key in INTEGERS else value for key, value in row.items()}


def run(command: list[str], probes: list[Probe]) -> dict[str, dict[str, list[Row]]]:
    """Run the probes as one day, and return each output's rows by symbol."""
    timed = [
        (time, input_row(step.words, probe.symbol, time))
        for probe in probes
        for step, time in zip(probe.steps, probe.times, strict=False)
    ]
    timed.sort(key=lambda pair: pair[0])

    def call(*args: str) -> str:
        done = subprocess.run([*command, *args], capture_output=True, text=True, timeout=120)
        if done.returncode:
            raise RuntimeError(f"pegboard {args[0]} exited {done.returncode}: {done.stderr[-400:]}")
        return done.stdout

    with tempfile.TemporaryDirectory() as folder:
        source, day = Path(folder, "input.jsonl"), f"{folder}/day"
        source.write_text("".join(json.dumps(row) + "\n" for _, row in timed))
        case, settings = probes[0].case, Path(folder, "settings.json")
        settings.write_text(json.dumps(case.settings))
        call("run", str(source), "--out", day, "--rules", case.rules, "--settings", str(settings))
        outputs = {"book": call("book", day, "--format", "jsonl")}
        for topic in ("fills", "reports", "quotes"):
            outputs[topic] = call("export", day, topic, "--format", "jsonl")
    by_symbol: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for name, text in outputs.items():
        for row in map(json.loads, text.splitlines()):
            # What has no symbol matters only to a probe that has the day to itself.
            by_symbol[row.get("symbol") or probes[0].symbol][name].append(row)
    return by_symbol


def money(value: Any) -> str:
    return "-" if value in (None, "", "-") else f"{Decimal(str(value).lstrip('@')).normalize():f}"


def judge(probe: Probe, output: dict[str, list[Row]]) -> list[str]:
    """Compare what the probe's last step caused with what the case expects of it."""
    step = probe.steps[-1]
    since = probe.times[-2] + SECOND / 4 if len(probe.times) > 1 else clock("00:00:00")

    def caused(topic: str) -> list[Row]:
        return [row for row in output[topic] if datetime.fromisoformat(row["time"]) > since]

    def name(order_id: str) -> str:
        return order_id.removeprefix(f"{probe.symbol}-")

    def expected(kind: str) -> list[list[str]]:
        return [words[1:] for words in step.expected if words[0] == kind]

    faults = []

    def compare(what: str, want: object, got: object) -> None:
        if want != got:
            faults.append(f"{what}: expected {want}, got {got}")

    want_fills, got_fills = [], []
    fills = caused("fills")
    for qty, price, parties, *fees in expected("fill"):
        want_fills.append(" ".join([qty, money(price), parties, *map(money, fees)]))
    for index, fill in enumerate(fills):
        first, second = ("sell", "buy") if fill["taker"] == "sell" else ("buy", "sell")
        link = "x" if fill["taker"] == "none" else ">"
        words = [str(fill["qty"]), money(fill["price"])]
        words.append(name(fill[f"{first}_id"]) + link + name(fill[f"{second}_id"]))
        if index < len(want_fills) and len(want_fills[index].split()) > 3:
            words += [money(fill[f"{first}_fee"]), money(fill[f"{second}_fee"])]
        got_fills.append(" ".join(words))
    compare("fills", want_fills, got_fills)

    for status in ("canceled", "rejected"):
        got = sorted(name(row["id"]) for row in caused("reports") if row.get("status") == status)
        compare(status, sorted(word for words in expected(status) for word in words), got)

    reports = caused("reports")
    for order, reason in expected("reason"):
        got = [row["reason"] for row in reports if name(row.get("id") or "") == order]
        compare(f"order {order}'s last reason", [reason], got[-1:])
    got = [row["reason"] for row in reports if row.get("reason") and not row.get("status")]
    compare("refused", [reason for [reason] in expected("refused")], got)
    got = [f"{row['qty']} {money(row['price'])}" for row in reports if row.get("buy_order_id")]
    compare("busted", [f"{qty} {money(price)}" for qty, price in expected("busted")], got)

    want_book: dict[str, list[str]] = defaultdict(list)
    for order, qty, price, shown in expected("rests"):
        want_book[order].append(f"{qty} {money(price)} {shown}")
    want_book |= {order: [] for words in expected("gone") for order in words}
    for order, portions in want_book.items():
        got = [
            f"{row['qty']} {money(row['price'])} {'displayed' if row['displayed'] else 'hidden'}"
            for row in output["book"]
            if name(row["id"]) == order
        ]
        compare(f"order {order} rests", sorted(portions), sorted(got))

    for bid_size, bid, ask_size, ask in expected("best"):
        quote = output["quotes"][-1] if output["quotes"] else {}
        got = [money(quote.get(key) or None) for key in ("bid_size", "bid", "ask_size", "ask")]
        compare("published quote", [money(word) for word in (bid_size, bid, ask_size, ask)], got)
    return [f"  {step.where}: {' '.join(step.words)}\n    {fault}" for fault in faults]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--pegboard", default="pegboard", help="the command to test")
    args = parser.parse_args()
    files = args.files or sorted(Path(__file__).parent.glob("*.cases"))
    cases = [case for path in files for case in parse(path)]
    cases += [mirror(case) for case in cases if not case.one_way]

    days: dict[object, list[Probe]] = defaultdict(list)
    prefixes = [(case, case.steps[: n + 1]) for case in cases for n in range(len(case.steps))]
    for number, (case, steps) in enumerate(prefixes):
        if steps[-1].expected or steps[-1].words[0] != "quote" or len(steps) > 1:
            times = schedule(steps)
            is_alone = any(step.words[0] in DAY_WIDE for step in steps)
            day = number if is_alone else (case.rules, json.dumps(case.settings), times[-1])
            days[day].append(Probe(case, steps, times, f"T{number}"))

    def check(day: object) -> list[tuple[Probe, list[str]]]:
        try:
            output = run(shlex.split(args.pegboard), days[day])
            return [(probe, judge(probe, output[probe.symbol])) for probe in days[day]]
        except (RuntimeError, OSError, KeyError, ValueError, subprocess.TimeoutExpired) as error:
            return [(probe, [f"  {type(error).__name__}: {error}"]) for probe in days[day]]

    with ThreadPoolExecutor(2) as pool:
        results = [result for day in pool.map(check, days) for result in day]
    first_fault: dict[int, tuple[Case, list[str]]] = {}
    for probe, faults in sorted(results, key=lambda result: len(result[0].steps)):
        if faults:
            first_fault.setdefault(id(probe.case), (probe.case, faults))
    for case, faults in first_fault.values():
        print(f"FAILED {case.title}", *faults, sep="\n")
    print(f"{len(cases) - len(first_fault)} passed, {len(first_fault)} failed")
    return 1 if first_fault or not cases else 0


if __name__ == "__main__":
    sys.exit(main())
