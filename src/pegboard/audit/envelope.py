# Compiled by mypyc.
"""Checks what a replay takes as given: the log's order and stamps, and the headers in `meta`."""

from typing import final

from pegboard.audit.replay import Difference, first_unequal
from pegboard_core.model.events import is_delayed
from pegboard_core.model.messages import (
    Clock,
    End,
    Header,
    Meta,
    NewOrder,
    Reinstate,
    Replace,
    Sequenced,
    Settings,
    Suspend,
    WriterSchema,
)
from pegboard_core.model.shards import only_shard
from pegboard_core.model.stage import PerShard
from pegboard_core.model.times import MAX_STAMP
from pegboard_core.model.versions import NotInFormatError, require_known
from pegboard_core.wire.formats import CURRENT, format_of


@final
class ShardLog:
    def __init__(self, first: Sequenced, settings: Settings) -> None:
        self.first = first
        self.settings = settings
        self.format = format_of(settings.format_version)
        self.seq = 0
        self.time = first.time
        self.ended = False
        # Each suspension and reinstatement so far: its time, its member, and which it is.
        self.member_changes: list[tuple[int, str, bool]] = []


@final
class Envelope:
    """Holds each record of the log to what the sequencer promises."""

    def __init__(self, place: str) -> None:
        self._place = place
        self._logs: PerShard[ShardLog] = PerShard()
        self.shards = self._logs.all
        self.records = 0

    def check(self, record: Sequenced) -> Difference | None:
        """Settings that this release does not know are no fault of the day's, so those raise."""
        event, log = record.event, self._logs.get(record.shard)
        if log is None:
            if not isinstance(event, Settings):
                return Difference("stands where the shard's settings should", record, "event")
            require_known(event, self._place)
            if not 0 <= record.shard < event.shards:
                return Difference(f"is outside the day's {event.shards} shards", record, "shard")
            for other in self.shards.values():
                if other.settings != event:
                    field = first_unequal(event, other.settings)[0]
                    return Difference(f"differs from the other shards in {field}", record, field)
            log = self._logs.set(record.shard, ShardLog(record, event))
        fault = _check_place(record, log) or _check_stamps(record, log.settings)
        if fault is None and log.format is not CURRENT:
            fault = _check_format(record, log)
        if fault is None and isinstance(event, (Suspend, Reinstate, End)):
            fault = self._check_member_changes(record, log)
        if fault is None:
            log.seq, log.time, log.ended = record.seq, record.time, isinstance(event, End)
            self.records += 1
        return fault

    def _check_member_changes(self, record: Sequenced, log: ShardLog) -> Difference | None:
        """Every shard must have the same ones, or a suspended member could trade in another."""
        event = record.event
        if isinstance(event, (Suspend, Reinstate)):
            log.member_changes.append((record.time, event.member, isinstance(event, Suspend)))
            return None
        for shard, other in self.shards.items():
            if other.ended and other.member_changes != log.member_changes:
                problem = f"ends a log whose suspensions and reinstatements are not shard {shard}'s"
                return Difference(problem, record, "event")
        return None


def _check_place(record: Sequenced, log: ShardLog) -> Difference | None:
    if record.seq != log.seq + 1:
        fault = "is a repeat" if record.seq <= log.seq else "follows a gap"
        return Difference(f"{fault}: seq {log.seq + 1} should stand here", record, "seq")
    if record.index != log.seq:
        return Difference(f"should have index {log.seq}", record, "index")
    if log.ended:
        return Difference("comes after the day's end", record, "event")
    if log.seq and isinstance(record.event, Settings):
        return Difference("sets the day's settings again", record, "event")
    if not 0 <= record.time < MAX_STAMP:
        return Difference("has a time that is off the calendar", record, "time")
    if record.time < log.time:
        return Difference("goes back in time", record, "time")
    return None


def _check_stamps(record: Sequenced, settings: Settings) -> Difference | None:
    event = record.event
    if record.time < record.arrival_time:
        return Difference("was sequenced before it arrived", record, "time")
    if record.too_old and (
        settings.max_order_age is None or not isinstance(event, (NewOrder, Replace))
    ):
        return Difference(
            "is marked as too old, which the settings do not allow", record, "too_old"
        )
    if isinstance(event, (Settings, Clock, End)):
        return None
    held = record.time - record.arrival_time
    if held < settings.speed_bump and is_delayed(event):
        problem = f"was held for {held:,} ns, and the speed bump is {settings.speed_bump:,} ns"
        return Difference(problem, record, "time")
    if settings.shards > 1:
        shard = only_shard(event, settings.shards)
        if shard is not None and shard != record.shard:
            return Difference(f"belongs in shard {shard}", record, "shard")
    return None


def _check_format(record: Sequenced, log: ShardLog) -> Difference | None:
    try:
        log.format.encode(record)
    except NotInFormatError as error:
        return Difference(f"is not in the day's format: {error}", record, "event")
    return None


def expected_header(log: ShardLog, schemas: list[WriterSchema]) -> Meta:
    """With the stored schemas, which are too long to show as a difference: see `check_schemas`."""
    settings = log.settings
    header = Header(settings.format_version, settings.date, settings.shards, schemas)
    return Meta(1, log.first.time, log.first.shard, 0, header)


def check_schemas(header: Meta, schemas: list[WriterSchema]) -> Difference | None:
    """A header must list exactly the schemas of the format that it names."""
    body = header.body
    assert isinstance(body, Header)
    version = body.format_version
    expected = {schema.topic: schema for schema in format_of(version).schemas()}
    named = [schema.topic for schema in schemas]
    for topic in expected:
        if named.count(topic) != 1:
            return Difference(f"has {named.count(topic)} schemas for {topic}", header, "schemas")
    for schema in schemas:
        if schema != expected.get(schema.topic):
            problem = f"has a schema for {schema.topic} that is not format {version}'s"
            return Difference(problem, header, "schemas")
    return None
