"""Commands that read a day."""

from collections.abc import Callable

from pegboard.cli.study import audit, book, compare, explain, export, report, summary
from pegboard_core.model.collector import collector_paused

_READERS = (
    export.export,
    book.book,
    audit.audit,
    explain.explain,
    compare.compare,
    summary.summary,
    report.report,
)
COMMANDS: list[Callable[..., None]] = [collector_paused()(command) for command in _READERS]
