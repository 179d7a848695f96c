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


class BadSnapshotError(Exception):
    """The service must replay the day instead."""


@dataclass(frozen=True)
class Snapshot:
    # Where to go on reading: the input, and the service's own output.
    positions: Positions
    state: bytes

    def require_within(self, ends: Positions) -> None:
        if any(self.positions[partition] > end for partition, end in ends.items()):
            raise BadSnapshotError("it is ahead of the day")


def to_chunks(
    stage: str, shard: int, engine_version: int, snapshot: Snapshot
) -> list[SnapshotChunk]:
    """`engine_version` is the day's, which may be older than this release's."""
    data = zlib.compress(json.dumps(snapshot.positions).encode() + b"\n" + snapshot.state, 1)
    checksum = sha256(data).hexdigest()
    pieces = [data[start : start + CHUNK_SIZE] for start in range(0, len(data), CHUNK_SIZE)]
    return [
        SnapshotChunk(stage, shard, engine_version, checksum, number, len(pieces), piece)
        for number, piece in enumerate(pieces)
    ]


def _last_whole(chunks: list[SnapshotChunk], engine_version: int) -> Snapshot | None:
    for end in range(len(chunks), 0, -1):
        last = chunks[end - 1]
        if last.chunk + 1 != last.chunks:
            continue
        data = b"".join(chunk.data for chunk in chunks[max(0, end - last.chunks) : end])
        if sha256(data).hexdigest() == last.checksum:
            _require_version(last.engine_version, engine_version)
            positions, _, state = zlib.decompress(data).partition(b"\n")
            return Snapshot(json.loads(positions), state)
    return None


def _require_version(named: int, of_the_day: int) -> None:
    if named != of_the_day:
        unknown = "" if 1 <= named <= ENGINE_VERSION else ", which this release does not know"
        raise BadSnapshotError(
            f"it names engine version {named}{unknown}; the day's is {of_the_day}"
        )


def latest(day: Day, stage: str, shard: int, engine_version: int) -> Snapshot | None:
    """The last that is whole. If that is not of the day's `engine_version`, it is refused.

    It reads ever further back from the end, since a day's snapshots may be many and large.
    """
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
        if (snapshot := _last_whole(chunks, engine_version)) is not None:
            return snapshot
    return None
