# Compiled by mypyc.
"""Avro binary encoding of every message, in the current format.

Generated from `schemas/` by `make codec`. Do not edit.
"""

from typing import Final

from librt.strings import BytesWriter

from pegboard_core.model import messages as m
from pegboard_core.model.record import Message
from pegboard_core.model.versions import NotInFormatError
from pegboard_core.wire.binary import Source, write_boolean, write_bytes, write_long, write_string

_SIDE: Final = list(m.Side)


def write_side(out: BytesWriter, value: m.Side) -> None:
    if value is m.Side.BUY:
        write_long(out, 1)
    elif value is m.Side.SELL:
        write_long(out, 2)
    elif value is m.Side.SHORT:
        write_long(out, 3)
    elif value is m.Side.SHORT_EXEMPT:
        write_long(out, 4)
    elif value is m.Side.UNKNOWN:
        write_long(out, 0)


def read_side(source: Source) -> m.Side:
    return _SIDE[source.choice(5)]


_TAKER: Final = list(m.Taker)


def write_taker(out: BytesWriter, value: m.Taker) -> None:
    if value is m.Taker.BUY:
        write_long(out, 1)
    elif value is m.Taker.SELL:
        write_long(out, 2)
    elif value is m.Taker.NONE:
        write_long(out, 3)
    elif value is m.Taker.UNKNOWN:
        write_long(out, 0)


def read_taker(source: Source) -> m.Taker:
    return _TAKER[source.choice(4)]


_ORDER_TYPE: Final = list(m.OrderType)


def write_order_type(out: BytesWriter, value: m.OrderType) -> None:
    if value is m.OrderType.LIMIT:
        write_long(out, 1)
    elif value is m.OrderType.MARKET:
        write_long(out, 2)
    elif value is m.OrderType.D_LIMIT:
        write_long(out, 3)
    elif value is m.OrderType.PRIMARY_PEG:
        write_long(out, 4)
    elif value is m.OrderType.MIDPOINT_PEG:
        write_long(out, 5)
    elif value is m.OrderType.FIXED_MIDPOINT_PEG:
        write_long(out, 6)
    elif value is m.OrderType.DISCRETIONARY_PEG:
        write_long(out, 7)
    elif value is m.OrderType.CORPORATE_PEG:
        write_long(out, 8)
    elif value is m.OrderType.OFFSET_PEG:
        write_long(out, 9)
    elif value is m.OrderType.MARKET_PEG:
        write_long(out, 10)
    elif value is m.OrderType.RETAIL_LIQUIDITY:
        write_long(out, 11)
    elif value is m.OrderType.UNKNOWN:
        write_long(out, 0)


def read_order_type(source: Source) -> m.OrderType:
    return _ORDER_TYPE[source.choice(12)]


_LIQUIDITY: Final = list(m.Liquidity)


def write_liquidity(out: BytesWriter, value: m.Liquidity) -> None:
    if value is m.Liquidity.ADDED:
        write_long(out, 1)
    elif value is m.Liquidity.REMOVED:
        write_long(out, 2)
    elif value is m.Liquidity.RECHECK:
        write_long(out, 3)
    elif value is m.Liquidity.TRADE_NOW:
        write_long(out, 4)
    elif value is m.Liquidity.OPENING:
        write_long(out, 5)
    elif value is m.Liquidity.UNKNOWN:
        write_long(out, 0)


def read_liquidity(source: Source) -> m.Liquidity:
    return _LIQUIDITY[source.choice(6)]


_TIF: Final = list(m.Tif)


def write_tif(out: BytesWriter, value: m.Tif) -> None:
    if value is m.Tif.DAY:
        write_long(out, 1)
    elif value is m.Tif.IOC:
        write_long(out, 2)
    elif value is m.Tif.FOK:
        write_long(out, 3)
    elif value is m.Tif.GTX:
        write_long(out, 4)
    elif value is m.Tif.SYS:
        write_long(out, 5)
    elif value is m.Tif.GTT:
        write_long(out, 6)
    elif value is m.Tif.UNKNOWN:
        write_long(out, 0)


def read_tif(source: Source) -> m.Tif:
    return _TIF[source.choice(7)]


_MIN_QTY_MODE: Final = list(m.MinQtyMode)


def write_min_qty_mode(out: BytesWriter, value: m.MinQtyMode) -> None:
    if value is m.MinQtyMode.COMPOSITE:
        write_long(out, 1)
    elif value is m.MinQtyMode.CANCEL_REMAINING:
        write_long(out, 2)
    elif value is m.MinQtyMode.AON_REMAINING:
        write_long(out, 3)
    elif value is m.MinQtyMode.UNKNOWN:
        write_long(out, 0)


def read_min_qty_mode(source: Source) -> m.MinQtyMode:
    return _MIN_QTY_MODE[source.choice(4)]


_STP: Final = list(m.Stp)


def write_stp(out: BytesWriter, value: m.Stp) -> None:
    if value is m.Stp.CANCEL_OLDEST:
        write_long(out, 1)
    elif value is m.Stp.CANCEL_NEWEST:
        write_long(out, 2)
    elif value is m.Stp.CANCEL_BOTH:
        write_long(out, 3)
    elif value is m.Stp.CANCEL_SMALLER:
        write_long(out, 4)
    elif value is m.Stp.DECREMENT:
        write_long(out, 5)
    elif value is m.Stp.UNKNOWN:
        write_long(out, 0)


def read_stp(source: Source) -> m.Stp:
    return _STP[source.choice(6)]


_AFTER_SIGNAL: Final = list(m.AfterSignal)


def write_after_signal(out: BytesWriter, value: m.AfterSignal) -> None:
    if value is m.AfterSignal.CANCEL:
        write_long(out, 1)
    elif value is m.AfterSignal.REPRICE:
        write_long(out, 2)
    elif value is m.AfterSignal.UNKNOWN:
        write_long(out, 0)


