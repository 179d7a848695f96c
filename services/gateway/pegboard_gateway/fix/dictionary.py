"""Our dialect of FIX 4.2. One table checks what clients send and gives them their dictionary."""

import re
from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import Final
from xml.etree import ElementTree

from pegboard_gateway.fix import tags
from pegboard_gateway.fix.framing import Fault, Why, has, is_count, parse_timestamp
from pegboard_gateway.fix.tags import Fields

# Tag, name, type, and any values. A value with no meaning beside it is one that FIX 4.2 allows and
# IEX does not: an order that has it is well formed, and gets an ExecutionReport that rejects it.
_FIELDS: Final = """
1 Account STRING
6 AvgPx PRICE
7 BeginSeqNo INT
8 BeginString STRING
9 BodyLength INT
10 CheckSum STRING
11 ClOrdID STRING
14 CumQty QTY
16 EndSeqNo INT
17 ExecID STRING
18 ExecInst MULTIPLEVALUESTRING i=IEX_ONLY j=D_LIMIT f=ISO y=TRADE_AT_ISO R=PRIMARY_PEG \
    M=MIDPOINT_PEG d=DISCRETIONARY_PEG z=CORPORATE_PEG o=OFFSET_PEG P=MARKET_PEG u=ROUTED_U \
    r=ROUTED_R s=ROUTED_S t=ROUTED_T Q 0 1 2 3 4 5 6 7 8 9 A B C D E F G I L N O S T U V W
19 ExecRefID STRING
20 ExecTransType CHAR 0=NEW 1=CANCEL 3=STATUS
21 HandlInst CHAR
30 LastMkt EXCHANGE
31 LastPx PRICE
32 LastShares QTY
34 MsgSeqNum INT
35 MsgType STRING
36 NewSeqNo INT
37 OrderID STRING
38 OrderQty QTY
39 OrdStatus CHAR 0=NEW 1=PARTIALLY_FILLED 2=FILLED 4=CANCELED 5=REPLACED 8=REJECTED A=PENDING_NEW
40 OrdType CHAR 1=MARKET 2=LIMIT P=PEGGED 3 4 5 6 7 8 9 A B C D E F G H I
41 OrigClOrdID STRING
42 OrigTime UTCTIMESTAMP
43 PossDupFlag BOOLEAN
44 Price PRICE
45 RefSeqNum INT
47 Rule80A CHAR A=AGENCY P=PRINCIPAL R=RISKLESS_PRINCIPAL B C D E F H I J K L M N O S T U W X Y Z
49 SenderCompID STRING
50 SenderSubID STRING
52 SendingTime UTCTIMESTAMP
54 Side CHAR 1=BUY 2=SELL 5=SELL_SHORT 6=SELL_SHORT_EXEMPT 3 4 7 8 9
55 Symbol STRING
56 TargetCompID STRING
57 TargetSubID STRING
58 Text STRING
59 TimeInForce CHAR 0=DAY 3=IOC 4=FOK 5=GTX 6=GTT M=SYS 1 2 7
60 TransactTime UTCTIMESTAMP
65 SymbolSfx STRING
95 RawDataLength LENGTH
96 RawData DATA
97 PossResend BOOLEAN
98 EncryptMethod INT
102 CxlRejReason INT 0=TOO_LATE 1=UNKNOWN_ORDER 2=OTHER 3=ALREADY_PENDING
103 OrdRejReason INT 0=OTHER 1=UNKNOWN_SYMBOL 2=EXCHANGE_CLOSED 3=OVER_A_LIMIT 4=TOO_LATE \
    5=UNKNOWN_ORDER
108 HeartBtInt INT
109 ClientID STRING
110 MinQty QTY
111 MaxFloor QTY
112 TestReqID STRING
114 LocateReqd BOOLEAN
115 OnBehalfOfCompID STRING
116 OnBehalfOfSubID STRING
122 OrigSendingTime UTCTIMESTAMP
123 GapFillFlag BOOLEAN
126 ExpireTime UTCTIMESTAMP
128 DeliverToCompID STRING
129 DeliverToSubID STRING
141 ResetSeqNumFlag BOOLEAN
144 OnBehalfOfLocationID STRING
145 DeliverToLocationID STRING
146 NoRelatedSym NUMINGROUP
150 ExecType CHAR 0=NEW 1=PARTIAL_FILL 2=FILL 4=CANCELED 5=REPLACED 8=REJECTED A=PENDING_NEW \
    D=RESTATED
151 LeavesQty QTY
198 SecondaryOrderID STRING
211 PegDifference PRICEOFFSET
262 MDReqID STRING
263 SubscriptionRequestType CHAR 0=SNAPSHOT 1=SUBSCRIBE 2=UNSUBSCRIBE
264 MarketDepth INT
265 MDUpdateType INT 0=FULL_REFRESH 1=INCREMENTAL_REFRESH
266 AggregatedBook BOOLEAN
267 NoMDEntryTypes NUMINGROUP
268 NoMDEntries NUMINGROUP
269 MDEntryType CHAR 0=BID 1=OFFER 2=TRADE 3 4 5 6 7 8 9
270 MDEntryPx PRICE
271 MDEntrySize QTY
272 MDEntryDate UTCDATE
273 MDEntryTime UTCTIMEONLY
275 MDMkt EXCHANGE
276 QuoteCondition MULTIPLEVALUESTRING D=CONSOLIDATED_BEST
278 MDEntryID STRING
279 MDUpdateAction CHAR 0=NEW 1=CHANGE 2=DELETE
281 MDReqRejReason CHAR 0=UNKNOWN_SYMBOL 1=DUPLICATE_MDREQID 2=INSUFFICIENT_BANDWIDTH \
    5=UNSUPPORTED_MARKETDEPTH 7=UNSUPPORTED_AGGREGATEDBOOK 8=UNSUPPORTED_MDENTRYTYPE
285 DeleteReason CHAR 0=TRADE_BUST
325 UnsolicitedIndicator BOOLEAN
326 SecurityTradingStatus INT 2=TRADING_HALT 3=RESUME
371 RefTagID INT
372 RefMsgType STRING
373 SessionRejectReason INT
375 ContraBroker STRING
378 ExecRestatementReason INT 3=REPRICED 4=DECREMENTED
379 BusinessRejectRefID STRING
380 BusinessRejectReason INT
382 NoContraBrokers NUMINGROUP
387 TotalVolumeTraded QTY
434 CxlRejResponseTo CHAR 1=CANCEL 2=REPLACE
530 MassCancelRequestType CHAR 1=ONE_SECURITY 7=ALL_ORDERS 2 3 4 5 6
531 MassCancelResponse CHAR 0=REJECTED 1=ONE_SECURITY 7=ALL_ORDERS
532 MassCancelRejectReason INT 0=NOT_SUPPORTED 1=UNKNOWN_SECURITY 99=OTHER
553 Username STRING
554 Password STRING
851 LastLiquidityInd INT 1=ADDED 2=REMOVED 4=OPENING 9=REMOVED_ON_RECHECK
880 TrdMatchID STRING
7928 SelfTradePrevention STRING
8020 DisplayRange QTY
9416 RetailInstruction CHAR R=RETAIL T=RETAIL_LIQUIDITY
9500 MinQtyInstruction CHAR C=COMPOSITE M=CANCEL_REMAINING A=AON_REMAINING
9690 LimitInForce PRICE
9730 TradeLiquidityIndicator STRING
20001 PostOnly BOOLEAN
20002 CancelIfSlid BOOLEAN
20003 TradeNow BOOLEAN
20004 FixedMidpoint BOOLEAN
20005 AfterSignal CHAR C=CANCEL R=REPRICE
"""

