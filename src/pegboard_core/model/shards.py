"""Which shard a symbol or an input belongs to."""

from functools import lru_cache

from pegboard_core.model.messages import (
    Bust,
    CancelAll,
    Clock,
    End,
    Event,
    Reinstate,
    Settings,
    Suspend,
)


@lru_cache(maxsize=1 << 16)
def shard_of(symbol: str, shards: int) -> int:
    """The partition that Kafka's Java client gives it as a key."""
    if shards == 1:
        return 0
    # Imported late, so that a day of one shard does not wait for it.
    from confluent_kafka import murmur2

    return murmur2(symbol.encode(), shards)


def only_shard(event: Event, shards: int) -> int | None:
    """None if the input goes to every shard."""
    if isinstance(event, (Settings, Clock, End, Suspend, Reinstate)):
        return None
    if isinstance(event, Bust):
        # The shards deal out trade ids in turn, from 1.
        return (event.trade_id - 1) % shards
    if isinstance(event, CancelAll) and not event.symbol:
        return None
    return shard_of(event.symbol, shards)
