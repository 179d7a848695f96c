# Compiled by mypyc.
"""Each format's fingerprints, and its codec where that is not the current one.

An older format's reader leaves later fields at their defaults. Its writer omits them,
and refuses a record that would not be read back the same.

Generated from `schemas/` by `make codec`. Do not edit.
"""

from typing import Final

from librt.strings import BytesWriter

from pegboard_core.model import messages as m
from pegboard_core.model.record import Message
from pegboard_core.model.versions import NotInFormatError
from pegboard_core.wire import codec
from pegboard_core.wire.binary import Source, write_boolean, write_long, write_string

# By format and topic: the schema's CRC-64-AVRO, in hex.
FINGERPRINTS: Final = {
    1: {
        "dead_letters": "6ebdf80f6bd79ac0",
        "depth": "a878317184b802ee",
        "fills": "5dc8d4dbff275e8d",
        "meta": "37dba299b6123070",
        "orders": "2b83f3b499d346d1",
        "quotes": "258dd7f11c8c3595",
        "reports": "5f6ead89c33a861f",
        "sequenced": "e4f6321e6087d081",
        "sessions": "5c27bde05ac2db3f",
        "sip": "a455ea7424b80d88",
        "snapshots": "fb2a3568c0043afd",
        "status": "542d221861bef8de",
        "trades": "790790e9b59efe11",
    },
    2: {
        "dead_letters": "6ebdf80f6bd79ac0",
        "depth": "a878317184b802ee",
        "fills": "5dc8d4dbff275e8d",
        "meta": "37dba299b6123070",
        "orders": "2b83f3b499d346d1",
        "quotes": "258dd7f11c8c3595",
        "reports": "5f6ead89c33a861f",
        "sequenced": "7db74a598ad4e8f5",
        "sessions": "5c27bde05ac2db3f",
        "sip": "a455ea7424b80d88",
        "snapshots": "fb2a3568c0043afd",
        "status": "542d221861bef8de",
        "trades": "790790e9b59efe11",
    },
    3: {
        "busts": "8329b8f7b43ee532",
        "dead_letters": "6ebdf80f6bd79ac0",
        "depth": "a878317184b802ee",
        "fills": "5dc8d4dbff275e8d",
        "meta": "37dba299b6123070",
        "orders": "0e3d23a5719f6aaa",
        "quotes": "258dd7f11c8c3595",
        "reports": "e5601973dedcec4a",
        "sequenced": "885860562860b2ac",
        "sessions": "5c27bde05ac2db3f",
        "sip": "66d475cd3d5fd497",
        "snapshots": "fb2a3568c0043afd",
        "status": "0201ccb3e6a8652c",
        "trades": "790790e9b59efe11",
    },
    4: {
        "busts": "8329b8f7b43ee532",
        "dead_letters": "6ebdf80f6bd79ac0",
        "depth": "a878317184b802ee",
        "fills": "5dc8d4dbff275e8d",
        "meta": "37dba299b6123070",
        "orders": "0e3d23a5719f6aaa",
        "quotes": "258dd7f11c8c3595",
        "reports": "e5601973dedcec4a",
        "sequenced": "3ed9aac90071103f",
        "sessions": "5c27bde05ac2db3f",
        "sip": "66d475cd3d5fd497",
        "snapshots": "fb2a3568c0043afd",
        "status": "0201ccb3e6a8652c",
        "trades": "790790e9b59efe11",
    },
    5: {
        "busts": "8329b8f7b43ee532",
        "dead_letters": "6ebdf80f6bd79ac0",
        "depth": "a878317184b802ee",
        "fills": "5dc8d4dbff275e8d",
        "meta": "37dba299b6123070",
        "orders": "0e3d23a5719f6aaa",
        "quotes": "258dd7f11c8c3595",
        "reports": "e5601973dedcec4a",
        "sequenced": "c46143630d8f3b55",
        "sessions": "5d034394ea7a7431",
        "sip": "66d475cd3d5fd497",
        "snapshots": "fb2a3568c0043afd",
        "status": "0201ccb3e6a8652c",
        "trades": "790790e9b59efe11",
    },
}


def write_settings_4(out: BytesWriter, value: m.Settings) -> None:
    if value.max_special_orders is not None:
        raise NotInFormatError(
            f"cannot hold Settings.max_special_orders = {value.max_special_orders!r}"
        )
    write_long(out, value.format_version)
    write_long(out, value.engine_version)
    write_string(out, value.date)
    write_string(out, value.rules)
    write_string(out, value.signal)
    write_long(out, value.speed_bump)
    write_long(out, value.seed)
    write_long(out, value.shards)
    write_long(out, value.seal_every)
    codec.write_hours(out, value.hours)
    codec.write_fees(out, value.fees)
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
                codec.write_collar_tier(out, of_collar)
        out.append(0)
    if value.risk_limits is None:
        out.append(0)
    else:
        out.append(2)
        if value.risk_limits:
            write_long(out, len(value.risk_limits))
            for of_risk_limits in value.risk_limits:
                codec.write_risk_limits(out, of_risk_limits)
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


