"""A copy of a live day's engine, kept up from its log. It knows what the day must come to hold."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Final

from pegboard_core.model import topics
from pegboard_core.model.errors import PegboardError
from pegboard_core.model.messages import (
    Event,
    OrderReport,
    OrderStatus,
    Report,
    Sequenced,
)
from pegboard_core.model.shards import only_shard, shard_of
from pegboard_core.model.stage import Sharded
from pegboard_core.runtime import clock
from pegboard_core.store.base import Day
from pegboard_core.store.live import Closeable, inbound
from pegboard_marketdata.stage import MarketData
from pegboard_matcher.engine.exchange import Exchange
from pegboard_matcher.replay import Replay

_OUTPUT: Final = ("reports", *topics.MARKET_DATA)
# Seconds.
_POLL, _PATIENCE = 0.02, 30


class Mirror(Closeable):
    def __init__(self, day: Day, require_running: Callable[[], None]) -> None:
        settings = day.settings()
        assert settings is not None
        self.settings = settings
        # The OrderIDs that each id and ClOrdID has named, and each order's last report.
        self._order_ids: dict[str, set[int]] = {}
        self._latest: dict[int, OrderReport] = {}
        self._require_running = require_running
        self._replay, self._market_data = Replay(seals=True), Sharded(MarketData)
        self._due: Counter[str] = Counter()
        with ExitStack() as resources:
            self._writer = resources.enter_context(day.writer())
            self._log = resources.enter_context(day.follow(["sequenced"]))
            self._output = resources.enter_context(day.follow(_OUTPUT))
            self._resources = resources.pop_all()

    def close(self) -> None:
        self._resources.close()

    def engine(self, symbol: str) -> Exchange:
        return self._replay.exchanges()[shard_of(symbol, self.settings.shards)]

    def named(self, id: str) -> list[OrderReport]:
        """The last report of each order that has had this id, or this ClOrdID."""
        return [self._latest[order_id] for order_id in sorted(self._order_ids.get(id, ()))]

    def catch_up(self, wait: bool = False) -> None:
        """With `wait`, it gives the log a moment to grow."""
        self._require_running()
        for _, _, record in (*self._log.poll(_POLL * wait), *self._log.to_end()):
            assert isinstance(record, Sequenced)
            self._apply(record)

    def post(self, event: Event) -> int:
        """Send an input. Gives the sender's time, by which the log will show it."""
        now = clock.now(self.settings)
        self._writer.commit(inbound(now, event))
        return now

    def submit(self, event: Event) -> list[Report]:
        """Send an input, and give its reports once every topic of the day has its effects."""
        self._require_running()
        sent_time, shards = self.post(event), self.settings.shards
        copies = shards if only_shard(event, shards) is None else 1
        by_shard: dict[int, list[Report]] = {}
        for _ in self._while(lambda: len(by_shard) < copies, "sequencer"):
            for _, _, record in self._log.poll(_POLL):
                assert isinstance(record, Sequenced)
                given = self._apply(record)
                if record.sent_time == sent_time and record.event == event:
                    by_shard[record.shard] = [one for one in given if one.time == record.time]
        for _ in self._while(
            lambda: bool(self._due - Counter(self._output.positions())), "matcher"
        ):
            self._output.poll(_POLL)
        return [report for reports in by_shard.values() for report in reports]

    def _while(self, is_waiting: Callable[[], bool], service: str) -> Iterator[None]:
        deadline = time.monotonic() + _PATIENCE
        while is_waiting():
            self._require_running()
            if time.monotonic() > deadline:
                raise PegboardError(f"the {service} has not taken the input in {_PATIENCE} s")
            yield

    def _apply(self, record: Sequenced) -> list[Report]:
        given = self._replay.apply(record)
        self._due.update(one.topic() for one in (*given, *self._market_data.process(given)))
        reports = [one for one in given if isinstance(one, Report)]
        for report in reports:
            body = report.body
            if isinstance(body, OrderReport) and body.order_id is not None:
                if body.status is not OrderStatus.CANCEL_REJECTED:
                    self._latest[body.order_id] = body
                for id in (body.id, body.request_id):
                    self._order_ids.setdefault(id, set()).add(body.order_id)
        return reports
