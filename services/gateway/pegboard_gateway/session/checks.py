"""What can be wrong with one message, whatever its place in the session."""

from typing import Final

from pegboard_core.model.times import SECOND
from pegboard_gateway.fix import dictionary, tags
from pegboard_gateway.fix.framing import Envelope, Fault, Why, parse, parse_timestamp
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.settings import Limits, Port

# The tags that may not repeat. A Logon may list message types in a group.
_SINGLE: Final = dictionary.FIELDS.keys() - {tags.REF_MSG_TYPE, tags.MD_ENTRY_TYPE}
_SINGLE_BUT_SYMBOLS: Final = _SINGLE - {tags.SYMBOL, tags.SYMBOL_SFX}
# What IEX needs and FIX 4.2 does not.
_WAIVED_IF_LENIENT: Final = {
    tags.NEW_ORDER: (tags.EXEC_INST,),
    tags.REPLACE: (tags.EXEC_INST,),
    tags.CANCEL: (tags.ORDER_QTY,),
}


def read(text: str) -> tuple[Fields, Fault | None]:
    lists_symbols = text.split("\x01", 3)[2] == f"{tags.MSG_TYPE}={tags.MARKET_DATA_REQUEST}"
    return parse(text, _SINGLE_BUT_SYMBOLS if lists_symbols else _SINGLE)


def header(fields: Fields, ours: Envelope, now: int, limits: Limits) -> Fault | None:
    """The faults that end a session."""
    for tag, name in ((tags.SENDER_COMP_ID, ours.target), (tags.TARGET_COMP_ID, ours.sender)):
        if fields.get(tag, name) != name:
            return Fault(Why.COMP_ID, tag, f"{dictionary.named(tag)} must be {name}")
    sent = parse_timestamp(fields.get(tags.SENDING_TIME, ""))
    if sent is None:
        return None
    skew = limits.clock_skew_seconds
    if abs(sent - now) > skew * SECOND:
        text = f"SendingTime (52) is more than {skew:g} seconds from the time in UTC"
        return Fault(Why.SENDING_TIME, tags.SENDING_TIME, text)
    if (parse_timestamp(fields.get(tags.ORIG_SENDING_TIME, "")) or 0) > sent:
        text = "OrigSendingTime (122) is after SendingTime (52)"
        return Fault(Why.SENDING_TIME, tags.ORIG_SENDING_TIME, text)
    return None


def body(fields: Fields, port: Port) -> Fault | None:
    """The faults that get a Reject. A new order that has none is given the port's defaults."""
    msg_type = fields[tags.MSG_TYPE]
    waived = _WAIVED_IF_LENIENT.get(msg_type, ()) if port.lenient else ()
    if fault := dictionary.check(msg_type, fields, waived):
        return fault
    repeats = fields.get(tags.POSS_DUP_FLAG) == "Y" and msg_type != tags.SEQUENCE_RESET
    if repeats and tags.ORIG_SENDING_TIME not in fields:
        return dictionary.missing(tags.ORIG_SENDING_TIME)
    if msg_type == tags.NEW_ORDER:
        if tags.ORDER_CAPACITY not in fields and not port.capacity:
            return dictionary.missing(tags.ORDER_CAPACITY)
        fields.setdefault(tags.ORDER_CAPACITY, port.capacity)
        fields.setdefault(tags.TIME_IN_FORCE, "0")
        if fields[tags.ORD_TYPE] != "P":  # a peg must say what it follows
            fields.setdefault(tags.EXEC_INST, "i")
    return None
