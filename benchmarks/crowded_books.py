"""Input rows for books that are legal but crowded. Each kind's rows grow as its size does.

python -m benchmarks.crowded_books KIND SIZE > rows.csv
"""

import csv
import sys
from collections.abc import Callable, Iterator
from datetime import date
from itertools import chain
from random import Random
from typing import TextIO

Row = dict[str, object]
Rows = Iterator[Row]
Kind = Callable[[int], Rows]

COLUMNS = (
    *("time", "event", "symbol", "id", "member", "side", "qty", "price", "type", "tif", "flags"),
    *("offset", "min_qty", "min_qty_mode", "max_floor", "stp", "session", "bid", "ask"),
    *("round_lot", "mpv"),
)
DATE = date(2024, 3, 5)
HUGE = 9_000_000
OWN: Row = {"member": "M", "stp": "cancel_oldest"}
MIDPOINT: Row = {"type": "midpoint_peg"}
# Pegs that enter under this quote are parked, which keeps the filling of a book quick.
NO_OFFER: Row = {"event": "quote", "bid": "200.00"}
HALF_PENNY: Row = {"event": "security", "mpv": "0.005"}
PENNY: Row = {"event": "security", "mpv": "0.01"}
ROUNDS = 2


def dollars(cents: int) -> str:
    return f"{cents / 100:.2f}"


def quote(bid: int, ask: int) -> Row:
    return {"event": "quote", "bid": dollars(bid), "ask": dollars(ask)}


def wobble(n: int, ask: int = 20_020) -> Row:
    return quote(20_000 + n % 2, ask + n % 2)


def order(side: str, n: object, qty: int, **fields: object) -> Row:
    return {"event": "order", "id": f"{side}{n}", "side": side, "qty": qty, **fields}


def whole(side: str, n: object, qty: int, **fields: object) -> Row:
    """Its minimum is its size."""
    return order(side, n, qty, min_qty=qty, **fields)


def hidden(cents: int) -> Row:
    return {"price": dollars(cents), "flags": "hidden"}


def cancel(side: str, n: object) -> Row:
    return {"event": "cancel", "id": f"{side}{n}"}


def taker(n: int, qty: int = 1) -> Row:
    return order("sell", f"-{n}", qty, price="199.00", tif="ioc")


