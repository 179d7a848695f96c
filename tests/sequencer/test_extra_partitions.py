"""Only partition 0 of an inbound topic is sequenced, and nothing on the others is lost unsaid."""

import pytest
from confluent_kafka.cimpl import NewPartitions, NewTopic

from sequencer.stepped import Sequencing, order_reports
from support.live_days import records
from support.outsiders import Outsider, order
from support.small_days import audited


@pytest.mark.parametrize("is_made_first", [True, False])
def test_an_order_on_another_partition_gets_one_dead_letter(kafka_day, is_made_first, caplog):
    outsider = Outsider(kafka_day)
    if is_made_first:
        early = [NewTopic(outsider.topic(name), 3) for name in ("orders", "sip", "dead_letters")]
        for made in outsider.admin.create_topics(early).values():
            made.result()
    with Sequencing(kafka_day) as sequencer:
        if not is_made_first:
            wider = NewPartitions(outsider.topic("orders"), 3)
            outsider.admin.create_partitions([wider])[wider.topic].result()
        for partition in range(3):
            outsider.put("orders", order(f"first-{partition}"), partition=partition)
        sequencer.until(lambda: len(records(kafka_day, "dead_letters")) == 2)
        sequencer.restart()
        for partition in (0, 2):
            outsider.put("orders", order(f"second-{partition}"), partition=partition)
        sequencer.finish()
    letters = sorted((one.source, one.offset) for one in records(kafka_day, "dead_letters"))
    assert letters == [("orders.1", 0), ("orders.2", 0), ("orders.2", 1)]
    accepted = [one.id for one in order_reports(kafka_day) if one.status == "accepted"]
    assert accepted == ["first-0", "second-0"]
    assert "have its producer name partition 0" in caplog.text
    assert audited(kafka_day)["ended"]
