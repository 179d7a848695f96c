"""An audit's result, as data and in words."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from pegboard.audit.day import Audit, TopicResult
from pegboard.audit.gaps import Gap
from pegboard.audit.rules.findings import RULES, Coverage, Finding
from pegboard_core.model.errors import InputError
from pegboard_core.model.times import MAX_TIME, format_time
from pegboard_core.model.topics import INBOUND
from pegboard_core.model.versions import ENGINE_VERSION

Verdict = dict[str, Any]

_LISTED = 20


def checked_hash(name: str, text: str | None) -> str | None:
    if text is not None and not re.fullmatch("[0-9a-fA-F]{64}", text):
        raise InputError(f"{name}: {text!r} is not a hash of 64 hex digits")
    return text and text.lower()


def verdict_of(audit: Audit, expected_hash: str | None) -> Verdict:
    """`expected_hash` is as `checked_hash` gives it."""
    final_hash, seal_fault = audit.final_hash(), audit.seal_fault()
    if expected_hash is not None and final_hash != expected_hash and not seal_fault:
        found = "the day has no final hash yet" if final_hash is None else "it is another day's"
        seal_fault = f"{expected_hash} was expected, and {found}"
    findings = audit.conduct.findings
    return {
        "day": audit.day.address,
        "passed": audit.passed() and not seal_fault,
        "ended": audit.ended,
        "replay": {
            "passed": audit.replays(),
            "day_engine_version": audit.settings and audit.settings.engine_version,
            "engine_version": ENGINE_VERSION,
            "note": _note_on_engine(audit),
            "topics": {name: _topic(audit, name, topic) for name, topic in audit.replay.items()},
        },
        "seals": {
            "passed": not seal_fault,
            "seals": audit.conduct.whole_seals,
            "final_hash": final_hash,
            "fault": seal_fault or None,
        },
        "rules": {
            "passed": audit.obeys_rules(),
            "fills": audit.conduct.fills,
            "quotes": audit.conduct.quotes,
            "cut_short": audit.conduct.cut_short or None,
            "checks": {
                name: {"rule": RULES[name], "findings": count}
                for name, count in findings.counts.items()
            },
            "coverage": {name: _coverage(counts) for name, counts in findings.coverage.items()},
            "findings": [_finding(finding) for finding in findings.kept],
        },
        "not_checked": [asdict(gap) for gap in _gaps(audit, expected_hash)],
    }


def _gaps(audit: Audit, expected_hash: str | None) -> Iterator[Gap]:
    yield from audit.gaps
    coverage = audit.conduct.findings.coverage.values()
    if count := sum(sum(one.doubts.values()) for one in coverage):
        yield Gap("rules", f"the records left too much doubt to judge {count:,} cases", count)
    if not audit.ended:
        yield Gap(
            "end", "the day has none yet, so nothing would show that its last records were lost"
        )
    elif expected_hash is None:
        yield Gap("hash", "no final hash was expected, so a day that was forged whole would pass")


def _note_on_engine(audit: Audit) -> str | None:
    if audit.settings is None or audit.settings.engine_version == ENGINE_VERSION:
        return None
    return (
        f"version {audit.settings.engine_version} of the engine matched this day, and replayed it."
        f" New days get version {ENGINE_VERSION}: `pegboard compare` with --rules"
        f" {audit.settings.rules} shows what that would change"
    )


def _topic(audit: Audit, name: str, topic: TopicResult) -> Verdict:
    verdict: Verdict = {"matched": topic.matched, "behind": topic.behind, "difference": None}
    if name == "orders":
        verdict["late"] = topic.late
    difference = topic.difference
    if difference is not None:
        record, message = difference.record, difference.problem
        if record is not None:
            place = f"index {record.index} of shard {record.shard} (seq {record.seq})"
            message = f"{audit.day.place(name)}: {place} {message}"
        verdict["difference"] = {
            **{key: getattr(record, key, None) for key in ("shard", "index", "seq")},
            "field": difference.field or None,
            "message": message,
        }
    return verdict


def _coverage(coverage: Coverage) -> Verdict:
    causes = dict(sorted(coverage.doubts.items()))
    return {"judged": coverage.judged, "not_judged": sum(causes.values()), "causes": causes}


def _finding(finding: Finding) -> Verdict:
    time = finding.time
    return {
        "check": finding.check,
        "rule": finding.rule,
        "symbol": finding.symbol,
        "shard": finding.shard,
        "seq": finding.seq,
        "time": format_time(time) if 0 <= time < MAX_TIME else str(time),
        "message": finding.message,
    }


def lines_of(verdict: Verdict) -> Iterator[str]:
    yield from _replay_lines(verdict["replay"])
    yield from _seal_lines(verdict["seals"])
    yield from _rule_lines(verdict["rules"])
    if verdict["not_checked"]:
        yield "Not checked:"
        yield from (f"  {line}" for line in gaps_of(verdict))
    yield ""
    if not verdict["passed"]:
        yield f"{verdict['day']} FAILED its audit."
    elif verdict["ended"]:
        yield f"{verdict['day']} passed its audit."
    else:
        yield f"{verdict['day']} has not ended. It passed its audit up to where it has got."


def faults_of(verdict: Verdict) -> Iterator[str]:
    """The first fault of each part."""
    differences = [topic["difference"] for topic in verdict["replay"]["topics"].values()]
    first = next((difference["message"] for difference in differences if difference), None)
    finding = next((_finding_line(finding) for finding in verdict["rules"]["findings"]), None)
    yield from dict.fromkeys(filter(None, (first, verdict["seals"]["fault"], finding)))


def gaps_of(verdict: Verdict) -> list[str]:
    return [f"{gap['what']}: {gap['why']}" for gap in verdict["not_checked"]]


def _heading(name: str, part: Verdict) -> str:
    return f"{name}: {'passed' if part['passed'] else 'FAILED'}"


def _replay_lines(replay: Verdict) -> Iterator[str]:
    yield _heading("Replay", replay)
    log_is_whole = replay["topics"]["sequenced"]["difference"] is None
    for name, topic in replay["topics"].items():
        if topic["difference"]:
            found = f"records, then: {topic['difference']['message']}"
        elif name == "sequenced":
            found = "inputs are in order"
        elif name == "sessions":
            found = "FIX messages say what orders and reports do"
        elif name in INBOUND:
            found = "inputs in the log are as they came here"
            if topic.get("late"):
                found += f"; {topic['late']:,} more came too late, and have no report"
        elif not log_is_whole:
            found = "records are what the log gives, up to its fault"
        else:
            behind = "; more are yet to be written" if topic["behind"] else ""
            found = f"records are what the log gives{behind}"
        yield f"  {name:<9} {topic['matched']:>11,} {found}"
    if replay["note"]:
        yield f"  Note: {replay['note']}."


def _seal_lines(seals: Verdict) -> Iterator[str]:
    yield _heading("Seals", seals)
    yield f"  whole seals: {seals['seals']:,}"
    if seals["final_hash"]:
        yield f"  final hash: {seals['final_hash']}"
    if seals["fault"]:
        yield f"  {seals['fault']}"


def _rule_lines(rules: Verdict) -> Iterator[str]:
    yield _heading("Rules", rules)
    counts = {name: check["findings"] for name, check in rules["checks"].items()}
    found = ", ".join(f"{count:,} {name}" for name, count in counts.items() if count)
    yield (
        f"  {rules['fills']:,} fills and {rules['quotes']:,} quotes, held to {len(counts)} rules;"
        f" findings: {found or 'none'}"
    )
    for name, coverage in rules["coverage"].items():
        causes = ", ".join(f"{count:,} {cause}" for cause, count in coverage["causes"].items())
        line = f"  {name:<22} {coverage['judged']:>11,} judged, {coverage['not_judged']:,} not"
        yield f"{line}: {causes}" if causes else line
    if rules["cut_short"]:
        yield f"  the rest could not be read: {rules['cut_short']}"
    for finding in rules["findings"][:_LISTED]:
        yield f"  {_finding_line(finding)}"
    if len(rules["findings"]) > _LISTED:
        yield "  ... --format json lists more"


def _finding_line(finding: Verdict) -> str:
    return "{check}, {rule}: {symbol} at seq {seq} of shard {shard}: {message}".format(**finding)
