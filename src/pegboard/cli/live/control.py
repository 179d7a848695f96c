"""`pegboard halt`, `resume`, `suspend`, `reinstate` and `bust`."""

from typing import TYPE_CHECKING, Annotated

import typer

from pegboard.cli import options
from pegboard.cli.live import flags
from pegboard.cli.terminal import say

if TYPE_CHECKING:
    from pegboard.control.tracking import Command

_Symbol = Annotated[str, typer.Argument(metavar="SYMBOL", help="One that the day knows.")]
_Member = Annotated[str, typer.Argument(metavar="MEMBER", help="One that the day knows.")]
_Wait = Annotated[
    float, typer.Option(metavar="SECONDS", min=0, help="How long to wait for it to take effect.")
]
_WAIT = 20
# The exit status of a command that was sent, and has not been seen to take effect.
_QUEUED = 3


def _give(day: str, command: "Command", wait: float) -> None:
    from pegboard.control.giving import give

    if not give(day, command, wait, say):
        raise typer.Exit(_QUEUED)


def halt(
    day: options.DayArgument,
    symbol: _Symbol,
    wait: _Wait = _WAIT,
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Stop trading in a symbol of a live day. Its orders stay, and can be canceled."""
    from pegboard_core.model.messages import Halt

    _give(day, Halt(symbol), wait)


def resume(
    day: options.DayArgument,
    symbol: _Symbol,
    wait: _Wait = _WAIT,
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Lift the operator's halt of a symbol. A halt by the SIP stays."""
    from pegboard_core.model.messages import Resume

    _give(day, Resume(symbol), wait)


def suspend(
    day: options.DayArgument,
    member: _Member,
    wait: _Wait = _WAIT,
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Cancel all of a member's orders in a live day, and reject its new ones."""
    from pegboard_core.model.messages import Suspend

    _give(day, Suspend(member), wait)


def reinstate(
    day: options.DayArgument,
    member: _Member,
    wait: _Wait = _WAIT,
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Let a suspended member trade again."""
    from pegboard_core.model.messages import Reinstate

    _give(day, Reinstate(member), wait)


def bust(
    day: options.DayArgument,
    trade_id: Annotated[int, typer.Argument(metavar="TRADE_ID", help="As `fills` gives it.")],
    wait: _Wait = _WAIT,
    kafka_config: flags.KafkaConfig = None,
) -> None:
    """Break a trade of a live day. This cannot be undone."""
    from pegboard_core.model.messages import Bust

    _give(day, Bust(trade_id), wait)
