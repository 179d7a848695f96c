"""Plants a fault in the engine for each rule of the checker, and prints the audits as JSON.

Compiled code cannot be patched, so this runs as a script, on the source.
"""

import json
import sys
from pathlib import Path
from unittest import mock

from pegboard.audit import verdict
from pegboard.audit.day import audit_day
from pegboard_core.model.prices import CENT
from pegboard_core.store import open_day
from pegboard_matcher.engine import exchange, rule_sets
from pegboard_matcher.engine.book import (
    book,
    cohorts,
    crumbling,
    market,
    orders,
    pricing,
    queues,
    trade_log,
)
from pegboard_matcher.engine.rules import (
    activation,
    admission,
    collar,
    commands,
    execution,
    fees,
    opening,
    repricing,
    signals,
    sip_events,
    value_limits,
    walk,
)
from support.small_days import audited, event, make_day, order, quote

MARKET = quote("10.00", "10.10")
EARLY, OPEN = {"time": "09:00:00"}, event("clock", time="09:30:00", symbol=None)
fee, listing, rule_set = execution.fee, market.Listing.__init__, rule_sets.RuleSet.__init__
set_limits = signals._set_limits


def with_no_lot(self, *args):
    listing(self, *args)
    self.round_lot = 1


def as_version_1(self, filing, engine_version):
    rule_set(self, filing, 1)


def cross(**buy):
    return [order("S", "sell", 100, "10.05"), order("B", "buy", **{"qty": 100} | buy)]


def altered(owner, name, change):
    """A patch that gives `change` what the real function returns, and then its arguments."""
    real = getattr(owner, name)
    return owner, name, lambda *args: change(real(*args), *args)


def peg_fault(kind, *rows, **terms):
    """One type of peg rests a cent too high, and a seller that would take less meets it."""
    source = "anchor" if "offset" in terms else "_pegged_price"
    return (
        altered(pricing, source, lambda price, its, *_: price + CENT * (its.type == kind)),
        [MARKET, *rows, order("B", "buy", 100, type=kind, **terms), SELLER],
    )


def set_limit_too_low(book, side, limits, why):
    set_limits(book, side, [(order, limit - CENT) for order, limit in limits], why)


def cancel_all_fixed(into, cohort, view):
    into += [part.order for queue in cohort.ladder.queues for part in queue.parts()]


def bust_again(context, trade_id):
    context.writer.write(context.find_trade(trade_id))


def peg(id, side, kind, **terms):
    return order(id, side, 100, type=f"{kind}_peg", **terms)


def hidden(id, side, price, **terms):
    return order(id, side, 100, price, flags="hidden", **terms)


SELLER = order("S", "sell", 100, "9.90", tif="ioc", flags="iso")
CROSSING = quote("10.00", "10.02")
RETAIL_BID = order("B", "buy", 100, type="retail_liquidity")
SIGNAL = event("signal", side="buy", until="10:01:00")
LAST_SALE = event("trade", price="10.05", qty=100)
FIXED = [MARKET, peg("B", "buy", "fixed_midpoint")]
POST_ONLY = order("S", "sell", 100, "10.05", flags="post_only")
TRADED, BUST = [MARKET, *cross(price="10.05")], event("bust", trade_id=1, symbol=None)
SUSPEND = event("suspend", member="M", symbol=None)
OF_M = order("B", "buy", 200, "10.00", member="M")
RISK_LIMITS = {"max_order_qty": 200, "max_order_value": 2000, "max_open_value": 4000}
# Three venues are at the bid, and within a millisecond two of them leave it.
CRUMBLING = [
    *[quote("10.00", "10.01", venue=venue) for venue in ("XNGS", "EDGX", "BATS")],
    *[quote("9.99", "10.01", venue=venue, time="10:00:05") for venue in ("XNGS", "EDGX")],
]

