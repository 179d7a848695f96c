"""The gateway's core and the three stages, with no socket and a clock that the test moves."""

import json
from datetime import date

from gateway.clients import Client
from pegboard.formats.merging import Inputs
from pegboard.formats.options import ReadOptions
from pegboard.pipeline import Pipeline
from pegboard_core.model.messages import End, Quote, Report
from pegboard_core.model.prices import parse_price
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.stage import Arrival, Sink
from pegboard_core.model.times import MILLISECOND, SECOND, parse_time
from pegboard_gateway.fix.framing import Framer
from pegboard_gateway.market.listings import Market
from pegboard_gateway.session.archive import Archive
from pegboard_gateway.session.link import Link
from pegboard_gateway.session.order_entry import OrderEntry
from pegboard_gateway.session.store import SessionStore
from pegboard_gateway.settings import GatewaySettings

DATE = date(2024, 3, 5)


def arrivals_of(path, rows):
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return list(Inputs([path], DATE, ReadOptions()).arrivals())


class Rig(Sink):
    def __init__(self, start="10:00:00", offset=0, day=None, **settings):
        self.time, self.offset = parse_time(start, DATE), offset
        self.settings = GatewaySettings(**settings)
        self.pipeline = Pipeline(DaySettings(**day or {}).for_log(DATE), self)
        self.market = Market(self.pipeline.settings.symbols)
        self.entries, self.orders, self.reports, self.held = [], [], [], []
        # While it is false, requests wait on their way to the exchange.
        self.flowing = True
        self.restart()

    def restart(self):
        """As after a kill: only `sessions` and `reports` are left."""
        self.fail_over(Standby(self))

    def fail_over(self, standby):
        standby.follow(reports=0)
        self.order_entry, self.links = standby.order_entry, []
        start = standby.reports if self.order_entry.take_over() else 0
        for report in self.reports[start:]:
            self.order_entry.hear(report)

    def write(self, records):
        for record in records:
            self.market.see(record)
            if isinstance(record, Report):
                self.reports.append(record)
                self.order_entry.hear(record)

    def feed(self, event):
        self.pipeline.submit(Arrival(event, self.time, self.time, "", 0))

    def quote(self, bid, ask, symbol="ZIEXT"):
        self.feed(Quote(symbol, "XNYS", parse_price(bid), 500, parse_price(ask), 500))

    def trade_ids(self):
        fills = (getattr(record.body, "execution", None) for record in self.reports)
        return list(dict.fromkeys(fill.trade_id for fill in fills if fill))

    def end(self):
        self.feed(End("closed"))

    def commit(self):
        batch = self.order_entry.store.take_batch()
        self.entries += batch.entries
        self.orders += batch.orders
        self.held += batch.orders
        for link in self.links:
            link.outbox.release(link.outbox.added)

    def settle(self):
        self.commit()
        if self.flowing and self.held:
            while self.held:
                self.feed(self.held.pop(0).event)
            self.time += MILLISECOND
            self.pipeline.advance(self.time)
            self.commit()

    def publish(self):
        self.pipeline.advance(self.time)
        for link in self.links:
            link.publish(self.market, link.subscriber.unanswered())

    def wait(self, seconds):
        self.time += int(seconds * SECOND)
        for link in self.links:
            link.tick(self.time)

    def client(self, name, logon=""):
        client = RigClient(name, self)
        client.log_on(logon)
        return client


class Standby:
    def __init__(self, rig):
        self.rig, self.entries, self.reports = rig, 0, 0
        store = SessionStore(Archive(), lambda: rig.time - rig.offset)
        day = rig.pipeline.settings.copy()
        day.clock_offset = rig.offset
        self.order_entry = OrderEntry(store, rig.settings, day)

    def follow(self, entries=None, reports=None):
        """Read this many more of `sessions` and of `reports`, or else all."""
        for entry in self.rig.entries[self.entries :][:entries]:
            self.order_entry.store.replay(entry)
            self.entries += 1
        for report in self.rig.reports[self.reports :][:reports]:
            self.order_entry.hear(report)
            self.reports += 1
        self.order_entry.forget_told()


class RigClient(Client):
    def __init__(self, name, rig):
        super().__init__(name)
        self.rig = rig

    def now(self):
        return self.rig.time - self.rig.offset

    def connect(self):
        rig = self.rig
        self.parser.reset()
        self.framer = Framer(rig.settings.limits.message_bytes)
        self.link = Link(rig.order_entry, rig.order_entry.store.session(self.name), rig.time)
        rig.links.append(self.link)
        return self

    def close(self):
        self.link.end("the connection closed")
        self.rig.settle()

    def write(self, data):
        self.framer.feed(data)
        while not self.link.ended and (received := self.framer.next_frame()) is not None:
            self.link.receive(received, self.rig.time)
        self.rig.settle()

    def read(self):
        self.rig.settle()
        return self.link.outbox.take(4096)
