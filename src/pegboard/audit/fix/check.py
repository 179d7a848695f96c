"""Reads `sessions` twice: beside `orders`, and then beside `reports`."""

from collections.abc import Callable, Iterator
from itertools import islice

from pegboard.audit.fix.fields import FixFault, Tag, is_bust, is_status, parse
from pegboard.audit.fix.owed import FixReports
from pegboard.audit.fix.received import Received
from pegboard.audit.fix.sent import NotYetWritten, Sent
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import FixReceived, FixSent, SessionEntry
from pegboard_core.model.record import Message


class SessionCheck:
    """`sessions` is always read first, so that on a live day the other topics are no older."""

    def __init__(self, stored: Callable[[str], Iterator[Message]], place: str, ended: bool) -> None:
        self.fault = ""
        self.entries = 0
        self.requests = 0
        self.messages = 0
        # Requests that `orders` does not have, where that is no fault.
        self.unmatched = 0
        # Entries from the first that is ahead of `reports`, on a day that has not ended.
        self.ahead = 0
        # Reports that are owed, and later than all that were sent.
        self.untold = 0
        self._stored = stored
        self._place = place
        self._ended = ended
        self._names: set[str] = set()
        self._broken: set[str] = set()
        self._restated: set[str] = set()
        self._at: tuple[int, SessionEntry] | None = None

    def run(self, clock_offset: int, has_orders: bool) -> None:
        try:
            self._check_received(has_orders)
            if self.entries:
                self._check_sent(clock_offset)
        except DamagedDayError as error:
            self.fault = str(error)
        except FixFault as fault:
            assert self._at is not None
            number, entry = self._at
            if isinstance(fault, NotYetWritten) and not self._ended:
                self.ahead = self.entries - number
            else:
                self.fault = f"{self._place}: record {number}, {_name(entry)}, {fault}"

    def _entries(self, count: int | None = None) -> Iterator[SessionEntry]:
        for number, entry in enumerate(islice(self._stored("sessions"), count)):
            assert isinstance(entry, SessionEntry)
            self._at = number, entry
            yield entry

    def _check_received(self, has_orders: bool) -> None:
        received = Received(self._stored("orders"))
        for entry in self._entries():
            self.entries += 1
            self._names.add(entry.session)
            step = entry.body
            if isinstance(step, FixSent) and (is_bust(step) or is_status(step)):
                fields = parse(step.text)
                self._broken.add(fields.get(Tag.ExecRefID, ""))
                self._restated.add(fields.get(Tag.OrderID, ""))
            elif isinstance(step, FixReceived) and step.msg_type:
                if received.find(entry.session, step, parse(step.text)):
                    self.requests += 1
                elif self._ended and has_orders:
                    raise FixFault("is a request that orders does not have, or has out of turn")
                else:
                    self.unmatched += 1

    def _check_sent(self, clock_offset: int) -> None:
        reports = FixReports(self._stored("reports"), self._names)
        sent = Sent(reports, self._broken, self._restated, clock_offset)
        try:
            busts = [one for one in enumerate(self._entries(self.entries)) if sent.see(one[1])]
            self.untold = sent.finish()
            for number, entry in busts:
                self._at = number, entry
                assert isinstance(entry.body, FixSent)
                sent.see_bust(entry.session, entry.body)
        finally:
            self.messages = sent.matched


def _name(entry: SessionEntry) -> str:
    step = entry.body
    if isinstance(step, FixSent):
        return f"message {step.number} to {entry.session}"
    assert isinstance(step, FixReceived)
    return f"message {step.number} from {entry.session}"
