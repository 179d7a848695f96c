# Compiled by mypyc.
"""The messages of every topic. The schemas describe each field.

Generated from `schemas/` by `make codec`. Do not edit.
"""

from enum import StrEnum
from typing import ClassVar, Final, final

from mypy_extensions import mypyc_attr

from pegboard_core.model.record import Message, Record

# The format of new days.
FORMAT_VERSION: Final = 5


class Side(StrEnum):
    """The side of an order. The last three all sell."""

    UNKNOWN = "unknown"
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"
    SHORT_EXEMPT = "short_exempt"


class Taker(StrEnum):
    """The side that removed liquidity; none in the opening."""

    UNKNOWN = "unknown"
    BUY = "buy"
    SELL = "sell"
    NONE = "none"


class OrderType(StrEnum):
    """How an order is priced."""

    UNKNOWN = "unknown"
    LIMIT = "limit"
    MARKET = "market"
    D_LIMIT = "d_limit"
    PRIMARY_PEG = "primary_peg"
    MIDPOINT_PEG = "midpoint_peg"
    FIXED_MIDPOINT_PEG = "fixed_midpoint_peg"
    DISCRETIONARY_PEG = "discretionary_peg"
    CORPORATE_PEG = "corporate_peg"
    OFFSET_PEG = "offset_peg"
    MARKET_PEG = "market_peg"
    RETAIL_LIQUIDITY = "retail_liquidity"


class Liquidity(StrEnum):
    """An order's part in a trade. It is the taker in removed, recheck and trade_now."""

    UNKNOWN = "unknown"
    ADDED = "added"
    REMOVED = "removed"
    RECHECK = "recheck"
    TRADE_NOW = "trade_now"
    OPENING = "opening"


class Tif(StrEnum):
    """Time in force."""

    UNKNOWN = "unknown"
    DAY = "day"
    IOC = "ioc"
    FOK = "fok"
    GTX = "gtx"
    SYS = "sys"
    GTT = "gtt"


class MinQtyMode(StrEnum):
    """How an active order's minimum must be met."""

    UNKNOWN = "unknown"
    COMPOSITE = "composite"
    CANCEL_REMAINING = "cancel_remaining"
    AON_REMAINING = "aon_remaining"


class Stp(StrEnum):
    """What self-trade prevention does."""

    UNKNOWN = "unknown"
    CANCEL_OLDEST = "cancel_oldest"
    CANCEL_NEWEST = "cancel_newest"
    CANCEL_BOTH = "cancel_both"
    CANCEL_SMALLER = "cancel_smaller"
    DECREMENT = "decrement"


class AfterSignal(StrEnum):
    """What a D-Limit does when a signal has left it behind the quote."""

    UNKNOWN = "unknown"
    CANCEL = "cancel"
    REPRICE = "reprice"


class OrderStatus(StrEnum):
    """What happened to an order."""

    UNKNOWN = "unknown"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    FILLED = "filled"
    CANCELED = "canceled"
    REPLACED = "replaced"
    REPRICED = "repriced"
    CANCEL_REJECTED = "cancel_rejected"


class Request(StrEnum):
    """A kind of request from a member."""

    UNKNOWN = "unknown"
    ORDER = "order"
    CANCEL = "cancel"
    REPLACE = "replace"
    CANCEL_ALL = "cancel_all"


