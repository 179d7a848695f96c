"""The FIX session layer, for one connection. It does no I/O: frames and time go in, bytes come out.

| It receives | And then |
|---|---|
| a first message that is not a member's Logon | closes, in silence |
| a garbled frame | ignores it |
| another BeginString, or no MsgSeqNum | Logout |
| another CompID, or a SendingTime far from now | Reject, Logout |
| a SequenceReset that is no gap fill | moves the number on, whatever its own is |
| a number too high | keeps the message for later, and sends a ResendRequest |
| a number too low | ignores it if PossDupFlag is set; else Logout |
| a message that breaks the dictionary | Reject, and counts it |
| a type that it does not serve | BusinessMessageReject, and counts it |
"""

from typing import Final

from pegboard_core.model.messages import FixLogon, FixReceived
from pegboard_core.model.times import SECOND
from pegboard_gateway.fix import dictionary, tags
from pegboard_gateway.fix.framing import (
    VERSION,
    Fault,
    Garbled,
    TooLong,
    Why,
    format_timestamp,
    frame,
    is_count,
    parse,
    parse_timestamp,
)
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.session.archive import Sent
from pegboard_gateway.session.order_entry import OrderEntry
from pegboard_gateway.session.outbox import Outbox, resend
from pegboard_gateway.session.store import Session

_MAX_HEARTBEAT: Final = 86_400
# Messages kept while a gap is open. Later ones come again with the resend.
_MAX_EARLY: Final = 1000
_ASK_AGAIN_AFTER: Final = 5 * SECOND
_UNSUPPORTED_TYPE: Final = "3"
# A Logon may list message types in a group, so RefMsgType can repeat.
_SINGLE: Final = dictionary.FIELDS.keys() - {tags.REF_MSG_TYPE}


