"""Audits a day: its replay, its seals and its rules."""

from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import sha256

from pegboard.audit import passes
from pegboard.audit.conduct import Conduct, check_for_parent, check_stored, conduct_of
from pegboard.audit.envelope import Envelope, check_schemas, expected_header
from pegboard.audit.fix.check import SessionCheck
from pegboard.audit.gaps import Gap, gaps_in_inbound, gaps_in_sessions
from pegboard.audit.inbound import InboundTopic
from pegboard.audit.reading import Reading
from pegboard.audit.replay import Comparison, Difference, StoredTopic
from pegboard.workers import Worker, uses_worker
from pegboard_core.model import topics
from pegboard_core.model.collector import collector_paused
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.messages import Closing, Header, Meta, Sequenced, Settings
from pegboard_core.model.progress import Progress, untracked
from pegboard_core.model.record import Record
from pegboard_core.store.base import Day
from pegboard_core.store.folder import FolderDay
from pegboard_core.wire.formats import CURRENT

_MANY_RECORDS = 100_000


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
    conduct: Conduct = field(default_factory=Conduct)
    # What the day's own records did not let it check.
    gaps: list[Gap] = field(default_factory=list)

    def replays(self) -> bool:
        return all(topic.difference is None for topic in self.replay.values())

    def final_hash(self) -> str | None:
        """With several shards, the SHA-256 of their final seals, in order."""
        hashes = [hash for _, hash in sorted(self.conduct.final_hashes.items())]
        if self.settings is None or len(hashes) != self.settings.shards or self.conduct.broken_seal:
            return None
        if len(hashes) == 1:
            return hashes[0]
        return sha256(b"".join(map(bytes.fromhex, hashes))).hexdigest()

    def seal_fault(self) -> str:
        if fault := self.conduct.broken_seal or self.conduct.cut_short:
            return fault
        return "the chain has no final seal" if self.ended and not self.final_hash() else ""

    def obeys_rules(self) -> bool:
        return not (self.conduct.findings.kept or self.conduct.cut_short)

    def passed(self) -> bool:
        return self.replays() and not self.seal_fault() and self.obeys_rules()


@collector_paused()
def audit_day(day: Day, progress: Progress = untracked, workers: int | None = None) -> Audit:
    size = _closed_size(day)
    if uses_worker(workers, (size or 0) > _MANY_RECORDS) and size and isinstance(day, FolderDay):
        with Worker(check_for_parent) as worker:
            with suppress(BrokenPipeError):  # `receive` has the cause
                worker.send((day.folder, day.format().version))
            auditor = _Auditor(day, progress)
            auditor.check_topics(None)
            return auditor.finish(worker.receive())
    audit = _Auditor(day, progress).run(is_closed=size is not None)
    if not audit.passed() and size is None and _closed_size(day) is not None:
        # It ended while we read it, so we may have seen its log's end without the rest.
        return _Auditor(day, progress).run(is_closed=True)
    return audit


def _closed_size(day: Day) -> int | None:
    """The records that the day ended with. None if it has not ended."""
    try:
        manifest = day.manifest()
    except DamagedDayError:
        return None
    counts = [count.records for closing in manifest.closings.values() for count in closing.counts]
    return sum(counts) if manifest.ended() else None


class _Auditor:
    def __init__(self, day: Day, progress: Progress) -> None:
        self.day = day
        self.progress = progress
        self.audit = Audit(day)
        self.envelope = Envelope(day.place("sequenced"))
        self.reading = Reading(day)
        self._stored, self.torn = self.reading.stored, self.reading.torn
        self.headers: dict[int, Header] = {}
        self.inbound = {t: InboundTopic(day.place(t), self._stored(t)) for t in topics.INBOUND}

    def run(self, is_closed: bool) -> Audit:
        """A sound day is read once, since the replay's reports are then the stored ones."""
        checks = passes.Checks() if is_closed else None
        self.check_topics(checks)
        if checks is not None and self.finish(conduct_of(checks)).passed():
            return self.audit
        return self.finish(check_stored(self.reading, self.progress))

    def check_topics(self, checks: passes.Checks | None) -> None:
        self._read_meta()
        self._replay(checks)
        if self.audit.settings is not None:
            self._check_live_topics(self.audit.settings)

    def finish(self, conduct: Conduct) -> Audit:
        if self.audit.ended and not (conduct.cut_short or conduct.broken_seal):
            conduct.cut_short = conduct.torn
        self.audit.conduct = conduct
        return self.audit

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

    def _replay(self, checks: passes.Checks | None) -> None:
        # With no header to read, which the audit reports, the current format holds any record.
        day_format = self.reading.format = self.day.format() if self.headers else CURRENT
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
            checks,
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