class State(StrEnum):
    """A state of the day, or of one symbol."""

    UNKNOWN = "unknown"
    HALTED = "halted"
    TRADING = "trading"
    SSR_ON = "ssr_on"
    SSR_OFF = "ssr_off"
    PRE_MARKET = "pre_market"
    REGULAR = "regular"
    POST_MARKET = "post_market"
    CLOSED = "closed"
    OPENED = "opened"
    RETAIL_NONE = "retail_none"
    RETAIL_BUY = "retail_buy"
    RETAIL_SELL = "retail_sell"
    RETAIL_BOTH = "retail_both"
    OPERATOR_HALTED = "operator_halted"
    OPERATOR_RESUMED = "operator_resumed"


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class BustedTrade(Record):
    """A trade that the operator has broken, as the tape gave it. The time is the bust's."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "seq",
        "time",
        "shard",
        "index",
        "symbol",
        "trade_id",
        "price",
        "qty",
        "opening",
        "iso",
        "odd_lot",
        "extended_hours",
        "trade_through_exempt",
    )

    def __init__(
        self,
        seq: int,
        time: int,
        shard: int,
        index: int,
        symbol: str,
        trade_id: int,
        price: int,
        qty: int,
        opening: bool = False,
        iso: bool = False,
        odd_lot: bool = False,
        extended_hours: bool = False,
        trade_through_exempt: bool = False,
    ) -> None:
        self.seq = seq
        self.time = time
        self.shard = shard
        self.index = index
        self.symbol = symbol
        self.trade_id = trade_id
        self.price = price
        self.qty = qty
        self.opening = opening
        self.iso = iso
        self.odd_lot = odd_lot
        self.extended_hours = extended_hours
        self.trade_through_exempt = trade_through_exempt

    def copy(self) -> "BustedTrade":
        return BustedTrade(
            self.seq,
            self.time,
            self.shard,
            self.index,
            self.symbol,
            self.trade_id,
            self.price,
            self.qty,
            self.opening,
            self.iso,
            self.odd_lot,
            self.extended_hours,
            self.trade_through_exempt,
        )

    def topic(self) -> str:
        return "busts"


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class DeadLetter(Message):
    """An inbound record that could not be read, and so was never sequenced."""

    FIELDS: ClassVar[tuple[str, ...]] = ("time", "source", "offset", "reason", "payload")

    def __init__(self, time: int, source: str, offset: int, reason: str, payload: str) -> None:
        self.time = time
        self.source = source
        self.offset = offset
        self.reason = reason
        self.payload = payload

    def copy(self) -> "DeadLetter":
        return DeadLetter(self.time, self.source, self.offset, self.reason, self.payload)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Depth(Record):
    """The displayed size at one price, each time that it changes."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "seq",
        "time",
        "shard",
        "index",
        "symbol",
        "side",
        "price",
        "size",
        "done",
    )

    def __init__(
        self,
        seq: int,
        time: int,
        shard: int,
        index: int,
        symbol: str,
        side: Side,
        price: int,
        size: int,
        done: bool,
    ) -> None:
        self.seq = seq
        self.time = time
        self.shard = shard
        self.index = index
        self.symbol = symbol
        self.side = side
        self.price = price
        self.size = size
        self.done = done

    def copy(self) -> "Depth":
        return Depth(
            self.seq,
            self.time,
            self.shard,
            self.index,
            self.symbol,
            self.side,
            self.price,
            self.size,
            self.done,
        )

    def topic(self) -> str:
        return "depth"


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Fill(Record):
    """Both sides of a trade. Private."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "seq",
        "time",
        "shard",
        "index",
        "symbol",
        "trade_id",
        "price",
        "qty",
        "taker",
        "buy_id",
        "buy_member",
        "buy_fee",
        "buy_order_id",
        "buy_account",
        "buy_type",
        "buy_displayed",
        "buy_liquidity",
        "buy_leaves",
        "sell_id",
        "sell_member",
        "sell_fee",
        "sell_order_id",
        "sell_account",
        "sell_type",
        "sell_displayed",
        "sell_liquidity",
        "sell_leaves",
        "short_sale",
        "short_exempt",
        "retail",
        "nbb",
        "nbo",
        "unstable_bid",
        "unstable_ask",
    )

    def __init__(
        self,
        seq: int,
        time: int,
        shard: int,
        index: int,
        symbol: str,
        trade_id: int,
        price: int,
        qty: int,
        taker: Taker,
        buy_id: str,
        buy_member: str,
        buy_fee: int,
        buy_order_id: int,
        buy_account: str,
        buy_type: OrderType,
        buy_displayed: bool,
        buy_liquidity: Liquidity,
        buy_leaves: int,
        sell_id: str,
        sell_member: str,
        sell_fee: int,
        sell_order_id: int,
        sell_account: str,
        sell_type: OrderType,
        sell_displayed: bool,
        sell_liquidity: Liquidity,
        sell_leaves: int,
        short_sale: bool = False,
        short_exempt: bool = False,
        retail: bool = False,
        nbb: int | None = None,
        nbo: int | None = None,
        unstable_bid: bool = False,
        unstable_ask: bool = False,
    ) -> None:
        self.seq = seq
        self.time = time
        self.shard = shard
        self.index = index
        self.symbol = symbol
        self.trade_id = trade_id
        self.price = price
        self.qty = qty
        self.taker = taker
        self.buy_id = buy_id
        self.buy_member = buy_member
        self.buy_fee = buy_fee
        self.buy_order_id = buy_order_id
        self.buy_account = buy_account
        self.buy_type = buy_type
        self.buy_displayed = buy_displayed
        self.buy_liquidity = buy_liquidity
        self.buy_leaves = buy_leaves
        self.sell_id = sell_id
        self.sell_member = sell_member
        self.sell_fee = sell_fee
        self.sell_order_id = sell_order_id
        self.sell_account = sell_account
        self.sell_type = sell_type
        self.sell_displayed = sell_displayed
        self.sell_liquidity = sell_liquidity
        self.sell_leaves = sell_leaves
        self.short_sale = short_sale
        self.short_exempt = short_exempt
        self.retail = retail
        self.nbb = nbb
        self.nbo = nbo
        self.unstable_bid = unstable_bid
        self.unstable_ask = unstable_ask

    def copy(self) -> "Fill":
        return Fill(
            self.seq,
            self.time,
            self.shard,
            self.index,
            self.symbol,
            self.trade_id,
            self.price,
            self.qty,
            self.taker,
            self.buy_id,
            self.buy_member,
            self.buy_fee,
            self.buy_order_id,
            self.buy_account,
            self.buy_type,
            self.buy_displayed,
            self.buy_liquidity,
            self.buy_leaves,
            self.sell_id,
            self.sell_member,
            self.sell_fee,
            self.sell_order_id,
            self.sell_account,
            self.sell_type,
            self.sell_displayed,
            self.sell_liquidity,
            self.sell_leaves,
            self.short_sale,
            self.short_exempt,
            self.retail,
            self.nbb,
            self.nbo,
            self.unstable_bid,
            self.unstable_ask,
        )

    def topic(self) -> str:
        return "fills"


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class WriterSchema(Message):
    """The schema that a topic was written with."""

    FIELDS: ClassVar[tuple[str, ...]] = ("topic", "fingerprint", "schema")

    def __init__(self, topic: str, fingerprint: str, schema: str) -> None:
        self.topic = topic
        self.fingerprint = fingerprint
        self.schema = schema

    def copy(self) -> "WriterSchema":
        return WriterSchema(self.topic, self.fingerprint, self.schema)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Header(Message):
    """How to read the day."""

    FIELDS: ClassVar[tuple[str, ...]] = ("format_version", "date", "shards", "schemas")

    def __init__(
        self, format_version: int, date: str, shards: int, schemas: list[WriterSchema]
    ) -> None:
        self.format_version = format_version
        self.date = date
        self.shards = shards
        self.schemas = schemas

    def copy(self) -> "Header":
        return Header(self.format_version, self.date, self.shards, self.schemas)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Count(Message):
    """The length of a topic in one shard."""

    FIELDS: ClassVar[tuple[str, ...]] = ("topic", "records")

    def __init__(self, topic: str, records: int) -> None:
        self.topic = topic
        self.records = records

    def copy(self) -> "Count":
        return Count(self.topic, self.records)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Closing(Message):
    """This shard is whole: nothing more will be written to it."""

    FIELDS: ClassVar[tuple[str, ...]] = ("counts", "hash")

    def __init__(self, counts: list[Count], hash: str) -> None:
        self.counts = counts
        self.hash = hash

    def copy(self) -> "Closing":
        return Closing(self.counts, self.hash)


MetaBody = Header | Closing


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Meta(Record):
    """Facts about the day. Each shard has a header and, once it has ended, a closing."""

    FIELDS: ClassVar[tuple[str, ...]] = ("seq", "time", "shard", "index", "body")

    def __init__(self, seq: int, time: int, shard: int, index: int, body: MetaBody) -> None:
        self.seq = seq
        self.time = time
        self.shard = shard
        self.index = index
        self.body = body

    def copy(self) -> "Meta":
        return Meta(self.seq, self.time, self.shard, self.index, self.body)

    def topic(self) -> str:
        return "meta"


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class NewOrder(Message):
    """A new order."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "symbol",
        "id",
        "side",
        "qty",
        "price",
        "member",
        "type",
        "tif",
        "hidden",
        "post_only",
        "cancel_if_slid",
        "trade_now",
        "iso",
        "retail",
        "offset",
        "min_qty",
        "min_qty_mode",
        "max_floor",
        "display_range",
        "until",
        "stp",
        "stp_group",
        "after_signal",
        "request_id",
        "session",
        "account",
        "capacity",
    )

    def __init__(
        self,
        symbol: str,
        id: str,
        side: Side,
        qty: int,
        price: int | None = None,
        member: str = "",
        type: OrderType = OrderType.LIMIT,
        tif: Tif = Tif.DAY,
        hidden: bool = False,
        post_only: bool = False,
        cancel_if_slid: bool = False,
        trade_now: bool = False,
        iso: bool = False,
        retail: bool = False,
        offset: int | None = None,
        min_qty: int | None = None,
        min_qty_mode: MinQtyMode = MinQtyMode.COMPOSITE,
        max_floor: int | None = None,
        display_range: int | None = None,
        until: int | None = None,
        stp: Stp | None = None,
        stp_group: str = "",
        after_signal: AfterSignal | None = None,
        request_id: str = "",
        session: str = "",
        account: str = "",
        capacity: str = "",
    ) -> None:
        self.symbol = symbol
        self.id = id
        self.side = side
        self.qty = qty
        self.price = price
        self.member = member
        self.type = type
        self.tif = tif
        self.hidden = hidden
        self.post_only = post_only
        self.cancel_if_slid = cancel_if_slid
        self.trade_now = trade_now
        self.iso = iso
        self.retail = retail
        self.offset = offset
        self.min_qty = min_qty
        self.min_qty_mode = min_qty_mode
        self.max_floor = max_floor
        self.display_range = display_range
        self.until = until
        self.stp = stp
        self.stp_group = stp_group
        self.after_signal = after_signal
        self.request_id = request_id
        self.session = session
        self.account = account
        self.capacity = capacity

    def copy(self) -> "NewOrder":
        return NewOrder(
            self.symbol,
            self.id,
            self.side,
            self.qty,
            self.price,
            self.member,
            self.type,
            self.tif,
            self.hidden,
            self.post_only,
            self.cancel_if_slid,
            self.trade_now,
            self.iso,
            self.retail,
            self.offset,
            self.min_qty,
            self.min_qty_mode,
            self.max_floor,
            self.display_range,
            self.until,
            self.stp,
            self.stp_group,
            self.after_signal,
            self.request_id,
            self.session,
            self.account,
            self.capacity,
        )


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Cancel(Message):
    """A request to cancel an order."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "symbol",
        "id",
        "member",
        "request_id",
        "session",
        "account",
        "capacity",
    )

    def __init__(
        self,
        symbol: str,
        id: str,
        member: str = "",
        request_id: str = "",
        session: str = "",
        account: str = "",
        capacity: str = "",
    ) -> None:
        self.symbol = symbol
        self.id = id
        self.member = member
        self.request_id = request_id
        self.session = session
        self.account = account
        self.capacity = capacity

    def copy(self) -> "Cancel":
        return Cancel(
            self.symbol,
            self.id,
            self.member,
            self.request_id,
            self.session,
            self.account,
            self.capacity,
        )


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Replace(Message):
    """A request to change an order. What is absent stays as it is."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "symbol",
        "id",
        "member",
        "qty",
        "price",
        "offset",
        "min_qty",
        "request_id",
        "session",
        "account",
        "capacity",
    )

    def __init__(
        self,
        symbol: str,
        id: str,
        member: str = "",
        qty: int | None = None,
        price: int | None = None,
        offset: int | None = None,
        min_qty: int | None = None,
        request_id: str = "",
        session: str = "",
        account: str = "",
        capacity: str = "",
    ) -> None:
        self.symbol = symbol
        self.id = id
        self.member = member
        self.qty = qty
        self.price = price
        self.offset = offset
        self.min_qty = min_qty
        self.request_id = request_id
        self.session = session
        self.account = account
        self.capacity = capacity

    def copy(self) -> "Replace":
        return Replace(
            self.symbol,
            self.id,
            self.member,
            self.qty,
            self.price,
            self.offset,
            self.min_qty,
            self.request_id,
            self.session,
            self.account,
            self.capacity,
        )


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class CancelAll(Message):
    """A request to cancel a member's orders."""

    FIELDS: ClassVar[tuple[str, ...]] = ("member", "symbol", "session")

    def __init__(self, member: str, symbol: str = "", session: str = "") -> None:
        self.member = member
        self.symbol = symbol
        self.session = session

    def copy(self) -> "CancelAll":
        return CancelAll(self.member, self.symbol, self.session)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class End(Message):
    """The end of the day's log. It fires no timers."""

    FIELDS: ClassVar[tuple[str, ...]] = ("cause",)

    def __init__(self, cause: str) -> None:
        self.cause = cause

    def copy(self) -> "End":
        return End(self.cause)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Halt(Message):
    """The operator stops trading in a security here: an operational halt."""

    FIELDS: ClassVar[tuple[str, ...]] = ("symbol", "request_id")

    def __init__(self, symbol: str, request_id: str = "") -> None:
        self.symbol = symbol
        self.request_id = request_id

    def copy(self) -> "Halt":
        return Halt(self.symbol, self.request_id)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Resume(Message):
    """The operator lifts its own halt of a security."""

    FIELDS: ClassVar[tuple[str, ...]] = ("symbol", "request_id")

    def __init__(self, symbol: str, request_id: str = "") -> None:
        self.symbol = symbol
        self.request_id = request_id

    def copy(self) -> "Resume":
        return Resume(self.symbol, self.request_id)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Suspend(Message):
    """The operator cancels a member's orders, and has its new ones rejected."""

    FIELDS: ClassVar[tuple[str, ...]] = ("member", "request_id")

    def __init__(self, member: str, request_id: str = "") -> None:
        self.member = member
        self.request_id = request_id

    def copy(self) -> "Suspend":
        return Suspend(self.member, self.request_id)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Reinstate(Message):
    """The operator ends a member's suspension."""

    FIELDS: ClassVar[tuple[str, ...]] = ("member", "request_id")

    def __init__(self, member: str, request_id: str = "") -> None:
        self.member = member
        self.request_id = request_id

    def copy(self) -> "Reinstate":
        return Reinstate(self.member, self.request_id)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Bust(Message):
    """The operator breaks a trade."""

    FIELDS: ClassVar[tuple[str, ...]] = ("trade_id", "request_id")

    def __init__(self, trade_id: int, request_id: str = "") -> None:
        self.trade_id = trade_id
        self.request_id = request_id

    def copy(self) -> "Bust":
        return Bust(self.trade_id, self.request_id)


