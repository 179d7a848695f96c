"""Plants a fault in the engine for each rule of the checker, and prints the audits as JSON.

Compiled code cannot be patched, so this runs as a script, on the source.
"""

import json
import sys
from pathlib import Path
from unittest import mock

from pegboard_matcher.engine import rule_sets
from pegboard_matcher.engine.book import market, orders, pricing, queues
from pegboard_matcher.engine.rules import activation, execution, fees, opening, sip_events, walk
from support.small_days import audited, event, make_day, order, quote

MARKET = quote("10.00", "10.10")
EARLY, OPEN = {"time": "09:00:00"}, event("clock", time="09:30:00", symbol=None)
fee, listing, rule_set = execution.fee, market.Listing.__init__, rule_sets.RuleSet.__init__


def with_no_lot(self, *args):
    listing(self, *args)
    self.round_lot = 1


def as_version_1(self, filing, engine_version):
    rule_set(self, filing, 1)


def cross(**buy):
    return [order("S", "sell", 100, "10.05"), order("B", "buy", **{"qty": 100} | buy)]


# By check: what is replaced, by what, and rows that meet the fault.
FAULTS = {
    "trade_through": (
        (activation, "_reach", lambda book, order: order.limit),
        [quote("10.00", "10.02"), *cross(price="10.05", tif="ioc")],
    ),
    "limit": (
        (activation, "_reach", lambda book, order: order.limit + 10_000),
        [MARKET, *cross(price="10.04")],
    ),
    "size": (
        (walk.Walk, "_shortfall", lambda self: None),
        [MARKET, *cross(price="10.05", qty=200, tif="fok")],
    ),
    "lifetime": (
        (activation, "is_immediate", lambda terms: False),
        [MARKET, order("B", "buy", 100, "10.01", tif="ioc", flags="hidden")],
    ),
    "displayed_priority": (
        (queues.Part, "is_after", lambda self, other: True),
        [MARKET, order("FIRST", "sell", 100, "10.05"), *cross(price="10.05")],
    ),
    "minimum": (
        (orders.Order, "minimum", lambda self: 0),
        [MARKET, *cross(price="10.05", qty=300, min_qty=300, flags="hidden")],
    ),
    "short_sale": (
        (pricing, "is_restricted", lambda short, view: False),
        [
            *(MARKET, event("status", state="ssr_on"), order("B", "buy", 100, "10.00")),
            order("S", "short", 100, "10.00"),
        ],
    ),
    "band": (
        (sip_events, "bands", lambda book, bands: None),
        [MARKET, event("bands", lower="9.50", upper="10.04"), *cross(price="10.05")],
    ),
    "halt": (
        (sip_events, "notice", lambda book, notice: None),
        [MARKET, event("status", state="halted"), *cross(price="10.05")],
    ),
    "post_only": (
        (fees, "worth_taking", lambda schedule, improvement: True),
        [MARKET, *cross(price="10.05", flags="post_only")],
    ),
    "fee": (
        (execution, "fee", lambda *args: fee(*args) + 1),
        [MARKET, *cross(price="10.05")],
    ),
    "locking_quote": (
        (pricing, "displayed_price", lambda view, own_offer: view.away_offer),
        [MARKET, order("B", "buy", 100, "10.10")],
    ),
    "quote": (
        (market.Listing, "__init__", with_no_lot),
        [MARKET, order("B", "buy", 50, "10.01")],
    ),
    "opening": (
        (opening, "_why_no_cross", lambda book: None),
        [*[row | EARLY for row in (quote("10.00", None), *cross(price="10.05"))], OPEN],
    ),
    "discretion": (
        (rule_sets.RuleSet, "__init__", as_version_1),
        [
            *(MARKET, order("S", "sell", 100, "10.00", flags="hidden")),
            event("signal", side="buy", until="10:01:00"),
            order("B", "buy", 100, type="primary_peg"),
        ],
    ),
    "stray_symbol": (
        (rule_sets.RuleSet, "__init__", as_version_1),
        [order("B", "buy", 0, "10.00") | EARLY, OPEN],
    ),
}

if __name__ == "__main__":
    folder, verdicts = Path(sys.argv[1]), {}
    for check, (patch, rows) in FAULTS.items():
        audited(make_day(folder / f"sound-{check}", rows))
        with mock.patch.object(*patch):
            verdicts[check] = audited(make_day(folder / check, rows), status=1)
    print(json.dumps(verdicts))
