"""The half of an audit that needs no engine: the seals and the rules."""

from dataclasses import dataclass, field

from pegboard.audit import passes
from pegboard.audit.reading import Reading
from pegboard.audit.rules.findings import Findings
from pegboard.workers import Channel
from pegboard_core.model.errors import DamagedDayError
from pegboard_core.model.history import history
from pegboard_core.model.progress import Progress, untracked
from pegboard_core.store.folder import FolderDay
from pegboard_core.wire.formats import format_of


@dataclass
class Conduct:
    whole_seals: int = 0
    # What is wrong with the first seal that is not whole.
    broken_seal: str = ""
    final_hashes: dict[int, str] = field(default_factory=dict)
    fills: int = 0
    quotes: int = 0
    findings: Findings = field(default_factory=Findings)
    # Why the seals and the rules could not be followed to the end, if they could not.
    cut_short: str = ""
    # How the log or the reports end in the middle of a block, if they do.
    torn: str = ""


def conduct_of(checks: passes.Checks) -> Conduct:
    seals, rules = checks.seals, checks.rules
    return Conduct(
        seals.whole, seals.broken, seals.final_hashes, rules.fills, rules.quotes, rules.findings
    )


def check_stored(reading: Reading, progress: Progress = untracked) -> Conduct:
    checks, cut_short = passes.Checks(), ""
    reports = progress(reading.stored("reports"), "Checking", ("reports",))
    try:
        checks.follow(history(reading.stored("sequenced"), reports))
    except DamagedDayError as error:
        cut_short = str(error)
    conduct = conduct_of(checks)
    conduct.cut_short = cut_short
    conduct.torn = reading.torn.get("sequenced") or reading.torn.get("reports", "")
    return conduct


def check_for_parent(parent: Channel) -> None:
    """A worker's job."""
    folder, version = parent.receive()
    parent.send(check_stored(Reading(FolderDay(folder), format_of(version))))