_HEADER: Final = "8* 9* 35* 49* 56* 34* 52* 43 50 57 97 115 116 122 128 129 144 145"
_TERMS: Final = "1 21 44 47 58 65 110 111 114 126 211 7928 8020 9416 9500 20001 20002 20003 20004 20005"  # noqa: E501  # fmt: skip
# Each message's name, and its tags; a star marks those that it needs.
_MESSAGES: Final = {
    tags.HEARTBEAT: "Heartbeat 112",
    tags.TEST_REQUEST: "TestRequest 112*",
    tags.RESEND_REQUEST: "ResendRequest 7* 16*",
    tags.REJECT: "Reject 45* 58 371 372 373",
    tags.SEQUENCE_RESET: "SequenceReset 36* 123",
    tags.LOGOUT: "Logout 58",
    tags.LOGON: "Logon 108* 95 96 98 141 553 554",
    tags.NEW_ORDER: f"NewOrderSingle 11* 18* 38* 40* 54* 55* 60* 59 {_TERMS}",
    tags.CANCEL: "OrderCancelRequest 11* 41* 38* 54* 55* 60* 1 37 58 65",
    tags.REPLACE: f"OrderCancelReplaceRequest 11* 41* 18* 38* 40* 54* 55* 60* 37 59 {_TERMS}",
    tags.STATUS_REQUEST: "OrderStatusRequest 11* 54* 55* 1 37 65",
    tags.MASS_CANCEL: "OrderMassCancelRequest 11* 530* 60* 54 55 58 65",
    tags.EXECUTION_REPORT: "ExecutionReport 6* 11* 14* 17* 20* 37* 39* 54* 55* 60* 150* 151* 1 18 "
    "19 30 31 32 38 40 41 44 47 58 59 65 103 109 110 111 126 198 211 378 382 851 880 9416 9690 "
    "9730",
    tags.CANCEL_REJECT: "OrderCancelReject 11* 37* 39* 41* 434* 1 58 65 102",
    tags.MASS_CANCEL_REPORT: "OrderMassCancelReport 11* 37* 530* 531* 55 58 65 532",
    tags.BUSINESS_REJECT: "BusinessMessageReject 372* 380* 45 58 379",
    tags.TRADE_BUST: "TradeBust 11* 17* 19* 20* 31* 32* 37* 42* 54* 55* 9730* 65 109 880",
    tags.MARKET_DATA_REQUEST: "MarketDataRequest 262* 263* 264 265 266 267 146",
    tags.SNAPSHOT: "MarketDataSnapshotFullRefresh 262* 55* 65 387 268*",
    tags.INCREMENT: "MarketDataIncrementalRefresh 262* 268*",
    tags.MARKET_DATA_REJECT: "MarketDataRequestReject 262* 58 281",
    tags.SECURITY_STATUS: "SecurityStatus 55* 326* 60 65 325",
}
# By message and counting tag: the tags of a repeating group, in the order that FIX 4.2 gives them.
GROUPS: Final = {
    (tags.EXECUTION_REPORT, tags.NO_CONTRA_BROKERS): "375",
    (tags.MARKET_DATA_REQUEST, tags.NO_MD_ENTRY_TYPES): "269*",
    (tags.MARKET_DATA_REQUEST, tags.NO_RELATED_SYM): "55* 65",
    (tags.SNAPSHOT, tags.NO_MD_ENTRIES): "269* 270* 271 272 273 275 276",
    (tags.INCREMENT, tags.NO_MD_ENTRIES): "279* 285 269* 278 55* 65 270* 271 272 273 275 276 387",
}
ADMIN: Final = frozenset("012345A")
# What a session sends about its orders.
REQUESTS: Final = frozenset(
    (tags.NEW_ORDER, tags.CANCEL, tags.REPLACE, tags.STATUS_REQUEST, tags.MASS_CANCEL)
)
_SERVED: Final = ADMIN | REQUESTS | {tags.MARKET_DATA_REQUEST}
_REJECTS: Final = (tags.REJECT, tags.CANCEL_REJECT, tags.BUSINESS_REJECT, tags.MARKET_DATA_REJECT)
_STANDARD_TYPES: Final = frozenset("0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm")

