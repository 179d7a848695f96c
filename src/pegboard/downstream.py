# Compiled by mypyc.
"""The two stages after the sequencer: the log in, and all that follows from it out to a sink."""

from typing import Final, final

from pegboard_core.model.record import Message, Record
from pegboard_core.model.stage import Sharded, Sink
from pegboard_marketdata.stage import MarketData
from pegboard_matcher.stage import Matchers

# Large enough to spread the cost of a call, and small enough to stay in the processor's cache.
BATCH: Final = 512


@final
class Downstream:
    """With no sink there is no day to keep, so nothing is sealed or encoded."""

    def __init__(self, sink: Sink | None) -> None:
        self.matchers = Matchers(seals=sink is not None)
        self._market_data = Sharded(MarketData)
        self._sink = sink
        self._reports: list[Record] = []
        self._public: list[Record] = []

    def take(self, record: Message) -> None:
        """One input can give any number of reports, so it is those that make up a batch."""
        if len(self._reports) >= BATCH:
            self.publish(None)
        self.matchers.take(record, self._reports)

    def publish(self, copies: list[Record] | None) -> None:
        """Pass on all that has been matched. `copies` gets the reports, and then market data."""
        reports, public = self._reports, self._public
        if not reports:
            return
        for report in reports:
            self._market_data.take(report, public)
        if self._sink is not None:
            self._sink.write(reports)
            self._sink.write(public)
        if copies is not None:
            copies.extend(reports)
            copies.extend(public)
        reports.clear()
        public.clear()
