"""One bare transactional hop: for each record that it reads, it writes records made beforehand.

    python -m benchmarks.bare_hop SERVERS SOURCE PLAN_FILE

It decodes nothing and commits no offsets. Its clients have Pegboard's own settings.
"""

import itertools
import pickle
import sys
from pathlib import Path

from confluent_kafka import TopicPartition

from pegboard_core.store.kafka.cluster import cluster_at

# For each input in turn, round and round: the topic and value of each record to write.
Plan = list[list[tuple[str, bytes]]]


def hop(servers: str, source: str, plan: Plan) -> None:
    cluster = cluster_at(servers)
    producer = cluster.producer({}, {"transactional.id": source})
    producer.init_transactions()
    consumer = cluster.consumer({}, {"group.id": source})
    consumer.assign([TopicPartition(source, 0, 0)])
    for topic in {topic for step in plan for topic, _ in step}:
        producer.list_topics(topic)
    steps, produce = itertools.cycle(plan), producer.produce
    while True:
        first = consumer.poll(0.05)
        if first is not None:
            producer.begin_transaction()
            for message in (first, *consumer.consume(5000, 0)):
                key = message.key()
                for topic, value in next(steps):
                    produce(topic, value, key, 0)
            producer.commit_transaction()


if __name__ == "__main__":
    hop(sys.argv[1], sys.argv[2], pickle.loads(Path(sys.argv[3]).read_bytes()))
