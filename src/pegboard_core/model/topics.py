"""The topics of a new day. A day of an older format has only its `Format.topics`."""

from typing import Final

INBOUND: Final = ("orders", "sip")
MARKET_DATA: Final = ("fills", "quotes", "depth", "trades", "status", "busts")
# What the stages write. Each holds `Record`s.
OUTPUT: Final = ("sequenced", "reports", *MARKET_DATA, "meta")
# What the services keep for themselves while a day is live. No replay gives these again.
SUPPORT: Final = ("dead_letters", "sessions", "snapshots")
# What a live day's settings record that it has. A copy leaves out `snapshots`.
LIVE: Final = (*INBOUND, "dead_letters", "sessions")
ALL: Final = (*INBOUND, *SUPPORT, *OUTPUT)
# These have a partition for each shard. Every other topic has one.
SHARDED: Final = (*OUTPUT, "snapshots")