def read_settings_4(source: Source) -> m.Settings:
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
        codec.read_hours(source),
        codec.read_fees(source),
        [source.string() for _ in source.items()],
        source.long() if source.choice(2) else None,
        source.string(),
        source.long(),
        source.long() if source.choice(2) else None,
        [codec.read_collar_tier(source) for _ in source.items()] if source.choice(2) else None,
        [codec.read_risk_limits(source) for _ in source.items()] if source.choice(2) else None,
        [source.string() for _ in source.items()] if source.choice(2) else None,
        source.string(),
        source.boolean(),
    )


def write_event_4(out: BytesWriter, value: m.Event) -> None:
    if isinstance(value, m.NewOrder):
        write_long(out, 0)
        codec.write_new_order(out, value)
    elif isinstance(value, m.Cancel):
        write_long(out, 1)
        codec.write_cancel(out, value)
    elif isinstance(value, m.Replace):
        write_long(out, 2)
        codec.write_replace(out, value)
    elif isinstance(value, m.CancelAll):
        write_long(out, 3)
        codec.write_cancel_all(out, value)
    elif isinstance(value, m.Quote):
        write_long(out, 4)
        codec.write_quote(out, value)
    elif isinstance(value, m.Print):
        write_long(out, 5)
        codec.write_print(out, value)
    elif isinstance(value, m.Notice):
        write_long(out, 6)
        codec.write_notice(out, value)
    elif isinstance(value, m.Bands):
        write_long(out, 7)
        codec.write_bands(out, value)
    elif isinstance(value, m.Signal):
        write_long(out, 8)
        codec.write_signal(out, value)
    elif isinstance(value, m.Security):
        write_long(out, 9)
        codec.write_security(out, value)
    elif isinstance(value, m.Clock):
        write_long(out, 10)
        codec.write_clock(out, value)
    elif isinstance(value, m.End):
        write_long(out, 11)
        codec.write_end(out, value)
    elif isinstance(value, m.Settings):
        write_long(out, 12)
        write_settings_4(out, value)
    elif isinstance(value, m.Halt):
        write_long(out, 13)
        codec.write_halt(out, value)
    elif isinstance(value, m.Resume):
        write_long(out, 14)
        codec.write_resume(out, value)
    elif isinstance(value, m.Suspend):
        write_long(out, 15)
        codec.write_suspend(out, value)
    elif isinstance(value, m.Reinstate):
        write_long(out, 16)
        codec.write_reinstate(out, value)
    elif isinstance(value, m.Bust):
        write_long(out, 17)
        codec.write_bust(out, value)


def read_event_4(source: Source) -> m.Event:
    branch = source.choice(18)
    if branch == 0:
        return codec.read_new_order(source)
    if branch == 1:
        return codec.read_cancel(source)
    if branch == 2:
        return codec.read_replace(source)
    if branch == 3:
        return codec.read_cancel_all(source)
    if branch == 4:
        return codec.read_quote(source)
    if branch == 5:
        return codec.read_print(source)
    if branch == 6:
        return codec.read_notice(source)
    if branch == 7:
        return codec.read_bands(source)
    if branch == 8:
        return codec.read_signal(source)
    if branch == 9:
        return codec.read_security(source)
    if branch == 10:
        return codec.read_clock(source)
    if branch == 11:
        return codec.read_end(source)
    if branch == 12:
        return read_settings_4(source)
    if branch == 13:
        return codec.read_halt(source)
    if branch == 14:
        return codec.read_resume(source)
    if branch == 15:
        return codec.read_suspend(source)
    if branch == 16:
        return codec.read_reinstate(source)
    return codec.read_bust(source)


def write_sequenced_4(out: BytesWriter, value: m.Sequenced) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_long(out, value.sent_time)
    write_long(out, value.arrival_time)
    write_string(out, value.source)
    write_long(out, value.position)
    write_event_4(out, value.event)
    if value.too_old is None:
        out.append(0)
    else:
        out.append(2)
        write_boolean(out, value.too_old)


def read_sequenced_4(source: Source) -> m.Sequenced:
    return m.Sequenced(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.string(),
        source.long(),
        read_event_4(source),
        source.boolean() if source.choice(2) else None,
    )


def write_session_step_4(out: BytesWriter, value: m.SessionStep) -> None:
    if isinstance(value, m.FixReceived):
        write_long(out, 0)
        codec.write_fix_received(out, value)
    elif isinstance(value, m.FixSent):
        write_long(out, 1)
        codec.write_fix_sent(out, value)
    elif isinstance(value, m.FixLogon):
        write_long(out, 2)
        codec.write_fix_logon(out, value)
    elif isinstance(value, m.FixLogout):
        write_long(out, 3)
        codec.write_fix_logout(out, value)
    else:
        raise NotInFormatError(f"cannot hold a record of the kind {type(value).__name__}")


def read_session_step_4(source: Source) -> m.SessionStep:
    branch = source.choice(4)
    if branch == 0:
        return codec.read_fix_received(source)
    if branch == 1:
        return codec.read_fix_sent(source)
    if branch == 2:
        return codec.read_fix_logon(source)
    return codec.read_fix_logout(source)


def write_session_entry_4(out: BytesWriter, value: m.SessionEntry) -> None:
    write_long(out, value.time)
    write_string(out, value.session)
    write_session_step_4(out, value.body)


def read_session_entry_4(source: Source) -> m.SessionEntry:
    return m.SessionEntry(source.long(), source.string(), read_session_step_4(source))


