import subprocess
import sys

import pytest

from pegboard_core.model.shards import shard_of

# Of 2, 7 and 1000 partitions, by BuiltInPartitioner.partitionForKey of Kafka's Java client 4.1.1.
JAVA_PARTITIONS = {
    "": (1, 2, 681),
    "A": (0, 5, 578),
    "GE": (1, 4, 369),
    "IBM": (1, 5, 435),
    "AAPL": (1, 1, 177),
    "BRK.B": (1, 5, 783),
    "BAC PRL": (0, 1, 260),
    "ABCDEFGH": (1, 4, 503),
    "É": (1, 2, 575),
    "日本": (1, 1, 627),
}


@pytest.mark.parametrize(("symbol", "partitions"), JAVA_PARTITIONS.items())
def test_a_shard_is_the_java_client_s_partition(symbol, partitions):
    assert tuple(shard_of(symbol, count) for count in (2, 7, 1000)) == partitions


def test_one_shard_does_not_load_the_kafka_client():
    code = """
import sys
from pegboard_core.model.shards import shard_of
print(shard_of("IBM", 1), "confluent_kafka" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "0 False\n"
