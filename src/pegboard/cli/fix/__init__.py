"""The FIX gateway's commands."""

from collections.abc import Callable

from pegboard.cli.fix import gateway, sessions

COMMANDS: list[Callable[..., None]] = [gateway.gateway, gateway.fix_dictionary, sessions.sessions]
