"""Audits a day: its replay, its seals and its rules."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import sha256

from pegboard.audit import passes
from pegboard.audit.envelope import Envelope, check_schemas, expected_header
from pegboard.audit.fix.check import SessionCheck
from pegboard.audit.gaps import Gap, gaps_in_inbound, gaps_in_sessions
from pegboard.audit.inbound import InboundTopic
from pegboard.audit.replay import Comparison, Difference, StoredTopic
from pegboard.audit.rules.checker import RuleChecker
from pegboard.audit.seals import SealCheck
from pegboard_core.model import topics
from pegboard_core.model.collector import collector_paused
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.history import history
from pegboard_core.model.messages import Closing, Header, Meta, Sequenced, Settings
from pegboard_core.model.progress import Progress, untracked
from pegboard_core.model.record import Message, Record
from pegboard_core.store.base import Day
from pegboard_core.wire.container import TornFileError
from pegboard_core.wire.formats import CURRENT


@dataclass
class TopicResult:
    matched: int = 0
    difference: Difference | None = None
    # On a live day: it lacks records that the log gives.
    behind: bool = False
    # Of `orders`: the requests that came after the log's end.
    late: int = 0


@dataclass
class Audit:
    day: Day
    # The log has its end or `meta` a closing, so every topic must be whole.
    ended: bool = False
    settings: Settings | None = None
    replay: dict[str, TopicResult] = field(default_factory=dict)
    seals: SealCheck = field(default_factory=SealCheck)
    rules: RuleChecker = field(default_factory=RuleChecker)
    # Why the seals and the rules could not be followed to the end, if they could not.
    cut_short: str = ""
    # What the day's own records did not let it check.
    gaps: list[Gap] = field(default_factory=list)

    def replays(self) -> bool:
        return all(topic.difference is None for topic in self.replay.values())

    def final_hash(self) -> str | None:
        """With several shards, the SHA-256 of their final seals, in order."""
        seals = [seal for _, seal in sorted(self.seals.latest.items()) if seal.final]
        if self.settings is None or len(seals) != self.settings.shards or self.seals.broken:
            return None
        if len(seals) == 1:
            return seals[0].hash
        return sha256(b"".join(bytes.fromhex(seal.hash) for seal in seals)).hexdigest()

    def seal_fault(self) -> str:
        if self.seals.broken or self.cut_short:
            return self.seals.broken or self.cut_short
        return "the chain has no final seal" if self.ended and not self.final_hash() else ""

    def obeys_rules(self) -> bool:
        return not (self.rules.findings.kept or self.cut_short)

    def passed(self) -> bool:
        return self.replays() and not self.seal_fault() and self.obeys_rules()


@collector_paused()
def audit_day(day: Day, progress: Progress = untracked) -> Audit:
    was_closed = _is_closed(day)
    audit = _Auditor(day, progress).run()
    if not audit.passed() and not was_closed and _is_closed(day):
        # It ended while we read it, so we may have seen its log's end without the rest.
        return _Auditor(day, progress).run()
    return audit


def _is_closed(day: Day) -> bool:
    try:
        return day.manifest().ended()
    except DamagedDayError:
        return False


class _Auditor:
    def __init__(self, day: Day, progress: Progress) -> None:
        self.day = day
        self.progress = progress
        self.audit = Audit(day)
        self.envelope = Envelope(day.place("sequenced"))
        # Files that end in the middle of a block, as a live day's may.
        self.torn: dict[str, str] = {}
        self.headers: dict[int, Header] = {}
        self.inbound = {t: InboundTopic(day.place(t), self._stored(t)) for t in topics.INBOUND}

    def run(self) -> Audit:
        self._read_meta()
        self._replay()
        if self.audit.settings is not None:
            self._check_live_topics(self.audit.settings)
        self._check_seals_and_rules()
        return self.audit

    def _stored(self, topic: str) -> Iterator[Message]:
        try:
            yield from self.day.stored(topic)
        except TornFileError as error:
            self.torn[topic] = str(error)

    def _read_meta(self) -> None:
        try:
            for record in self._stored("meta"):
                assert isinstance(record, Meta)
                if isinstance(record.body, Closing):
                    self.audit.ended = True
                else:
                    self.headers.setdefault(record.shard, record.body)
        except DamagedDayError:
            pass  # the replay meets it again, and reports it

    def _replay(self) -> None:
        # With no header to read, which the audit reports, the current format holds any record.
        day_format = self.day.format() if self.headers else CURRENT
        outputs: list[str] = [t for t in topics.OUTPUT[1:] if t in day_format.topics]
        stored = {t: StoredTopic(self._stored(t), day_format) for t in outputs}
        inbound = self.inbound
        log = self.progress(self._stored("sequenced"), "Replaying", ("sequenced",))
        fault = passes.replay(
            log,
            self.envelope,
            inbound,
            Comparison(stored),
            lambda first: self._check_header(first, stored["meta"]),
        )
        logs = self.envelope.shards.values()
        self.audit.settings = next((log.settings for log in logs), None)
        self.audit.ended = self.audit.ended or any(log.ended for log in logs)
        leftovers = {} if fault else {name: topic.leftover() for name, topic in stored.items()}
        fault = fault or self._check_end_of_log([r for r in leftovers.values() if r is not None])
        self.audit.replay["sequenced"] = TopicResult(self.envelope.records, fault)
        for name, topic in stored.items():
            result = TopicResult(topic.matched, topic.difference, topic.missing is not None)
            self.audit.replay[name] = result
            if not (result.difference or fault):
                result.difference = self._check_end(name, topic.missing, leftovers[name])
        late = {"orders": inbound["orders"].count_late()} if self.audit.ended and not fault else {}
        for name, source in inbound.items():
            if not source.matched and name in self.torn:
                source.difference = Difference(self.torn[name])
            result = TopicResult(source.matched, source.difference, late=late.get(name, 0))
            if result.matched or result.difference or result.late:
                self.audit.replay[name] = result

    def _check_live_topics(self, settings: Settings) -> None:
        audit, day = self.audit, self.day
        recorded = [topic for topic in topics.LIVE if topic in (settings.live_topics or ())]
        for name in recorded:
            logged = self.inbound[name].logged if name in self.inbound else 0
            if not day.has(name):
                self._fail(name, "is missing, though the day's settings say that it has this topic")
            elif logged and name not in audit.replay:
                self._fail(name, f"is empty, though the log took {logged:,} inputs from it")
        unread = {
            name: one.logged for name, one in self.inbound.items() if name not in audit.replay
        }
        audit.gaps += gaps_in_inbound(unread, is_live=bool(recorded))
        if not audit.replays():
            if day.has("sessions"):
                audit.gaps.append(
                    Gap("sessions", "the topics that it is held against have a fault")
                )
            return
        self._check_sessions(settings.clock_offset)
        self._count_dead_letters()

    def _fail(self, topic: str, problem: str) -> None:
        difference = Difference(f"{self.day.place(topic)}: {problem}")
        self.audit.replay[topic] = TopicResult(0, difference)

    def _check_sessions(self, clock_offset: int) -> None:
        audit, orders = self.audit, self.inbound["orders"]
        check = SessionCheck(self._stored, self.day.place("sessions"), audit.ended)
        check.run(clock_offset, has_orders=bool(orders.matched or not orders.logged))
        fault = check.fault or (self.torn.get("sessions", "") if audit.ended else "")
        if check.entries or fault:
            difference = Difference(fault) if fault else None
            audit.replay["sessions"] = TopicResult(check.requests + check.messages, difference)
        if not fault:
            audit.gaps += gaps_in_sessions(check, orders.with_session, audit.ended)

    def _count_dead_letters(self) -> None:
        try:
            if count := sum(1 for _ in self._stored("dead_letters")):
                why = f"{count:,} inputs were set aside, and are compared with nothing"
                self.audit.gaps.append(Gap("dead_letters", why, count))
        except DamagedDayError as error:
            self.audit.replay["dead_letters"] = TopicResult(0, Difference(str(error)))

    def _check_header(self, first: Sequenced, meta: StoredTopic) -> None:
        header = next(iter(self.headers.values()), None)
        schemas = [] if header is None else header.schemas
        expected = expected_header(self.envelope.shards[first.shard], schemas)
        meta.expect(expected)
        if first.shard in self.headers:
            meta.difference = meta.difference or check_schemas(expected, schemas)
        elif meta.difference is None:
            meta.difference = Difference(self.torn.get("meta", "is missing"), expected)

    def _check_end_of_log(self, leftovers: list[Record]) -> Difference | None:
        """A live day's topics grow as we read them, so the log gets a second look."""
        logs, settings = self.envelope.shards, self.audit.settings
        place = self.day.place("sequenced")
        if settings is None:
            return Difference(self.torn.get("sequenced", f"{place}: the log is empty"))
        reached = {shard: log.seq for shard, log in logs.items()}
        if self.audit.ended:
            if "sequenced" in self.torn:
                return Difference(self.torn["sequenced"])
            short = [n for n in range(settings.shards) if n not in logs or not logs[n].ended]
        else:
            if leftovers:
                reached = passes.last_seqs(self._stored("sequenced"))
            short = [r.shard for r in leftovers if r.seq > reached.get(r.shard, 0)]
        if not short:
            return None
        seq = reached.get(short[0], 0)
        problem = f"shard {short[0]} stops at seq {seq}, and the other topics go on"
        return Difference(f"{place}: is cut: {problem}")

    def _check_end(
        self, topic: str, missing: Record | None, leftover: Record | None
    ) -> Difference | None:
        if self.audit.ended and topic in self.torn:
            return Difference(self.torn[topic])
        if self.audit.ended and missing is not None:
            return Difference("is missing, though the log has ended", missing)
        if leftover is not None:
            log = self.envelope.shards.get(leftover.shard)
            if self.audit.ended or (log is not None and leftover.seq <= log.seq):
                return Difference("is more than the log gives", leftover)
        return None

    def _check_seals_and_rules(self) -> None:
        reports = self.progress(self._stored("reports"), "Checking", ("reports",))
        try:
            passes.follow(
                history(self._stored("sequenced"), reports), self.audit.seals, self.audit.rules
            )
        except DamagedDayError as error:
            self.audit.cut_short = str(error)
        if self.audit.ended and not (self.audit.cut_short or self.audit.seals.broken):
            torn = self.torn.get("sequenced") or self.torn.get("reports")
            self.audit.cut_short = torn or ""
