"""Commands that run a live day, or talk to one."""

from collections.abc import Callable

from pegboard.cli.live import close, copy, send, services, tail, up

COMMANDS: list[Callable[..., None]] = [
    up.up,
    services.sequencer,
    services.matcher,
    services.marketdata,
    send.send,
    tail.tail,
    close.close,
    copy.copy,
]