def write_4(out: BytesWriter, value: Message) -> None:
    """Append the record of any topic."""
    if isinstance(value, m.BustedTrade):
        codec.write_busted_trade(out, value)
    elif isinstance(value, m.DeadLetter):
        codec.write_dead_letter(out, value)
    elif isinstance(value, m.Depth):
        codec.write_depth(out, value)
    elif isinstance(value, m.Fill):
        codec.write_fill(out, value)
    elif isinstance(value, m.Meta):
        codec.write_meta(out, value)
    elif isinstance(value, m.OrderMessage):
        codec.write_order_message(out, value)
    elif isinstance(value, m.TopOfBook):
        codec.write_top_of_book(out, value)
    elif isinstance(value, m.Report):
        codec.write_report(out, value)
    elif isinstance(value, m.Sequenced):
        write_sequenced_4(out, value)
    elif isinstance(value, m.SessionEntry):
        write_session_entry_4(out, value)
    elif isinstance(value, m.SipMessage):
        codec.write_sip_message(out, value)
    elif isinstance(value, m.SnapshotChunk):
        codec.write_snapshot_chunk(out, value)
    elif isinstance(value, m.Status):
        codec.write_status(out, value)
    elif isinstance(value, m.Trade):
        codec.write_trade(out, value)
    else:
        raise NotInFormatError(f"cannot hold a record of the kind {type(value).__name__}")


def read_4(source: Source, topic: str) -> Message:
    """Take the next record of a topic."""
    if topic == "sequenced":
        return read_sequenced_4(source)
    if topic == "busts":
        return codec.read_busted_trade(source)
    if topic == "dead_letters":
        return codec.read_dead_letter(source)
    if topic == "depth":
        return codec.read_depth(source)
    if topic == "fills":
        return codec.read_fill(source)
    if topic == "meta":
        return codec.read_meta(source)
    if topic == "orders":
        return codec.read_order_message(source)
    if topic == "quotes":
        return codec.read_top_of_book(source)
    if topic == "reports":
        return codec.read_report(source)
    if topic == "sessions":
        return read_session_entry_4(source)
    if topic == "sip":
        return codec.read_sip_message(source)
    if topic == "snapshots":
        return codec.read_snapshot_chunk(source)
    if topic == "status":
        return codec.read_status(source)
    if topic == "trades":
        return codec.read_trade(source)
    raise ValueError(f"format 4 has no topic {topic}")


def write_settings_3(out: BytesWriter, value: m.Settings) -> None:
    if value.makers != "none":
        raise NotInFormatError(f"cannot hold Settings.makers = {value.makers!r}")
    if value.sweeps is not False:
        raise NotInFormatError(f"cannot hold Settings.sweeps = {value.sweeps!r}")
    if value.max_special_orders is not None:
        raise NotInFormatError(
            f"cannot hold Settings.max_special_orders = {value.max_special_orders!r}"
        )
    write_long(out, value.format_version)
    write_long(out, value.engine_version)
    write_string(out, value.date)
    write_string(out, value.rules)
    write_string(out, value.signal)
    write_long(out, value.speed_bump)
    write_long(out, value.seed)
    write_long(out, value.shards)
    write_long(out, value.seal_every)
    codec.write_hours(out, value.hours)
    codec.write_fees(out, value.fees)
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
                codec.write_collar_tier(out, of_collar)
        out.append(0)
    if value.risk_limits is None:
        out.append(0)
    else:
        out.append(2)
        if value.risk_limits:
            write_long(out, len(value.risk_limits))
            for of_risk_limits in value.risk_limits:
                codec.write_risk_limits(out, of_risk_limits)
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


def read_settings_3(source: Source) -> m.Settings:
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
        codec.read_hours(source),
        codec.read_fees(source),
        [source.string() for _ in source.items()],
        source.long() if source.choice(2) else None,
        source.string(),
        source.long(),
        source.long() if source.choice(2) else None,
        [codec.read_collar_tier(source) for _ in source.items()] if source.choice(2) else None,
        [codec.read_risk_limits(source) for _ in source.items()] if source.choice(2) else None,
        [source.string() for _ in source.items()] if source.choice(2) else None,
    )


def write_event_3(out: BytesWriter, value: m.Event) -> None:
    if isinstance(value, m.NewOrder):
        write_long(out, 0)
        codec.write_new_order(out, value)
    elif isinstance(value, m.Cancel):
        write_long(out, 1)
        codec.write_cancel(out, value)
    elif isinstance(value, m.Replace):
        write_long(out, 2)
        codec.write_replace(out, value)
    elif isinstance(value, m.CancelAll):
        write_long(out, 3)
        codec.write_cancel_all(out, value)
    elif isinstance(value, m.Quote):
        write_long(out, 4)
        codec.write_quote(out, value)
    elif isinstance(value, m.Print):
        write_long(out, 5)
        codec.write_print(out, value)
    elif isinstance(value, m.Notice):
        write_long(out, 6)
        codec.write_notice(out, value)
    elif isinstance(value, m.Bands):
        write_long(out, 7)
        codec.write_bands(out, value)
    elif isinstance(value, m.Signal):
        write_long(out, 8)
        codec.write_signal(out, value)
    elif isinstance(value, m.Security):
        write_long(out, 9)
        codec.write_security(out, value)
    elif isinstance(value, m.Clock):
        write_long(out, 10)
        codec.write_clock(out, value)
    elif isinstance(value, m.End):
        write_long(out, 11)
        codec.write_end(out, value)
    elif isinstance(value, m.Settings):
        write_long(out, 12)
        write_settings_3(out, value)
    elif isinstance(value, m.Halt):
        write_long(out, 13)
        codec.write_halt(out, value)
    elif isinstance(value, m.Resume):
        write_long(out, 14)
        codec.write_resume(out, value)
    elif isinstance(value, m.Suspend):
        write_long(out, 15)
        codec.write_suspend(out, value)
    elif isinstance(value, m.Reinstate):
        write_long(out, 16)
        codec.write_reinstate(out, value)
    elif isinstance(value, m.Bust):
        write_long(out, 17)
        codec.write_bust(out, value)


