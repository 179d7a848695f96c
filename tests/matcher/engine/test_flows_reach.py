"""The flows for each new rule do bring it about, and meet it with the rules around it."""

from types import SimpleNamespace

import pytest

from second_model import Model
from second_model.checks import exposure
from second_model.flows import NEW_RULES, aimed_at
from second_model.operated import SCHEDULES, USUAL_COLLAR
from second_model.orders import BUY, DOLLAR, PEGS, SELL, Order

# The soak holds the engine to the model on these flows, and on several times as many more.
SEEDS = range(40)


def steps(rule):
    """Each row with its events, and with each book and order as it stood before."""
    for seed in SEEDS:
        settings, rows = aimed_at(rule, seed)
        model = Model(**settings)
        for row in rows:
            book = model.peek(row.get("symbol"))
            was = SimpleNamespace(**vars(book))
            orders = {(o.member, o.id): o for one in model.books.values() for o in one.orders}
            parked = {name for name, order in orders.items() if order.parts[0].price is None}
            timers = any(one.signal_timers for one in model.books.values())
            shown = {name: order.shown.price for name, order in orders.items()}
            amounts = exposure(book, Order(row), None) if row["event"] == "order" else {}
            events = model.apply(row)
            orders.setdefault((row.get("member", ""), row.get("id")), amounts and Order(row))
            yield SimpleNamespace(
                row=row, events=events, model=model, book=model.peek(row.get("symbol")), was=was,
                orders=orders, parked=parked, timers=timers, amounts=amounts, shown=shown,
            )  # fmt: skip


def of_kind(step, kind):
    return [event for event in step.events if event[0] == kind]


def reasons(step):
    for event in of_kind(step, "report"):
        yield f"{event[5]} {event[7]}"
    for event in of_kind(step, "refusal"):
        yield f"refusal {event[3]}"


def canceled(step, reason):
    for event in of_kind(step, "report"):
        if event[5:] == ("canceled", 0, reason):
            order = step.orders[event[3:5]]
            yield "a peg" if order.type in PEGS else "a reserve" if order.max_floor else "a limit"
            if order.tif == "gtt" or (order.adjusted and step.timers):
                yield "one with a timer"
            if event[3:5] in step.parked:
                yield "one with no price"


def halts(step):
    book, was = step.book, step.was
    for _, _, _, state in of_kind(step, "state"):
        by_operator = state.startswith("operator")
        if was.sip_halt if by_operator else was.operator_halt:
            yield f"{state} under the other halt" + " with the opening due" * book.opening_due
        elif was.opening_due and of_kind(step, "fill"):
            yield f"an opening at {state}"


def suspensions(step):
    yield from canceled(step, "suspended")
    if step.row["event"] == "suspend" and of_kind(step, "repriced"):
        yield "others move"


def busts(step):
    for *_, buyer, seller in of_kind(step, "bust"):
        yield "of a live order" if {buyer, seller} & set(step.orders) else "of finished orders"


def close(step):
    if step.row["event"] == "end":
        said = [event for event in step.events if event[0] == "state"]
        yield f"{step.row['cause']}, {'reported' if said else 'silent'}"
        yield from canceled(step, "expired")
        if any(event[1] < step.row["time"] for event in step.events):
            yield "a timer fires first"


def risk(step):
    if any(event[5] == "accepted" for event in of_kind(step, "report")):
        for name, most in step.model.risk_limits.get(step.row["member"], {}).items():
            if step.amounts[name] == most:
                yield f"accepted at {name}"
    for name, most in step.model.risk_limits.get(step.row.get("member"), {}).items():
        if step.amounts.get(name) == most + 1:
            yield f"one step beyond {name}"
    if step.amounts and "price" not in step.row and "rejected risk_order_value" in reasons(step):
        yield "valued with no limit"


def special_orders(step):
    member, most = step.row.get("member"), step.model.max_special_orders
    if "rejected too_many_orders" in reasons(step):
        order = Order(step.row)
        yield "a peg" if order.type in PEGS else "hidden" if not order.displays else "displayed"
        yield "a reserve order" if order.max_floor else "STP" if order.stp else "neither"
    if sum(order.special and order.member == member for order in step.book.orders) == most:
        for event in of_kind(step, "report"):
            if event[3:5] == (member, step.row.get("id")) and event[5] in ("accepted", "replaced"):
                is_special = step.orders[event[3:5]].special
                yield f"{'special' if is_special else 'other'} {event[5]} at the limit"


