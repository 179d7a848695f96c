"""The FIX session layer, for one connection. It does no I/O: frames and time go in, bytes come out.

| It receives | And then |
|---|---|
| a first message that is not a member's Logon | closes, in silence |
| a garbled frame | ignores it |
| another BeginString, or no MsgSeqNum | Logout |
| another CompID, or a SendingTime far from now | Reject, Logout |
| a SequenceReset that is no gap fill | moves the number on, whatever its own is |
| a number too high | keeps the message for later, and sends a ResendRequest |
| a Logout whose number is too high | sends a ResendRequest, and its own Logout after the gap |
| a number too low | ignores it if PossDupFlag is set; else Logout |
| a message that breaks the dictionary | Reject, and counts it |
| a type that it does not serve | BusinessMessageReject, and counts it |
"""

from dataclasses import dataclass
from typing import Final

from pegboard_core.model.messages import FixArrived, FixLogon, FixReceived
from pegboard_core.model.times import SECOND
from pegboard_gateway.fix import dictionary, routing, tags
from pegboard_gateway.fix.framing import (
    VERSION,
    Envelope,
    Fault,
    Garbled,
    TooLong,
    Why,
    is_count,
    parse,
)
from pegboard_gateway.fix.passwords import without_passwords
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.market.listings import Market
from pegboard_gateway.market.subscriber import Subscriber
from pegboard_gateway.session import checks
from pegboard_gateway.session.archive import Sent
from pegboard_gateway.session.order_entry import OrderEntry
from pegboard_gateway.session.outbox import Outbox, resend
from pegboard_gateway.session.store import Session

_MAX_HEARTBEAT: Final = 86_400
# Messages kept while a gap is open. Later ones come again with the resend.
_MAX_EARLY: Final = 1000
_ASK_AGAIN_AFTER: Final = 5 * SECOND
# How long a Logout waits for a gap that does not shrink.
_LOGOUT_PATIENCE: Final = 2 * SECOND
_UNSUPPORTED_TYPE: Final = "3"


@dataclass(frozen=True, slots=True)
class _Inbound:
    text: str
    fields: Fields
    fault: Fault | None