def read_after_signal(source: Source) -> m.AfterSignal:
    return _AFTER_SIGNAL[source.choice(3)]


_ORDER_STATUS: Final = list(m.OrderStatus)


def write_order_status(out: BytesWriter, value: m.OrderStatus) -> None:
    if value is m.OrderStatus.ACCEPTED:
        write_long(out, 1)
    elif value is m.OrderStatus.REJECTED:
        write_long(out, 2)
    elif value is m.OrderStatus.FILLED:
        write_long(out, 3)
    elif value is m.OrderStatus.CANCELED:
        write_long(out, 4)
    elif value is m.OrderStatus.REPLACED:
        write_long(out, 5)
    elif value is m.OrderStatus.REPRICED:
        write_long(out, 6)
    elif value is m.OrderStatus.CANCEL_REJECTED:
        write_long(out, 7)
    elif value is m.OrderStatus.UNKNOWN:
        write_long(out, 0)


def read_order_status(source: Source) -> m.OrderStatus:
    return _ORDER_STATUS[source.choice(8)]


_REQUEST: Final = list(m.Request)


def write_request(out: BytesWriter, value: m.Request) -> None:
    if value is m.Request.ORDER:
        write_long(out, 1)
    elif value is m.Request.CANCEL:
        write_long(out, 2)
    elif value is m.Request.REPLACE:
        write_long(out, 3)
    elif value is m.Request.CANCEL_ALL:
        write_long(out, 4)
    elif value is m.Request.UNKNOWN:
        write_long(out, 0)


def read_request(source: Source) -> m.Request:
    return _REQUEST[source.choice(5)]


_STATE: Final = list(m.State)


def write_state(out: BytesWriter, value: m.State) -> None:
    if value is m.State.HALTED:
        write_long(out, 1)
    elif value is m.State.TRADING:
        write_long(out, 2)
    elif value is m.State.SSR_ON:
        write_long(out, 3)
    elif value is m.State.SSR_OFF:
        write_long(out, 4)
    elif value is m.State.PRE_MARKET:
        write_long(out, 5)
    elif value is m.State.REGULAR:
        write_long(out, 6)
    elif value is m.State.POST_MARKET:
        write_long(out, 7)
    elif value is m.State.CLOSED:
        write_long(out, 8)
    elif value is m.State.OPENED:
        write_long(out, 9)
    elif value is m.State.RETAIL_NONE:
        write_long(out, 10)
    elif value is m.State.RETAIL_BUY:
        write_long(out, 11)
    elif value is m.State.RETAIL_SELL:
        write_long(out, 12)
    elif value is m.State.RETAIL_BOTH:
        write_long(out, 13)
    elif value is m.State.OPERATOR_HALTED:
        write_long(out, 14)
    elif value is m.State.OPERATOR_RESUMED:
        write_long(out, 15)
    elif value is m.State.UNKNOWN:
        write_long(out, 0)


def read_state(source: Source) -> m.State:
    return _STATE[source.choice(16)]


def write_busted_trade(out: BytesWriter, value: m.BustedTrade) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_string(out, value.symbol)
    write_long(out, value.trade_id)
    write_long(out, value.price)
    write_long(out, value.qty)
    write_boolean(out, value.opening)
    write_boolean(out, value.iso)
    write_boolean(out, value.odd_lot)
    write_boolean(out, value.extended_hours)
    write_boolean(out, value.trade_through_exempt)


def read_busted_trade(source: Source) -> m.BustedTrade:
    return m.BustedTrade(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.string(),
        source.long(),
        source.long(),
        source.long(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
    )


def write_dead_letter(out: BytesWriter, value: m.DeadLetter) -> None:
    write_long(out, value.time)
    write_string(out, value.source)
    write_long(out, value.offset)
    write_string(out, value.reason)
    write_string(out, value.payload)


def read_dead_letter(source: Source) -> m.DeadLetter:
    return m.DeadLetter(
        source.long(), source.string(), source.long(), source.string(), source.string()
    )


def write_depth(out: BytesWriter, value: m.Depth) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_string(out, value.symbol)
    write_side(out, value.side)
    write_long(out, value.price)
    write_long(out, value.size)
    write_boolean(out, value.done)


def read_depth(source: Source) -> m.Depth:
    return m.Depth(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.string(),
        read_side(source),
        source.long(),
        source.long(),
        source.boolean(),
    )


def write_fill(out: BytesWriter, value: m.Fill) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_string(out, value.symbol)
    write_long(out, value.trade_id)
    write_long(out, value.price)
    write_long(out, value.qty)
    write_taker(out, value.taker)
    write_string(out, value.buy_id)
    write_string(out, value.buy_member)
    write_long(out, value.buy_fee)
    write_long(out, value.buy_order_id)
    write_string(out, value.buy_account)
    write_order_type(out, value.buy_type)
    write_boolean(out, value.buy_displayed)
    write_liquidity(out, value.buy_liquidity)
    write_long(out, value.buy_leaves)
    write_string(out, value.sell_id)
    write_string(out, value.sell_member)
    write_long(out, value.sell_fee)
    write_long(out, value.sell_order_id)
    write_string(out, value.sell_account)
    write_order_type(out, value.sell_type)
    write_boolean(out, value.sell_displayed)
    write_liquidity(out, value.sell_liquidity)
    write_long(out, value.sell_leaves)
    write_boolean(out, value.short_sale)
    write_boolean(out, value.short_exempt)
    write_boolean(out, value.retail)
    if value.nbb is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.nbb)
    if value.nbo is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.nbo)
    write_boolean(out, value.unstable_bid)
    write_boolean(out, value.unstable_ask)