def collar(step):
    row, book = step.row, step.book
    for event in of_kind(step, "repriced"):
        if event[6] == "collar":
            moved_by = "session" if book.regular != step.was.regular else row["event"]
            yield f"repriced by {moved_by}"
            yield "the usual table" if step.model.collar == USUAL_COLLAR else "a narrow table"
            if "post_only" in step.orders[event[3:5]].flags:
                yield "a Post Only order"
    for _, _, symbol, price, _, taker, buyer, seller, *_ in of_kind(step, "fill"):
        traded = step.model.books[symbol]
        for s, name in ((BUY, buyer), (SELL, seller)):
            rested, end = step.shown.get(name), traded.collar[s]
            if taker == "none" and rested and end and s * rested > s * end:
                yield "a displayed order opens from beyond it"
        if price in traded.collar.values():
            yield "an opening at its end" if taker == "none" else "a fill at its end"
            for order in (step.orders[buyer], step.orders[seller]):
                yield from ["a peg at its end"] * (order.type in PEGS)
                yield from ["a restricted short at its end"] * (order.short and traded.ssr)
    if "iso" in row.get("flags", ()) and "canceled unfilled" in reasons(step):
        s = BUY if row["side"] == "buy" else SELL
        end, rests = book.collar[s], book.best_displayed(-s)
        if end and rests and s * end < s * rests <= s * row["price"]:
            yield "an ISO stops"
    if book.collar[BUY] and book.luld[BUY]:
        yield "the band is tighter" if book.band[BUY] < book.collar[BUY] else "the band is wider"


def half_penny(step):
    for event in of_kind(step, "fill"):
        if event[3] > DOLLAR and event[3] % 10_000:
            yield "a fill at a half cent" if event[3] % 5000 == 0 else "a finer fill"
    book = step.book
    if book.tick != step.was.tick and book.orders:
        yield f"a tick of {book.tick} under orders" + " in the pilot" * bool(book.tick_group)
        if book.tick == 10_000 and any((order.limit or 0) % 10_000 for order in book.orders):
            yield "a limit is left off the tick"


def fees(step):
    for event in of_kind(step, "fill"):
        for number, changes in enumerate(SCHEDULES):
            if changes.items() <= step.model.fees.items():
                yield f"schedule {number}"
        yield "below $1.00" if event[3] < DOLLAR else "from $1.00 up"
        if event[3] < DOLLAR and min(event[8:10]) < 0:
            yield "a rebate below $1.00"


CANCELED = ["a limit", "a peg", "a reserve", "one with a timer"]
LIMITS = ("order_qty", "order_value", "open_value")
EXPECTED = {
    "halts": (halts, [
        *(f"{state} under the other halt" for state in ("halted", "trading", "operator_halted")),
        "operator_resumed under the other halt with the opening due",
        "trading under the other halt with the opening due",
        "an opening at trading", "an opening at operator_resumed",
        "rejected operator_halt", "rejected halted", "cancel_rejected operator_halt",
        "refusal already_halted", "refusal not_halted", "refusal unknown_symbol",
    ]),
    "suspensions": (suspensions, [
        *CANCELED, "one with no price", "others move",
        "rejected suspended", "refusal already_suspended", "refusal not_suspended",
    ]),
    "busts": (busts, [
        "of a live order", "of finished orders", "refusal unknown_trade", "refusal already_busted",
    ]),
    "close": (close, [
        *CANCELED, "a timer fires first",
        "closed, reported", "closed, silent", "end_of_input, silent",
    ]),
    "risk": (risk, [
        *(f"{edge} max_{name}" for edge in ("accepted at", "one step beyond") for name in LIMITS),
        *(f"{status} risk_{name}" for status in ("rejected", "cancel_rejected") for name in LIMITS),
        "valued with no limit",
    ]),
    "collar": (collar, [
        "repriced by trade", "repriced by order", "the usual table", "a narrow table",
        "the band is tighter", "the band is wider", "an ISO stops", "a Post Only order",
        "a fill at its end", "a peg at its end", "a restricted short at its end",
    ]),
    "collar_sessions": (collar, [
        "repriced by session", "an opening at its end", "a displayed order opens from beyond it",
    ]),
    "half_penny": (half_penny, [
        "a fill at a half cent", "a finer fill", "refusal bad_value",
        "a limit is left off the tick",
        "a tick of 5000 under orders", "a tick of 10000 under orders",
        "a tick of 5000 under orders in the pilot",
    ]),
    "fees": (fees, [
        *(f"schedule {number}" for number in range(len(SCHEDULES))),
        "from $1.00 up", "below $1.00", "a rebate below $1.00",
    ]),
    "special_orders": (special_orders, [
        "a peg", "hidden", "displayed", "a reserve order", "STP",
        "special accepted at the limit", "other accepted at the limit",
        "special replaced at the limit",
    ]),
}  # fmt: skip


@pytest.mark.parametrize("rule", NEW_RULES)
def test_the_flows_reach_it(rule):
    notice, expected = EXPECTED[rule]
    missing = set(expected)
    for step in steps(rule):
        missing -= {*notice(step), *reasons(step)}
        if not missing:
            break
    assert not missing
