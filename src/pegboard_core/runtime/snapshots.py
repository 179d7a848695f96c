"""A service's saved state, in chunks that fit in a Kafka record."""

import json
import zlib
from dataclasses import dataclass
from hashlib import sha256

from pegboard_core.model.messages import SnapshotChunk
from pegboard_core.model.versions import ENGINE_VERSION
from pegboard_core.store.base import Day
from pegboard_core.store.live import Positions

CHUNK_SIZE = 512 * 1024


@dataclass(frozen=True)
class Snapshot:
    # Where to go on reading: the input, and the service's own output.
    positions: Positions
    state: bytes


def to_chunks(stage: str, shard: int, snapshot: Snapshot) -> list[SnapshotChunk]:
    data = zlib.compress(json.dumps(snapshot.positions).encode() + b"\n" + snapshot.state, 1)
    checksum = sha256(data).hexdigest()
    pieces = [data[start : start + CHUNK_SIZE] for start in range(0, len(data), CHUNK_SIZE)]
    return [
        SnapshotChunk(stage, shard, ENGINE_VERSION, checksum, number, len(pieces), piece)
        for number, piece in enumerate(pieces)
    ]


def last_good(chunks: list[SnapshotChunk]) -> Snapshot | None:
    for end in range(len(chunks), 0, -1):
        last = chunks[end - 1]
        if last.chunk + 1 != last.chunks or last.engine_version != ENGINE_VERSION:
            continue
        data = b"".join(chunk.data for chunk in chunks[max(0, end - last.chunks) : end])
        if sha256(data).hexdigest() == last.checksum:
            positions, _, state = zlib.decompress(data).partition(b"\n")
            return Snapshot(json.loads(positions), state)
    return None


def latest(day: Day, stage: str, shard: int) -> Snapshot | None:
    """Reads ever further back from the end, since a day's snapshots may be many and large."""
    [(partition, end)] = day.ends(["snapshots"], shard).items()
    start, span = end, 16
    while start > 0:
        start, span = max(0, end - span), span * 8
        with day.follow(["snapshots"], shard, {partition: start}) as follower:
            chunks = [
                chunk
                for _, _, chunk in follower.to_end(settled=False)
                if isinstance(chunk, SnapshotChunk) and chunk.stage == stage
            ]
        if (snapshot := last_good(chunks)) is not None:
            return snapshot
    return None
