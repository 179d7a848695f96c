"""What the engine tells a witness, which is all that `explain` knows of why."""

import pytest

from matcher.engine.script import QUOTE, SYMBOL, Script, dollars
from pegboard_matcher.engine.book import pricing
from pegboard_matcher.engine.book.witness import Witness


def name(order):
    return order.terms.id.removeprefix(f"{SYMBOL}-")


class Notes(Witness):
    def __init__(self):
        super().__init__()
        self.heard = []

    def planned(self, book, walk):
        active = name(walk.order)
        for part, why in walk.passed_over:
            self.heard.append(f"{active} passes {name(part.order)}: {why.code}")
        if walk.stopped_by:
            place = f" at {name(walk.stopped_at.order)}" if walk.stopped_at else ""
            self.heard.append(f"{active} stops{place}: {walk.stopped_by.code}")

    def falling_short(self, book, walk, reason):
        self.heard.append(f"{name(walk.order)} could have {walk.traded}")

    def executing(self, book, walk):
        if walk.traded:
            self.heard.append(f"{name(walk.order)} trades {walk.traded}")

    def crossed(self, book, price, unfilled):
        self.heard.append(f"opens at {dollars(price)} without {[name(i.order) for i in unfilled]}")

    def not_crossed(self, book, reason, unfilled):
        self.heard.append(f"no cross, {reason.code}: {[name(one.order) for one in unfilled]}")


def heard(before, step, **options):
    script = Script(**options)
    script.play(before)
    notes = script.exchange.context.witness = Notes()
    script.play(step)
    return list(dict.fromkeys(notes.heard))


@pytest.mark.parametrize(
    ("before", "step", "expected"),
    [
        ("order S sell 100 10.05", "order B buy 100 10.05", ["B trades 100"]),
        ("order S sell 100 10.05", "order B buy 100 10.04", []),
        (
            "order S sell 500 midpoint_peg min_qty=500",
            "order B buy 100 10.05 tif=ioc",
            ["B passes S: minimum"],
        ),
        (
            "order S sell 100 retail_liquidity",
            "order B buy 100 market",
            ["B passes S: retail_only"],
        ),
        (
            "order S sell 100 market_peg; quote 10.05 10.05",
            "order B buy 100 market",
            ["B passes S: locked"],
        ),
        (
            "order S sell 100 offset_peg; quote 10.06 10.05",
            "order B buy 100 10.06 iso tif=ioc",
            ["B passes S: crossed"],
        ),
        (
            "order S sell 100 discretionary_peg; signal sell for=9",
            "order B buy 100 10.05 tif=ioc",
            ["B passes S: unstable"],
        ),
        (
            "order S sell 100 10.05",
            "order B buy 200 10.05 tif=fok",
            ["B could have 100", "B stops: not_whole"],
        ),
        (
            "order S sell 100 midpoint_peg",
            "order B buy 200 10.05 hidden min_qty=200",
            ["B could have 100", "B stops: minimum", "S passes B: minimum"],
        ),
        (
            "order S sell 100 midpoint_peg",
            "order B buy 100 10.05 post_only",
            ["B stops at S: fee_test", "B passes S: no_trade_now"],
        ),
    ],
)
def test_a_witness_hears_why(before, step, expected):
    assert heard(QUOTE + before, step) == expected


def test_a_witness_hears_of_each_pass_before_a_recheck_can_undo_it():
    class Passes(Witness):
        def repriced(self, book):
            seen.append([dollars(abs(order.best_price())) for order in book.live_orders()])

    script, seen = Script(), []
    script.play(f"{QUOTE} order A buy 100 midpoint_peg; order S sell 100 10.06 hidden")
    script.exchange.context.witness = Passes()
    script.play("quote 10.04 10.10")
    assert seen == [["10.07", "10.06"], []]


def test_a_witness_hears_of_the_opening():
    orders = "order A buy 100 10.05; order B buy 100 10.05; order S sell 100 10.05"
    assert heard(f"at 09:00:00; {QUOTE} {orders}", "at 09:30:00; clock") == [
        "opens at 10.05 without ['B']"
    ]


@pytest.mark.parametrize(
    ("market", "version", "why"),
    [
        (QUOTE, 2, "no_overlap: ['A']"),
        ("quote 10.10 10.00;", 2, "away_crossed: []"),
        ("quote 10.00 -;", 2, "no_reference: []"),
        ("quote 10.00 -; trade 100 10.05;", 1, "one_sided: []"),
    ],
)
def test_a_witness_hears_why_there_is_no_cross(market, version, why):
    before = f"at 09:00:00; {market} order A buy 100 10.05"
    assert heard(before, "at 09:30:00; clock", version=version) == [f"no cross, {why}"]


@pytest.mark.parametrize(
    ("steps", "rules", "bound"),
    [
        ("order A buy 100 10.02 midpoint_peg", "2023-13", "LIMIT"),
        ("order A buy 100 10.05 midpoint_peg", "2023-13", "PEG"),
        ("order A buy 100 10.08 hidden", "pre-2022-04", "MIDPOINT_CONSTRAINT"),
        ("order A buy 100 10.20 hidden", "pre-2022-04", "MIDPOINT_CONSTRAINT"),
        ("order A buy 100 10.20 hidden", "2023-13", "OFFER"),
        ("bands 9.00 10.05; order A buy 100 10.20 hidden", "2023-13", "BAND"),
        ("trade 100 9.15; order A buy 100 10.20 hidden", "2023-13", "COLLAR"),
        ("order S sell 1 10.08; order A buy 200 10.09 hidden min_qty=200", "2023-13", "OWN_OFFER"),
        ("status ssr_on; order A short 100 9.00 hidden", "2023-13", "SHORT_SALE"),
        ("security tick_group=3; order A buy 100 10.20 hidden", "2023-13", "TRADE_AT"),
    ],
)
def test_what_bounds_a_hidden_order(steps, rules, bound):
    script = Script(rules=rules, collar=True)
    script.play(QUOTE + steps)
    book = script.exchange.books[SYMBOL]
    order = book.find("MA", f"{SYMBOL}-A")
    view = book.side(order.sign).view
    found = pricing.hidden_bound(order.kind, order.offset, order.short, order.limit, view)
    assert found.name == bound


def test_idle_pegs_are_heard_of_by_how_long_their_offset_has_been_in_the_book():
    pegs = (
        f"{QUOTE} order A buy 100 offset_peg offset=0.02; order B buy 100 offset_peg offset=0.01;"
        "cancel A; order C buy 100 offset_peg offset=0.02; order D buy 100 offset_peg offset=0.01;"
    )
    passed = heard(f"{pegs} quote 10.05 10.05", "order S sell 100 10.05 tif=ioc")
    assert passed == [f"S passes {id}: locked" for id in "BDC"]


def test_a_fok_that_is_decremented_is_heard_to_the_end_of_its_walk():
    book = "order O sell 50 10.05 member=M stp=decrement; order S sell 200 10.05"
    fok = "order B buy 200 10.05 tif=fok member=M stp=decrement"
    assert heard(book, fok) == ["B could have 150", "B stops: not_whole"]