_is_decimal: Final = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)", re.ASCII).fullmatch
_FORMATS: Final[dict[str, Callable[[str], object]]] = {
    "BOOLEAN": lambda value: value in ("Y", "N"),
    "CHAR": lambda value: len(value) == 1,
    "INT": lambda value: is_count(value.removeprefix("-")),
    "LENGTH": is_count,
    "NUMINGROUP": is_count,
    "PRICE": _is_decimal,
    "PRICEOFFSET": _is_decimal,
    "QTY": _is_decimal,
    "UTCTIMESTAMP": lambda value: parse_timestamp(value) is not None,
}


@dataclass(frozen=True)
class _Field:
    name: str
    type: str
    meanings: dict[str, str]

    def allows(self, value: str) -> bool:
        if not self.meanings or value in self.meanings:
            return True
        return self.type == "MULTIPLEVALUESTRING" and set(value.split(" ")) <= set(self.meanings)


def _layout(words: list[str]) -> dict[int, bool]:
    return {int(word.rstrip("*")): word.endswith("*") for word in words}


FIELDS: Final = {
    int(tag): _Field(name, kind, dict(value.partition("=")[::2] for value in values))
    for tag, name, kind, *values in map(str.split, _FIELDS.strip().splitlines())
}
# With the header: each tag of a message, and whether it is needed.
LAYOUTS: Final = {
    msg_type: _layout(_HEADER.split() + text.split()[1:]) for msg_type, text in _MESSAGES.items()
}


