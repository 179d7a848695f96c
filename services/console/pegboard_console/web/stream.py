"""The WebSocket: a topic's records, or the day's state, as they come.

Each stream reads the day for itself, at its client's pace. So nothing is queued for a slow client,
and none can be given a gap.
"""

import asyncio
import json
from collections.abc import AsyncGenerator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import aclosing, contextmanager, suppress
from functools import cached_property
from typing import Annotated, Final, Literal

from fastapi import APIRouter, HTTPException, Query, WebSocket, WebSocketDisconnect
from pydantic import BaseModel, ConfigDict, NonNegativeInt

from pegboard_console.answers import Row
from pegboard_console.history import market
from pegboard_console.history.feed import Feed
from pegboard_console.history.record import DayRecord
from pegboard_console.web.asking import Console, IsOperator, TheConsole, open_day, operator_only
from pegboard_core.model.errors import InputError, PegboardError
from pegboard_core.model.record import Record
from pegboard_core.model.symbols import spellings

# Each holds a reader of the day. Visitors may have only half, so that they cannot crowd others out.
MOST_STREAMS: Final = 32
PROTOCOL: Final = "pegboard"
# Seconds between looks at the day's state, and at a topic's end.
_DAY_PAUSE: Final = 0.25
_TOPIC_PAUSE: Final = 0.02
_DAY_HEARTBEAT: Final = 2
_ENDED, _TRY_AGAIN = 1000, 1013

routes = APIRouter(prefix="/api")


class Subscription(BaseModel):
    # A misspelt `index` must not pass for a stream from the start.
    model_config = ConfigDict(extra="forbid")

    topic: (
        Literal["day", "quotes", "depth", "trades", "status", "busts", "fills", "reports"] | None
    ) = None
    shard: list[NonNegativeInt] = []
    index: list[NonNegativeInt] = []
    new: bool = False
    date: str | None = None
    symbol: str | None = None
    member: str | None = None

    def indexes(self, record: DayRecord, feed: Feed) -> dict[int, int]:
        """The first record to send, of each shard."""
        if self.date not in (None, record.settings.date):
            raise HTTPException(409, f"date: the day is now {record.settings.date}")
        if len(self.shard) != len(self.index) or len(set(self.shard)) < len(self.shard):
            raise InputError("give each shard once, and an index with each")
        if max(self.shard, default=0) >= record.settings.shards:
            raise InputError(f"shard: the day's are from 0 to {record.settings.shards - 1}")
        return (feed.counts if self.new else {}) | dict(zip(self.shard, self.index, strict=True))

    @cached_property
    def symbols(self) -> tuple[str | None, ...] | None:
        """A row with no symbol is of them all."""
        return None if self.symbol is None else (None, *spellings(self.symbol))

    def wants(self, row: Row) -> bool:
        members = (
            row[name] or "" for name in ("member", "buy_member", "sell_member") if name in row
        )
        is_of_order = "status" not in row or row["status"] is not None
        return (self.symbols is None or row["symbol"] in self.symbols) and (
            self.member is None or (is_of_order and self.member in members)
        )


@routes.websocket("/stream")
async def stream(
    socket: WebSocket,
    console: TheConsole,
    is_operator: IsOperator,
    asked: Annotated[Subscription, Query()],
) -> None:
    topic = asked.topic or ("fills" if is_operator else "trades")
    if topic == "day":
        await _serve(socket, _states(console, is_operator))
        return
    if topic not in market.TOPICS:
        if not is_operator:
            raise operator_only(f"the topic {topic}")
    elif asked.member is not None:
        raise InputError(f"member: the topic {topic} names none")
    record = await open_day(console, is_operator)
    indexes = asked.indexes(record, record.feeds[topic])
    with _counted(console, is_operator):
        await _serve(socket, _records(console, record, topic, indexes, asked))


@contextmanager
def _counted(console: Console, is_operator: bool) -> Iterator[None]:
    streams = console.streams
    if streams.total() >= MOST_STREAMS or (not is_operator and streams[False] >= MOST_STREAMS // 2):
        raise HTTPException(503, "the console has too many streams", {"Retry-After": "5"})
    streams[is_operator] += 1
    try:
        yield
    finally:
        streams[is_operator] -= 1


async def _serve(socket: WebSocket, messages: AsyncGenerator[str, None]) -> None:
    await socket.accept(PROTOCOL if PROTOCOL in socket.scope["subprotocols"] else None)
    tasks = asyncio.create_task(_send(socket, messages)), asyncio.create_task(_await_close(socket))
    try:
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
    for task in tasks:
        if not task.cancelled():
            task.result()


async def _send(socket: WebSocket, messages: AsyncGenerator[str, None]) -> None:
    # The server raises RuntimeError if it has closed the connection for want of a pong.
    with suppress(WebSocketDisconnect, RuntimeError):
        try:
            async with aclosing(messages):
                async for message in messages:
                    await socket.send_text(message)
        except PegboardError:
            await socket.close(_TRY_AGAIN, "the day cannot be read just now")
        else:
            await socket.close(_ENDED, "the day has ended")


async def _await_close(socket: WebSocket) -> None:
    """What a client sends is ignored."""
    while (await socket.receive())["type"] != "websocket.disconnect":
        await asyncio.sleep(_TOPIC_PAUSE)


async def _states(console: Console, is_operator: bool) -> AsyncGenerator[str, None]:
    """At each change, and now and then without one, so that a page can tell when we have gone."""
    loop, sent, due = asyncio.get_running_loop(), "", 0.0
    while True:
        state = (
            console.watch.private() if is_operator else console.watch.public()
        ).model_dump_json()
        if state != sent or loop.time() >= due:
            sent, due = state, loop.time() + _DAY_HEARTBEAT
            yield state
        # Pages ask again after each change, and in a flood the machine has better things to do.
        await asyncio.sleep(_DAY_HEARTBEAT if console.watch.is_flooded else _DAY_PAUSE)


async def _records(
    console: Console, record: DayRecord, topic: str, indexes: dict[int, int], asked: Subscription
) -> AsyncGenerator[str, None]:
    leader = record.feeds[topic]
    feed = leader.branch(indexes)

    def read() -> list[str]:
        records = [one for one in feed.read(_TOPIC_PAUSE) if isinstance(one, Record)]
        due = [one for one in records if one.index >= indexes.get(one.shard, 0)]
        return [json.dumps(row) for row in console.library.rows(topic, due) if asked.wants(row)]

    # One thread does all with the feed, so that it is not closed in the middle of a read.
    loop, reader = asyncio.get_running_loop(), ThreadPoolExecutor(1)
    try:
        while True:
            has_ended = record.has_ended
            if any(feed.counts.get(shard, 0) < count for shard, count in leader.counts.items()):
                for message in await loop.run_in_executor(reader, read):
                    yield message
            elif has_ended:
                return
            elif console.watch.state() == "failed":
                raise PegboardError
            else:
                await asyncio.sleep(_TOPIC_PAUSE)
    finally:
        reader.submit(feed.close)
        reader.shutdown(wait=False)
