"""The topics of a day, and the version of their format."""

from pathlib import Path
from typing import Final

FORMAT_VERSION: Final = 1

INBOUND: Final = ("orders", "sip")
MARKET_DATA: Final = ("fills", "quotes", "depth", "trades", "status")
# What the stages write. Each holds `Record`s.
OUTPUT: Final = ("sequenced", "reports", *MARKET_DATA, "meta")
# What the services keep for themselves while a day is live. No replay gives these again.
SUPPORT: Final = tuple(
    path.stem
    for path in sorted(Path(__file__).with_name("schemas").glob("*.avsc"))
    if path.stem not in (*INBOUND, *OUTPUT)
)
ALL: Final = (*INBOUND, *SUPPORT, *OUTPUT)
# These have a partition for each shard. Every other topic has one.
SHARDED: Final = (*OUTPUT, "snapshots")
