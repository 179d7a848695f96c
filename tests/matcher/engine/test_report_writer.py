"""The envelope of a report."""

import pytest

from matcher.engine.script import SYMBOL, Script, order_reports
from pegboard_core.model import messages as m
from pegboard_matcher.engine.book.witness import Witness
from pegboard_matcher.engine.exchange import Exchange


def test_ids_are_unique_across_shards():
    script = Script(shards=3)
    script.exchange = Exchange(script.settings, 1)
    script.play("order S sell 200 10.00; order A buy 100 10.00; order B buy 100 10.00")
    found = order_reports(report.body for report in script.reports)
    assert [one.order_id for one in found if one.status == "accepted"] == [2, 5, 8]
    assert [one.execution.trade_id for one in found if one.execution] == [2, 2, 5, 5]
    assert [(one.shard, one.index) for one in script.reports[:2]] == [(1, 0), (1, 1)]


@pytest.mark.parametrize("sealed", [False, True])
def test_only_the_final_report_of_an_input_is_last(sealed):
    script = Script()
    script.play("order A buy 100 10.00 tif=gtt for=1")
    exchange, now = script.exchange, script.exchange.context.writer.time + 5 * 10**9
    reports = exchange.apply(3, now, m.Cancel(SYMBOL, "B"), sealed)
    if sealed:
        reports.append(exchange.seal("hash", True))
        assert reports[-1].body == m.Seal("hash", True)
    assert [one.last for one in reports] == [False] * (len(reports) - 1) + [True]
    assert [one.index for one in reports] == [len(script.reports) + n for n in range(len(reports))]
    assert [one.time == now for one in reports] == [False] * 3 + [True] * (1 + sealed)


def test_what_a_witness_sees_of_a_report_never_changes():
    class Reader(Witness):
        def repriced(self, book):
            writer = book.writer
            for start in range(len(writer.peek(0)) + 1):
                assert writer.peek(start) == writer.peek(0)[start:]
            seen[:] = [(one.index, one.last, repr(one.body)) for one in writer.peek(0)]

    script, seen = Script(), []
    script.play("order A buy 300 10.00 member=M stp=decrement; order C buy 100 10.01")
    script.exchange.context.witness, start = Reader(), len(script.reports)
    script.play("order B sell 200 10.00 member=M stp=decrement")
    assert seen == [(one.index, one.last, repr(one.body)) for one in script.reports[start:][:5]]