class Link:
    """A member's connection, from its Logon on. `now` is a monotonic clock, in nanoseconds."""

    def __init__(self, order_entry: OrderEntry, session: Session, now: int) -> None:
        self.outbox = Outbox()
        # Why it has ended, once it has. What is in the outbox should still be written.
        self.ended: str | None = None
        self.session = session
        self._order_entry = order_entry
        self._store = order_entry.store
        self._limits = order_entry.settings.limits
        self._port = port = order_entry.ports.of(session.name)
        self._envelope = Envelope(tags.EXCHANGE, session.name, port.time_decimals)
        # The Logon's SubIDs, reversed, for the messages that answer no other.
        self._route: Fields = {}
        self.subscriber = Subscriber(
            self._publish,
            self._limits.subscriptions,
            order_entry.day.clock_offset,
            port.time_decimals,
        )
        # How much of the outbox must have been taken before it gets more market data.
        self._published = 0
        self._interval = 0
        self._now = self._last_in = self._last_out = now
        self._testing = self._leaving = False
        # What came ahead of a gap, by number; None for a message that could not wait.
        self._early: dict[int, _Inbound | None] = {}
        self._highest = 0
        # When the open gap was last asked for, or last shrank.
        self._gap_since: int | None = None
        session.deliver = self._deliver

    def receive(self, received: str | Garbled | TooLong, now: int) -> None:
        self._now = now
        if self.ended:
            return
        if isinstance(received, Garbled):
            self._store.note(self.session.name, FixArrived(cause=received.text))
        elif isinstance(received, TooLong):
            limit = self._limits.message_bytes
            cause = f"A message of {received.length} bytes is over the limit of {limit}"
            self._store.note(self.session.name, FixArrived(cause=cause))
            self.log_out(cause)
        else:
            self._last_in, self._testing = now, False
            self._read(received)

    def tick(self, now: int) -> None:
        self._now = now
        if self.ended:
            return
        waited = 0 if self._gap_since is None else now - self._gap_since
        if self._leaving and waited >= _LOGOUT_PATIENCE:
            self.log_out("Logout requested")
            return
        if waited >= _ASK_AGAIN_AFTER:
            self._ask_for_gap()
        if not self._interval:
            return
        timeout = self._interval + max(self._interval // 5, SECOND // 2)
        if self._testing and now - self._last_in >= 2 * timeout:
            self.log_out("No answer to a TestRequest")
        elif not self._testing and now - self._last_in >= timeout:
            self._testing, self._last_in = True, now - timeout
            self._send(tags.TEST_REQUEST, {tags.TEST_REQ_ID: str(self.session.next_out)})
        elif now - self._last_out >= self._interval:
            self._send(tags.HEARTBEAT, {})

    def publish(self, market: Market, requests: int) -> None:
        """Send what is new, and answer the oldest `requests` for market data.

        A slow reader is passed over, and later gets the state as it is by then.
        """
        if not self.ended and self.outbox.taken >= self._published:
            self.subscriber.publish(market, requests)

    def log_out(self, cause: str) -> None:
        if not self.ended:
            self._send(tags.LOGOUT, {tags.TEXT: cause})
            self.end(cause)

    def end(self, cause: str) -> None:
        if not self.ended:
            self.ended = cause
            self.session.deliver = None
            self.subscriber.close()
            if self.session.logged_on:
                self._order_entry.logged_out(self.session, cause)

    def _read(self, text: str) -> None:
        session = self.session
        fields, fault = checks.read(text)
        digits = fields.get(tags.MSG_SEQ_NUM, "")
        number = int(digits) if is_count(digits) else None
        arrival = FixArrived(number, fields.get(tags.MSG_TYPE, ""), without_passwords(text))
        self._store.note(session.name, arrival)
        if not session.logged_on:
            self._address_by(fields)
        if fields[tags.BEGIN_STRING] != VERSION:
            self.log_out(f"BeginString (8) must be {VERSION}")
        elif number is None:
            self.log_out("MsgSeqNum (34) is missing, or is not a number")
        elif fatal := checks.header(fields, self._envelope, self._store.clock(), self._limits):
            if number == session.next_in:
                self._count(number)
            if session.logged_on:
                self._reject(fields, fatal)
            self.log_out(fatal.text)
        else:
            self._place(_Inbound(text, fields, fault or checks.body(fields, self._port)))
            self._catch_up()

    def _address_by(self, logon: Fields) -> None:
        self._route = routing.answer_to_order(routing.sub_ids(logon))
        if self._port.lenient:
            name = logon.get(tags.TARGET_COMP_ID, tags.EXCHANGE)
            self._envelope = Envelope(name, self.session.name, self._port.time_decimals)

    def _place(self, message: _Inbound) -> None:
        """Decide by its number whether a message's turn has come."""
        fields, fault = message.fields, message.fault
        msg_type, number = fields.get(tags.MSG_TYPE), int(fields[tags.MSG_SEQ_NUM])
        expected = self.session.next_in
        resets = msg_type == tags.LOGON and fields.get(tags.RESET_SEQ_NUM_FLAG) == "Y"
        if resets or not self.session.logged_on:
            self._log_on(number, fields, fault, resets)
        elif msg_type == tags.SEQUENCE_RESET and fields.get(tags.GAP_FILL_FLAG) != "Y":
            if fault := fault or self._skip_to(fields, expected):
                self._reject(fields, fault)
        elif number == expected:
            self._take(number, message)
        elif number < expected:
            if fields.get(tags.POSS_DUP_FLAG) != "Y":
                self._too_low(number)
            elif fault is not None and fault.tag == tags.ORIG_SENDING_TIME:
                self._reject(fields, fault)
        elif msg_type == tags.LOGOUT:  # a gap fill may pass over it, so it is not left to wait
            self._leaving = True
            self._keep(number, None)
        elif msg_type == tags.RESEND_REQUEST and not fault and not self._resend(fields):
            self._keep(number, None)  # served at once, or two gaps would wait for each other
        else:
            self._keep(number, message)

    def _log_on(self, number: int, fields: Fields, fault: Fault | None, resets: bool) -> None:
        session = self.session
        if fault is not None:
            self.log_out(fault.text)
        elif not 0 <= int(fields[tags.HEART_BT_INT]) <= _MAX_HEARTBEAT:
            self.log_out(f"HeartBtInt (108) must be from 0 to {_MAX_HEARTBEAT}")
        elif resets and number != 1:
            self.log_out("A Logon with ResetSeqNumFlag (141) must have MsgSeqNum (34) = 1")
        elif not resets and number < session.next_in:
            self._too_low(number)
        else:
            missed = self._store.missed(session)
            self._interval = int(fields[tags.HEART_BT_INT]) * SECOND
            self._store.write(session, FixLogon(resets))
            reply = {tags.ENCRYPT_METHOD: "0", tags.HEART_BT_INT: fields[tags.HEART_BT_INT]}
            self._send(tags.LOGON, reply | ({tags.RESET_SEQ_NUM_FLAG: "Y"} if resets else {}))
            self._early, self._highest, self._gap_since = {}, 0, None
            self._keep(number, None)
            if resets:  # their numbers are gone, so no resend could ask for them
                for _, message in missed:
                    self._store.send(session, message.msg_type, parse(message.text)[0])

    def _too_low(self, number: int) -> None:
        self.log_out(f"MsgSeqNum too low, expecting {self.session.next_in} but received {number}")

    def _keep(self, number: int, message: _Inbound | None) -> None:
        self._highest = max(self._highest, number)
        if len(self._early) < _MAX_EARLY:
            self._early.setdefault(number, message)

    def _catch_up(self) -> None:
        """Take what has waited for its turn, and ask for what is still missing."""
        session = self.session
        while not self.ended and session.next_in in self._early:
            message = self._early.pop(session.next_in)
            if message is None:
                self._count(session.next_in)
            else:
                self._take(session.next_in, message)
        if self.ended or session.next_in > self._highest:
            self._early.clear()
            self._gap_since = None
            if self._leaving:
                self.log_out("Logout requested")
        elif self._gap_since is None:
            self._ask_for_gap()

    def _ask_for_gap(self) -> None:
        self._gap_since = self._now
        first = str(self.session.next_in)
        self._send(tags.RESEND_REQUEST, {tags.BEGIN_SEQ_NO: first, tags.END_SEQ_NO: "0"})

    def _take(self, number: int, message: _Inbound) -> None:
        fields, fault = message.fields, message.fault
        msg_type = fields.get(tags.MSG_TYPE, "")
        if self._gap_since is not None:
            self._gap_since = self._now
        if not fault and msg_type in dictionary.REQUESTS and not self._port.drop_copy_of:
            self._order_entry.request(self.session, number, msg_type, fields)
            return
        self._count(number)
        if fault := fault or self._serve(number, msg_type, message):
            self._reject(fields, fault)

    def _serve(self, number: int, msg_type: str, message: _Inbound) -> Fault | None:
        fields = message.fields
        if msg_type == tags.TEST_REQUEST:
            self._send(tags.HEARTBEAT, {tags.TEST_REQ_ID: fields[tags.TEST_REQ_ID]})
        elif msg_type == tags.RESEND_REQUEST:
            return self._resend(fields)
        elif msg_type == tags.SEQUENCE_RESET:
            return self._skip_to(fields, number + 1)
        elif msg_type == tags.LOGOUT:
            self.log_out("Logout requested")
        elif msg_type == tags.LOGON:
            return Fault(None, None, "The session is already logged on")
        elif msg_type == tags.MARKET_DATA_REQUEST:
            return self.subscriber.request(fields, message.text)
        elif msg_type not in dictionary.ADMIN and msg_type != tags.BUSINESS_REJECT:
            copies = msg_type in dictionary.REQUESTS
            reply = {
                tags.REF_SEQ_NUM: str(number),
                tags.REF_MSG_TYPE: msg_type,
                tags.BUSINESS_REJECT_REASON: _UNSUPPORTED_TYPE,
                tags.TEXT: "A drop copy takes no orders" if copies else "Unsupported message type",
            }
            self._turn_down(fields, tags.BUSINESS_REJECT, reply)
        return None

    def _resend(self, fields: Fields) -> Fault | None:
        first, last = int(fields[tags.BEGIN_SEQ_NO]), int(fields[tags.END_SEQ_NO])
        if first < 1 or (last and last < first):
            tag = tags.BEGIN_SEQ_NO if first < 1 else tags.END_SEQ_NO
            return Fault(Why.WRONG_VALUE, tag, f"Value is out of range for {dictionary.named(tag)}")
        newest = self.session.next_out - 1
        numbers = range(first, min(last or newest, newest) + 1)
        sent = self._store.sent(self.session, numbers)
        self.outbox.add(resend(self._envelope, sent, numbers, self._store.clock))
        return None

    def _skip_to(self, fields: Fields, lowest: int) -> Fault | None:
        number = int(fields[tags.NEW_SEQ_NO])
        if number < lowest:
            return Fault(Why.WRONG_VALUE, tags.NEW_SEQ_NO, f"NewSeqNo (36) is below {lowest}")
        self._count(number - 1)
        return None

    def _count(self, number: int) -> None:
        self._store.write(self.session, FixReceived(number))

    def _reject(self, fields: Fields, fault: Fault) -> None:
        reply = {
            tags.REF_SEQ_NUM: int(fields[tags.MSG_SEQ_NUM]),
            tags.REF_TAG_ID: fault.tag,
            tags.REF_MSG_TYPE: fields.get(tags.MSG_TYPE),
            tags.SESSION_REJECT_REASON: fault.why,
            tags.TEXT: fault.text,
        }
        given = {tag: str(value) for tag, value in reply.items() if value is not None}
        self._turn_down(fields, tags.REJECT, given)

    def _turn_down(self, refused: Fields, msg_type: str, reply: Fields) -> None:
        self._store.send(self.session, msg_type, routing.reversed_route(refused) | reply)

    def _send(self, msg_type: str, fields: Fields) -> None:
        self._store.send(self.session, msg_type, self._route | fields)

    def _publish(self, msg_type: str, fields: Fields, entries: str) -> None:
        self._store.publish(self.session, msg_type, fields, entries)
        self._published = self.outbox.added

    def _deliver(self, number: int, message: Sent) -> None:
        self._last_out = self._now
        self.outbox.add(self._envelope.frame(message.msg_type, number, message.time, message.text))
