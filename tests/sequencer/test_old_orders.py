"""The setting `max_order_age`."""

from gateway.processes import Service
from pegboard_core.model.times import HOUR
from pegboard_matcher.service import MatcherService
from sequencer.stepped import Sequencing
from support.live_days import records, serving
from support.processes import eventually
from support.small_days import audited, call, copy_of, rewrite


def test_what_waited_too_long_is_refused_and_its_member_hears_why(any_day, tmp_path, let_pass):
    with (
        Sequencing(any_day, max_order_age="600s") as sequencer,
        Service(tmp_path, "gateway", any_day).start() as gateway,
    ):
        client = gateway.client("ONE")
        with serving(any_day, MatcherService):
            client.order("11=A 44=10")
            client.order("11=B 44=10")
            sequencer.until(lambda: len(sequencer.inputs()) == 2)
            client.expect("35=8 11=A 150=0")
            client.expect("35=8 11=B 150=0")

            client.order("11=OLD 44=10 54=2")
            client.replace("11=A2 41=A 44=11")
            client.cancel("11=B2 41=B")
            eventually(lambda: len(records(any_day, "orders")) == 5)
            let_pass(HOUR)
            sequencer.until(lambda: len(sequencer.inputs()) == 5)
            assert client.expect("35=8 11=OLD 150=8")[58].startswith("too_old: ")
            assert client.expect("35=9 11=A2")[58].startswith("too_old: ")
            client.expect("35=8 11=B2 150=4")
        sequencer.finish()
    assert not records(any_day, "fills")
    assert audited(any_day)["ended"]
    assert "too_old" in call("explain", any_day, "OLD").stdout


def test_the_audit_finds_a_mark_that_the_settings_do_not_allow(small_day, tmp_path):
    day = copy_of(small_day, tmp_path)
    rewrite(day, "sequenced", lambda log: log[3].update(too_old=True))
    assert "is marked as too old" in call("audit", day, status=1).stderr