def read_fill(source: Source) -> m.Fill:
    return m.Fill(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.string(),
        source.long(),
        source.long(),
        source.long(),
        read_taker(source),
        source.string(),
        source.string(),
        source.long(),
        source.long(),
        source.string(),
        read_order_type(source),
        source.boolean(),
        read_liquidity(source),
        source.long(),
        source.string(),
        source.string(),
        source.long(),
        source.long(),
        source.string(),
        read_order_type(source),
        source.boolean(),
        read_liquidity(source),
        source.long(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.boolean(),
        source.boolean(),
    )


def write_writer_schema(out: BytesWriter, value: m.WriterSchema) -> None:
    write_string(out, value.topic)
    write_string(out, value.fingerprint)
    write_string(out, value.schema)


def read_writer_schema(source: Source) -> m.WriterSchema:
    return m.WriterSchema(source.string(), source.string(), source.string())


def write_header(out: BytesWriter, value: m.Header) -> None:
    write_long(out, value.format_version)
    write_string(out, value.date)
    write_long(out, value.shards)
    if value.schemas:
        write_long(out, len(value.schemas))
        for of_schemas in value.schemas:
            write_writer_schema(out, of_schemas)
    out.append(0)


def read_header(source: Source) -> m.Header:
    return m.Header(
        source.long(),
        source.string(),
        source.long(),
        [read_writer_schema(source) for _ in source.items()],
    )


def write_count(out: BytesWriter, value: m.Count) -> None:
    write_string(out, value.topic)
    write_long(out, value.records)


def read_count(source: Source) -> m.Count:
    return m.Count(source.string(), source.long())


def write_closing(out: BytesWriter, value: m.Closing) -> None:
    if value.counts:
        write_long(out, len(value.counts))
        for of_counts in value.counts:
            write_count(out, of_counts)
    out.append(0)
    write_string(out, value.hash)


def read_closing(source: Source) -> m.Closing:
    return m.Closing([read_count(source) for _ in source.items()], source.string())


def write_meta_body(out: BytesWriter, value: m.MetaBody) -> None:
    if isinstance(value, m.Header):
        write_long(out, 0)
        write_header(out, value)
    elif isinstance(value, m.Closing):
        write_long(out, 1)
        write_closing(out, value)


def read_meta_body(source: Source) -> m.MetaBody:
    branch = source.choice(2)
    if branch == 0:
        return read_header(source)
    return read_closing(source)


def write_meta(out: BytesWriter, value: m.Meta) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_meta_body(out, value.body)


def read_meta(source: Source) -> m.Meta:
    return m.Meta(
        source.long(), source.long(), source.long(), source.long(), read_meta_body(source)
    )


def write_new_order(out: BytesWriter, value: m.NewOrder) -> None:
    write_string(out, value.symbol)
    write_string(out, value.id)
    write_side(out, value.side)
    write_long(out, value.qty)
    if value.price is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.price)
    write_string(out, value.member)
    write_order_type(out, value.type)
    write_tif(out, value.tif)
    write_boolean(out, value.hidden)
    write_boolean(out, value.post_only)
    write_boolean(out, value.cancel_if_slid)
    write_boolean(out, value.trade_now)
    write_boolean(out, value.iso)
    write_boolean(out, value.retail)
    if value.offset is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.offset)
    if value.min_qty is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.min_qty)
    write_min_qty_mode(out, value.min_qty_mode)
    if value.max_floor is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.max_floor)
    if value.display_range is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.display_range)
    if value.until is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.until)
    if value.stp is None:
        out.append(0)
    else:
        out.append(2)
        write_stp(out, value.stp)
    write_string(out, value.stp_group)
    if value.after_signal is None:
        out.append(0)
    else:
        out.append(2)
        write_after_signal(out, value.after_signal)
    write_string(out, value.request_id)
    write_string(out, value.session)
    write_string(out, value.account)
    write_string(out, value.capacity)


def read_new_order(source: Source) -> m.NewOrder:
    return m.NewOrder(
        source.string(),
        source.string(),
        read_side(source),
        source.long(),
        source.long() if source.choice(2) else None,
        source.string(),
        read_order_type(source),
        read_tif(source),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        read_min_qty_mode(source),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        read_stp(source) if source.choice(2) else None,
        source.string(),
        read_after_signal(source) if source.choice(2) else None,
        source.string(),
        source.string(),
        source.string(),
        source.string(),
    )


def write_cancel(out: BytesWriter, value: m.Cancel) -> None:
    write_string(out, value.symbol)
    write_string(out, value.id)
    write_string(out, value.member)
    write_string(out, value.request_id)
    write_string(out, value.session)
    write_string(out, value.account)
    write_string(out, value.capacity)


def read_cancel(source: Source) -> m.Cancel:
    return m.Cancel(
        source.string(),
        source.string(),
        source.string(),
        source.string(),
        source.string(),
        source.string(),
        source.string(),
    )


def write_replace(out: BytesWriter, value: m.Replace) -> None:
    write_string(out, value.symbol)
    write_string(out, value.id)
    write_string(out, value.member)
    if value.qty is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.qty)
    if value.price is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.price)
    if value.offset is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.offset)
    if value.min_qty is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.min_qty)
    write_string(out, value.request_id)
    write_string(out, value.session)
    write_string(out, value.account)
    write_string(out, value.capacity)


def read_replace(source: Source) -> m.Replace:
    return m.Replace(
        source.string(),
        source.string(),
        source.string(),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.string(),
        source.string(),
        source.string(),
        source.string(),
    )


def write_cancel_all(out: BytesWriter, value: m.CancelAll) -> None:
    write_string(out, value.member)
    write_string(out, value.symbol)
    write_string(out, value.session)


def read_cancel_all(source: Source) -> m.CancelAll:
    return m.CancelAll(source.string(), source.string(), source.string())


