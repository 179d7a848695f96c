"""LOBSTER's files, made from a whole record, and what a day that was run from them holds."""

import io
from collections import Counter, defaultdict
from contextlib import redirect_stderr

from pegboard.cli.main import app
from pegboard_core.model.messages import OrderReport, Side
from pegboard_core.store import open_day

DUMMY = 9_999_999_999


def name(kind="message", levels=1, symbol="AAPL"):
    return f"{symbol}_2012-06-21_34200000_37800000_{kind}_{levels}.csv"


def text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def cut(messages, levels):
    """As LOBSTER would: the messages within the best levels, and those levels after each.

    An order that no message enters is left out, as nothing shows when it came.
    """
    entered = {id for _, kind, id, *_ in messages if kind == 1}
    sizes = {1: Counter(), -1: Counter()}

    def best(side):
        prices = sorted(sizes[side], reverse=side > 0)[:levels]
        empty = [(-side * DUMMY, 0)] * (levels - len(prices))
        return [(price, sizes[side][price]) for price in prices] + empty

    kept, rows, shown = [], [], {side: best(side) for side in sizes}
    for message in messages:
        _, kind, id, qty, price, side = message
        if kind <= 4:
            if id not in entered:
                continue
            sizes[side][price] += qty if kind == 1 else -qty
            if not sizes[side][price]:
                del sizes[side][price]
            if side * price < side * shown[side][-1][0]:
                continue
            shown[side] = best(side)
        kept.append(message)
        rows.append([n for ask, bid in zip(shown[-1], shown[1], strict=True) for n in ask + bid])
    return kept, rows


def books(day, source, levels=1):
    """After each line of a file, the best levels of the `depth` topic, as an orderbook row."""
    log = [record for record in day.read("sequenced") if record.source == source]
    line_of = {record.seq: record.position for record in log}
    changes = defaultdict(list)
    for change in day.read("depth"):
        changes[line_of[change.seq]].append(change)
    sizes, line = {Side.SELL: {}, Side.BUY: {}}, 0
    while True:
        line += 1
        for change in changes[line]:
            sizes[change.side][change.price // 100] = change.size
            if not change.size:
                del sizes[change.side][change.price // 100]
        asks = sorted(sizes[Side.SELL].items()) + [(DUMMY, 0)] * levels
        bids = sorted(sizes[Side.BUY].items(), reverse=True) + [(-DUMMY, 0)] * levels
        yield [n for level in range(levels) for n in asks[level] + bids[level]]


def maker(fill):
    return fill.sell_id if fill.taker == "buy" else fill.buy_id


def taker(fill):
    return fill.buy_id if fill.taker == "buy" else fill.sell_id


def order_reports(day):
    return [(one.seq, one.body) for one in day.read("reports") if isinstance(one.body, OrderReport)]


def refusals(day):
    return [(one.id, one.reason) for _, one in order_reports(day) if "rejected" in one.status]


def matched(folder, *args):
    """The day, and what `run` said."""
    with redirect_stderr(io.StringIO()) as said:
        app(
            ["run", *map(str, args), "--out", str(folder / "day"), "--overwrite"],
            standalone_mode=False,
        )
    return open_day(str(folder / "day")), said.getvalue()
