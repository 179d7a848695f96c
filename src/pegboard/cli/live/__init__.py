"""Commands that run a live day, or talk to one."""

from collections.abc import Callable

from pegboard.cli.live import close, console, control, copy, send, services, tail, up

COMMANDS: list[Callable[..., None]] = [
    up.up,
    services.sequencer,
    services.matcher,
    services.marketdata,
    console.console,
    send.send,
    tail.tail,
    control.halt,
    control.resume,
    control.suspend,
    control.reinstate,
    control.bust,
    close.close,
    copy.copy,
]