def write_end(out: BytesWriter, value: m.End) -> None:
    write_string(out, value.cause)


def read_end(source: Source) -> m.End:
    return m.End(source.string())


def write_halt(out: BytesWriter, value: m.Halt) -> None:
    write_string(out, value.symbol)
    write_string(out, value.request_id)


def read_halt(source: Source) -> m.Halt:
    return m.Halt(source.string(), source.string())


def write_resume(out: BytesWriter, value: m.Resume) -> None:
    write_string(out, value.symbol)
    write_string(out, value.request_id)


def read_resume(source: Source) -> m.Resume:
    return m.Resume(source.string(), source.string())


def write_suspend(out: BytesWriter, value: m.Suspend) -> None:
    write_string(out, value.member)
    write_string(out, value.request_id)


def read_suspend(source: Source) -> m.Suspend:
    return m.Suspend(source.string(), source.string())


def write_reinstate(out: BytesWriter, value: m.Reinstate) -> None:
    write_string(out, value.member)
    write_string(out, value.request_id)


def read_reinstate(source: Source) -> m.Reinstate:
    return m.Reinstate(source.string(), source.string())


def write_bust(out: BytesWriter, value: m.Bust) -> None:
    write_long(out, value.trade_id)
    write_string(out, value.request_id)


def read_bust(source: Source) -> m.Bust:
    return m.Bust(source.long(), source.string())


def write_order_event(out: BytesWriter, value: m.OrderEvent) -> None:
    if isinstance(value, m.NewOrder):
        write_long(out, 0)
        write_new_order(out, value)
    elif isinstance(value, m.Cancel):
        write_long(out, 1)
        write_cancel(out, value)
    elif isinstance(value, m.Replace):
        write_long(out, 2)
        write_replace(out, value)
    elif isinstance(value, m.CancelAll):
        write_long(out, 3)
        write_cancel_all(out, value)
    elif isinstance(value, m.End):
        write_long(out, 4)
        write_end(out, value)
    elif isinstance(value, m.Halt):
        write_long(out, 5)
        write_halt(out, value)
    elif isinstance(value, m.Resume):
        write_long(out, 6)
        write_resume(out, value)
    elif isinstance(value, m.Suspend):
        write_long(out, 7)
        write_suspend(out, value)
    elif isinstance(value, m.Reinstate):
        write_long(out, 8)
        write_reinstate(out, value)
    elif isinstance(value, m.Bust):
        write_long(out, 9)
        write_bust(out, value)


def read_order_event(source: Source) -> m.OrderEvent:
    branch = source.choice(10)
    if branch == 0:
        return read_new_order(source)
    if branch == 1:
        return read_cancel(source)
    if branch == 2:
        return read_replace(source)
    if branch == 3:
        return read_cancel_all(source)
    if branch == 4:
        return read_end(source)
    if branch == 5:
        return read_halt(source)
    if branch == 6:
        return read_resume(source)
    if branch == 7:
        return read_suspend(source)
    if branch == 8:
        return read_reinstate(source)
    return read_bust(source)


def write_order_message(out: BytesWriter, value: m.OrderMessage) -> None:
    write_long(out, value.time)
    write_order_event(out, value.event)


def read_order_message(source: Source) -> m.OrderMessage:
    return m.OrderMessage(source.long(), read_order_event(source))


def write_top_of_book(out: BytesWriter, value: m.TopOfBook) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_string(out, value.symbol)
    if value.bid is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.bid)
    if value.bid_size is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.bid_size)
    if value.ask is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.ask)
    if value.ask_size is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.ask_size)


def read_top_of_book(source: Source) -> m.TopOfBook:
    return m.TopOfBook(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.string(),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
    )


def write_execution(out: BytesWriter, value: m.Execution) -> None:
    write_long(out, value.trade_id)
    write_long(out, value.last_price)
    write_long(out, value.last_qty)
    write_long(out, value.fee)
    write_liquidity(out, value.liquidity)
    write_boolean(out, value.displayed)
    write_boolean(out, value.retail)
    if value.nbb is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.nbb)
    if value.nbo is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.nbo)
    write_boolean(out, value.unstable_bid)
    write_boolean(out, value.unstable_ask)
    write_boolean(out, value.iso)
    write_boolean(out, value.odd_lot)
    write_boolean(out, value.extended_hours)
    write_boolean(out, value.trade_through_exempt)


def read_execution(source: Source) -> m.Execution:
    return m.Execution(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        read_liquidity(source),
        source.boolean(),
        source.boolean(),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
    )


def write_order_report(out: BytesWriter, value: m.OrderReport) -> None:
    write_string(out, value.symbol)
    write_string(out, value.id)
    write_string(out, value.member)
    write_order_status(out, value.status)
    write_long(out, value.leaves)
    write_string(out, value.reason)
    write_string(out, value.rule)
    if value.order_id is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.order_id)
    if value.side is None:
        out.append(0)
    else:
        out.append(2)
        write_side(out, value.side)
    if value.type is None:
        out.append(0)
    else:
        out.append(2)
        write_order_type(out, value.type)
    if value.tif is None:
        out.append(0)
    else:
        out.append(2)
        write_tif(out, value.tif)
    if value.price is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.price)
    if value.limit is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.limit)
    if value.qty is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.qty)
    if value.filled_qty is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.filled_qty)
    if value.request is None:
        out.append(0)
    else:
        out.append(2)
        write_request(out, value.request)
    write_string(out, value.request_id)
    write_string(out, value.session)
    write_string(out, value.account)
    write_string(out, value.capacity)
    if value.execution is None:
        out.append(0)
    else:
        out.append(2)
        write_execution(out, value.execution)
    if value.met_order_id is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.met_order_id)


