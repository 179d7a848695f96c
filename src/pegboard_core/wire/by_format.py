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
from pegboard_core.wire.binary import Source, write_long, write_string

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
}


def write_settings_1(out: BytesWriter, value: m.Settings) -> None:
    if value.max_order_age is not None:
        raise NotInFormatError(f"cannot hold Settings.max_order_age = {value.max_order_age!r}")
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
        codec.read_fees(source),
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
        write_settings_1(out, value)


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
        codec.write_order_message(out, value)
    elif isinstance(value, m.TopOfBook):
        codec.write_top_of_book(out, value)
    elif isinstance(value, m.Report):
        codec.write_report(out, value)
    elif isinstance(value, m.Sequenced):
        write_sequenced_1(out, value)
    elif isinstance(value, m.SessionEntry):
        codec.write_session_entry(out, value)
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
        return codec.read_order_message(source)
    if topic == "quotes":
        return codec.read_top_of_book(source)
    if topic == "reports":
        return codec.read_report(source)
    if topic == "sessions":
        return codec.read_session_entry(source)
    if topic == "sip":
        return codec.read_sip_message(source)
    if topic == "snapshots":
        return codec.read_snapshot_chunk(source)
    if topic == "status":
        return codec.read_status(source)
    if topic == "trades":
        return codec.read_trade(source)
    raise ValueError(f"format 1 has no topic {topic}")


def write(version: int, out: BytesWriter, value: Message) -> None:
    if version == 1:
        return write_1(out, value)
    return codec.write(out, value)


def read(version: int, source: Source, topic: str) -> Message:
    if version == 1:
        return read_1(source, topic)
    return codec.read(source, topic)
