"""The checker's count of what it judged, and its cost in a crowded book."""

import pytest

from conformance import check
from matcher.engine.script import Script
from matcher.engine.test_cases import CASES
from pegboard.audit.rules.checker import RuleChecker
from pegboard_core.model.history import history
from pegboard_core.model.messages import Sequenced
from support.small_days import audited, call, event, make_day, order, quote

MARKET = quote("10.00", "10.10")
SELLER = order("S", "sell", 100, "10.00", tif="ioc")


def hidden(id, side, qty, price, **terms):
    return order(id, side, qty, price, flags="hidden", **terms)


def coverage(folder, rows):
    counts = audited(make_day(folder / "day", rows))["rules"]["coverage"]
    assert all(one["not_judged"] == sum(one["causes"].values()) for one in counts.values())
    return {name: (one["judged"], one["causes"]) for name, one in counts.items()}


class Logged(Script):
    def __init__(self, **options):
        super().__init__(**options)
        self.log = []

    def apply(self, time, event):
        for one in [event] if self.log else [self.settings, event]:
            seq = len(self.log) + 1
            self.log.append(Sequenced(seq, time, 0, seq - 1, time, time, "case", seq, one))
        return super().apply(time, event)


def test_the_conformance_cases_raise_no_finding():
    judged = 0
    for case in CASES:
        script, checker = Logged(rules=case.rules), RuleChecker()
        for step, time in zip(case.steps, check.schedule(case.steps), strict=True):
            script.step(step.words, time)
        for record in history(script.log, script.reports):
            checker.see(record)
        assert [(case.title, one.message) for one in checker.findings.kept] == []
        judged += checker.findings.coverage["hidden_prices"].judged
    assert judged > 150


def test_each_subject_is_counted_where_it_arises(tmp_path):
    rows = [
        *(MARKET, order("LIT", "buy", 100, "10.01"), SELLER),
        *(hidden("A", "buy", 100, "10.02"), hidden("B", "buy", 100, "10.03"), SELLER | {"id": "T"}),
        order("POST", "sell", 100, "10.08", flags="post_only"),
        *(order("FIXED", "buy", 100, type="fixed_midpoint_peg"), quote("10.01", "10.10")),
    ]
    assert coverage(tmp_path, rows) == dict.fromkeys(
        ("hidden_prices", "hidden_priority", "fixed_midpoint_cancels", "trade_now"), (1, {})
    )
    assert (
        "  hidden_prices                    1 judged, 0 not\n"
        in call("audit", tmp_path / "day").stdout
    )


def test_an_order_that_trades_as_it_leaves_the_opening_is_not_judged(tmp_path):
    early = [
        MARKET,
        hidden("B", "buy", 100, "10.05", min_qty=100),
        order("S", "sell", 100, "10.02"),
    ]
    rows = [*[row | {"time": "09:00:00"} for row in early], event("clock", symbol=None)]
    assert coverage(tmp_path, rows)["hidden_prices"] == (0, {"opening": 1})
    assert " 0 judged, 1 not: 1 opening\n" in call("audit", tmp_path / "day").stdout


def test_a_minimum_that_may_be_held_back_leaves_priority_in_doubt(tmp_path):
    """BIG may pay only $10.02, where LOW rests. OTHER came before LOW, and is not held back."""
    rows = [
        *(MARKET, hidden("OTHER", "buy", 100, "10.04", min_qty=100)),
        *(hidden("LOW", "sell", 50, "10.02"), hidden("BIG", "buy", 100, "10.06", min_qty=100)),
        SELLER | {"price": "10.03"},
    ]
    assert coverage(tmp_path, rows)["hidden_priority"] == (0, {"minimum": 1})


@pytest.mark.parametrize(
    ("terms", "counted"),
    [
        (lambda n: {"price": "10.00", "flags": "hidden"}, (1, {})),
        (lambda n: {"type": "offset_peg", "offset": f"-{n / 100:.2f}"}, (1, {})),
        (lambda n: {"type": "retail_liquidity"}, (1, {})),
        (lambda n: {"type": "midpoint_peg", "min_qty": 500}, (0, {"crowded": 1})),
    ],
    ids=["behind", "offsets", "retail", "minimums"],
)
def test_a_trade_looks_only_at_orders_priced_ahead_and_at_few_of_those(tmp_path, terms, counted):
    crowd = [order(f"B{n}", "buy", 500, **terms(n)) for n in range(100)]
    rows = [MARKET, *crowd, order("LIT", "buy", 100, "10.01"), SELLER]
    assert coverage(tmp_path, rows)["hidden_priority"] == counted