def read_order_report(source: Source) -> m.OrderReport:
    return m.OrderReport(
        source.string(),
        source.string(),
        source.string(),
        read_order_status(source),
        source.long(),
        source.string(),
        source.string(),
        source.long() if source.choice(2) else None,
        read_side(source) if source.choice(2) else None,
        read_order_type(source) if source.choice(2) else None,
        read_tif(source) if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        read_request(source) if source.choice(2) else None,
        source.string(),
        source.string(),
        source.string(),
        source.string(),
        read_execution(source) if source.choice(2) else None,
        source.long() if source.choice(2) else None,
    )


def write_level_change(out: BytesWriter, value: m.LevelChange) -> None:
    write_string(out, value.symbol)
    write_side(out, value.side)
    write_long(out, value.price)
    write_long(out, value.size)
    write_boolean(out, value.done)


def read_level_change(source: Source) -> m.LevelChange:
    return m.LevelChange(
        source.string(), read_side(source), source.long(), source.long(), source.boolean()
    )


def write_quote_change(out: BytesWriter, value: m.QuoteChange) -> None:
    write_string(out, value.symbol)
    if value.bid is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.bid)
    if value.bid_size is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.bid_size)
    if value.ask is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.ask)
    if value.ask_size is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.ask_size)


def read_quote_change(source: Source) -> m.QuoteChange:
    return m.QuoteChange(
        source.string(),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
    )


def write_state_change(out: BytesWriter, value: m.StateChange) -> None:
    write_string(out, value.symbol)
    write_state(out, value.state)


def read_state_change(source: Source) -> m.StateChange:
    return m.StateChange(source.string(), read_state(source))


def write_instability(out: BytesWriter, value: m.Instability) -> None:
    write_string(out, value.symbol)
    write_side(out, value.side)
    write_long(out, value.price)
    write_long(out, value.until)
    write_boolean(out, value.built_in)


def read_instability(source: Source) -> m.Instability:
    return m.Instability(
        source.string(), read_side(source), source.long(), source.long(), source.boolean()
    )


def write_refusal(out: BytesWriter, value: m.Refusal) -> None:
    write_string(out, value.symbol)
    write_string(out, value.reason)


def read_refusal(source: Source) -> m.Refusal:
    return m.Refusal(source.string(), source.string())


def write_seal(out: BytesWriter, value: m.Seal) -> None:
    write_string(out, value.hash)
    write_boolean(out, value.final)


def read_seal(source: Source) -> m.Seal:
    return m.Seal(source.string(), source.boolean())


def write_trade_break(out: BytesWriter, value: m.TradeBreak) -> None:
    write_string(out, value.symbol)
    write_long(out, value.trade_id)
    write_long(out, value.price)
    write_long(out, value.qty)
    write_long(out, value.buy_order_id)
    write_long(out, value.sell_order_id)
    write_boolean(out, value.opening)
    write_boolean(out, value.iso)
    write_boolean(out, value.odd_lot)
    write_boolean(out, value.extended_hours)
    write_boolean(out, value.trade_through_exempt)


def read_trade_break(source: Source) -> m.TradeBreak:
    return m.TradeBreak(
        source.string(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
    )


def write_member_change(out: BytesWriter, value: m.MemberChange) -> None:
    write_string(out, value.member)
    write_boolean(out, value.suspended)


def read_member_change(source: Source) -> m.MemberChange:
    return m.MemberChange(source.string(), source.boolean())


def write_report_body(out: BytesWriter, value: m.ReportBody) -> None:
    if isinstance(value, m.OrderReport):
        write_long(out, 0)
        write_order_report(out, value)
    elif isinstance(value, m.LevelChange):
        write_long(out, 1)
        write_level_change(out, value)
    elif isinstance(value, m.QuoteChange):
        write_long(out, 2)
        write_quote_change(out, value)
    elif isinstance(value, m.StateChange):
        write_long(out, 3)
        write_state_change(out, value)
    elif isinstance(value, m.Instability):
        write_long(out, 4)
        write_instability(out, value)
    elif isinstance(value, m.Refusal):
        write_long(out, 5)
        write_refusal(out, value)
    elif isinstance(value, m.Seal):
        write_long(out, 6)
        write_seal(out, value)
    elif isinstance(value, m.TradeBreak):
        write_long(out, 7)
        write_trade_break(out, value)
    elif isinstance(value, m.MemberChange):
        write_long(out, 8)
        write_member_change(out, value)


def read_report_body(source: Source) -> m.ReportBody:
    branch = source.choice(9)
    if branch == 0:
        return read_order_report(source)
    if branch == 1:
        return read_level_change(source)
    if branch == 2:
        return read_quote_change(source)
    if branch == 3:
        return read_state_change(source)
    if branch == 4:
        return read_instability(source)
    if branch == 5:
        return read_refusal(source)
    if branch == 6:
        return read_seal(source)
    if branch == 7:
        return read_trade_break(source)
    return read_member_change(source)


def write_report(out: BytesWriter, value: m.Report) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_boolean(out, value.last)
    write_report_body(out, value.body)


def read_report(source: Source) -> m.Report:
    return m.Report(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.boolean(),
        read_report_body(source),
    )


def write_quote(out: BytesWriter, value: m.Quote) -> None:
    write_string(out, value.symbol)
    write_string(out, value.venue)
    if value.bid is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.bid)
    if value.bid_size is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.bid_size)
    if value.ask is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.ask)
    if value.ask_size is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.ask_size)


def read_quote(source: Source) -> m.Quote:
    return m.Quote(
        source.string(),
        source.string(),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
    )


def write_print(out: BytesWriter, value: m.Print) -> None:
    write_string(out, value.symbol)
    write_long(out, value.price)
    write_long(out, value.qty)
    write_string(out, value.venue)
    write_string(out, value.conditions)
    write_boolean(out, value.last_sale)


