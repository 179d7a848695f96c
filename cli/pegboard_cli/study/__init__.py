"""Commands that read a day."""

from collections.abc import Callable

from pegboard_cli.study import audit, book, compare, export

COMMANDS: list[Callable[..., None]] = [export.export, book.book, audit.audit, compare.compare]