def read_event_3(source: Source) -> m.Event:
    branch = source.choice(18)
    if branch == 0:
        return codec.read_new_order(source)
    if branch == 1:
        return codec.read_cancel(source)
    if branch == 2:
        return codec.read_replace(source)
    if branch == 3:
        return codec.read_cancel_all(source)
    if branch == 4:
        return codec.read_quote(source)
    if branch == 5:
        return codec.read_print(source)
    if branch == 6:
        return codec.read_notice(source)
    if branch == 7:
        return codec.read_bands(source)
    if branch == 8:
        return codec.read_signal(source)
    if branch == 9:
        return codec.read_security(source)
    if branch == 10:
        return codec.read_clock(source)
    if branch == 11:
        return codec.read_end(source)
    if branch == 12:
        return read_settings_3(source)
    if branch == 13:
        return codec.read_halt(source)
    if branch == 14:
        return codec.read_resume(source)
    if branch == 15:
        return codec.read_suspend(source)
    if branch == 16:
        return codec.read_reinstate(source)
    return codec.read_bust(source)


def write_sequenced_3(out: BytesWriter, value: m.Sequenced) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_long(out, value.sent_time)
    write_long(out, value.arrival_time)
    write_string(out, value.source)
    write_long(out, value.position)
    write_event_3(out, value.event)
    if value.too_old is None:
        out.append(0)
    else:
        out.append(2)
        write_boolean(out, value.too_old)


def read_sequenced_3(source: Source) -> m.Sequenced:
    return m.Sequenced(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.string(),
        source.long(),
        read_event_3(source),
        source.boolean() if source.choice(2) else None,
    )


def write_3(out: BytesWriter, value: Message) -> None:
    """Append the record of any topic."""
    if isinstance(value, m.BustedTrade):
        codec.write_busted_trade(out, value)
    elif isinstance(value, m.DeadLetter):
        codec.write_dead_letter(out, value)
    elif isinstance(value, m.Depth):
        codec.write_depth(out, value)
    elif isinstance(value, m.Fill):
        codec.write_fill(out, value)
    elif isinstance(value, m.Meta):
        codec.write_meta(out, value)
    elif isinstance(value, m.OrderMessage):
        codec.write_order_message(out, value)
    elif isinstance(value, m.TopOfBook):
        codec.write_top_of_book(out, value)
    elif isinstance(value, m.Report):
        codec.write_report(out, value)
    elif isinstance(value, m.Sequenced):
        write_sequenced_3(out, value)
    elif isinstance(value, m.SessionEntry):
        write_session_entry_4(out, value)
    elif isinstance(value, m.SipMessage):
        codec.write_sip_message(out, value)
    elif isinstance(value, m.SnapshotChunk):
        codec.write_snapshot_chunk(out, value)
    elif isinstance(value, m.Status):
        codec.write_status(out, value)
    elif isinstance(value, m.Trade):
        codec.write_trade(out, value)
    else:
        raise NotInFormatError(f"cannot hold a record of the kind {type(value).__name__}")


def read_3(source: Source, topic: str) -> Message:
    """Take the next record of a topic."""
    if topic == "sequenced":
        return read_sequenced_3(source)
    if topic == "busts":
        return codec.read_busted_trade(source)
    if topic == "dead_letters":
        return codec.read_dead_letter(source)
    if topic == "depth":
        return codec.read_depth(source)
    if topic == "fills":
        return codec.read_fill(source)
    if topic == "meta":
        return codec.read_meta(source)
    if topic == "orders":
        return codec.read_order_message(source)
    if topic == "quotes":
        return codec.read_top_of_book(source)
    if topic == "reports":
        return codec.read_report(source)
    if topic == "sessions":
        return read_session_entry_4(source)
    if topic == "sip":
        return codec.read_sip_message(source)
    if topic == "snapshots":
        return codec.read_snapshot_chunk(source)
    if topic == "status":
        return codec.read_status(source)
    if topic == "trades":
        return codec.read_trade(source)
    raise ValueError(f"format 3 has no topic {topic}")


_STATE_2: Final = [
    m.State.UNKNOWN,
    m.State.HALTED,
    m.State.TRADING,
    m.State.SSR_ON,
    m.State.SSR_OFF,
    m.State.PRE_MARKET,
    m.State.REGULAR,
    m.State.POST_MARKET,
    m.State.CLOSED,
    m.State.OPENED,
    m.State.RETAIL_NONE,
    m.State.RETAIL_BUY,
    m.State.RETAIL_SELL,
    m.State.RETAIL_BOTH,
]


