"""Prints each fill once, day after day:  consume_fills.py HOST:PORT NAME [NAME ...]"""

import io
import json
import sys
import time

from confluent_kafka import Consumer, TopicPartition
from fastavro import parse_schema, schemaless_reader

PATIENCE = 5  # seconds


def fills_of(servers, day):
    settings = {"group.id": f"{day}.readers", "isolation.level": "read_committed"}
    settings |= {"enable.auto.commit": False, "auto.offset.reset": "error"}
    consumer = Consumer({"bootstrap.servers": servers, **settings})
    meta, fills = f"{day}.meta", f"{day}.fills"
    while consumer.list_topics(meta).topics[meta].error:  # the day has not begun
        time.sleep(1)
    consumer.assign([TopicPartition(meta, 0, 0)])
    shards, schemas, totals, count = None, {}, {}, 0
    # A day is finished when each shard has closed, and we have all the fills that they counted.
    while len(totals) != shards or count < sum(totals.values()):
        message = consumer.poll(PATIENCE)
        if message is None:
            print(f"{day}: not finished, and silent: it is quiet or stalled", file=sys.stderr)
            continue
        if message.error():
            sys.exit(f"{day}: {message.error().str()}")
        # After C3 01 come eight bytes that name the schema, and then the record.
        fingerprint, data = message.value()[2:10].hex(), io.BytesIO(message.value()[10:])
        if message.topic() == fills:
            count += 1
            yield schemaless_reader(data, schemas[fingerprint])
            continue
        fact = schemaless_reader(data, json.loads(dict(message.headers())["avro.schema"]))
        body = fact["body"]
        if "counts" in body:
            totals[fact["shard"]] = {c["topic"]: c["records"] for c in body["counts"]}["fills"]
        elif shards is None:
            shards = body["shards"]
            for one in body["schemas"]:
                schemas[one["fingerprint"]] = parse_schema(json.loads(one["schema"]))
            consumer.assign([TopicPartition(t, n, 0) for t in (meta, fills) for n in range(shards)])
    print(f"{day}: finished, with {count} fills", file=sys.stderr)
    consumer.close()


for name in sys.argv[2:]:
    for fill in fills_of(sys.argv[1], name):
        print(json.dumps(fill), flush=True)
