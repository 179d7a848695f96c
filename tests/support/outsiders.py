"""Kafka clients that share no code with Pegboard's own."""

import io
import json
import time

import fastavro
from confluent_kafka import Consumer, KafkaError, KafkaException, Producer, TopicPartition
from confluent_kafka.admin import AdminClient
from fastavro.schema import fingerprint, to_parsing_canonical_form

from pegboard_core.wire.schemas import schema_of
from support.processes import DEADLINE


class Outsider:
    def __init__(self, address, **settings):
        servers, _, self.name = address.removeprefix("kafka://").partition("/")
        self.settings = {"bootstrap.servers": servers, "log_level": 0, **settings}
        self.admin = AdminClient(self.settings)

    def topic(self, short):
        return f"{self.name}.{short}"

    def consumer(self, short, partitions=1):
        """It sees only what is committed, which is the client's default."""
        consumer = Consumer({**self.settings, "group.id": self.topic("readers")})
        consumer.assign([TopicPartition(self.topic(short), n, 0) for n in range(partitions)])
        return consumer

    def take(self, short, count, partitions=1):
        consumer, messages = self.consumer(short, partitions), []
        deadline = time.monotonic() + DEADLINE
        while len(messages) < count:
            assert time.monotonic() < deadline
            messages += consumer.consume(count - len(messages), 0.1)
        consumer.close()
        return messages

    def read_all(self, short, partitions=1):
        """Of a topic that is no longer written. A union's value comes with its record's name."""
        settings = {**self.settings, "group.id": self.topic("readers")}
        consumer = Consumer({**settings, "enable.partition.eof": True})
        consumer.assign([TopicPartition(self.topic(short), n, 0) for n in range(partitions)])
        schema, ended = fastavro.parse_schema(schema_of(short)), set()
        while len(ended) < partitions:
            message = consumer.poll(DEADLINE)
            if message.error():
                assert message.error().code() == KafkaError._PARTITION_EOF, message.error()
                ended.add(message.partition())
            else:
                value = io.BytesIO(message.value()[10:])
                yield fastavro.schemaless_reader(value, schema, return_record_name=True)
        consumer.close()

    def put(self, short, *values, headers=None, partition=-1):
        producer, errors = Producer(self.settings), []
        producer.list_topics(self.topic(short), DEADLINE)
        for value in values:
            producer.produce(
                self.topic(short),
                value,
                partition=partition,
                headers=headers,
                on_delivery=lambda error, _: errors.append(error),
            )
        assert producer.flush(DEADLINE) == 0
        for error in filter(None, errors):
            raise KafkaException(error)


def fingerprint_of(schema):
    return fingerprint(to_parsing_canonical_form(schema), "CRC-64-AVRO")


def single_object(schema, record):
    out = io.BytesIO()
    fastavro.schemaless_writer(out, json.loads(json.dumps(schema)), record)
    return b"\xc3\x01" + bytes.fromhex(fingerprint_of(schema)) + out.getvalue()


def order(name, side="buy", **fields):
    event = {"symbol": "ZIEXT", "id": name, "side": side, "qty": 100, "price": 10**6, **fields}
    return single_object(schema_of("orders"), {"time": 1, "event": ("pegboard.NewOrder", event)})


def decoded(short, message):
    return fastavro.schemaless_reader(io.BytesIO(message.value()[10:]), schema_of(short))