def write_state_2(out: BytesWriter, value: m.State) -> None:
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
    elif value is m.State.UNKNOWN:
        write_long(out, 0)
    else:
        raise NotInFormatError(f"cannot hold the State {value}")


def read_state_2(source: Source) -> m.State:
    return _STATE_2[source.choice(14)]


def write_order_event_2(out: BytesWriter, value: m.OrderEvent) -> None:
    if isinstance(value, m.NewOrder):
        write_long(out, 0)
        codec.write_new_order(out, value)
    elif isinstance(value, m.Cancel):
        write_long(out, 1)
        codec.write_cancel(out, value)
    elif isinstance(value, m.Replace):
        write_long(out, 2)
        codec.write_replace(out, value)
    elif isinstance(value, m.CancelAll):
        write_long(out, 3)
        codec.write_cancel_all(out, value)
    elif isinstance(value, m.End):
        write_long(out, 4)
        codec.write_end(out, value)
    else:
        raise NotInFormatError(f"cannot hold a record of the kind {type(value).__name__}")


def read_order_event_2(source: Source) -> m.OrderEvent:
    branch = source.choice(5)
    if branch == 0:
        return codec.read_new_order(source)
    if branch == 1:
        return codec.read_cancel(source)
    if branch == 2:
        return codec.read_replace(source)
    if branch == 3:
        return codec.read_cancel_all(source)
    return codec.read_end(source)


def write_order_message_2(out: BytesWriter, value: m.OrderMessage) -> None:
    write_long(out, value.time)
    write_order_event_2(out, value.event)


def read_order_message_2(source: Source) -> m.OrderMessage:
    return m.OrderMessage(source.long(), read_order_event_2(source))


def write_state_change_2(out: BytesWriter, value: m.StateChange) -> None:
    write_string(out, value.symbol)
    write_state_2(out, value.state)


def read_state_change_2(source: Source) -> m.StateChange:
    return m.StateChange(source.string(), read_state_2(source))


def write_report_body_2(out: BytesWriter, value: m.ReportBody) -> None:
    if isinstance(value, m.OrderReport):
        write_long(out, 0)
        codec.write_order_report(out, value)
    elif isinstance(value, m.LevelChange):
        write_long(out, 1)
        codec.write_level_change(out, value)
    elif isinstance(value, m.QuoteChange):
        write_long(out, 2)
        codec.write_quote_change(out, value)
    elif isinstance(value, m.StateChange):
        write_long(out, 3)
        write_state_change_2(out, value)
    elif isinstance(value, m.Instability):
        write_long(out, 4)
        codec.write_instability(out, value)
    elif isinstance(value, m.Refusal):
        write_long(out, 5)
        codec.write_refusal(out, value)
    elif isinstance(value, m.Seal):
        write_long(out, 6)
        codec.write_seal(out, value)
    else:
        raise NotInFormatError(f"cannot hold a record of the kind {type(value).__name__}")


def read_report_body_2(source: Source) -> m.ReportBody:
    branch = source.choice(7)
    if branch == 0:
        return codec.read_order_report(source)
    if branch == 1:
        return codec.read_level_change(source)
    if branch == 2:
        return codec.read_quote_change(source)
    if branch == 3:
        return read_state_change_2(source)
    if branch == 4:
        return codec.read_instability(source)
    if branch == 5:
        return codec.read_refusal(source)
    return codec.read_seal(source)


def write_report_2(out: BytesWriter, value: m.Report) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_boolean(out, value.last)
    write_report_body_2(out, value.body)


def read_report_2(source: Source) -> m.Report:
    return m.Report(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.boolean(),
        read_report_body_2(source),
    )


def write_notice_2(out: BytesWriter, value: m.Notice) -> None:
    write_string(out, value.symbol)
    write_state_2(out, value.state)


def read_notice_2(source: Source) -> m.Notice:
    return m.Notice(source.string(), read_state_2(source))


def write_security_2(out: BytesWriter, value: m.Security) -> None:
    if value.mpv is not None:
        raise NotInFormatError(f"cannot hold Security.mpv = {value.mpv!r}")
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


def read_security_2(source: Source) -> m.Security:
    return m.Security(
        source.string(),
        source.long() if source.choice(2) else None,
        source.long() if source.choice(2) else None,
    )


def write_fees_2(out: BytesWriter, value: m.Fees) -> None:
    if value.remove_displayed is not None:
        raise NotInFormatError(f"cannot hold Fees.remove_displayed = {value.remove_displayed!r}")
    if value.sub_dollar_remove_displayed is not None:
        raise NotInFormatError(
            f"cannot hold Fees.sub_dollar_remove_displayed = {value.sub_dollar_remove_displayed!r}"
        )
    if value.sub_dollar_add_displayed is not None:
        raise NotInFormatError(
            f"cannot hold Fees.sub_dollar_add_displayed = {value.sub_dollar_add_displayed!r}"
        )
    write_long(out, value.remove)
    write_long(out, value.add_hidden)
    write_long(out, value.add_displayed)
    write_long(out, value.opening)
    write_long(out, value.retail)
    write_long(out, value.sub_dollar)


def read_fees_2(source: Source) -> m.Fees:
    return m.Fees(
        source.long(), source.long(), source.long(), source.long(), source.long(), source.long()
    )


