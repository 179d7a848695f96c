"""The rules that all order-by-order sources share, mostly by way of LOBSTER's messages."""

import random
from collections import defaultdict
from datetime import date
from itertools import islice
from pathlib import Path

import pytest

from pegboard.formats.options import ReadOptions
from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader
from pegboard.formats.sources import order_by_order as records
from pegboard_core.model.messages import Cancel, NewOrder, Replace, Side
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import HOUR, at_time_of_day
from support.lobster import books, cut, maker, matched, name, order_reports, refusals, taker, text
from support.runs import saved

TEN = 100_000


def played(folder, messages, *mine):
    """A user's order is its second after 09:30, side, shares and price, and perhaps its `tif`."""
    files = [saved(folder, text(messages), name())]
    if mine:
        rows = [["time", "event", "symbol", "id", "member", "side", "qty", "price", "tif"]]
        for n, (second, side, qty, price, *tif) in enumerate(mine):
            time = f"2012-06-21T09:{30 + int(second // 60)}:{second % 60:06.3f}"
            rows.append([time, "order", "AAPL", f"U{n}", "ME", side, qty, price, *(tif or [""])])
        files.append(saved(folder, text(rows)))
    return matched(folder, *files)


def fills(day):
    return [(maker(fill), fill.qty) for fill in day.read("fills")]


def resting(day):
    leaves = {one.id: one.leaves for _, one in order_reports(day) if "rejected" not in one.status}
    return {id: shares for id, shares in leaves.items() if shares}


def bid(second, id, qty=100, price=TEN):
    return (34200 + second, 1, id, qty, price, 1)


def on_bid(second, kind, id, qty=100, price=TEN):
    return (34200 + second, kind, id, qty, price, 1)


def halt(second, code):
    return (34200 + second, 7, 0, 0, code, -1)


def test_what_is_priced_or_queued_ahead_of_an_execution_has_gone(tmp_path):
    messages = [bid(1, 1), bid(2, 2), bid(3, 3), bid(4, 4, price=TEN + 100), on_bid(5, 4, 2)]
    day, said = played(tmp_path, messages)
    assert fills(day) == [("2", 100)] and resting(day) == {"3": 100} and not refusals(day)
    assert "priced ahead of an execution: 1" in said and "queued ahead of an execution: 1" in said


def test_a_hidden_execution_shows_only_that_better_prices_have_gone(tmp_path):
    day, _ = played(tmp_path, [bid(1, 1), bid(2, 2, price=TEN + 100), on_bid(3, 5, 0)])
    assert fills(day) == [] and resting(day) == {"1": 100}


@pytest.mark.parametrize(("price", "expected"), [("10.01", [("U0", 100)]), ("10.00", [])])
def test_an_execution_of_an_unknown_order_fills_only_a_better_price(price, expected, tmp_path):
    day, said = played(tmp_path, [bid(2, 1), on_bid(3, 4, 9)], (1, "buy", 100, price))
    assert fills(day) == expected and resting(day)["1"] == 100
    assert "executions of shares that the file does not enter: 1" in said


@pytest.mark.parametrize(
    ("side", "price", "limit"),
    [(1, 9_999, 1_000_000), (1, 10_000, 1_010_000), (-1, 10_000, 999_900), (-1, 100_050, 10**7)],
)
def test_a_better_price_is_on_the_tick(side, price, limit, tmp_path):
    day, _ = played(tmp_path, [(34201, 4, 9, 100, price, side)])
    assert {one.limit for _, one in order_reports(day)} == {limit} and not refusals(day)


@pytest.mark.parametrize("taken", [50, 100, 101, 200, 550, 950, 1000])
def test_a_reduction_holds_whatever_a_user_has_taken(taken, tmp_path):
    day, _ = played(tmp_path, [bid(1, 1, 1000), on_bid(3, 2, 1, 900)], (2, "sell", taken, "10.00"))
    assert resting(day).get("1", 0) <= 100


def test_a_reduction_keeps_its_place_ahead_of_a_user(tmp_path):
    messages = [bid(1, 1, 1000), on_bid(3, 2, 1, 900), on_bid(4, 4, 1)]
    day, _ = played(tmp_path, messages, (2, "buy", 100, "10.00"))
    assert fills(day) == [("1", 100)] and resting(day) == {"U0": 100}


def test_a_reduction_to_almost_nothing_takes_a_bounded_number_of_steps(tmp_path):
    day, _ = played(tmp_path, [bid(1, 1, 1_000_001), on_bid(2, 2, 1, 1_000_000)])
    assert resting(day) == {"1": 1}
    assert sum(isinstance(one.event, Replace) for one in day.read("sequenced")) == 100