def read_print(source: Source) -> m.Print:
    return m.Print(
        source.string(),
        source.long(),
        source.long(),
        source.string(),
        source.string(),
        source.boolean(),
    )


def write_notice(out: BytesWriter, value: m.Notice) -> None:
    write_string(out, value.symbol)
    write_state(out, value.state)


def read_notice(source: Source) -> m.Notice:
    return m.Notice(source.string(), read_state(source))


def write_bands(out: BytesWriter, value: m.Bands) -> None:
    write_string(out, value.symbol)
    write_long(out, value.lower)
    write_long(out, value.upper)


def read_bands(source: Source) -> m.Bands:
    return m.Bands(source.string(), source.long(), source.long())


def write_signal(out: BytesWriter, value: m.Signal) -> None:
    write_string(out, value.symbol)
    write_side(out, value.side)
    if value.until is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.until)


def read_signal(source: Source) -> m.Signal:
    return m.Signal(source.string(), read_side(source), source.long() if source.choice(2) else None)


def write_security(out: BytesWriter, value: m.Security) -> None:
    write_string(out, value.symbol)
    if value.round_lot is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.round_lot)
    if value.tick_group is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.tick_group)
    if value.mpv is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.mpv)


def read_security(source: Source) -> m.Security:
    return m.Security(
        source.string(),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
    )


def write_clock(out: BytesWriter, value: m.Clock) -> None:
    pass


def read_clock(source: Source) -> m.Clock:
    return m.Clock()


def write_hours(out: BytesWriter, value: m.Hours) -> None:
    write_long(out, value.pre_market)
    write_long(out, value.regular)
    write_long(out, value.post_market)
    write_long(out, value.closed)
    write_long(out, value.midnight)


def read_hours(source: Source) -> m.Hours:
    return m.Hours(source.long(), source.long(), source.long(), source.long(), source.long())


def write_fees(out: BytesWriter, value: m.Fees) -> None:
    write_long(out, value.remove)
    write_long(out, value.add_hidden)
    write_long(out, value.add_displayed)
    write_long(out, value.opening)
    write_long(out, value.retail)
    write_long(out, value.sub_dollar)
    if value.remove_displayed is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.remove_displayed)
    if value.sub_dollar_remove_displayed is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.sub_dollar_remove_displayed)
    if value.sub_dollar_add_displayed is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.sub_dollar_add_displayed)


def read_fees(source: Source) -> m.Fees:
    return m.Fees(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
    )


def write_collar_tier(out: BytesWriter, value: m.CollarTier) -> None:
    write_long(out, value.regular)
    write_long(out, value.extended)
    if value.up_to is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.up_to)


def read_collar_tier(source: Source) -> m.CollarTier:
    return m.CollarTier(source.long(), source.long(), source.long() if source.choice(2) else None)


def write_risk_limits(out: BytesWriter, value: m.RiskLimits) -> None:
    write_string(out, value.member)
    if value.max_order_qty is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.max_order_qty)
    if value.max_order_value is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.max_order_value)
    if value.max_open_value is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.max_open_value)


def read_risk_limits(source: Source) -> m.RiskLimits:
    return m.RiskLimits(
        source.string(),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
    )


def write_settings(out: BytesWriter, value: m.Settings) -> None:
    write_long(out, value.format_version)
    write_long(out, value.engine_version)
    write_string(out, value.date)
    write_string(out, value.rules)
    write_string(out, value.signal)
    write_long(out, value.speed_bump)
    write_long(out, value.seed)
    write_long(out, value.shards)
    write_long(out, value.seal_every)
    write_hours(out, value.hours)
    write_fees(out, value.fees)
    if value.symbols:
        write_long(out, len(value.symbols))
        for of_symbols in value.symbols:
            write_string(out, of_symbols)
    out.append(0)
    if value.max_order_value is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.max_order_value)
    write_string(out, value.takers)
    write_long(out, value.clock_offset)
    if value.max_order_age is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.max_order_age)
    if value.collar is None:
        out.append(0)
    else:
        out.append(2)
        if value.collar:
            write_long(out, len(value.collar))
            for of_collar in value.collar:
                write_collar_tier(out, of_collar)
        out.append(0)
    if value.risk_limits is None:
        out.append(0)
    else:
        out.append(2)
        if value.risk_limits:
            write_long(out, len(value.risk_limits))
            for of_risk_limits in value.risk_limits:
                write_risk_limits(out, of_risk_limits)
        out.append(0)
    if value.live_topics is None:
        out.append(0)
    else:
        out.append(2)
        if value.live_topics:
            write_long(out, len(value.live_topics))
            for of_live_topics in value.live_topics:
                write_string(out, of_live_topics)
        out.append(0)
    write_string(out, value.makers)
    write_boolean(out, value.sweeps)
    if value.max_special_orders is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.max_special_orders)