def write_settings_2(out: BytesWriter, value: m.Settings) -> None:
    if value.collar is not None:
        raise NotInFormatError(f"cannot hold Settings.collar = {value.collar!r}")
    if value.risk_limits is not None:
        raise NotInFormatError(f"cannot hold Settings.risk_limits = {value.risk_limits!r}")
    if value.live_topics is not None:
        raise NotInFormatError(f"cannot hold Settings.live_topics = {value.live_topics!r}")
    if value.makers != "none":
        raise NotInFormatError(f"cannot hold Settings.makers = {value.makers!r}")
    if value.sweeps is not False:
        raise NotInFormatError(f"cannot hold Settings.sweeps = {value.sweeps!r}")
    if value.max_special_orders is not None:
        raise NotInFormatError(
            f"cannot hold Settings.max_special_orders = {value.max_special_orders!r}"
        )
    write_long(out, value.format_version)
    write_long(out, value.engine_version)
    write_string(out, value.date)
    write_string(out, value.rules)
    write_string(out, value.signal)
    write_long(out, value.speed_bump)
    write_long(out, value.seed)
    write_long(out, value.shards)
    write_long(out, value.seal_every)
    codec.write_hours(out, value.hours)
    write_fees_2(out, value.fees)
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


def read_settings_2(source: Source) -> m.Settings:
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
        codec.read_hours(source),
        read_fees_2(source),
        [source.string() for _ in source.items()],
        source.long() if source.choice(2) else None,
        source.string(),
        source.long(),
        source.long() if source.choice(2) else None,
    )


def write_event_2(out: BytesWriter, value: m.Event) -> None:
    if isinstance(value, m.NewOrder):
        write_long(out, 0)
        codec.write_new_order(out, value)
    elif isinstance(value, m.Cancel):
        write_long(out, 1)
        codec.write_cancel(out, value)
    elif isinstance(value, m.Replace):
        write_long(out, 2)
        codec.write_replace(out, value)
    elif isinstance(value, m.CancelAll):
        write_long(out, 3)
        codec.write_cancel_all(out, value)
    elif isinstance(value, m.Quote):
        write_long(out, 4)
        codec.write_quote(out, value)
    elif isinstance(value, m.Print):
        write_long(out, 5)
        codec.write_print(out, value)
    elif isinstance(value, m.Notice):
        write_long(out, 6)
        write_notice_2(out, value)
    elif isinstance(value, m.Bands):
        write_long(out, 7)
        codec.write_bands(out, value)
    elif isinstance(value, m.Signal):
        write_long(out, 8)
        codec.write_signal(out, value)
    elif isinstance(value, m.Security):
        write_long(out, 9)
        write_security_2(out, value)
    elif isinstance(value, m.Clock):
        write_long(out, 10)
        codec.write_clock(out, value)
    elif isinstance(value, m.End):
        write_long(out, 11)
        codec.write_end(out, value)
    elif isinstance(value, m.Settings):
        write_long(out, 12)
        write_settings_2(out, value)
    else:
        raise NotInFormatError(f"cannot hold a record of the kind {type(value).__name__}")


def read_event_2(source: Source) -> m.Event:
    branch = source.choice(13)
    if branch == 0:
        return codec.read_new_order(source)
    if branch == 1:
        return codec.read_cancel(source)
    if branch == 2:
        return codec.read_replace(source)
    if branch == 3:
        return codec.read_cancel_all(source)
    if branch == 4:
        return codec.read_quote(source)
    if branch == 5:
        return codec.read_print(source)
    if branch == 6:
        return read_notice_2(source)
    if branch == 7:
        return codec.read_bands(source)
    if branch == 8:
        return codec.read_signal(source)
    if branch == 9:
        return read_security_2(source)
    if branch == 10:
        return codec.read_clock(source)
    if branch == 11:
        return codec.read_end(source)
    return read_settings_2(source)


def write_sequenced_2(out: BytesWriter, value: m.Sequenced) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_long(out, value.sent_time)
    write_long(out, value.arrival_time)
    write_string(out, value.source)
    write_long(out, value.position)
    write_event_2(out, value.event)
    if value.too_old is None:
        out.append(0)
    else:
        out.append(2)
        write_boolean(out, value.too_old)


def read_sequenced_2(source: Source) -> m.Sequenced:
    return m.Sequenced(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.string(),
        source.long(),
        read_event_2(source),
        source.boolean() if source.choice(2) else None,
    )


def write_sip_event_2(out: BytesWriter, value: m.SipEvent) -> None:
    if isinstance(value, m.Quote):
        write_long(out, 0)
        codec.write_quote(out, value)
    elif isinstance(value, m.Print):
        write_long(out, 1)
        codec.write_print(out, value)
    elif isinstance(value, m.Notice):
        write_long(out, 2)
        write_notice_2(out, value)
    elif isinstance(value, m.Bands):
        write_long(out, 3)
        codec.write_bands(out, value)
    elif isinstance(value, m.Signal):
        write_long(out, 4)
        codec.write_signal(out, value)
    elif isinstance(value, m.Security):
        write_long(out, 5)
        write_security_2(out, value)
    elif isinstance(value, m.Clock):
        write_long(out, 6)
        codec.write_clock(out, value)


