"""Runs the example consumer on each day in turn:  consume_days.py SERVERS PREFIX FOLDER

FOLDER keeps the consumer's state, and a file for each finished day, which is not read again.
"""

import re
import subprocess
import sys
import time
from pathlib import Path

from confluent_kafka import KafkaException
from confluent_kafka.admin import AdminClient

servers, prefix, folder = sys.argv[1:]
admin = AdminClient({"bootstrap.servers": servers})
meta = re.compile(rf"({re.escape(prefix)}\d{{4}}-\d\d-\d\d)\.meta")
consumer = [sys.executable, Path(__file__).with_name("consume_fills.py"), servers]


def unfinished_days():
    try:
        topics = admin.list_topics(timeout=10).topics
    except KafkaException as error:
        print(f"cannot list the days: {error.args[0].str()}; retrying", file=sys.stderr)
        return []
    days = [found[1] for found in map(meta.fullmatch, topics) if found]
    return [day for day in days if not Path(folder, f"{day}.finished").exists()]


while True:
    for day in sorted(unfinished_days()):
        if subprocess.call([*consumer, day, "--state", Path(folder, "fills.sqlite")]):
            sys.exit(1)
        Path(folder, f"{day}.finished").touch()
    time.sleep(1)