# By check, and after a colon by case: what is replaced and by what, rows that meet the fault, and
# any settings.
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
            peg("B", "buy", "primary"),
        ],
    ),
    "stray_symbol": (
        (rule_sets.RuleSet, "__init__", as_version_1),
        [order("B", "buy", 0, "10.00") | EARLY, OPEN],
    ),
    "peg_price: midpoint": peg_fault("midpoint_peg"),
    "peg_price: offset": peg_fault("offset_peg", offset="0.02"),
    "peg_price: market": peg_fault("market_peg", offset="-0.02"),
    "peg_price: primary": peg_fault("primary_peg"),
    "peg_price: discretionary": peg_fault("discretionary_peg"),
    "peg_price: corporate": peg_fault("corporate_peg", LAST_SALE),
    "peg_price: discretionary rests too low": (
        altered(pricing, "_pegged_price", lambda price, its, *_: price - CENT * its.pegged),
        [MARKET, peg("B", "buy", "discretionary"), SELLER],
    ),
    "peg_price: retail liquidity": (
        altered(pricing, "_pegged_price", lambda price, its, *_: price + CENT * its.retail_only),
        [
            *(MARKET, RETAIL_BID),
            peg("S", "sell", "midpoint", tif="ioc", flags="retail"),
        ],
    ),
    "peg_price: a taker past its peg": (
        (activation, "_reach", lambda book, order: order.limit),
        [MARKET, hidden("S", "sell", "10.07"), peg("B", "buy", "midpoint")],
    ),
    "peg_price: in a locked market": (
        (pricing, "why_idle", lambda kind, view: None),
        [quote("10.00", "10.00"), peg("B", "buy", "offset"), SELLER],
    ),
    "peg_price: in the opening": (
        altered(pricing, "_pegged_price", lambda price, *_: price + CENT),
        [
            *(MARKET | EARLY, peg("B", "buy", "midpoint") | EARLY),
            *(order("S", "sell", 100, "10.06") | EARLY, OPEN),
        ],
    ),
    "peg_price: half-penny ticks": (
        (market.View, "below", lambda view, price: price - CENT),
        [
            MARKET,
            event("security", mpv="0.005"),
            peg("B", "buy", "primary"),
            SELLER,
        ],
    ),
    "sliding: behind the offer": (
        (pricing, "_slide_hidden", lambda price, short, view: min(price, view.offer - CENT)),
        [MARKET, hidden("B", "buy", "10.20"), SELLER],
    ),
    "sliding: at our own odd lot": (
        (pricing, "_slide_hidden", lambda price, short, view: min(price, view.offer)),
        [
            *(MARKET, order("ODD", "sell", 10, "10.05")),
            *(hidden("B", "buy", "10.07", min_qty=100), SELLER),
        ],
    ),
    "sliding: the midpoint constraint": (
        (
            rule_sets.RuleSet,
            "__init__",
            lambda self, _, version: rule_set(self, "2022-04", version),
        ),
        [MARKET, hidden("B", "buy", "10.08"), SELLER],
        {"rules": "pre-2022-04"},
    ),
    "discretion: past the midpoint": (
        altered(pricing, "_discretion", lambda price, kind, _: price + CENT * kind.pegged),
        [
            MARKET,
            peg("B", "buy", "discretionary"),
            order("S", "sell", 100, "10.06"),
        ],
    ),
    "discretion: past the last sale": (
        (pricing, "_under_last_sale", lambda kind, price, view: price),
        [
            *(MARKET, LAST_SALE | {"price": "10.02"}, peg("B", "buy", "corporate")),
            order("S", "sell", 100, "10.04"),
        ],
    ),
    "discretion: under a given signal": (
        (market.View, "unstable", lambda view: False),
        [
            *(MARKET, peg("B", "buy", "discretionary"), SIGNAL),
            order("S", "sell", 100, "10.03"),
        ],
    ),
    "discretion: under the built-in signal": (
        (market.View, "unstable", lambda view: False),
        [
            *(*CRUMBLING[:3], peg("B", "buy", "discretionary"), *CRUMBLING[3:]),
            order("S", "sell", 100, "10.00", time="10:00:05.001"),
        ],
        {"signal": "2017"},
    ),
    "signal: a given one is ignored": ((signals, "fire", lambda *args: None), [MARKET, SIGNAL]),
    "signal: the built-in one is missed": (
        (crumbling, "_threshold", lambda spread: 10**6),
        CRUMBLING,
        {"signal": "2017"},
    ),
    "signal: the built-in one is needless": (
        (crumbling, "_threshold", lambda spread: -(10**6)),
        [MARKET],
        {"signal": "2017"},
    ),
    "signal: it does not end": (
        (signals, "end", lambda side: None),
        [MARKET, event("signal", side="buy"), hidden("B", "buy", "10.05"), SELLER],
    ),
    "signal: a D-Limit moves too far": (
        (signals, "_set_limits", set_limit_too_low),
        [MARKET, hidden("B", "buy", "10.00", type="d_limit"), SIGNAL],
    ),
    "fixed_midpoint: its price": (
        altered(market.View, "see", lambda _, view, *__: setattr(view, "midpoint", view.bid)),
        [*FIXED, SELLER],
    ),
    "fixed_midpoint: a missed cancel": (
        (repricing, "_find_unfixed", lambda *args: None),
        [*FIXED, quote("10.00", "10.12")],
    ),
    "fixed_midpoint: a needless cancel": (
        (repricing, "_find_unfixed", cancel_all_fixed),
        [MARKET, order("B", "buy", 100, "10.02", type="fixed_midpoint_peg")],
    ),
    "trade_now: missed": (
        (orders.Order, "trades_now", lambda order: False),
        [MARKET, hidden("B", "buy", "10.05"), POST_ONLY],
    ),
    "trade_now: unasked": (
        (orders.Order, "trades_now", lambda order: True),
        [MARKET, peg("B", "buy", "midpoint"), POST_ONLY],
    ),
    "recheck": (
        (cohorts.Cohort, "_may_recheck", lambda cohort, view: True),
        [MARKET, order("B", "buy", 100, "10.05"), peg("S", "sell", "midpoint"), CROSSING],
    ),
    "retail": (
        (walk.Walk, "_why_passed", lambda walk, cohort: None),
        [
            MARKET,
            RETAIL_BID,
            hidden("H", "buy", "10.01"),
            SELLER,
        ],
    ),
    "hidden_priority: for a displayed order": (
        (walk.Walk, "_meet_in_time_order", lambda *args: True),
        [MARKET, order("LIT", "buy", 100, "10.01"), hidden("B", "buy", "10.03"), SELLER],
    ),
    "hidden_priority: for another hidden order": (
        (walk.Walk, "_why_passed", lambda walk, cohort: cohort.kind.pegged or None),
        [MARKET, hidden("H", "buy", "10.03"), peg("B", "buy", "midpoint"), SELLER],
    ),
    "hidden_priority: a minimum that was met": (
        (orders.Order, "minimum", lambda order: order.min_qty and order.min_qty + 1),
        [MARKET, hidden("H", "buy", "10.01"), hidden("B", "buy", "10.03", min_qty=100), SELLER],
    ),
    "nbbo": (
        altered(market.View, "see", lambda _, view, *__: setattr(view, "bid", view.away_bid)),
        [MARKET, order("B", "buy", 100, "10.01"), hidden("H", "buy", "10.03"), SELLER],
    ),
    "halt: the operator's": (
        (commands, "set_halt", lambda book, halted: None),
        [MARKET, event("halt"), *cross(price="10.05")],
    ),
    "halt: lifted by the SIP": (
        (market.Listing, "set_halts", lambda listing, *both: setattr(listing, "halted", any(both))),
        [
            *(MARKET, hidden("S", "sell", "10.12"), hidden("B", "buy", "10.15"), event("halt")),
            *(event("status", state="trading"), quote("10.00", "10.20")),
        ],
    ),
    "collar": (
        (collar, "follow", lambda book: None),
        [MARKET, LAST_SALE | {"price": "9.10"}, *cross(price="10.05")],
        {"collar": True},
    ),
    "tick": (
        (market.Listing, "mpv", lambda listing, price: CENT // 2),
        [MARKET, order("B", "buy", 100, "10.005")],
    ),
    "fee: for taking displayed shares": (
        (fees, "_remove_displayed", lambda schedule: schedule.remove),
        TRADED,
        {"fees": {"remove_displayed": "0.0006"}},
    ),
    "suspension: an order is accepted": (
        (admission, "_check_session", lambda *args: None),
        [MARKET, SUSPEND, OF_M],
    ),
    "suspension: an order is left": (
        (book.Book, "orders_of", lambda *args: []),
        [MARKET, OF_M, SUSPEND],
    ),
    **{
        f"risk_limit: {name}": (
            (value_limits, "_is_over", lambda amount, limit: False),
            [MARKET, OF_M, OF_M | {"id": "C", "qty": 201}],
            {"risk_limits": {"M": {name: limit}}},
        )
        for name, limit in RISK_LIMITS.items()
    },
    "risk_limit: max_special_orders": (
        (admission, "_check_count", lambda book, member: None),
        [MARKET, peg("B", "buy", "midpoint"), order("C", "buy", 100, "9.00", stp="decrement")],
        {"max_special_orders": 1},
    ),
    "bust: twice": ((commands, "bust", bust_again), [*TRADED, BUST, BUST]),
    "bust: ignored": ((commands, "bust", lambda *args: None), [*TRADED, BUST]),
    "bust: of another trade": (
        altered(trade_log.TradeLog, "find", lambda trade, *_: setattr(trade, "qty", 1) or trade),
        [*TRADED, BUST],
    ),
    "close": (
        (exchange.Exchange, "_change_session", lambda *args: None),
        [MARKET, OF_M, event("clock", time="17:00:00", symbol=None)],
    ),
}


def verdict_of(day):
    return verdict.verdict_of(audit_day(open_day(str(day))), None)


if __name__ == "__main__":
    folder, verdicts = Path(sys.argv[1]), {}
    for number, (name, (patch, rows, *settings)) in enumerate(FAULTS.items()):
        chosen = settings[0] if settings else {}
        audited(make_day(folder / f"sound-{number}", rows, **chosen))
        with mock.patch.object(*patch):
            verdicts[name] = verdict_of(make_day(folder / str(number), rows, **chosen))
    print(json.dumps(verdicts))