OrderEvent = (
    NewOrder | Cancel | Replace | CancelAll | End | Halt | Resume | Suspend | Reinstate | Bust
)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class OrderMessage(Message):
    """A member's request, or the operator's command, on its way to the sequencer."""

    FIELDS: ClassVar[tuple[str, ...]] = ("time", "event")

    def __init__(self, time: int, event: OrderEvent) -> None:
        self.time = time
        self.event = event

    def copy(self) -> "OrderMessage":
        return OrderMessage(self.time, self.event)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class TopOfBook(Record):
    """Our protected quote, each time that it changes."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "seq",
        "time",
        "shard",
        "index",
        "symbol",
        "bid",
        "bid_size",
        "ask",
        "ask_size",
    )

    def __init__(
        self,
        seq: int,
        time: int,
        shard: int,
        index: int,
        symbol: str,
        bid: int | None = None,
        bid_size: int | None = None,
        ask: int | None = None,
        ask_size: int | None = None,
    ) -> None:
        self.seq = seq
        self.time = time
        self.shard = shard
        self.index = index
        self.symbol = symbol
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size

    def copy(self) -> "TopOfBook":
        return TopOfBook(
            self.seq,
            self.time,
            self.shard,
            self.index,
            self.symbol,
            self.bid,
            self.bid_size,
            self.ask,
            self.ask_size,
        )

    def topic(self) -> str:
        return "quotes"


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Execution(Message):
    """One order's part in a trade."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "trade_id",
        "last_price",
        "last_qty",
        "fee",
        "liquidity",
        "displayed",
        "retail",
        "nbb",
        "nbo",
        "unstable_bid",
        "unstable_ask",
        "iso",
        "odd_lot",
        "extended_hours",
        "trade_through_exempt",
    )

    def __init__(
        self,
        trade_id: int,
        last_price: int,
        last_qty: int,
        fee: int,
        liquidity: Liquidity,
        displayed: bool,
        retail: bool = False,
        nbb: int | None = None,
        nbo: int | None = None,
        unstable_bid: bool = False,
        unstable_ask: bool = False,
        iso: bool = False,
        odd_lot: bool = False,
        extended_hours: bool = False,
        trade_through_exempt: bool = False,
    ) -> None:
        self.trade_id = trade_id
        self.last_price = last_price
        self.last_qty = last_qty
        self.fee = fee
        self.liquidity = liquidity
        self.displayed = displayed
        self.retail = retail
        self.nbb = nbb
        self.nbo = nbo
        self.unstable_bid = unstable_bid
        self.unstable_ask = unstable_ask
        self.iso = iso
        self.odd_lot = odd_lot
        self.extended_hours = extended_hours
        self.trade_through_exempt = trade_through_exempt

    def copy(self) -> "Execution":
        return Execution(
            self.trade_id,
            self.last_price,
            self.last_qty,
            self.fee,
            self.liquidity,
            self.displayed,
            self.retail,
            self.nbb,
            self.nbo,
            self.unstable_bid,
            self.unstable_ask,
            self.iso,
            self.odd_lot,
            self.extended_hours,
            self.trade_through_exempt,
        )


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class OrderReport(Message):
    """Something that happened to an order. A trade gives two in a row, the taker's first."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "symbol",
        "id",
        "member",
        "status",
        "leaves",
        "reason",
        "rule",
        "order_id",
        "side",
        "type",
        "tif",
        "price",
        "limit",
        "qty",
        "filled_qty",
        "request",
        "request_id",
        "session",
        "account",
        "capacity",
        "execution",
        "met_order_id",
    )

    def __init__(
        self,
        symbol: str,
        id: str,
        member: str,
        status: OrderStatus,
        leaves: int,
        reason: str,
        rule: str,
        order_id: int | None = None,
        side: Side | None = None,
        type: OrderType | None = None,
        tif: Tif | None = None,
        price: int | None = None,
        limit: int | None = None,
        qty: int | None = None,
        filled_qty: int | None = None,
        request: Request | None = None,
        request_id: str = "",
        session: str = "",
        account: str = "",
        capacity: str = "",
        execution: Execution | None = None,
        met_order_id: int | None = None,
    ) -> None:
        self.symbol = symbol
        self.id = id
        self.member = member
        self.status = status
        self.leaves = leaves
        self.reason = reason
        self.rule = rule
        self.order_id = order_id
        self.side = side
        self.type = type
        self.tif = tif
        self.price = price
        self.limit = limit
        self.qty = qty
        self.filled_qty = filled_qty
        self.request = request
        self.request_id = request_id
        self.session = session
        self.account = account
        self.capacity = capacity
        self.execution = execution
        self.met_order_id = met_order_id

    def copy(self) -> "OrderReport":
        return OrderReport(
            self.symbol,
            self.id,
            self.member,
            self.status,
            self.leaves,
            self.reason,
            self.rule,
            self.order_id,
            self.side,
            self.type,
            self.tif,
            self.price,
            self.limit,
            self.qty,
            self.filled_qty,
            self.request,
            self.request_id,
            self.session,
            self.account,
            self.capacity,
            self.execution,
            self.met_order_id,
        )


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class LevelChange(Message):
    """A change of the displayed size at one price."""

    FIELDS: ClassVar[tuple[str, ...]] = ("symbol", "side", "price", "size", "done")

    def __init__(self, symbol: str, side: Side, price: int, size: int, done: bool) -> None:
        self.symbol = symbol
        self.side = side
        self.price = price
        self.size = size
        self.done = done

    def copy(self) -> "LevelChange":
        return LevelChange(self.symbol, self.side, self.price, self.size, self.done)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class QuoteChange(Message):
    """A change of our protected quote."""

    FIELDS: ClassVar[tuple[str, ...]] = ("symbol", "bid", "bid_size", "ask", "ask_size")

    def __init__(
        self,
        symbol: str,
        bid: int | None = None,
        bid_size: int | None = None,
        ask: int | None = None,
        ask_size: int | None = None,
    ) -> None:
        self.symbol = symbol
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size

    def copy(self) -> "QuoteChange":
        return QuoteChange(self.symbol, self.bid, self.bid_size, self.ask, self.ask_size)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class StateChange(Message):
    """A change of state."""

    FIELDS: ClassVar[tuple[str, ...]] = ("symbol", "state")

    def __init__(self, symbol: str, state: State) -> None:
        self.symbol = symbol
        self.state = state

    def copy(self) -> "StateChange":
        return StateChange(self.symbol, self.state)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Instability(Message):
    """A signal took effect, 11.190(g)."""

    FIELDS: ClassVar[tuple[str, ...]] = ("symbol", "side", "price", "until", "built_in")

    def __init__(self, symbol: str, side: Side, price: int, until: int, built_in: bool) -> None:
        self.symbol = symbol
        self.side = side
        self.price = price
        self.until = until
        self.built_in = built_in

    def copy(self) -> "Instability":
        return Instability(self.symbol, self.side, self.price, self.until, self.built_in)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Refusal(Message):
    """Market data that made no sense, and changed nothing."""

    FIELDS: ClassVar[tuple[str, ...]] = ("symbol", "reason")

    def __init__(self, symbol: str, reason: str) -> None:
        self.symbol = symbol
        self.reason = reason

    def copy(self) -> "Refusal":
        return Refusal(self.symbol, self.reason)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Seal(Message):
    """A link of the shard's hash chain."""

    FIELDS: ClassVar[tuple[str, ...]] = ("hash", "final")

    def __init__(self, hash: str, final: bool) -> None:
        self.hash = hash
        self.final = final

    def copy(self) -> "Seal":
        return Seal(self.hash, self.final)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class TradeBreak(Message):
    """The operator has broken a trade. No order changes."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "symbol",
        "trade_id",
        "price",
        "qty",
        "buy_order_id",
        "sell_order_id",
        "opening",
        "iso",
        "odd_lot",
        "extended_hours",
        "trade_through_exempt",
    )

    def __init__(
        self,
        symbol: str,
        trade_id: int,
        price: int,
        qty: int,
        buy_order_id: int,
        sell_order_id: int,
        opening: bool = False,
        iso: bool = False,
        odd_lot: bool = False,
        extended_hours: bool = False,
        trade_through_exempt: bool = False,
    ) -> None:
        self.symbol = symbol
        self.trade_id = trade_id
        self.price = price
        self.qty = qty
        self.buy_order_id = buy_order_id
        self.sell_order_id = sell_order_id
        self.opening = opening
        self.iso = iso
        self.odd_lot = odd_lot
        self.extended_hours = extended_hours
        self.trade_through_exempt = trade_through_exempt

    def copy(self) -> "TradeBreak":
        return TradeBreak(
            self.symbol,
            self.trade_id,
            self.price,
            self.qty,
            self.buy_order_id,
            self.sell_order_id,
            self.opening,
            self.iso,
            self.odd_lot,
            self.extended_hours,
            self.trade_through_exempt,
        )


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class MemberChange(Message):
    """The operator has suspended or reinstated a member. Each shard reports it."""

    FIELDS: ClassVar[tuple[str, ...]] = ("member", "suspended")

    def __init__(self, member: str, suspended: bool) -> None:
        self.member = member
        self.suspended = suspended

    def copy(self) -> "MemberChange":
        return MemberChange(self.member, self.suspended)


ReportBody = (
    OrderReport
    | LevelChange
    | QuoteChange
    | StateChange
    | Instability
    | Refusal
    | Seal
    | TradeBreak
    | MemberChange
)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Report(Record):
    """One thing that the matcher did."""

    FIELDS: ClassVar[tuple[str, ...]] = ("seq", "time", "shard", "index", "last", "body")

    def __init__(
        self, seq: int, time: int, shard: int, index: int, last: bool, body: ReportBody
    ) -> None:
        self.seq = seq
        self.time = time
        self.shard = shard
        self.index = index
        self.last = last
        self.body = body

    def copy(self) -> "Report":
        return Report(self.seq, self.time, self.shard, self.index, self.last, self.body)

    def topic(self) -> str:
        return "reports"


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Quote(Message):
    """One venue's latest quote. It replaces both sides of that venue's last."""

    FIELDS: ClassVar[tuple[str, ...]] = ("symbol", "venue", "bid", "bid_size", "ask", "ask_size")

    def __init__(
        self,
        symbol: str,
        venue: str = "",
        bid: int | None = None,
        bid_size: int | None = None,
        ask: int | None = None,
        ask_size: int | None = None,
    ) -> None:
        self.symbol = symbol
        self.venue = venue
        self.bid = bid
        self.bid_size = bid_size
        self.ask = ask
        self.ask_size = ask_size

    def copy(self) -> "Quote":
        return Quote(self.symbol, self.venue, self.bid, self.bid_size, self.ask, self.ask_size)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Print(Message):
    """A trade on the consolidated tape."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "symbol",
        "price",
        "qty",
        "venue",
        "conditions",
        "last_sale",
    )

    def __init__(
        self,
        symbol: str,
        price: int,
        qty: int,
        venue: str = "",
        conditions: str = "",
        last_sale: bool = True,
    ) -> None:
        self.symbol = symbol
        self.price = price
        self.qty = qty
        self.venue = venue
        self.conditions = conditions
        self.last_sale = last_sale

    def copy(self) -> "Print":
        return Print(self.symbol, self.price, self.qty, self.venue, self.conditions, self.last_sale)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Notice(Message):
    """A halt, a resumption, or a change of the short-sale restriction."""

    FIELDS: ClassVar[tuple[str, ...]] = ("symbol", "state")

    def __init__(self, symbol: str, state: State) -> None:
        self.symbol = symbol
        self.state = state

    def copy(self) -> "Notice":
        return Notice(self.symbol, self.state)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Bands(Message):
    """The limit up-limit down bands."""

    FIELDS: ClassVar[tuple[str, ...]] = ("symbol", "lower", "upper")

    def __init__(self, symbol: str, lower: int, upper: int) -> None:
        self.symbol = symbol
        self.lower = lower
        self.upper = upper

    def copy(self) -> "Bands":
        return Bands(self.symbol, self.lower, self.upper)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Signal(Message):
    """A finding of quote instability, 11.190(g)."""

    FIELDS: ClassVar[tuple[str, ...]] = ("symbol", "side", "until")

    def __init__(self, symbol: str, side: Side, until: int | None = None) -> None:
        self.symbol = symbol
        self.side = side
        self.until = until

    def copy(self) -> "Signal":
        return Signal(self.symbol, self.side, self.until)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Security(Message):
    """A security's lot and tick. What is absent stays as it is."""

    FIELDS: ClassVar[tuple[str, ...]] = ("symbol", "round_lot", "tick_group", "mpv")

    def __init__(
        self,
        symbol: str,
        round_lot: int | None = None,
        tick_group: int | None = None,
        mpv: int | None = None,
    ) -> None:
        self.symbol = symbol
        self.round_lot = round_lot
        self.tick_group = tick_group
        self.mpv = mpv

    def copy(self) -> "Security":
        return Security(self.symbol, self.round_lot, self.tick_group, self.mpv)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Clock(Message):
    """Time passes, so that timers fire."""

    FIELDS: ClassVar[tuple[str, ...]] = ()


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Hours(Message):
    """The sessions of the day."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "pre_market",
        "regular",
        "post_market",
        "closed",
        "midnight",
    )

    def __init__(
        self, pre_market: int, regular: int, post_market: int, closed: int, midnight: int
    ) -> None:
        self.pre_market = pre_market
        self.regular = regular
        self.post_market = post_market
        self.closed = closed
        self.midnight = midnight

    def copy(self) -> "Hours":
        return Hours(self.pre_market, self.regular, self.post_market, self.closed, self.midnight)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Fees(Message):
    """The fee schedule."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "remove",
        "add_hidden",
        "add_displayed",
        "opening",
        "retail",
        "sub_dollar",
        "remove_displayed",
        "sub_dollar_remove_displayed",
        "sub_dollar_add_displayed",
    )

    def __init__(
        self,
        remove: int,
        add_hidden: int,
        add_displayed: int,
        opening: int,
        retail: int,
        sub_dollar: int,
        remove_displayed: int | None = None,
        sub_dollar_remove_displayed: int | None = None,
        sub_dollar_add_displayed: int | None = None,
    ) -> None:
        self.remove = remove
        self.add_hidden = add_hidden
        self.add_displayed = add_displayed
        self.opening = opening
        self.retail = retail
        self.sub_dollar = sub_dollar
        self.remove_displayed = remove_displayed
        self.sub_dollar_remove_displayed = sub_dollar_remove_displayed
        self.sub_dollar_add_displayed = sub_dollar_add_displayed

    def copy(self) -> "Fees":
        return Fees(
            self.remove,
            self.add_hidden,
            self.add_displayed,
            self.opening,
            self.retail,
            self.sub_dollar,
            self.remove_displayed,
            self.sub_dollar_remove_displayed,
            self.sub_dollar_add_displayed,
        )


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class CollarTier(Message):
    """The collar's width for some reference prices."""

    FIELDS: ClassVar[tuple[str, ...]] = ("regular", "extended", "up_to")

    def __init__(self, regular: int, extended: int, up_to: int | None = None) -> None:
        self.regular = regular
        self.extended = extended
        self.up_to = up_to

    def copy(self) -> "CollarTier":
        return CollarTier(self.regular, self.extended, self.up_to)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class RiskLimits(Message):
    """One member's limits. What is absent is not limited."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "member",
        "max_order_qty",
        "max_order_value",
        "max_open_value",
    )

    def __init__(
        self,
        member: str,
        max_order_qty: int | None = None,
        max_order_value: int | None = None,
        max_open_value: int | None = None,
    ) -> None:
        self.member = member
        self.max_order_qty = max_order_qty
        self.max_order_value = max_order_value
        self.max_open_value = max_open_value

    def copy(self) -> "RiskLimits":
        return RiskLimits(
            self.member, self.max_order_qty, self.max_order_value, self.max_open_value
        )


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Settings(Message):
    """All that matching depends on besides the inputs. It is the first record of each shard."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "format_version",
        "engine_version",
        "date",
        "rules",
        "signal",
        "speed_bump",
        "seed",
        "shards",
        "seal_every",
        "hours",
        "fees",
        "symbols",
        "max_order_value",
        "takers",
        "clock_offset",
        "max_order_age",
        "collar",
        "risk_limits",
        "live_topics",
        "makers",
        "sweeps",
        "max_special_orders",
    )

    def __init__(
        self,
        format_version: int,
        engine_version: int,
        date: str,
        rules: str,
        signal: str,
        speed_bump: int,
        seed: int,
        shards: int,
        seal_every: int,
        hours: Hours,
        fees: Fees,
        symbols: list[str],
        max_order_value: int | None = None,
        takers: str = "none",
        clock_offset: int = 0,
        max_order_age: int | None = None,
        collar: list[CollarTier] | None = None,
        risk_limits: list[RiskLimits] | None = None,
        live_topics: list[str] | None = None,
        makers: str = "none",
        sweeps: bool = False,
        max_special_orders: int | None = None,
    ) -> None:
        self.format_version = format_version
        self.engine_version = engine_version
        self.date = date
        self.rules = rules
        self.signal = signal
        self.speed_bump = speed_bump
        self.seed = seed
        self.shards = shards
        self.seal_every = seal_every
        self.hours = hours
        self.fees = fees
        self.symbols = symbols
        self.max_order_value = max_order_value
        self.takers = takers
        self.clock_offset = clock_offset
        self.max_order_age = max_order_age
        self.collar = collar
        self.risk_limits = risk_limits
        self.live_topics = live_topics
        self.makers = makers
        self.sweeps = sweeps
        self.max_special_orders = max_special_orders

    def copy(self) -> "Settings":
        return Settings(
            self.format_version,
            self.engine_version,
            self.date,
            self.rules,
            self.signal,
            self.speed_bump,
            self.seed,
            self.shards,
            self.seal_every,
            self.hours,
            self.fees,
            self.symbols,
            self.max_order_value,
            self.takers,
            self.clock_offset,
            self.max_order_age,
            self.collar,
            self.risk_limits,
            self.live_topics,
            self.makers,
            self.sweeps,
            self.max_special_orders,
        )


