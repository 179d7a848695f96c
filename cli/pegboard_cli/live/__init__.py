"""Commands that run a live day, or talk to one."""

from collections.abc import Callable

COMMANDS: list[Callable[..., None]] = []
