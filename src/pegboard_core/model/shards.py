"""Which shard a symbol belongs to: the partition that Kafka's Java client gives it as a key."""

from functools import lru_cache


@lru_cache(maxsize=1 << 16)
def shard_of(symbol: str, shards: int) -> int:
    if shards == 1:
        return 0
    # Imported late, so that a day of one shard does not wait for it.
    from confluent_kafka import murmur2

    return murmur2(symbol.encode(), shards)