Event = (
    NewOrder
    | Cancel
    | Replace
    | CancelAll
    | Quote
    | Print
    | Notice
    | Bands
    | Signal
    | Security
    | Clock
    | End
    | Settings
    | Halt
    | Resume
    | Suspend
    | Reinstate
    | Bust
)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Sequenced(Record):
    """One input, with its place in the log."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "seq",
        "time",
        "shard",
        "index",
        "sent_time",
        "arrival_time",
        "source",
        "position",
        "event",
        "too_old",
    )

    def __init__(
        self,
        seq: int,
        time: int,
        shard: int,
        index: int,
        sent_time: int,
        arrival_time: int,
        source: str,
        position: int,
        event: Event,
        too_old: bool | None = None,
    ) -> None:
        self.seq = seq
        self.time = time
        self.shard = shard
        self.index = index
        self.sent_time = sent_time
        self.arrival_time = arrival_time
        self.source = source
        self.position = position
        self.event = event
        self.too_old = too_old

    def copy(self) -> "Sequenced":
        return Sequenced(
            self.seq,
            self.time,
            self.shard,
            self.index,
            self.sent_time,
            self.arrival_time,
            self.source,
            self.position,
            self.event,
            self.too_old,
        )

    def topic(self) -> str:
        return "sequenced"


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class FixReceived(Message):
    """The client's messages up to a number have been dealt with. It is written together with the
    request on orders, if there is one."""

    FIELDS: ClassVar[tuple[str, ...]] = ("number", "msg_type", "text", "member")

    def __init__(self, number: int, msg_type: str = "", text: str = "", member: str = "") -> None:
        self.number = number
        self.msg_type = msg_type
        self.text = text
        self.member = member

    def copy(self) -> "FixReceived":
        return FixReceived(self.number, self.msg_type, self.text, self.member)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class FixSent(Message):
    """A message has its number. It leaves only once this is durable."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "number",
        "msg_type",
        "text",
        "report_shard",
        "report_index",
    )

    def __init__(
        self,
        number: int,
        msg_type: str,
        text: str,
        report_shard: int | None = None,
        report_index: int | None = None,
    ) -> None:
        self.number = number
        self.msg_type = msg_type
        self.text = text
        self.report_shard = report_shard
        self.report_index = report_index

    def copy(self) -> "FixSent":
        return FixSent(self.number, self.msg_type, self.text, self.report_shard, self.report_index)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class FixLogon(Message):
    """The client has logged on."""

    FIELDS: ClassVar[tuple[str, ...]] = ("reset",)

    def __init__(self, reset: bool) -> None:
        self.reset = reset

    def copy(self) -> "FixLogon":
        return FixLogon(self.reset)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class FixLogout(Message):
    """The client is no longer logged on."""

    FIELDS: ClassVar[tuple[str, ...]] = ("cause",)

    def __init__(self, cause: str) -> None:
        self.cause = cause

    def copy(self) -> "FixLogout":
        return FixLogout(self.cause)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class FixArrived(Message):
    """A message came from the client, whatever became of it. It changes no state."""

    FIELDS: ClassVar[tuple[str, ...]] = ("number", "msg_type", "text", "cause")

    def __init__(
        self, number: int | None = None, msg_type: str = "", text: str = "", cause: str = ""
    ) -> None:
        self.number = number
        self.msg_type = msg_type
        self.text = text
        self.cause = cause

    def copy(self) -> "FixArrived":
        return FixArrived(self.number, self.msg_type, self.text, self.cause)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class FixTurnedAway(Message):
    """A connection was closed before it logged on. The session is only the name that it gave, and
    may be empty. It changes no state."""

    FIELDS: ClassVar[tuple[str, ...]] = ("cause", "peer", "msg_type", "text")

    def __init__(self, cause: str, peer: str, msg_type: str = "", text: str = "") -> None:
        self.cause = cause
        self.peer = peer
        self.msg_type = msg_type
        self.text = text

    def copy(self) -> "FixTurnedAway":
        return FixTurnedAway(self.cause, self.peer, self.msg_type, self.text)


