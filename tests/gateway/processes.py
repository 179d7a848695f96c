"""Pegboard's services as processes, on loopback."""

import itertools
import time

from gateway.clients import DEADLINE, SocketClient
from pegboard_core.model.messages import Quote, Sequenced, SipMessage
from pegboard_core.model.prices import parse_price
from pegboard_core.store import open_day
from support.commands import COMMAND
from support.live_days import send
from support.processes import Process

_numbers = itertools.count()


class Service(Process):
    """A command that can be started again."""

    def __init__(self, folder, command, day, *args):
        self.folder, self.command, self.day, self.args = folder, command, str(day), args
        self.port = 0

    def start(self, fix=True):
        """A restart takes the port that the first run was given."""
        words = [COMMAND, self.command, self.day, *self.args, *(["--fix-port", self.port] * fix)]
        super().__init__(self.folder / f"{self.command}-{next(_numbers)}", words, {})
        if fix:
            self.port = self.logged("accepting FIX")["port"]
        return self

    def kill(self):
        super().kill()
        assert "Traceback" not in self.log.read_text(), self.log.read_text()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def client(self, name, logon="", tls=None):
        client = SocketClient(name, self.port, tls)
        client.log_on(logon)
        return client

    def send_sip(self, events):
        """Send market data, and wait until the log has it."""
        day, mark = open_day(self.day), next(_numbers) + 1
        with day.writer() as writer, day.follow(["sequenced"]) as log:
            writer.commit({"sip": [SipMessage(mark, event) for event in events]})
            left, deadline = len(events), time.monotonic() + DEADLINE
            while left > 0:
                assert time.monotonic() < deadline
                records = [one for _, _, one in log.poll(0.1) if isinstance(one, Sequenced)]
                left -= sum(record.sent_time == mark for record in records)

    def operate(self, command):
        """Send an operator's command."""
        send(self.day, command)

    def quote(self, bid, ask, symbol="ZIEXT"):
        self.send_sip([Quote(symbol, "XNYS", parse_price(bid), 500, parse_price(ask), 500)])


def up(folder, *args, settings=None):
    """A local exchange with no market of its own."""
    if settings is not None:
        (folder / "gateway.toml").write_text(settings)
        args = (*args, "--fix-settings", folder / "gateway.toml")
    return Service(folder, "up", folder / "day", "--clock", "10:00", "--no-made-up", *args).start()