def read_settings(source: Source) -> m.Settings:
    return m.Settings(
        source.long(),
        source.long(),
        source.string(),
        source.string(),
        source.string(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        read_hours(source),
        read_fees(source),
        [source.string() for _ in source.items()],
        source.long() if source.choice(2) else None,
        source.string(),
        source.long(),
        source.long() if source.choice(2) else None,
        [read_collar_tier(source) for _ in source.items()] if source.choice(2) else None,
        [read_risk_limits(source) for _ in source.items()] if source.choice(2) else None,
        [source.string() for _ in source.items()] if source.choice(2) else None,
        source.string(),
        source.boolean(),
        source.long() if source.choice(2) else None,
    )


def write_event(out: BytesWriter, value: m.Event) -> None:
    if isinstance(value, m.NewOrder):
        write_long(out, 0)
        write_new_order(out, value)
    elif isinstance(value, m.Cancel):
        write_long(out, 1)
        write_cancel(out, value)
    elif isinstance(value, m.Replace):
        write_long(out, 2)
        write_replace(out, value)
    elif isinstance(value, m.CancelAll):
        write_long(out, 3)
        write_cancel_all(out, value)
    elif isinstance(value, m.Quote):
        write_long(out, 4)
        write_quote(out, value)
    elif isinstance(value, m.Print):
        write_long(out, 5)
        write_print(out, value)
    elif isinstance(value, m.Notice):
        write_long(out, 6)
        write_notice(out, value)
    elif isinstance(value, m.Bands):
        write_long(out, 7)
        write_bands(out, value)
    elif isinstance(value, m.Signal):
        write_long(out, 8)
        write_signal(out, value)
    elif isinstance(value, m.Security):
        write_long(out, 9)
        write_security(out, value)
    elif isinstance(value, m.Clock):
        write_long(out, 10)
        write_clock(out, value)
    elif isinstance(value, m.End):
        write_long(out, 11)
        write_end(out, value)
    elif isinstance(value, m.Settings):
        write_long(out, 12)
        write_settings(out, value)
    elif isinstance(value, m.Halt):
        write_long(out, 13)
        write_halt(out, value)
    elif isinstance(value, m.Resume):
        write_long(out, 14)
        write_resume(out, value)
    elif isinstance(value, m.Suspend):
        write_long(out, 15)
        write_suspend(out, value)
    elif isinstance(value, m.Reinstate):
        write_long(out, 16)
        write_reinstate(out, value)
    elif isinstance(value, m.Bust):
        write_long(out, 17)
        write_bust(out, value)


def read_event(source: Source) -> m.Event:
    branch = source.choice(18)
    if branch == 0:
        return read_new_order(source)
    if branch == 1:
        return read_cancel(source)
    if branch == 2:
        return read_replace(source)
    if branch == 3:
        return read_cancel_all(source)
    if branch == 4:
        return read_quote(source)
    if branch == 5:
        return read_print(source)
    if branch == 6:
        return read_notice(source)
    if branch == 7:
        return read_bands(source)
    if branch == 8:
        return read_signal(source)
    if branch == 9:
        return read_security(source)
    if branch == 10:
        return read_clock(source)
    if branch == 11:
        return read_end(source)
    if branch == 12:
        return read_settings(source)
    if branch == 13:
        return read_halt(source)
    if branch == 14:
        return read_resume(source)
    if branch == 15:
        return read_suspend(source)
    if branch == 16:
        return read_reinstate(source)
    return read_bust(source)


def write_sequenced(out: BytesWriter, value: m.Sequenced) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_long(out, value.sent_time)
    write_long(out, value.arrival_time)
    write_string(out, value.source)
    write_long(out, value.position)
    write_event(out, value.event)
    if value.too_old is None:
        out.append(0)
    else:
        out.append(2)
        write_boolean(out, value.too_old)


def read_sequenced(source: Source) -> m.Sequenced:
    return m.Sequenced(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.string(),
        source.long(),
        read_event(source),
        source.boolean() if source.choice(2) else None,
    )


def write_fix_received(out: BytesWriter, value: m.FixReceived) -> None:
    write_long(out, value.number)
    write_string(out, value.msg_type)
    write_string(out, value.text)
    write_string(out, value.member)


def read_fix_received(source: Source) -> m.FixReceived:
    return m.FixReceived(source.long(), source.string(), source.string(), source.string())


def write_fix_sent(out: BytesWriter, value: m.FixSent) -> None:
    write_long(out, value.number)
    write_string(out, value.msg_type)
    write_string(out, value.text)
    if value.report_shard is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.report_shard)
    if value.report_index is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.report_index)


def read_fix_sent(source: Source) -> m.FixSent:
    return m.FixSent(
        source.long(),
        source.string(),
        source.string(),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
    )


def write_fix_logon(out: BytesWriter, value: m.FixLogon) -> None:
    write_boolean(out, value.reset)


def read_fix_logon(source: Source) -> m.FixLogon:
    return m.FixLogon(source.boolean())


def write_fix_logout(out: BytesWriter, value: m.FixLogout) -> None:
    write_string(out, value.cause)


def read_fix_logout(source: Source) -> m.FixLogout:
    return m.FixLogout(source.string())


def write_fix_arrived(out: BytesWriter, value: m.FixArrived) -> None:
    if value.number is None:
        out.append(0)
    else:
        out.append(2)
        write_long(out, value.number)
    write_string(out, value.msg_type)
    write_string(out, value.text)
    write_string(out, value.cause)


def read_fix_arrived(source: Source) -> m.FixArrived:
    return m.FixArrived(
        source.long() if source.choice(2) else None,
        source.string(),
        source.string(),
        source.string(),
    )


def write_fix_turned_away(out: BytesWriter, value: m.FixTurnedAway) -> None:
    write_string(out, value.cause)
    write_string(out, value.peer)
    write_string(out, value.msg_type)
    write_string(out, value.text)


def read_fix_turned_away(source: Source) -> m.FixTurnedAway:
    return m.FixTurnedAway(source.string(), source.string(), source.string(), source.string())


def write_session_step(out: BytesWriter, value: m.SessionStep) -> None:
    if isinstance(value, m.FixReceived):
        write_long(out, 0)
        write_fix_received(out, value)
    elif isinstance(value, m.FixSent):
        write_long(out, 1)
        write_fix_sent(out, value)
    elif isinstance(value, m.FixLogon):
        write_long(out, 2)
        write_fix_logon(out, value)
    elif isinstance(value, m.FixLogout):
        write_long(out, 3)
        write_fix_logout(out, value)
    elif isinstance(value, m.FixArrived):
        write_long(out, 4)
        write_fix_arrived(out, value)
    elif isinstance(value, m.FixTurnedAway):
        write_long(out, 5)
        write_fix_turned_away(out, value)


