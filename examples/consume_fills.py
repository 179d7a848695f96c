"""Prints each fill once, day after day, and keeps each member's positions net of busts."""

import argparse
import io
import json
import sqlite3
import sys
import time
from collections import Counter
from pathlib import Path

from confluent_kafka import Consumer, KafkaError, TopicPartition
from fastavro import parse_schema, schemaless_reader

PATIENCE = 5  # seconds
COLUMNS = ("trade_id", "time", "symbol", "price", "qty", "buy_member", "sell_member")
# Topics have no order between them, so a bust may be read before its fill. Positions are worked
# out from both, and so do not depend on which came first.
DATABASE = f"""
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS fills (day, {", ".join(COLUMNS)}, PRIMARY KEY (day, trade_id));
CREATE TABLE IF NOT EXISTS busts (day, {", ".join(COLUMNS[:5])}, PRIMARY KEY (day, trade_id));
CREATE VIEW IF NOT EXISTS standing AS
    SELECT fills.* FROM fills LEFT JOIN busts USING (day, trade_id) WHERE busts.day IS NULL;
CREATE VIEW IF NOT EXISTS positions AS
    SELECT day, member, symbol, sum(qty) AS position FROM (
        SELECT day, buy_member AS member, symbol, qty FROM standing
        UNION ALL SELECT day, sell_member, symbol, -qty FROM standing
    ) GROUP BY day, member, symbol;
"""


def say(line):
    print(line, file=sys.stderr)


def follow(consumer, topics, partitions):
    """Reads them from their start, once they exist."""
    # Ask about each, since a topic that we may not read would just seem to be empty.
    for topic in topics:
        while error := consumer.list_topics(topic).topics[topic].error:
            if error.code() == KafkaError.TOPIC_AUTHORIZATION_FAILED:
                sys.exit(f"{topic}: {error.str()}")
            time.sleep(1)
    consumer.assign([TopicPartition(topic, n, 0) for topic in topics for n in range(partitions)])


def records_of(settings, day):
    """Each fill and bust from the day's start, with its topic, until the day is finished."""
    ours = {"isolation.level": "read_committed", "enable.auto.commit": False}
    ours["auto.offset.reset"] = "error"
    consumer = Consumer({"group.id": f"{day}.readers", **settings, **ours})
    follow(consumer, [f"{day}.meta"], 1)
    shards, schemas, totals, count = None, {}, {}, 0
    # A day is finished when each shard has closed, and we have all the records that they counted.
    while len(totals) != shards or count < sum(totals.values()):
        message = consumer.poll(PATIENCE)
        if message is None:
            say(f"{day}: not finished, and silent: it is quiet or stalled")
            continue
        if error := message.error():
            if error.code() == KafkaError.GROUP_AUTHORIZATION_FAILED:  # we never join the group
                continue
            sys.exit(f"{day}: {error.str()}")
        # Before the record come C3 01 and a fingerprint, or in Confluent's framing 00 and an id.
        topic, value = message.topic().removeprefix(f"{day}."), message.value()
        data = io.BytesIO(value[5:] if value[0] == 0 else value[10:])
        if topic != "meta":
            count += 1
            yield topic, schemaless_reader(data, schemas[topic])
            continue
        fact = schemaless_reader(data, json.loads(dict(message.headers())["avro.schema"]))
        body = fact["body"]
        if "counts" in body:
            counts = [one["records"] for one in body["counts"] if one["topic"] in schemas]
            totals[fact["shard"]] = sum(counts)
        elif shards is None:
            shards = body["shards"]
            for one in body["schemas"]:
                if one["topic"] in ("fills", "busts"):  # a day of format 1 or 2 has no busts
                    schemas[one["topic"]] = parse_schema(json.loads(one["schema"]))
            follow(consumer, [f"{day}.{topic}" for topic in ("meta", *schemas)], shards)
    consumer.close()


def store(database, day, topic, record):
    """False if an earlier run has stored it."""
    row = (day, *(record[name] for name in COLUMNS if name in record))
    found = database.execute(f"SELECT * FROM {topic} WHERE day = ? AND trade_id = ?", row[:2])
    if (stored := found.fetchone()) is None:
        database.execute(f"INSERT INTO {topic} VALUES ({', '.join('?' * len(row))})", row)
    elif stored != row:
        sys.exit(f"{day}: --state has another day of this name: trade {row[1]} differs")
    return stored is None


def consume(settings, database, day):
    counts = Counter()
    for topic, record in records_of(settings, day):
        counts[topic] += 1
        # It is stored first, so a kill just here loses a printed line, and never repeats one.
        if not store(database, day, topic, record):
            continue
        if topic == "fills":
            sys.stdout.write(json.dumps(record) + "\n")
            sys.stdout.flush()
        else:
            say(f"{day}: trade {record['trade_id']} is busted")
    for topic in ("fills", "busts"):
        [[stored]] = database.execute(f"SELECT count(*) FROM {topic} WHERE day = ?", [day])
        if stored != counts[topic]:
            sys.exit(f"{day}: --state has another day of this name, with more {topic}")
    for row in database.execute("SELECT * FROM positions WHERE day = ? ORDER BY 2, 3", [day]):
        say("{}: position of {!r} in {}: {}".format(*row))
    say(f"{day}: finished, with {counts['fills']} fills")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("servers", metavar="HOST:PORT")
parser.add_argument("days", metavar="NAME", nargs="+")
parser.add_argument("--state", metavar="FILE", default="", help="an SQLite file, to go on from")
parser.add_argument("--kafka-config", metavar="FILE", help="librdkafka settings, as name=value")
given = parser.parse_intermixed_args()
lines = Path(given.kafka_config).read_text().splitlines() if given.kafka_config else []
pairs = [line.split("=", 1) for line in map(str.strip, lines) if line and line[0] != "#"]
settings = {name.strip(): value.strip() for name, value in pairs}
database = sqlite3.connect(given.state, isolation_level=None)  # each statement commits
database.executescript(DATABASE)
for name in given.days:
    consume({**settings, "bootstrap.servers": given.servers}, database, name)
