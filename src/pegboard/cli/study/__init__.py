"""Commands that read a day."""

from collections.abc import Callable

from pegboard.cli.study import audit, book, compare, explain, export, report

COMMANDS: list[Callable[..., None]] = [
    export.export,
    book.book,
    audit.audit,
    explain.explain,
    compare.compare,
    report.report,
]