def read_sip_event_2(source: Source) -> m.SipEvent:
    branch = source.choice(7)
    if branch == 0:
        return codec.read_quote(source)
    if branch == 1:
        return codec.read_print(source)
    if branch == 2:
        return read_notice_2(source)
    if branch == 3:
        return codec.read_bands(source)
    if branch == 4:
        return codec.read_signal(source)
    if branch == 5:
        return read_security_2(source)
    return codec.read_clock(source)


def write_sip_message_2(out: BytesWriter, value: m.SipMessage) -> None:
    write_long(out, value.time)
    write_sip_event_2(out, value.event)


def read_sip_message_2(source: Source) -> m.SipMessage:
    return m.SipMessage(source.long(), read_sip_event_2(source))


def write_status_2(out: BytesWriter, value: m.Status) -> None:
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_string(out, value.symbol)
    write_state_2(out, value.state)


def read_status_2(source: Source) -> m.Status:
    return m.Status(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.string(),
        read_state_2(source),
    )


def write_2(out: BytesWriter, value: Message) -> None:
    """Append the record of any topic."""
    if isinstance(value, m.DeadLetter):
        codec.write_dead_letter(out, value)
    elif isinstance(value, m.Depth):
        codec.write_depth(out, value)
    elif isinstance(value, m.Fill):
        codec.write_fill(out, value)
    elif isinstance(value, m.Meta):
        codec.write_meta(out, value)
    elif isinstance(value, m.OrderMessage):
        write_order_message_2(out, value)
    elif isinstance(value, m.TopOfBook):
        codec.write_top_of_book(out, value)
    elif isinstance(value, m.Report):
        write_report_2(out, value)
    elif isinstance(value, m.Sequenced):
        write_sequenced_2(out, value)
    elif isinstance(value, m.SessionEntry):
        write_session_entry_4(out, value)
    elif isinstance(value, m.SipMessage):
        write_sip_message_2(out, value)
    elif isinstance(value, m.SnapshotChunk):
        codec.write_snapshot_chunk(out, value)
    elif isinstance(value, m.Status):
        write_status_2(out, value)
    elif isinstance(value, m.Trade):
        codec.write_trade(out, value)
    else:
        raise NotInFormatError(f"cannot hold a record of the kind {type(value).__name__}")


def read_2(source: Source, topic: str) -> Message:
    """Take the next record of a topic."""
    if topic == "sequenced":
        return read_sequenced_2(source)
    if topic == "dead_letters":
        return codec.read_dead_letter(source)
    if topic == "depth":
        return codec.read_depth(source)
    if topic == "fills":
        return codec.read_fill(source)
    if topic == "meta":
        return codec.read_meta(source)
    if topic == "orders":
        return read_order_message_2(source)
    if topic == "quotes":
        return codec.read_top_of_book(source)
    if topic == "reports":
        return read_report_2(source)
    if topic == "sessions":
        return read_session_entry_4(source)
    if topic == "sip":
        return read_sip_message_2(source)
    if topic == "snapshots":
        return codec.read_snapshot_chunk(source)
    if topic == "status":
        return read_status_2(source)
    if topic == "trades":
        return codec.read_trade(source)
    raise ValueError(f"format 2 has no topic {topic}")


def write_settings_1(out: BytesWriter, value: m.Settings) -> None:
    if value.max_order_age is not None:
        raise NotInFormatError(f"cannot hold Settings.max_order_age = {value.max_order_age!r}")
    if value.collar is not None:
        raise NotInFormatError(f"cannot hold Settings.collar = {value.collar!r}")
    if value.risk_limits is not None:
        raise NotInFormatError(f"cannot hold Settings.risk_limits = {value.risk_limits!r}")
    if value.live_topics is not None:
        raise NotInFormatError(f"cannot hold Settings.live_topics = {value.live_topics!r}")
    if value.makers != "none":
        raise NotInFormatError(f"cannot hold Settings.makers = {value.makers!r}")
    if value.sweeps is not False:
        raise NotInFormatError(f"cannot hold Settings.sweeps = {value.sweeps!r}")
    if value.max_special_orders is not None:
        raise NotInFormatError(
            f"cannot hold Settings.max_special_orders = {value.max_special_orders!r}"
        )
    write_long(out, value.format_version)
    write_long(out, value.engine_version)
    write_string(out, value.date)
    write_string(out, value.rules)
    write_string(out, value.signal)
    write_long(out, value.speed_bump)
    write_long(out, value.seed)
    write_long(out, value.shards)
    write_long(out, value.seal_every)
    codec.write_hours(out, value.hours)
    write_fees_2(out, value.fees)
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


def read_settings_1(source: Source) -> m.Settings:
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
        codec.read_hours(source),
        read_fees_2(source),
        [source.string() for _ in source.items()],
        source.long() if source.choice(2) else None,
        source.string(),
        source.long(),
    )