def test_an_id_may_be_used_again(tmp_path):
    messages = [bid(1, 1), on_bid(2, 3, 1), bid(3, 1, 200), bid(4, 1, 300), on_bid(5, 4, 1)]
    day, said = played(tmp_path, messages)
    assert fills(day) == [("1.2", 100)] and resting(day) == {"1.2": 200} and not refusals(day)
    assert "orders renamed, as their id had been used: 2" in said


@pytest.mark.parametrize(("qty", "price"), [(100, TEN + 50), (0, TEN), (10**7 + 1, TEN), (100, 0)])
def test_an_order_that_iex_would_reject_is_left_out(qty, price, tmp_path):
    day, said = played(tmp_path, [bid(1, 1), bid(2, 2, qty, price), on_bid(3, 3, 2, qty, price)])
    assert resting(day) == {"1": 100} and not refusals(day)
    assert "orders of a size or price that IEX does not take: 1" in said


@pytest.mark.parametrize("rows_first", [True, False])
def test_a_security_row_gives_the_record_its_half_penny_tick(rows_first, tmp_path):
    rows = [["time", "event", "symbol", "mpv"], ["2012-06-21T09:00", "security", "AAPL", "0.005"]]
    messages = [bid(1, 1, price=TEN + 50), bid(2, 2, price=TEN + 25), on_bid(3, 4, 1, 40, TEN + 50)]
    messages.append(on_bid(4, 4, 9, price=TEN + 100))
    files = [saved(tmp_path, text(messages), name()), saved(tmp_path, text(rows))]
    day, said = matched(tmp_path, *(files[::-1] if rows_first else files))
    assert [(fill.qty, fill.price) for fill in day.read("fills")] == [(40, 10_005_000)]
    assert "that IEX does not take: 1" in said and not refusals(day)
    assert max(one.limit for _, one in order_reports(day)) == 10_015_000


def test_an_execution_never_reaches_the_next_order(tmp_path):
    day, _ = played(tmp_path, [bid(1, 1), bid(2, 2), on_bid(3, 4, 1, 150)])
    assert fills(day) == [("1", 100)] and resting(day) == {"2": 100}


def test_orders_trade_before_the_opening_and_outlast_the_close(tmp_path):
    messages = [bid(-600, 1, 300), on_bid(-500, 4, 1), on_bid(10, 4, 1), on_bid(24_000, 4, 1)]
    day, _ = played(tmp_path, messages)
    assert fills(day) == [("1", 100)] * 3 and not refusals(day)


def test_what_changes_in_a_halt_is_sent_when_it_ends(tmp_path):
    messages = [bid(1, 1, 300), bid(1, 2), halt(2, -1)]
    messages += [on_bid(3, 2, 1), on_bid(3, 3, 2), bid(4, 3), bid(4, 4), on_bid(5, 3, 3)]
    day, _ = played(tmp_path, [*messages, halt(6, 1)])
    assert resting(day) == {"1": 200, "4": 100} and not refusals(day)


def test_a_halt_waits_for_the_days_own_speed_bump(tmp_path):
    path = saved(tmp_path, text([bid(1.9, 1), halt(2, -1), halt(6, 1)]), name())
    day, _ = matched(tmp_path, path, "--speed-bump", "500ms")
    assert resting(day) == {"1": 100} and not refusals(day)


def test_a_halt_does_not_overtake_the_orders_just_before_it(tmp_path):
    messages = [bid(1, 1, 300), on_bid(1.9998, 4, 1), bid(1.9999, 2), halt(2, -1), halt(6, 1)]
    day, _ = played(tmp_path, messages, (2, "sell", 100, "10.00"))
    assert fills(day) == [("1", 100)] and resting(day) == {"1": 200, "2": 100}
    assert refusals(day) == [("U0", "halted")]


@pytest.mark.parametrize(("first", "options"), [(-7200, []), (1, ["--from", "09:31"])])
def test_the_day_starts_with_the_orders_that_still_rest(first, options, tmp_path):
    earlier = [bid(first, 1, 300), bid(first, 2), bid(first, 3), on_bid(first, 4, 1)]
    messages = [*earlier, on_bid(first, 3, 2), on_bid(90, 4, 1, 200), on_bid(91, 2, 3, 40)]
    day, _ = matched(tmp_path, saved(tmp_path, text(messages), name()), *options)
    assert fills(day) == [("1", 200)] and resting(day) == {"3": 60} and not refusals(day)