def named(tag: int) -> str:
    return f"{FIELDS[tag].name} ({tag})"


def missing(tag: int) -> Fault:
    return Fault(Why.MISSING_TAG, tag, f"Required tag missing: {named(tag)}")


def is_reject(msg_type: str, text: str) -> bool:
    """Whether a message of ours, with these fields, turns down one of the client's."""
    if msg_type == tags.EXECUTION_REPORT:
        return has(text, tags.EXEC_TYPE, "8") and has(text, tags.EXEC_TRANS_TYPE, "0")
    if msg_type == tags.MASS_CANCEL_REPORT:
        return has(text, tags.MASS_CANCEL_RESPONSE, "0")
    return msg_type in _REJECTS


def check(msg_type: str, fields: Fields, waived: Container[int] = ()) -> Fault | None:
    """The first thing wrong with a client's message. Tags that we do not use are let through."""
    is_served = msg_type in _SERVED
    if not (is_served or msg_type in _STANDARD_TYPES or msg_type.startswith("U")):
        return Fault(Why.INVALID_TYPE, tags.MSG_TYPE, "Invalid MsgType")
    layout = LAYOUTS[msg_type if is_served else tags.HEARTBEAT]
    for tag, needed in layout.items():
        value = fields.get(tag)
        if value is None:
            if needed and tag not in waived:
                return missing(tag)
            continue
        field = FIELDS[tag]
        if field.type in _FORMATS and not _FORMATS[field.type](value):
            return Fault(Why.WRONG_FORMAT, tag, f"Incorrect data format for {named(tag)}")
        if not field.allows(value):
            return Fault(Why.WRONG_VALUE, tag, f"Value is out of range for {named(tag)}")
    return None


def as_xml() -> str:
    """The dictionary, in QuickFIX's format."""
    add = ElementTree.SubElement
    root = ElementTree.Element("fix", major="4", minor="2")
    _add_layout(add(root, "header"), _HEADER.split())
    _add_layout(add(root, "trailer"), ["10*"])
    messages = add(root, "messages")
    for msg_type, text in _MESSAGES.items():
        name, *words = text.split()
        category = "admin" if msg_type in ADMIN else "app"
        message = add(messages, "message", name=name, msgtype=msg_type, msgcat=category)
        _add_layout(message, words, msg_type)
    add(root, "components")
    fields = add(root, "fields")
    for tag, field in FIELDS.items():
        element = add(fields, "field", number=str(tag), name=field.name, type=field.type)
        for value, meaning in field.meanings.items():
            add(element, "value", enum=value, description=meaning or f"UNSUPPORTED_{value}")
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode") + "\n"


def _add_layout(parent: ElementTree.Element, words: list[str], msg_type: str = "") -> None:
    for tag, needed in _layout(words).items():
        group = GROUPS.get((msg_type, tag))
        attributes = {"name": FIELDS[tag].name, "required": "Y" if needed else "N"}
        element = ElementTree.SubElement(parent, "group" if group else "field", attributes)
        if group:
            _add_layout(element, group.split())