def write_event_1(out: BytesWriter, value: m.Event) -> None:
    if isinstance(value, m.NewOrder):
        write_long(out, 0)
        codec.write_new_order(out, value)
    elif isinstance(value, m.Cancel):
        write_long(out, 1)
        codec.write_cancel(out, value)
    elif isinstance(value, m.Replace):
        write_long(out, 2)
        codec.write_replace(out, value)
    elif isinstance(value, m.CancelAll):
        write_long(out, 3)
        codec.write_cancel_all(out, value)
    elif isinstance(value, m.Quote):
        write_long(out, 4)
        codec.write_quote(out, value)
    elif isinstance(value, m.Print):
        write_long(out, 5)
        codec.write_print(out, value)
    elif isinstance(value, m.Notice):
        write_long(out, 6)
        write_notice_2(out, value)
    elif isinstance(value, m.Bands):
        write_long(out, 7)
        codec.write_bands(out, value)
    elif isinstance(value, m.Signal):
        write_long(out, 8)
        codec.write_signal(out, value)
    elif isinstance(value, m.Security):
        write_long(out, 9)
        write_security_2(out, value)
    elif isinstance(value, m.Clock):
        write_long(out, 10)
        codec.write_clock(out, value)
    elif isinstance(value, m.End):
        write_long(out, 11)
        codec.write_end(out, value)
    elif isinstance(value, m.Settings):
        write_long(out, 12)
        write_settings_1(out, value)
    else:
        raise NotInFormatError(f"cannot hold a record of the kind {type(value).__name__}")


def read_event_1(source: Source) -> m.Event:
    branch = source.choice(13)
    if branch == 0:
        return codec.read_new_order(source)
    if branch == 1:
        return codec.read_cancel(source)
    if branch == 2:
        return codec.read_replace(source)
    if branch == 3:
        return codec.read_cancel_all(source)
    if branch == 4:
        return codec.read_quote(source)
    if branch == 5:
        return codec.read_print(source)
    if branch == 6:
        return read_notice_2(source)
    if branch == 7:
        return codec.read_bands(source)
    if branch == 8:
        return codec.read_signal(source)
    if branch == 9:
        return read_security_2(source)
    if branch == 10:
        return codec.read_clock(source)
    if branch == 11:
        return codec.read_end(source)
    return read_settings_1(source)


def write_sequenced_1(out: BytesWriter, value: m.Sequenced) -> None:
    if value.too_old is not None:
        raise NotInFormatError(f"cannot hold Sequenced.too_old = {value.too_old!r}")
    write_long(out, value.seq)
    write_long(out, value.time)
    write_long(out, value.shard)
    write_long(out, value.index)
    write_long(out, value.sent_time)
    write_long(out, value.arrival_time)
    write_string(out, value.source)
    write_long(out, value.position)
    write_event_1(out, value.event)


def read_sequenced_1(source: Source) -> m.Sequenced:
    return m.Sequenced(
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.long(),
        source.string(),
        source.long(),
        read_event_1(source),
    )


def write_1(out: BytesWriter, value: Message) -> None:
    """Append the record of any topic."""
    if isinstance(value, m.DeadLetter):
        codec.write_dead_letter(out, value)
    elif isinstance(value, m.Depth):
        codec.write_depth(out, value)
    elif isinstance(value, m.Fill):
        codec.write_fill(out, value)
    elif isinstance(value, m.Meta):
        codec.write_meta(out, value)
    elif isinstance(value, m.OrderMessage):
        write_order_message_2(out, value)
    elif isinstance(value, m.TopOfBook):
        codec.write_top_of_book(out, value)
    elif isinstance(value, m.Report):
        write_report_2(out, value)
    elif isinstance(value, m.Sequenced):
        write_sequenced_1(out, value)
    elif isinstance(value, m.SessionEntry):
        write_session_entry_4(out, value)
    elif isinstance(value, m.SipMessage):
        write_sip_message_2(out, value)
    elif isinstance(value, m.SnapshotChunk):
        codec.write_snapshot_chunk(out, value)
    elif isinstance(value, m.Status):
        write_status_2(out, value)
    elif isinstance(value, m.Trade):
        codec.write_trade(out, value)
    else:
        raise NotInFormatError(f"cannot hold a record of the kind {type(value).__name__}")


def read_1(source: Source, topic: str) -> Message:
    """Take the next record of a topic."""
    if topic == "sequenced":
        return read_sequenced_1(source)
    if topic == "dead_letters":
        return codec.read_dead_letter(source)
    if topic == "depth":
        return codec.read_depth(source)
    if topic == "fills":
        return codec.read_fill(source)
    if topic == "meta":
        return codec.read_meta(source)
    if topic == "orders":
        return read_order_message_2(source)
    if topic == "quotes":
        return codec.read_top_of_book(source)
    if topic == "reports":
        return read_report_2(source)
    if topic == "sessions":
        return read_session_entry_4(source)
    if topic == "sip":
        return read_sip_message_2(source)
    if topic == "snapshots":
        return codec.read_snapshot_chunk(source)
    if topic == "status":
        return read_status_2(source)
    if topic == "trades":
        return codec.read_trade(source)
    raise ValueError(f"format 1 has no topic {topic}")


def write(version: int, out: BytesWriter, value: Message) -> None:
    if version == 4:
        return write_4(out, value)
    if version == 3:
        return write_3(out, value)
    if version == 2:
        return write_2(out, value)
    if version == 1:
        return write_1(out, value)
    return codec.write(out, value)


def read(version: int, source: Source, topic: str) -> Message:
    if version == 4:
        return read_4(source, topic)
    if version == 3:
        return read_3(source, topic)
    if version == 2:
        return read_2(source, topic)
    if version == 1:
        return read_1(source, topic)
    return codec.read(source, topic)
