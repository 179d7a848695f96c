"""A live sequencer that a test steps."""

import time
from datetime import date

from pegboard_core.model.messages import (
    End,
    OrderMessage,
    OrderReport,
    Quote,
    SipMessage,
)
from pegboard_core.model.settings import load_settings
from pegboard_core.model.times import HOUR
from pegboard_core.runtime.day_start import DayStart
from pegboard_core.runtime.service import ServiceOptions
from pegboard_core.store import open_day
from pegboard_marketdata.service import MarketDataService
from pegboard_matcher.service import MatcherService
from pegboard_sequencer.service import SequencerService
from support.live_days import records, serving
from support.processes import eventually


class Sequencing:
    """The sequencer's service, which works only when it is stepped."""

    def __init__(self, address, start=10 * HOUR, **settings):
        self.day = open_day(address)
        day_start = DayStart(load_settings(**settings), date(2024, 3, 5), start)
        self.options = ServiceOptions(day_start=day_start)
        self.day.prepare(day_start.settings.shards)
        self.writer = self.day.writer("sequencer.0")
        self.sender = self.day.writer()
        self.log = []
        self.restart()
        self.until(lambda: self.log)
        # On Kafka a commit returns a moment before readers can see it.
        eventually(self.day.settings)

    def restart(self):
        if self.log:
            self.service.close()
        self.service = SequencerService(self.day, 0, self.options)
        self.service.start(None)
        self.service.take_over()

    def until(self, condition):
        def step():
            batch = self.service.step()
            self.writer.commit(batch)
            self.log += batch.get("sequenced", [])
            return condition()

        eventually(step)

    def inputs(self):
        return [record for record in self.log if record.source]

    def put(self, *events, sent=1):
        """In one commit, and long enough before the next for the broker to tell them apart."""
        topic, kind = ("sip", SipMessage) if type(events[0]) is Quote else ("orders", OrderMessage)
        self.sender.commit({topic: [kind(sent, event) for event in events]})
        time.sleep(0.003)

    def finish(self, close=True):
        if close:
            self.put(End("closed"))
        self.until(self.service.finished)
        with serving(self.day.address, MatcherService, MarketDataService):
            eventually(self.day.ended)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for resource in (self.service, self.writer, self.sender):
            resource.close()


def order_reports(address):
    return [one.body for one in records(address, "reports") if isinstance(one.body, OrderReport)]
