# Compiled by mypyc.
"""Whose orders a page counts, and which symbols it draws."""

from collections.abc import Iterable
from typing import Final, final

from pegboard.formats.tape import BOOK, TAPE, is_recorded_member
from pegboard_core.model.messages import Fill, NewOrder, Sequenced
from pegboard_core.model.record import Message

# This bounds the page's size.
_CHARTED_SYMBOLS: Final = 6


@final
class Scope:
    """One member's orders, or else the users'. With no user, those of a recorded book."""

    def __init__(self, member: str | None, symbol: str | None, has_users: bool = True) -> None:
        self.member = member
        self.symbol = symbol
        self._has_users = has_users

    def counts(self, member: str) -> bool:
        if self.member is not None:
            return member == self.member
        if self._has_users:
            return not is_recorded_member(member)
        return member != TAPE and member != BOOK

    def covers(self, symbol: str) -> bool:
        return self.symbol is None or symbol == self.symbol


def has_users(log: Iterable[Message]) -> bool:
    for record in log:
        assert isinstance(record, Sequenced)
        event = record.event
        if isinstance(event, NewOrder) and not is_recorded_member(event.member):
            return True
    return False


def busiest_symbols(
    fills: Iterable[Message], log: Iterable[Message], busted: set[int], scope: Scope
) -> list[str]:
    """By the shares of the trades that count, and then of all. With none, the first in the log."""
    shares: dict[str, tuple[int, int]] = {}
    for fill in fills:
        assert isinstance(fill, Fill)
        counts = scope.counts(fill.buy_member) or scope.counts(fill.sell_member)
        if counts or scope.member is None:
            qty = 0 if fill.trade_id in busted else fill.qty
            counted, whole = shares.get(fill.symbol, (0, 0))
            shares[fill.symbol] = counted + (qty if counts else 0), whole + qty
    if not shares:
        for record in log:
            assert isinstance(record, Sequenced)
            symbol: str = getattr(record.event, "symbol", "")
            sender: str | None = getattr(record.event, "member", None)
            if symbol and (scope.member is None or sender == scope.member):
                shares[symbol] = 0, 0
    return sorted(shares, key=lambda name: shares[name], reverse=True)[:_CHARTED_SYMBOLS]