SessionStep = FixReceived | FixSent | FixLogon | FixLogout | FixArrived | FixTurnedAway


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class SessionEntry(Message):
    """One step of a FIX session. The gateway's whole state is a function of these. Private; it
    holds no password."""

    FIELDS: ClassVar[tuple[str, ...]] = ("time", "session", "body")

    def __init__(self, time: int, session: str, body: SessionStep) -> None:
        self.time = time
        self.session = session
        self.body = body

    def copy(self) -> "SessionEntry":
        return SessionEntry(self.time, self.session, self.body)


SipEvent = Quote | Print | Notice | Bands | Signal | Security | Clock


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class SipMessage(Message):
    """Market data on its way to the sequencer."""

    FIELDS: ClassVar[tuple[str, ...]] = ("time", "event")

    def __init__(self, time: int, event: SipEvent) -> None:
        self.time = time
        self.event = event

    def copy(self) -> "SipMessage":
        return SipMessage(self.time, self.event)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class SnapshotChunk(Message):
    """A piece of a service's saved state. It only shortens a restart, and may be thrown away."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "stage",
        "shard",
        "engine_version",
        "checksum",
        "chunk",
        "chunks",
        "data",
    )

    def __init__(
        self,
        stage: str,
        shard: int,
        engine_version: int,
        checksum: str,
        chunk: int,
        chunks: int,
        data: bytes,
    ) -> None:
        self.stage = stage
        self.shard = shard
        self.engine_version = engine_version
        self.checksum = checksum
        self.chunk = chunk
        self.chunks = chunks
        self.data = data

    def copy(self) -> "SnapshotChunk":
        return SnapshotChunk(
            self.stage,
            self.shard,
            self.engine_version,
            self.checksum,
            self.chunk,
            self.chunks,
            self.data,
        )


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Status(Record):
    """A session, a halt, the short-sale restriction or the Retail Liquidity Identifier."""

    FIELDS: ClassVar[tuple[str, ...]] = ("seq", "time", "shard", "index", "symbol", "state")

    def __init__(
        self, seq: int, time: int, shard: int, index: int, symbol: str, state: State
    ) -> None:
        self.seq = seq
        self.time = time
        self.shard = shard
        self.index = index
        self.symbol = symbol
        self.state = state

    def copy(self) -> "Status":
        return Status(self.seq, self.time, self.shard, self.index, self.symbol, self.state)

    def topic(self) -> str:
        return "status"


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Trade(Record):
    """A trade on the anonymous tape."""

    FIELDS: ClassVar[tuple[str, ...]] = (
        "seq",
        "time",
        "shard",
        "index",
        "symbol",
        "trade_id",
        "price",
        "qty",
        "opening",
        "iso",
        "odd_lot",
        "extended_hours",
        "trade_through_exempt",
    )

    def __init__(
        self,
        seq: int,
        time: int,
        shard: int,
        index: int,
        symbol: str,
        trade_id: int,
        price: int,
        qty: int,
        opening: bool = False,
        iso: bool = False,
        odd_lot: bool = False,
        extended_hours: bool = False,
        trade_through_exempt: bool = False,
    ) -> None:
        self.seq = seq
        self.time = time
        self.shard = shard
        self.index = index
        self.symbol = symbol
        self.trade_id = trade_id
        self.price = price
        self.qty = qty
        self.opening = opening
        self.iso = iso
        self.odd_lot = odd_lot
        self.extended_hours = extended_hours
        self.trade_through_exempt = trade_through_exempt

    def copy(self) -> "Trade":
        return Trade(
            self.seq,
            self.time,
            self.shard,
            self.index,
            self.symbol,
            self.trade_id,
            self.price,
            self.qty,
            self.opening,
            self.iso,
            self.odd_lot,
            self.extended_hours,
            self.trade_through_exempt,
        )

    def topic(self) -> str:
        return "trades"
