"""Whole days on Kafka: writing, reading, copying, and what other clients see of them."""

import json
import socket
from collections import defaultdict
from concurrent.futures import Future
from contextlib import ExitStack
from unittest import mock

import pytest
from confluent_kafka import KafkaError, KafkaException, Producer, TopicPartition
from confluent_kafka.admin import AdminClient, ConfigResource, NewTopic

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError, InputError
from pegboard_core.model.messages import OrderMessage
from pegboard_core.store import open_day
from pegboard_core.store.kafka.config import operator_settings
from pegboard_core.store.live import FencedError
from pegboard_core.wire.schemas import schema_of
from support.commands import export, pegboard
from support.live_days import by_shard, crossing, records
from support.outsiders import Outsider, decoded, fingerprint_of, order, single_object
from support.processes import eventually


@pytest.fixture(scope="module")
def sharded(broker, sample_rows, tmp_path_factory):
    """The sample in four shards: on Kafka, and in a folder."""
    folder = tmp_path_factory.mktemp("sharded")
    days = f"kafka://{broker}/sharded-{id(folder)}", str(folder)
    for day in days:
        pegboard("run", sample_rows, "--out", day, "--shards", 4, "--overwrite")
    return days


def test_run_gives_kafka_the_records_that_it_gives_a_folder(sharded):
    on_kafka, in_folder = sharded
    for topic in topics.OUTPUT:
        expected = by_shard(records(in_folder, topic))
        assert expected or topic == "busts"
        assert by_shard(records(on_kafka, topic)) == expected
    pegboard("audit", on_kafka)


def test_four_shards_give_each_symbol_the_same_fills(sharded, sample_day):
    numbering = {"seq", "shard", "index", "trade_id", "buy_order_id", "sell_order_id"}

    def by_symbol(fills):
        found = defaultdict(list)
        for fill in fills:
            found[fill["symbol"]].append({k: v for k, v in fill.items() if k not in numbering})
        return found

    fills = export(sharded[0], "fills")
    assert by_symbol(fills) == by_symbol(export(sample_day, "fills"))
    assert len({fill["shard"] for fill in fills}) > 1
    assert len({fill["trade_id"] for fill in fills}) == len(fills)
    assert [fill["time"] for fill in fills] == sorted(fill["time"] for fill in fills)


def test_a_record_is_a_single_object_where_javas_partitioner_puts_its_symbol(sharded, kafka_day):
    fills = records(sharded[1], "fills")
    messages = Outsider(sharded[0]).take("fills", len(fills), partitions=4)
    prefix = b"\xc3\x01" + bytes.fromhex(fingerprint_of(schema_of("fills")))
    assert {message.value()[:10] for message in messages} == {prefix}
    assert all(m.key().decode() == decoded("fills", m)["symbol"] for m in messages)
    # With the day's own time as their timestamp, records of 2024 would look old to a broker.
    assert min(message.timestamp()[1] for message in messages) * 10**6 > fills[-1].time

    outsider, theirs = Outsider(kafka_day), {}
    for made in outsider.admin.create_topics([NewTopic(outsider.name, 4)]).values():
        made.result()
    producer = Producer({**outsider.settings, "partitioner": "murmur2_random"})
    ours = {message.key(): message.partition() for message in messages}
    for key in ours:
        producer.produce(
            outsider.name, key=key, on_delivery=lambda _, m: theirs.update({m.key(): m.partition()})
        )
    producer.flush()
    assert ours == theirs


def test_copy_goes_both_ways_and_overwrites_only_when_asked(sample_day, kafka_day, tmp_path):
    pegboard("copy", sample_day, kafka_day)
    assert "--overwrite" in pegboard("copy", sample_day, kafka_day, status=2).stderr
    pegboard("copy", sample_day, kafka_day, "--overwrite")
    pegboard("copy", kafka_day, tmp_path / "back")
    for topic in topics.OUTPUT:
        name = f"{topic}.avro"
        assert (tmp_path / "back" / name).read_bytes() == (sample_day / name).read_bytes()


def test_a_bad_row_leaves_the_cluster_as_it_was(sharded, kafka_day, tmp_path):
    rows = tmp_path / "rows.jsonl"
    rows.write_text('{"time": "2024-03-05T10:00:00", "event": "clock"}\n{"event": "nonsense"}\n')
    pegboard("run", rows, "--out", kafka_day, status=2)
    assert not open_day(kafka_day).exists()
    pegboard("run", rows, "--out", sharded[0], "--overwrite", status=2)
    assert open_day(sharded[0]).ended()