def offsets(size: int) -> Rows:
    """Pegs, each with an offset of its own, while the quote moves."""
    for n in range(size // 4):
        yield order("buy", n, 100, type="offset_peg", offset=dollars(-1 - n))
    yield from map(wobble, range(size))


def slide(size: int) -> Rows:
    """Every quote slides every order. The reports must grow as the square; memory need not."""
    for n in range(size):
        yield order("buy", n, 100, price="250.00")
    for n in range(size):
        yield quote(20_000, 20_021 + n % 4000)


def blocked_minimums(size: int) -> Rows:
    """Hidden orders that cross, whose minimums block each other, and one small seller."""
    for n in range(size // 4):
        yield whole("buy", n, 1000 + n, **hidden(20_012))
    for n in range(size // 4):
        yield whole("sell", n, HUGE + n, **hidden(20_008))
    yield order("sell", "small", 100, **hidden(20_008))
    yield from map(wobble, range(size // 2))


def blocked_pegs(size: int) -> Rows:
    """Midpoint pegs on both sides that are too small, or too large, for each other."""
    for n in range(size // 2):
        yield whole("buy", n, 100 + n % 50, **MIDPOINT)
        yield whole("sell", n, HUGE + n, **MIDPOINT)


def own_cross(size: int) -> Rows:
    """One member's hidden orders come to cross when the offer lifts."""
    for side, price in (("sell", 20_025), ("buy", 20_030)):
        for n in range(size // 4):
            yield order(side, n, 100, **hidden(price), **OWN)
    for n in range(size // 2):
        yield wobble(n, 20_040)


def own_fok(size: int) -> Rows:
    """Fill-or-kill orders that meet only their own member's."""
    for side, price, tif in (("sell", "200.10", "day"), ("buy", "200.15", "fok")):
        for n in range(size // 2):
            yield order(side, n, 100, price=price, tif=tif, **OWN)


def offsets_and_limits(size: int) -> Rows:
    """Offset and Market Pegs on both sides, with limits of their own, and orders that take."""
    for n in range(size // 4):
        side, sign = ("buy", 1) if n % 2 else ("sell", -1)
        kind = "offset_peg" if n % 4 < 2 else "market_peg"
        offset, limit = -sign * (15 + n // 4), 20_010 + sign * (n * 37 % 1001 - 500)
        yield order(side, n, 1000, type=kind, offset=dollars(offset), price=dollars(limit))
    for n in range(size // 2):
        yield from (wobble(n), taker(n))


def capped_offsets(size: int) -> Rows:
    """Pegs whose offsets all take them to the offer, and orders that take."""
    for n in range(size // 4):
        yield order("buy", n, 100, type="offset_peg", offset=dollars(30 + n))
    for n in range(size // 2):
        yield from (wobble(n), taker(n))


def blocked_offsets(size: int) -> Rows:
    """Pegs with offsets of their own that cross, and whose minimums block each other."""
    for n in range(size // 4):
        yield whole("buy", n, 100, type="offset_peg", offset=dollars(30 + n))
        yield whole("sell", n, HUGE, type="offset_peg", offset=dollars(-30 - n))
    yield from map(wobble, range(size // 2))


def capped_limits(size: int) -> Rows:
    """Midpoint pegs, each with a limit of its own above the midpoint, and orders that take."""
    for n in range(size // 4):
        yield order("buy", n, 100, price=dollars(20_100 + n * 7919 % size), **MIDPOINT)
    for n in range(size // 2):
        yield from (wobble(n), taker(n))


def blocked_limits(size: int) -> Rows:
    """Blocked pegs with limits of their own, which come and go while the quote moves."""
    for n in range(size // 4):
        yield whole("buy", n, 100 + n % 50, price=dollars(20_100 + n), **MIDPOINT)
        yield whole("sell", n, HUGE + n, price=dollars(19_900 - n), **MIDPOINT)
        yield wobble(n)
        if n % 2:
            yield from (cancel("buy", n // 2), cancel("sell", n // 2))


def behind_minimums(size: int) -> Rows:
    """Small orders that pass over many minimums to take from the one order behind them."""
    for n in range(size // 2):
        yield whole("buy", n, 1000 + n, **hidden(20_010))
    yield order("buy", "last", HUGE, **hidden(20_010))
    yield from map(taker, range(size // 2))


def inexact_sums(size: int) -> Rows:
    """Sellers of odd sizes that no run of even buyers adds up to, while far orders come and go."""
    for n in range(size // 4):
        yield whole("buy", n, 1000, **hidden(20_012))
    for n in range(size // 4):
        yield whole("sell", n, 100 * size + 2 * n + 1, **hidden(20_008))
    for n in range(size // 6):
        yield from (wobble(n), order("buy", f"-{n}", 100, price="199.00"), cancel("buy", f"-{n}"))


def inexact_pegs(size: int) -> Rows:
    """The same with midpoint pegs, so that each quote moves them all."""
    for n in range(size // 4):
        yield whole("buy", n, 1000, **MIDPOINT)
    for n in range(size // 4):
        yield whole("sell", n, 100 * size + 2 * n + 1, **MIDPOINT)
    yield from map(wobble, range(size // 2))


def inexact_limits(size: int) -> Rows:
    """The same with a limit for each, beyond the midpoint."""
    for n in range(size // 4):
        yield whole("buy", n, 1000, price=dollars(20_100 + n), **MIDPOINT)
    for n in range(size // 4):
        yield whole("sell", n, 100 * size + 2 * n + 1, price=dollars(19_900 - n), **MIDPOINT)
    yield from map(wobble, range(size // 2))


def inexact_discretion(size: int) -> Rows:
    """The same with Discretionary Pegs, which meet only by their discretion."""
    for row in inexact_pegs(size):
        yield row | {"type": "discretionary_peg"} if "type" in row else row


def inexact_churn(size: int) -> Rows:
    """Sellers that no run of the buyers adds up to, while those buyers come and go."""
    for n in range(size // 4):
        yield whole("buy", n, 1000, **hidden(20_012))
    for n in range(size // 4):
        yield whole("sell", n, 100 * size + 1 + n % 900, **hidden(20_008))
    for n in range(size // 4):
        yield from (whole("buy", f"-{n}", 1000, **hidden(20_012)), cancel("buy", n))


def unequal_sizes(size: int) -> Rows:
    """All-or-none pegs, of even sizes on one side and odd ones on the other."""
    for n in range(size // 4):
        for side, qty in (("buy", 100 + 2 * n), ("sell", 101 + 2 * n)):
            yield whole(side, n, qty, min_qty_mode="aon_remaining", **MIDPOINT)
    yield from map(wobble, range(size // 2))


def small_first(size: int) -> Rows:
    """Buyers that stop at one small seller, and sellers behind it that no buyer is enough for."""
    yield order("sell", "small", 10, **MIDPOINT)
    for n in range(size // 3):
        yield whole("buy", n, 1000, min_qty_mode="cancel_remaining", **MIDPOINT)
        yield from (whole("sell", n, HUGE, min_qty_mode="aon_remaining", **MIDPOINT), wobble(n))


def held_back(size: int) -> Rows:
    """Minimums that one earlier seller holds back beyond the reach of every other."""
    yield whole("sell", "first", HUGE, **hidden(20_002))
    for n in range(size // 4):
        yield whole("buy", n, 100, **hidden(20_015))
    for n in range(size // 4):
        yield order("sell", n, 100, **MIDPOINT)
    yield from map(wobble, range(size // 2))


def own_pegs(size: int) -> Rows:
    """One member's pegs come to cross, among another's that no order is large enough for."""
    for n in range(size // 6):
        yield order("sell", n, 100, price="200.25", **MIDPOINT, member="M", stp="decrement")
        yield order("buy", n, 100, **MIDPOINT, member="M", stp="cancel_both")
        yield whole("sell", f"-{n}", HUGE, price="200.25", **MIDPOINT, member="N", stp="decrement")
    for n in range(size // 2):
        yield wobble(n, 20_060)


def decremented_fok(size: int) -> Rows:
    """Fill-or-kill orders that the other member's could fill, were they not decremented."""
    for n in range(size // 2):
        yield order("sell", n, 100, price="200.10", member="MN"[n % 2], stp="decrement")
    for n in range(size // 2):
        yield order("buy", n, 25 * size, price="200.15", tif="fok", member="M", stp="decrement")


def securities(size: int) -> Rows:
    """Changes of the round lot, over many displayed orders."""
    for n in range(size // 2):
        yield order("buy", n, 100, price="199.00")
    for n in range(size // 2):
        yield {"event": "security", "round_lot": (10, 100)[n % 2]}


def large_fok(size: int) -> Rows:
    """Fill-or-kill orders for more than a deep book of reserve orders has."""
    yield quote(20_000, 40_000)
    for n in range(size // 2):
        yield order("sell", n, 200, price=dollars(20_010 + n), max_floor=100)
    for n in range(size // 2):
        yield order("buy", n, HUGE, price="399.00", tif="fok")


def mixed_fok(size: int) -> Rows:
    """Fill-or-kill orders that the book could fill, were half of it not their own member's."""
    for n in range(size // 2):
        yield order("sell", n, 100, price="200.10", **OWN | {"member": "MN"[n % 2]})
    for n in range(size // 2):
        yield order("buy", n, 30 * size, price="200.15", tif="fok", **OWN)


def post_only(size: int) -> Rows:
    """Pegs without Trade Now, which Post Only orders lock."""
    for n in range(size // 2):
        yield order("buy", n, 100, type="market_peg", price=dollars(20_020 + n))
    for n in range(size // 2):
        yield order("sell", n, 100, price="200.20", flags="post_only")


def slid_apart(size: int) -> Rows:
    """Orders that one quote lets go to their many limits, and then quotes that move none."""
    for n in range(size // 2):
        yield order("buy", n, 100, price=dollars(20_100 + n))
    for n in range(size // 2):
        yield wobble(n, 40_000)


def d_limits(size: int) -> Rows:
    """Signals, with D-Limits at many prices behind the bid."""
    for n in range(size // 2):
        yield order("buy", n, 100, type="d_limit", price=dollars(19_900 - n))
    for _ in range(size // 2):
        yield {"event": "signal", "side": "buy"}


def other_session(size: int) -> Rows:
    """A member's `cancel_all` for one session, while it has many orders in another."""
    for n in range(size // 2):
        yield order("buy", n, 100, price="199.00", member="M", session="A")
    for _ in range(size // 2):
        yield {"event": "cancel_all", "member": "M", "session": "B"}


def scattered(count: int) -> list[int]:
    return Random(count).sample(range(count), count)


def scattered_sizes(size: int) -> Rows:
    """All-or-none pegs of scattered sizes, even on one side and odd on the other."""
    terms = {"min_qty_mode": "aon_remaining", **MIDPOINT}
    yield NO_OFFER
    for n, rank in enumerate(scattered(size)):
        yield whole("sell" if rank % 2 else "buy", n, 100 + rank, **terms)
    ranks = scattered(size)
    for n in range(ROUNDS):
        side = "sell" if ranks[n] % 2 else "buy"
        yield from (wobble(n), cancel(side, n), whole(side, f"-{n}", 100 + ranks[n], **terms))


def sums(size: int, buys: list[int]) -> Rows:
    yield NO_OFFER
    for n, rank in enumerate(scattered(size // 2)):
        yield whole("buy", n, buys[n % len(buys)], **MIDPOINT)
        yield whole("sell", n, 100 * (rank // len(buys)) + 51, **MIDPOINT)
    for n in range(ROUNDS):
        yield from (wobble(n), cancel("buy", n), whole("buy", f"-{n}", 100, **MIDPOINT))


def changing_sums(size: int) -> Rows:
    """Sellers of many odd sizes that no run of even buyers adds up to, while buyers change."""
    return sums(size, [100])


def alternating_sums(size: int) -> Rows:
    """The same, where every other buyer is too large for any seller, so no run is taken whole."""
    return sums(size, [100, HUGE])


def capped_offsets_and_limits(size: int) -> Rows:
    """Pegs with offsets and limits of their own, half of them at the cap, and orders that take."""
    for n, rank in enumerate(scattered(size)):
        limit = 20_021 + n if n % 2 else 19_000 - n % 9000
        terms = {"offset": dollars(30 + rank % 9000), "price": dollars(limit)}
        yield order("buy", n, 100, type="offset_peg", **terms)
    for n in range(ROUNDS):
        yield from (wobble(n), taker(n))


def late_decrement(size: int) -> Rows:
    """Fill-or-kill orders that are decremented only by the last order that they need."""
    own = {"price": "200.10", "stp": "decrement"}
    for n in range(size):
        yield order("sell", n, 100, **own, member="N")
    yield order("sell", "own", 100, **own, member="M")
    yield order("sell", "last", HUGE, price="200.10")
    for n in range(ROUNDS):
        yield order("buy", n, 100 * size + 100, **own, member="M", tif="fok")


def off_tick(size: int) -> Rows:
    """Hidden limits that a change of tick leaves off it, and then orders that take."""
    yield HALF_PENNY
    for n in range(size):
        yield order("buy", n, 100, price=f"{dollars(20_100 + n)}5", flags="hidden")
    yield PENNY
    for n in range(ROUNDS):
        yield from (wobble(n), taker(n))


def off_tick_minimums(size: int) -> Rows:
    """The same on both sides, with minimums that block each other."""
    yield from (HALF_PENNY, NO_OFFER)
    for n in range(size // 2):
        yield whole("buy", n, 100, price=f"{dollars(20_100 + n)}5", **MIDPOINT)
        yield whole("sell", n, HUGE, price=f"{dollars(19_900 - n)}5", **MIDPOINT)
    yield PENNY
    for n in range(ROUNDS):
        yield from (wobble(n), taker(n))


# These are measured through whole commands as well as in the engine.
SAMPLES: list[Kind] = [offsets, blocked_minimums, blocked_pegs, own_cross, own_fok]
VARIATIONS: list[Kind] = [
    *(offsets_and_limits, capped_offsets, blocked_offsets, capped_limits, blocked_limits),
    *(behind_minimums, inexact_sums, inexact_pegs, inexact_limits, unequal_sizes, small_first),
    *(inexact_discretion, inexact_churn, decremented_fok, securities),
    *(held_back, own_pegs, large_fok, mixed_fok, post_only, slid_apart, d_limits, other_session),
]
# In these an input's cost grows with the book, and only `max_special_orders` bounds it. Each sends
# about `size` orders to rest, and then a few ROUNDS of costly inputs.
LIMITED: list[Kind] = [
    *(scattered_sizes, changing_sums, alternating_sums, capped_offsets_and_limits),
    *(late_decrement, off_tick, off_tick_minimums),
]


def write(kind: Kind, size: int, out: TextIO) -> None:
    writer = csv.DictWriter(out, COLUMNS, lineterminator="\n")
    writer.writeheader()
    for ms, row in enumerate(chain([wobble(0)], kind(size)), 1):
        clock = f"{10 + ms // 3_600_000:02}:{ms // 60_000 % 60:02}:{ms // 1000 % 60:02}"
        writer.writerow({"time": f"{DATE}T{clock}.{ms % 1000:03}", "symbol": "XYZ", **row})


if __name__ == "__main__":
    write(globals()[sys.argv[1]], int(sys.argv[2]), sys.stdout)
