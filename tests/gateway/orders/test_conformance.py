"""The conformance cases give the same fills through the gateway as through `run`."""

from collections import defaultdict
from datetime import datetime
from pathlib import Path

import pytest

from conformance.check import input_row, mirror, parse, schedule
from gateway.clients import fields_of, stamp
from gateway.processes import up
from gateway.rig import DATE, Rig, arrivals_of
from pegboard.runs.days import match_day
from pegboard_core.model.prices import parse_price
from pegboard_core.model.settings import DaySettings
from pegboard_core.store import open_day
from support.commands import pegboard

# Written from IEX's specification, and not from the gateway's tables.
TAGS = {
    "buy": "54=1", "sell": "54=2", "short": "54=5 114=N", "short_exempt": "54=6 114=N",
    "day": "59=0", "ioc": "59=3", "fok": "59=4", "gtx": "59=5", "gtt": "59=6", "sys": "59=M",
    "limit": "40=2 18=i", "market": "40=1 18=i", "d_limit": "40=2 18=j",
    "primary_peg": "40=P 18=R", "midpoint_peg": "40=P 18=M", "discretionary_peg": "40=P 18=d",
    "corporate_peg": "40=P 18=z", "offset_peg": "40=P 18=o", "market_peg": "40=P 18=P",
    "fixed_midpoint_peg": "40=P 18=M 20004=Y", "retail_liquidity": "40=P 18=M 9416=T",
    "hidden": "111=0", "iso": "18=f", "retail": "9416=R", "post_only": "20001=Y",
    "cancel_if_slid": "20002=Y", "trade_now": "20003=Y",
    "composite": "9500=C", "cancel_remaining": "9500=M", "aon_remaining": "9500=A",
    "cancel_oldest": "7928=G1O", "cancel_newest": "7928=G1N", "cancel_both": "7928=G1B",
    "cancel_smaller": "7928=G1S", "decrement": "7928=G1D",
    "cancel": "20005=C", "reprice": "20005=R",
}  # fmt: skip
NUMBERS = {
    "symbol": 55,
    "qty": 38,
    "price": 44,
    "offset": 211,
    "min_qty": 110,
    "max_floor": 111,
    "display_range": 8020,
}
WORDS = ("side", "type", "tif", "min_qty_mode", "stp", "after_signal")

CASES = [
    case
    for path in sorted(Path(__file__).parents[2].glob("conformance/*.cases"))
    for case in parse(path)
    # The cases here share one day, and only their orders come over FIX.
    if not case.settings and path.stem != "operator"
]
CASES += [mirror(case) for case in CASES if not case.one_way]


def merged(cases):
    """Their input rows by time, each case in a symbol of its own."""
    rows = [
        input_row(step.words, f"T{number}", time)
        for number, case in enumerate(cases)
        for step, time in zip(case.steps, schedule(case.steps), strict=True)
    ]
    return sorted(rows, key=lambda row: datetime.fromisoformat(row["time"]))


class Members:
    """Each member of the cases has a session of its own."""

    def __init__(self, connect):
        self.connect, self.clients, self.orders = connect, {}, {}
        self.received = defaultdict(list)
        self.requests = 0

    def send(self, row):
        """It waits for the answer."""
        member = row["member"]
        if member not in self.clients:
            self.clients[member] = self.connect(member)
        client = self.clients[member]
        numbers = {tag: row[name] for name, tag in NUMBERS.items() if name in row}
        self.requests += 1
        if row["event"] == "order":
            words = ["limit", "day", *(row[n] for n in WORDS if n in row), *row.get("flags", [])]
            fields = fields_of(" ".join(TAGS[word] for word in words)) | numbers | {11: row["id"]}
            if "until" in row:
                fields[126] = stamp(int(datetime.fromisoformat(row["until"]).timestamp() * 10**9))
            self.orders.setdefault(row["id"], fields)
        else:
            order = self.orders[row["id"]]
            fields = order | numbers | {11: f"R{self.requests}", 41: order[11]}
        msg_type = {"order": "D", "cancel": "F", "replace": "G"}[row["event"]]
        client.send(msg_type, f"47=A 60={stamp(client.now())}", fields)
        self.received[member] += client.until(f"11={fields[11]}")
        if self.received[member][-1].get(150) == "5":
            self.orders[row["id"]] = fields

    def fills(self):
        """By symbol and member, as the members were told."""
        told = defaultdict(list)
        for member, client in self.clients.items():
            for message in self.received[member] + client.drain():
                if message.get(150) in ("1", "2"):
                    side = "buy" if message[54] == "1" else "sell"
                    fill = side, parse_price(message[31]), int(message[32]), int(message[151])
                    told[message[55], member].append(fill)
        return {key: sorted(fills) for key, fills in told.items()}


def fills_of(day):
    names = ["price", "qty", "taker"]
    names += [f"{side}_{name}" for side in ("buy", "sell") for name in ("id", "fee", "leaves")]
    fills, told = defaultdict(list), defaultdict(list)
    for fill in day.read("fills"):
        fills[fill.symbol].append([getattr(fill, name) for name in names])
        told[fill.symbol, fill.buy_member].append(("buy", fill.price, fill.qty, fill.buy_leaves))
        told[fill.symbol, fill.sell_member].append(("sell", fill.price, fill.qty, fill.sell_leaves))
    return fills, {key: sorted(each) for key, each in told.items()}


def run(folder, rows, rules):
    arrivals = arrivals_of(folder / "rows.jsonl", rows)
    day = open_day(str(folder / "run"))
    match_day(arrivals_of(folder / "rows.jsonl", rows), day, DaySettings(rules=rules), DATE, False)
    return arrivals, day


@pytest.mark.parametrize("rules", sorted({case.rules for case in CASES}))
def test_every_case_on_its_own_clock(tmp_path, rules):
    cases = [case for case in CASES if case.rules == rules]
    rows = merged(cases)
    arrivals, day = run(tmp_path, rows, rules)
    rig = Rig("00:00", day={"rules": rules})
    members = Members(lambda name: rig.client(name, "108=0"))
    for row, arrival in zip(rows, arrivals, strict=True):
        rig.time = max(rig.time, arrival.time)
        members.send(row) if "id" in row else rig.feed(arrival.event)
    told = members.fills()
    assert told == fills_of(day)[1]
    assert told or len(cases) <= 2, "only a rule set's lone case of a rejection has no fill"


def test_the_cases_that_need_no_clock_on_a_live_exchange(tmp_path):
    def needs_no_clock(case):
        return not any(step.at or step.words[0] in ("signal", "clock") for step in case.steps)

    cases = [case for case in CASES if case.rules == "2023-13" and needs_no_clock(case)]
    rows = merged(cases)
    arrivals, day = run(tmp_path, rows, "2023-13")
    by_time = defaultdict(list)
    for row, arrival in zip(rows, arrivals, strict=True):
        by_time[arrival.time].append((row, arrival.event))
    with up(tmp_path) as exchange:
        members = Members(lambda name: exchange.client(name, "108=0"))
        for steps in by_time.values():
            exchange.send_sip([event for row, event in steps if "id" not in row])
            for row, _ in steps:
                if "id" in row:
                    members.send(row)
        members.send(input_row(["order", "Z", "buy", "1", "1.00"], "LAST", datetime.now()))
        told = members.fills()
        pegboard("close", exchange.day)
    assert len(told) > 100
    assert (fills_of(open_day(exchange.day))[0], told) == fills_of(day)