class Link:
    """A member's connection, from its Logon on. `now` is a monotonic clock, in nanoseconds."""

    def __init__(self, order_entry: OrderEntry, session: Session, now: int) -> None:
        self.outbox = Outbox()
        # Why it has ended, once it has. What is in the outbox should still be written.
        self.ended: str | None = None
        self.session = session
        self._order_entry = order_entry
        self._store = order_entry.store
        self._port = order_entry.port(session.name)
        self._interval = 0
        self._now = self._last_in = self._last_out = now
        self._testing = False
        # What came ahead of a gap, by number; None for a message that could not wait.
        self._early: dict[int, tuple[Fields, Fault | None] | None] = {}
        self._highest = 0
        # When the open gap was last asked for, or last shrank.
        self._gap_since: int | None = None
        session.deliver = self._deliver

    def receive(self, received: str | Garbled | TooLong, now: int) -> None:
        self._now = now
        if self.ended or isinstance(received, Garbled):
            return
        if isinstance(received, TooLong):
            limit = self._order_entry.settings.limits.message_bytes
            self.log_out(f"A message of {received.length} bytes is over the limit of {limit}")
            return
        self._last_in, self._testing = now, False
        fields, fault = parse(received, _SINGLE)
        if fields[tags.BEGIN_STRING] != VERSION:
            self.log_out(f"BeginString (8) must be {VERSION}")
        elif not is_count(fields.get(tags.MSG_SEQ_NUM, "")):
            self.log_out("MsgSeqNum (34) is missing, or is not a number")
        elif fatal := self._check_header(fields):
            if int(fields[tags.MSG_SEQ_NUM]) == self.session.next_in:
                self._count(self.session.next_in)
            if self.session.logged_on:
                self._reject(fields, fatal)
            self.log_out(fatal.text)
        else:
            self._place(fields, fault or self._check(fields))
            self._catch_up()

    def tick(self, now: int) -> None:
        self._now = now
        if self.ended:
            return
        if self._gap_since is not None and now - self._gap_since >= _ASK_AGAIN_AFTER:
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

    def log_out(self, cause: str) -> None:
        if not self.ended:
            self._send(tags.LOGOUT, {tags.TEXT: cause})
            self.end(cause)

    def end(self, cause: str) -> None:
        if not self.ended:
            self.ended = cause
            self.session.deliver = None
            if self.session.logged_on:
                self._order_entry.logged_out(self.session, cause)

    def _check_header(self, fields: Fields) -> Fault | None:
        """The faults that end a session."""
        for tag, name in (
            (tags.SENDER_COMP_ID, self.session.name),
            (tags.TARGET_COMP_ID, tags.EXCHANGE),
        ):
            if fields.get(tag, name) != name:
                return Fault(Why.COMP_ID, tag, f"{dictionary.named(tag)} must be {name}")
        sent = parse_timestamp(fields.get(tags.SENDING_TIME, ""))
        if sent is None:
            return None
        skew = self._order_entry.settings.limits.clock_skew_seconds
        if abs(sent - self._store.clock()) > skew * SECOND:
            text = f"SendingTime (52) is more than {skew:g} seconds from the time in UTC"
            return Fault(Why.SENDING_TIME, tags.SENDING_TIME, text)
        if (parse_timestamp(fields.get(tags.ORIG_SENDING_TIME, "")) or 0) > sent:
            text = "OrigSendingTime (122) is after SendingTime (52)"
            return Fault(Why.SENDING_TIME, tags.ORIG_SENDING_TIME, text)
        return None

    def _check(self, fields: Fields) -> Fault | None:
        msg_type = fields[tags.MSG_TYPE]
        if fault := dictionary.check(msg_type, fields):
            return fault
        repeats = fields.get(tags.POSS_DUP_FLAG) == "Y" and msg_type != tags.SEQUENCE_RESET
        if repeats and tags.ORIG_SENDING_TIME not in fields:
            return dictionary.missing(tags.ORIG_SENDING_TIME)
        if msg_type == tags.NEW_ORDER and tags.ORDER_CAPACITY not in fields:
            if not self._port.capacity:
                return dictionary.missing(tags.ORDER_CAPACITY)
            fields[tags.ORDER_CAPACITY] = self._port.capacity
        return None

    def _place(self, fields: Fields, fault: Fault | None) -> None:
        """Decide by its number whether a message's turn has come."""
        msg_type, number = fields.get(tags.MSG_TYPE), int(fields[tags.MSG_SEQ_NUM])
        expected = self.session.next_in
        resets = msg_type == tags.LOGON and fields.get(tags.RESET_SEQ_NUM_FLAG) == "Y"
        if resets or not self.session.logged_on:
            self._log_on(number, fields, fault, resets)
        elif msg_type == tags.SEQUENCE_RESET and fields.get(tags.GAP_FILL_FLAG) != "Y":
            if fault := fault or self._skip_to(fields, expected):
                self._reject(fields, fault)
        elif number == expected:
            self._take(number, fields, fault)
        elif number < expected:
            if fields.get(tags.POSS_DUP_FLAG) != "Y":
                self._too_low(number)
            elif fault is not None and fault.tag == tags.ORIG_SENDING_TIME:
                self._reject(fields, fault)
        elif msg_type == tags.LOGOUT:
            self.log_out("Logout requested")
        elif msg_type == tags.RESEND_REQUEST and not fault and not self._resend(fields):
            self._keep(number, None)  # served at once, or two gaps would wait for each other
        else:
            self._keep(number, (fields, fault))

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
                    self._send(message.msg_type, parse(message.text)[0])

    def _too_low(self, number: int) -> None:
        self.log_out(f"MsgSeqNum too low, expecting {self.session.next_in} but received {number}")

    def _keep(self, number: int, message: tuple[Fields, Fault | None] | None) -> None:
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
                self._take(session.next_in, *message)
        if self.ended or session.next_in > self._highest:
            self._early.clear()
            self._gap_since = None
        elif self._gap_since is None:
            self._ask_for_gap()

    def _ask_for_gap(self) -> None:
        self._gap_since = self._now
        first = str(self.session.next_in)
        self._send(tags.RESEND_REQUEST, {tags.BEGIN_SEQ_NO: first, tags.END_SEQ_NO: "0"})

    def _take(self, number: int, fields: Fields, fault: Fault | None) -> None:
        msg_type = fields.get(tags.MSG_TYPE, "")
        if self._gap_since is not None:
            self._gap_since = self._now
        if not fault and msg_type in dictionary.REQUESTS and not self._port.drop_copy_of:
            self._order_entry.request(self.session, number, msg_type, fields)
            return
        self._count(number)
        if fault := fault or self._serve(number, msg_type, fields):
            self._reject(fields, fault)

    def _serve(self, number: int, msg_type: str, fields: Fields) -> Fault | None:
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
        elif msg_type not in dictionary.ADMIN and msg_type != tags.BUSINESS_REJECT:
            copies = msg_type in dictionary.REQUESTS
            reply = {
                tags.REF_SEQ_NUM: str(number),
                tags.REF_MSG_TYPE: msg_type,
                tags.BUSINESS_REJECT_REASON: _UNSUPPORTED_TYPE,
                tags.TEXT: "A drop copy takes no orders" if copies else "Unsupported message type",
            }
            self._send(tags.BUSINESS_REJECT, reply)
        return None

    def _resend(self, fields: Fields) -> Fault | None:
        first, last = int(fields[tags.BEGIN_SEQ_NO]), int(fields[tags.END_SEQ_NO])
        if first < 1 or (last and last < first):
            tag = tags.BEGIN_SEQ_NO if first < 1 else tags.END_SEQ_NO
            return Fault(Why.WRONG_VALUE, tag, f"Value is out of range for {dictionary.named(tag)}")
        newest = self.session.next_out - 1
        numbers = range(first, min(last or newest, newest) + 1)
        name, sent = self.session.name, self._store.sent(self.session, numbers)
        self.outbox.add(resend(name, sent, numbers, self._store.clock, self._port.time_decimals))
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
        self._send(tags.REJECT, {tag: str(one) for tag, one in reply.items() if one is not None})

    def _send(self, msg_type: str, fields: Fields) -> None:
        self._store.send(self.session, msg_type, fields)

    def _deliver(self, number: int, message: Sent) -> None:
        self._last_out = self._now
        time = format_timestamp(message.time, self._port.time_decimals)
        self.outbox.add(frame(message.msg_type, self.session.name, number, time, message.text))