def test_topics_keep_everything_even_if_a_client_made_them_first(kafka_day):
    outsider = Outsider(kafka_day)
    early = NewTopic(outsider.topic("fills"), 1, config={"cleanup.policy": "compact"})
    outsider.admin.create_topics([early])[early.topic].result()
    eventually(lambda: open_day(kafka_day).has("fills"))
    open_day(kafka_day).prepare(3)

    def keeps_all(topic):
        resource = ConfigResource("topic", outsider.topic(topic))
        found = outsider.admin.describe_configs([resource])[resource].result()
        names = ("cleanup.policy", "retention.ms", "retention.bytes")
        return [found[name].value for name in names] == ["delete", "-1", "-1"]

    eventually(lambda: all(map(keeps_all, (*topics.INBOUND, *topics.OUTPUT))))
    assert len(open_day(kafka_day).ends(["fills"])) == 3


def failed(code):
    future = Future()
    future.set_exception(KafkaException(KafkaError(code)))
    return future


def test_a_broker_that_is_behind_is_asked_again_for_a_topics_settings(kafka_day, monkeypatch):
    describe, denials = AdminClient.describe_configs, [KafkaError.UNKNOWN_TOPIC_OR_PART] * 3

    def deny_at_first(admin, resources, **options):
        if denials:
            return dict.fromkeys(resources, failed(denials.pop()))
        return describe(admin, resources, **options)

    open_day(kafka_day).prepare(1)
    monkeypatch.setattr(AdminClient, "describe_configs", deny_at_first)
    open_day(kafka_day).prepare(1)
    assert not denials


def test_a_request_for_topics_that_the_client_drops_is_made_again(kafka_day, monkeypatch):
    create, copies = AdminClient.create_topics, []

    def drop_the_first(admin, new, **options):
        copies.append(new[0].replication_factor)
        if len(copies) > 1:
            return create(admin, new, **options)
        return {one.topic: failed(KafkaError._DESTROY_BROKER) for one in new}

    monkeypatch.setattr(AdminClient, "create_topics", drop_the_first)
    open_day(kafka_day).prepare(1)
    assert open_day(kafka_day).has("fills")
    assert copies[:2] == [3, 3]


def test_a_lease_in_several_partitions_is_refused(kafka_day):
    outsider = Outsider(kafka_day)
    early = NewTopic(outsider.topic("leaders"), 2)
    outsider.admin.create_topics([early])[early.topic].result()
    eventually(lambda: open_day(kafka_day).has("leaders"))
    with pytest.raises(InputError, match="leaders: has 2 partitions"):
        open_day(kafka_day).prepare()


def test_a_log_that_has_lost_its_start_is_refused(sharded, kafka_day):
    pegboard("copy", sharded[1], kafka_day)
    outsider = Outsider(kafka_day)
    cut = TopicPartition(outsider.topic("sequenced"), 2, 1)
    for deleted in outsider.admin.delete_records([cut]).values():
        deleted.result()
    done = pegboard("export", kafka_day, "sequenced", "--format", "jsonl", status=1)
    assert "sequenced: has lost its start" in done.stderr
    assert not done.stdout
    with pytest.raises(DamagedDayError, match="sequenced: has lost its start"):
        open_day(kafka_day).prepare(4)


def test_a_later_version_s_schemas_are_found_in_meta(kafka_day):
    def grown(topic):
        schema = schema_of(topic)
        return {**schema, "fields": [*schema["fields"], {"name": "new", "type": "string"}]}

    meta, status = grown("meta"), grown("status")
    place = {"seq": 1, "time": 2, "shard": 0, "index": 0, "new": "news"}
    listed = {"topic": "status", "fingerprint": fingerprint_of(status)}
    header = {"format_version": 1, "date": "2024-03-05", "shards": 1}
    header["schemas"] = [{**listed, "schema": json.dumps(status)}]
    open_day(kafka_day).prepare(1)
    outsider = Outsider(kafka_day)
    fact = single_object(meta, {**place, "body": ("pegboard.Header", header)})
    outsider.put("meta", fact, headers={"avro.schema": json.dumps(meta)})
    outsider.put("status", single_object(status, {**place, "symbol": "A", "state": "halted"}))
    assert [(one.symbol, one.state) for one in records(kafka_day, "status")] == [("A", "halted")]
    with pytest.raises(DamagedDayError, match="another version"):
        open_day(kafka_day).prepare(1)
    outsider.put("status", b"rubbish")
    with pytest.raises(DamagedDayError, match=r"status: the record at offset 1 .* is corrupt"):
        records(kafka_day, "status")


def test_a_later_writer_fences_an_earlier_and_takes_back_its_open_transaction(kafka_day):
    day, outsider = open_day(kafka_day), Outsider(kafka_day)
    day.prepare()
    kept = [OrderMessage(1, event) for event in crossing("kept")]
    dying = Producer({**outsider.settings, "transactional.id": outsider.topic("gateway")})
    dying.init_transactions()
    dying.begin_transaction()
    dying.produce(outsider.topic("orders"), order("never committed"))
    dying.flush()
    assert list(day.stored("orders")) == []
    with day.writer("gateway") as earlier:
        earlier.commit({"orders": kept[:1]})
        with day.writer("gateway") as later:
            with pytest.raises(FencedError):
                earlier.commit({"orders": kept})
            later.commit({"orders": kept[1:]})
    with day.follow(["orders"]) as follower:
        assert [message for _, _, message in follower.to_end()] == kept