def read_session_step(source: Source) -> m.SessionStep:
    branch = source.choice(6)
    if branch == 0:
        return read_fix_received(source)
    if branch == 1:
        return read_fix_sent(source)
    if branch == 2:
        return read_fix_logon(source)
    if branch == 3:
        return read_fix_logout(source)
    if branch == 4:
        return read_fix_arrived(source)
    return read_fix_turned_away(source)


def write_session_entry(out: BytesWriter, value: m.SessionEntry) -> None:
    write_long(out, value.time)
    write_string(out, value.session)
    write_session_step(out, value.body)


def read_session_entry(source: Source) -> m.SessionEntry:
    return m.SessionEntry(source.long(), source.string(), read_session_step(source))


def write_sip_event(out: BytesWriter, value: m.SipEvent) -> None:
    if isinstance(value, m.Quote):
        write_long(out, 0)
        write_quote(out, value)
    elif isinstance(value, m.Print):
        write_long(out, 1)
        write_print(out, value)
    elif isinstance(value, m.Notice):
        write_long(out, 2)
        write_notice(out, value)
    elif isinstance(value, m.Bands):
        write_long(out, 3)
        write_bands(out, value)
    elif isinstance(value, m.Signal):
        write_long(out, 4)
        write_signal(out, value)
    elif isinstance(value, m.Security):
        write_long(out, 5)
        write_security(out, value)
    elif isinstance(value, m.Clock):
        write_long(out, 6)
        write_clock(out, value)


def read_sip_event(source: Source) -> m.SipEvent:
    branch = source.choice(7)
    if branch == 0:
        return read_quote(source)
    if branch == 1:
        return read_print(source)
    if branch == 2:
        return read_notice(source)
    if branch == 3:
        return read_bands(source)
    if branch == 4:
        return read_signal(source)
    if branch == 5:
        return read_security(source)
    return read_clock(source)


def write_sip_message(out: BytesWriter, value: m.SipMessage) -> None:
    write_long(out, value.time)
    write_sip_event(out, value.event)


def read_sip_message(source: Source) -> m.SipMessage:
    return m.SipMessage(source.long(), read_sip_event(source))


def write_snapshot_chunk(out: BytesWriter, value: m.SnapshotChunk) -> None:
    write_string(out, value.stage)
    write_long(out, value.shard)
    write_long(out, value.engine_version)
    write_string(out, value.checksum)
    write_long(out, value.chunk)
    write_long(out, value.chunks)
    write_bytes(out, value.data)


def read_snapshot_chunk(source: Source) -> m.SnapshotChunk:
    return m.SnapshotChunk(
        source.string(),
        source.long(),
        source.long(),
        source.string(),
        source.long(),
        source.long(),
        source.raw(),
    )


def write_status(out: BytesWriter, value: m.Status) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_string(out, value.symbol)
    write_state(out, value.state)


def read_status(source: Source) -> m.Status:
    return m.Status(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.string(),
        read_state(source),
    )


def write_trade(out: BytesWriter, value: m.Trade) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_string(out, value.symbol)
    write_long(out, value.trade_id)
    write_long(out, value.price)
    write_long(out, value.qty)
    write_boolean(out, value.opening)
    write_boolean(out, value.iso)
    write_boolean(out, value.odd_lot)
    write_boolean(out, value.extended_hours)
    write_boolean(out, value.trade_through_exempt)


def read_trade(source: Source) -> m.Trade:
    return m.Trade(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.string(),
        source.long(),
        source.long(),
        source.long(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
        source.boolean(),
    )


def write(out: BytesWriter, value: Message) -> None:
    """Append the record of any topic."""
    if isinstance(value, m.BustedTrade):
        write_busted_trade(out, value)
    elif isinstance(value, m.DeadLetter):
        write_dead_letter(out, value)
    elif isinstance(value, m.Depth):
        write_depth(out, value)
    elif isinstance(value, m.Fill):
        write_fill(out, value)
    elif isinstance(value, m.Meta):
        write_meta(out, value)
    elif isinstance(value, m.OrderMessage):
        write_order_message(out, value)
    elif isinstance(value, m.TopOfBook):
        write_top_of_book(out, value)
    elif isinstance(value, m.Report):
        write_report(out, value)
    elif isinstance(value, m.Sequenced):
        write_sequenced(out, value)
    elif isinstance(value, m.SessionEntry):
        write_session_entry(out, value)
    elif isinstance(value, m.SipMessage):
        write_sip_message(out, value)
    elif isinstance(value, m.SnapshotChunk):
        write_snapshot_chunk(out, value)
    elif isinstance(value, m.Status):
        write_status(out, value)
    elif isinstance(value, m.Trade):
        write_trade(out, value)
    else:
        raise NotInFormatError(f"cannot hold a record of the kind {type(value).__name__}")


def read(source: Source, topic: str) -> Message:
    """Take the next record of a topic."""
    if topic == "sequenced":
        return read_sequenced(source)
    if topic == "busts":
        return read_busted_trade(source)
    if topic == "dead_letters":
        return read_dead_letter(source)
    if topic == "depth":
        return read_depth(source)
    if topic == "fills":
        return read_fill(source)
    if topic == "meta":
        return read_meta(source)
    if topic == "orders":
        return read_order_message(source)
    if topic == "quotes":
        return read_top_of_book(source)
    if topic == "reports":
        return read_report(source)
    if topic == "sessions":
        return read_session_entry(source)
    if topic == "sip":
        return read_sip_message(source)
    if topic == "snapshots":
        return read_snapshot_chunk(source)
    if topic == "status":
        return read_status(source)
    if topic == "trades":
        return read_trade(source)
    raise ValueError(f"format 5 has no topic {topic}")
