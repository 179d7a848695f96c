"""Gives one command, and says what it did."""

from collections.abc import Callable

from pegboard.control import checks
from pegboard.control.tracking import Command, LateError, Tracker
from pegboard.formats.contents import counted
from pegboard_core.model import reasons
from pegboard_core.model.errors import PegboardError
from pegboard_core.model.messages import (
    Bust,
    Halt,
    OrderReport,
    Refusal,
    Reinstate,
    Report,
    Resume,
    State,
    Status,
    Suspend,
    TradeBreak,
)
from pegboard_core.model.prices import dollars
from pegboard_core.store.base import Day
from pegboard_core.store.live import UnavailableError

_GAVE_UP = (LateError, UnavailableError, KeyboardInterrupt)
# The refusals that leave things as the operator wants them.
_NO_CHANGE = {
    reasons.ALREADY_HALTED.code: "was already halted by the operator",
    reasons.NOT_HALTED.code: "was not halted by the operator",
    reasons.ALREADY_SUSPENDED.code: "was already suspended",
    reasons.NOT_SUSPENDED.code: "was not suspended",
}


def give(address: str, command: Command, wait: float, say: Callable[[str], None]) -> bool:
    """False if it was sent, and has not been seen to take effect. One that is refused raises."""
    day, settings = checks.live_day(address)
    if isinstance(command, Halt | Resume):
        command.symbol = checks.known_symbol(day, settings, command.symbol)
    elif isinstance(command, Suspend | Reinstate):
        command.member = checks.known_member(day, settings, command.member)
    else:
        checks.require_unbroken_trade(day, settings, command, wait)
    tracker = Tracker(day, settings, command)
    tracker.send(wait)
    try:
        reports = tracker.reports()
    except _GAVE_UP as error:
        cause = f"the {tracker.awaited} has not reached it"
        say(
            f"{day.address}: the command is queued, and has not been seen to take effect:"
            f" {str(error) or cause}. It keeps its place, and takes effect when the services"
            " catch up"
        )
        return False
    refusal = next((one.body for one in reports if isinstance(one.body, Refusal)), None)
    if refusal is None:
        say(f"{day.address}: {_effect(command, reports)}")
    elif refusal.reason in _NO_CHANGE:
        say(f"{day.address}: {_subject(command)} {_NO_CHANGE[refusal.reason]}; nothing changed")
    else:
        meaning = next(one.meaning for one in reasons.ALL if one.code == refusal.reason)
        raise PegboardError(f"{day.address}: {_subject(command)}: {meaning}")
    try:
        if refusal is None and not isinstance(command, Suspend | Reinstate):
            tracker.await_publication()
        if isinstance(command, Resume) and _is_halted_by_sip(day, command.symbol):
            say(f"{command.symbol} is still halted by the SIP, and does not trade until that ends")
    except _GAVE_UP:
        say("warning: the marketdata service has not published that yet")
    return True


def _subject(command: Command) -> str:
    if isinstance(command, Bust):
        return f"trade {command.trade_id}"
    if isinstance(command, Halt | Resume):
        return command.symbol
    return command.member or "the member with no name"


def _effect(command: Command, reports: list[Report]) -> str:
    subject, bodies = _subject(command), [report.body for report in reports]
    of_orders = [body for body in bodies if isinstance(body, OrderReport)]
    if isinstance(command, Halt):
        return f"halted {subject}"
    if isinstance(command, Resume):
        return f"lifted the operator's halt of {subject}"
    if isinstance(command, Reinstate):
        return f"reinstated {subject}"
    if isinstance(command, Suspend):
        symbols = [one.symbol for one in of_orders if one.reason == reasons.SUSPENDED.code]
        if not symbols:
            return f"suspended {subject}, which had no live order"
        canceled = f"{counted(len(symbols), 'order')} in {counted(len(set(symbols)), 'symbol')}"
        return f"suspended {subject}, and canceled {canceled}"
    trade = next(body for body in bodies if isinstance(body, TradeBreak))
    shares = counted(trade.qty, "share")
    return f"busted {subject}: {shares} of {trade.symbol} at {dollars(trade.price)}"


def _is_halted_by_sip(day: Day, symbol: str) -> bool:
    state = State.TRADING
    for status in day.stored("status"):
        assert isinstance(status, Status)
        if status.symbol == symbol and status.state in (State.HALTED, State.TRADING):
            state = status.state
    return state is State.HALTED