def test_one_shot_commands_give_up_on_a_broker_that_is_not_there(fleet, sample_rows, tmp_path):
    with socket.socket() as deaf:  # ours, so that nothing else can be listening there
        deaf.bind(("127.0.0.1", 0))
        day = f"kafka://127.0.0.1:{deaf.getsockname()[1]}/day"
        commands = [
            fleet.start("run", sample_rows, "--out", day),
            fleet.start("send", sample_rows, "--to", day),
            fleet.start("export", day, "fills"),
            fleet.start("tail", day + "-{date}", "fills"),
            fleet.start("close", day),
            fleet.start("copy", day, tmp_path / "copy"),
        ]
        for command in commands:
            [line] = command.ends(1).splitlines()
            assert line.startswith("error: cannot reach Kafka at 127.0.0.1:")
            assert "refused" in line


@pytest.mark.parametrize(
    "address", ["kafka://", "kafka://127.0.0.1/day", "kafka://127.0.0.1:1", "kafka://h:1/a b"]
)
def test_a_bad_address_is_named(address):
    with pytest.raises(InputError, match="is not kafka://HOST:PORT"):
        open_day(address)


def test_a_day_that_is_not_there_is_not_made_by_looking(kafka_day):
    assert "there is no day here" in pegboard("export", kafka_day, "fills", status=2).stderr
    assert not open_day(kafka_day).exists()


def test_the_environment_beats_the_file_of_settings(tmp_path, monkeypatch):
    file = tmp_path / "kafka.properties"
    file.write_text("# ours\nsasl.username = ann\nsasl.password=a=b\n\nlinger.ms=1\n")
    monkeypatch.setenv("PEGBOARD_KAFKA_CONFIG", str(file))
    monkeypatch.setenv("PEGBOARD_KAFKA_LINGER_MS", "2")
    monkeypatch.setenv("PEGBOARD_KAFKA_LOG__LEVEL", "3")
    expected = {"sasl.username": "ann", "sasl.password": "a=b", "linger.ms": "2", "log_level": "3"}
    assert expected.items() <= operator_settings().items()
    file.write_text("secret\n")
    with pytest.raises(InputError, match=r"line 1: is not name=value$"):
        operator_settings()


def test_the_variables_of_a_kubernetes_service_are_not_settings(monkeypatch):
    before = operator_settings()
    links = ["SERVICE_HOST", "SERVICE_PORT", "SERVICE_PORT_TCP_CLIENTS", "PORT", "PORT_9092_TCP"]
    links += [f"PORT_9092_TCP_{part}" for part in ("PROTO", "PORT", "ADDR")]
    for link in links:
        monkeypatch.setenv(f"PEGBOARD_KAFKA_{link}", "9092")
        monkeypatch.setenv(f"PEGBOARD_KAFKA_BOOTSTRAP_{link}", "9092")
    monkeypatch.setenv("PEGBOARD_KAFKA_SASL_KERBEROS_SERVICE_NAME", "kafka")
    assert operator_settings() == {**before, "sasl.kerberos.service.name": "kafka"}


def test_a_setting_that_librdkafka_refuses_is_named(kafka_day, tmp_path):
    file = tmp_path / "kafka.properties"
    file.write_text("securty.protocol=ssl\n")
    done = pegboard("--kafka-config", file, "export", kafka_day, "fills", status=2)
    assert "securty.protocol" in done.stderr


def test_a_standby_that_joins_takes_nothing_and_a_leader_that_leaves_hands_over(kafka_day):
    day, outsider = open_day(kafka_day), Outsider(kafka_day)
    day.prepare(1)
    group = outsider.topic("matcher.0")

    def members():
        assert leader.held()
        assert sum(standby.held() for standby in standbys) == 0
        found = outsider.admin.describe_consumer_groups([group])[group].result()
        return len(found.members) if found.state.name == "STABLE" else 0

    with ExitStack() as leases:
        leader, *standbys = [leases.enter_context(day.lease("matcher.0", n > 0)) for n in range(4)]
        eventually(leader.held)
        eventually(lambda: members() == 4)
        eventually(leader.confirmed)
        with pytest.raises(InputError, match="a service is running"), day.create(overwrite=True):
            pass
        leader.close()
        assert eventually(lambda: sum(standby.held() for standby in standbys)) == 1


def test_a_fence_that_is_first_met_in_mid_transaction_is_known_for_one(kafka_day):
    day, batch = open_day(kafka_day), {"orders": [OrderMessage(1, crossing("A")[0])]}
    day.prepare()
    with day.writer("gateway") as earlier:
        produce = earlier._produce

        def fenced_midway(*records):
            produce(*records)
            earlier._producer.flush()
            day.writer("gateway").close()
            eventually(lambda: produce(*records))

        with mock.patch.object(earlier, "_produce", fenced_midway), pytest.raises(FencedError):
            earlier.commit(batch)
