"""Reads the day's market for FIX subscribers, apart from the path that orders take."""

import asyncio
import time
from typing import Final

from pegboard_core.model.messages import Settings
from pegboard_core.runtime.service import POLL_SECONDS
from pegboard_core.store.base import Day
from pegboard_core.store.live import Closeable, Follower
from pegboard_gateway.market.listings import Market
from pegboard_gateway.server import Server

# Changes within this many seconds go out together.
_INTERVAL: Final = 0.01
# Making messages takes at most this share of the gateway's time, however many subscribe.
_SHARE: Final = 0.1


class Publisher(Closeable):
    """It reads nothing while nobody subscribes, and catches up when someone does."""

    def __init__(self, day: Day, settings: Settings, server: Server) -> None:
        self._day, self._server = day, server
        self._market = Market(settings.symbols)
        self._follower: Follower | None = None

    def close(self) -> None:
        if self._follower is not None:
            self._follower.close()

    async def run(self) -> None:
        while True:
            links = [link for link in self._server.links() if link.subscriber.wants_data()]
            if not links:
                await asyncio.sleep(POLL_SECONDS)
                continue
            # A snapshot must show all that the client could know of when it asked.
            asked = {link: link.subscriber.unanswered() for link in links}
            await self._read(to_the_end=any(asked.values()))
            work = 0.0
            for link, count in asked.items():
                started = time.thread_time()
                link.publish(self._market, count)
                work += time.thread_time() - started
                await asyncio.sleep(0)
            self._server.ask_for_commit()
            await asyncio.sleep(max(_INTERVAL, work / _SHARE))

    async def _read(self, to_the_end: bool) -> None:
        follower = self._follower or await asyncio.to_thread(self._open)
        if not to_the_end:
            await self._poll(follower)
            return
        await asyncio.to_thread(follower.mark_end, False)
        while not await asyncio.to_thread(follower.at_end):
            await self._poll(follower)

    def _open(self) -> Follower:
        self._follower = self._day.follow(["reports", "sequenced"])
        return self._follower

    async def _poll(self, follower: Follower) -> None:
        for _, _, record in await asyncio.to_thread(follower.poll, POLL_SECONDS):
            self._market.see(record)