def whole_record(seed):
    """A price-time book's messages, around a price that wanders."""
    dice, live, messages, middle = random.Random(seed), {}, [], 1000
    for id in range(1, 400):
        time, action, side = 34200 + id, dice.random(), dice.choice((1, -1))
        middle += dice.choice((-1, 0, 0, 1))
        ours = sorted(
            (one for one in live if live[one][2] == side), key=lambda n: -side * live[n][1]
        )
        if action < 0.5 or not ours:
            far = [side * price for _, price, other in live.values() if other != side]
            rank = min([side * middle * 100 - dice.randrange(4) * 100] + [one - 100 for one in far])
            live[id] = (dice.choice((18, 100, 100, 500)), side * rank, side)
            messages.append((time, 1, id, *live[id]))
            continue
        kind = 4 if action < 0.75 else dice.choice((2, 3))
        id = ours[0] if kind == 4 else dice.choice(ours)
        leaves, price, _ = live[id]
        qty = leaves if kind == 3 else dice.choice((leaves, dice.randint(1, leaves)))
        live[id] = (leaves - qty, price, side)
        if qty == leaves:
            del live[id]
        messages.append((time, kind, id, qty, price, side))
    return messages


@pytest.mark.parametrize("levels", [1, 2, 5, 100])
@pytest.mark.parametrize("seed", range(2))
def test_any_record_at_any_depth(seed, levels, tmp_path):
    messages, rows = cut(whole_record(seed), levels)
    executions = [(str(id), qty) for _, kind, id, qty, *_ in messages if kind == 4]
    day, _ = played(tmp_path, messages)
    entered = {str(id) for _, kind, id, *_ in messages if kind == 1}
    assert fills(day) == [one for one in executions if one[0] in entered] and not refusals(day)

    day, _ = matched(tmp_path, tmp_path / name(), saved(tmp_path, text(rows), name("orderbook")))
    assert list(islice(books(day, name(), levels), len(rows))) == rows and not refusals(day)
    assert sum(qty for _, qty in fills(day)) == sum(qty for _, qty in executions)


@pytest.mark.parametrize("seed", range(6))
def test_no_ghost_is_left_whatever_a_user_does(seed, tmp_path):
    messages, dice, mine = whole_record(seed), random.Random(seed), []
    for time, _, _, _, price, _ in dice.sample(messages, 120):
        terms = dice.choice(("buy", "sell")), dice.choice((10, 60, 300)), f"{price / 10_000:.2f}"
        mine.append((time - 34200 + 0.5, *terms, dice.choice(("day", "ioc"))))
    day, _ = played(tmp_path, messages, *sorted(mine))
    between_recorded = [
        one for one in day.read("fills") if one.buy_member == one.sell_member != "ME"
    ]
    assert {taker(fill)[0] for fill in between_recorded} == {"X"}

    second_of = {one.seq: one.time // 10**9 % 86_400 - 4 * 3600 for one in day.read("sequenced")}
    reports = defaultdict(list)
    for seq, report in order_reports(day):
        if report.id.isdigit() and "rejected" not in report.status:
            reports[second_of[seq]].append(report)
    leaves, executed, ours = defaultdict(int), defaultdict(int), {}
    for time, kind, id, qty, _, _ in messages:
        leaves[id] += qty if kind == 1 else -qty
        executed[id] += qty * (kind == 4)
        ours.update({int(report.id): report for report in reports[time]})
        assert all(leaves[one] for one in ours if ours[one].leaves)
        if kind == 2:
            assert ours[id].leaves <= leaves[id] + max(0, executed[id] - ours[id].filled_qty)


def requests(*events):
    reader, origin = Reader("", ""), Origin(Path("record"), None, ReadOptions())
    noon = at_time_of_day(date(2024, 3, 5), 12 * HOUR)
    arrivals = (Arrival(event, noon, noon, "", 0) for event in events)
    sent = [one.event for one in records.replay(arrivals, "M", reader, origin)]
    return [(type(one), one.symbol, one.id, getattr(one, "qty", None)) for one in sent]


def test_only_a_smaller_size_at_the_same_price_keeps_a_modified_order():
    assert requests(
        records.added("A", 1, Side.BUY, 300, 10**7),
        records.modified("A", 1, Side.BUY, 200, 10**7),
        records.modified("A", 1, Side.BUY, 200, 9 * 10**6),
    )[1:] == [(Replace, "A", "1", 200), (Cancel, "A", "1", None), (NewOrder, "A", "1.1", 200)]


def test_each_symbol_has_its_own_book_and_ids():
    assert requests(
        records.added("A", 1, Side.BUY, 100, 10**7),
        records.added("B", 1, Side.SELL, 100, 10**7),
        records.cleared("A"),
    )[1:] == [(NewOrder, "B", "1", 100), (Cancel, "A", "1", None)]


def test_a_level_shrinks_by_an_order_of_just_that_size_or_else_from_the_back():
    sizes = [records.level("A", Side.BUY, 10**7, size) for size in (100, 300, 600, 400, 300)]
    assert requests(*sizes, records.level("A", Side.BUY, 10**7, 250))[3:] == [
        (Cancel, "A", "L2", None),
        (Cancel, "A", "L1", None),
        (Replace, "A", "L3", 250),
    ]
