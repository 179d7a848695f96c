# Compiled by mypyc.
"""Members' positions, cash and fees, and their P&L at the benchmark as the day goes on."""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import final

from pegboard.analysis.benchmark import Benchmark
from pegboard_core.model.messages import OrderReport, Report, Sequenced, Settings, Side
from pegboard_core.model.prices import DOLLAR
from pegboard_core.model.record import Record


@final
class Position:
    """One member's, in one symbol. It starts the day flat."""

    def __init__(self, member: str, symbol: str) -> None:
        self.member = member
        self.symbol = symbol
        # Negative when short.
        self.shares = 0
        # In micro-dollars: sales less purchases, before fees.
        self.cash = 0
        # In 1e-12 dollars.
        self.fees = 0
        # The benchmark, or zero if there has been none.
        self.mark = 0

    def pnl(self) -> int | None:
        """In 1e-12 dollars, after fees. None if there are shares and no price for them."""
        if self.shares and not self.mark:
            return None
        return (self.cash + self.shares * self.mark) * DOLLAR - self.fees


@final
class Ledger:
    """Follows a `history`, without the trades whose ids are in `busted`.

    `changed` is given the time and the position, at each of its fills and each move of its mark
    while it has shares. Shards do not come in order of time; a `Curve`'s steps do.
    """

    def __init__(
        self,
        busted: set[int],
        member: str | None = None,
        symbol: str | None = None,
        changed: Callable[[int, Position], object] | None = None,
    ) -> None:
        self._busted = busted
        self._member = member
        self._symbol = symbol
        self._changed = changed
        self._benchmark = Benchmark(self._mark)
        self._by_symbol: dict[str, dict[str, Position]] = {}

    def see(self, record: Record) -> None:
        self._benchmark.see(record)
        if not isinstance(record, Report):
            return
        report = record.body
        if not isinstance(report, OrderReport):
            return
        fill, member, symbol = report.execution, report.member, report.symbol
        if fill is None or fill.trade_id in self._busted:
            return
        if self._member not in (None, member) or self._symbol not in (None, symbol):
            return
        held = self._by_symbol.setdefault(symbol, {})
        position = held.get(member)
        if position is None:
            position = held[member] = Position(member, symbol)
            position.mark = self._benchmark.midpoint(symbol, member)
        shares = fill.last_qty if report.side is Side.BUY else -fill.last_qty
        position.shares += shares
        position.cash -= shares * fill.last_price
        position.fees += fill.fee
        if self._changed is not None:
            self._changed(record.time, position)

    def finish(self) -> list[Position]:
        """Those that have had a fill, by member and then by symbol."""
        self._benchmark.finish()
        return sorted(
            (one for held in self._by_symbol.values() for one in held.values()), key=_name
        )

    def _mark(self, symbol: str, time: int) -> None:
        held = self._by_symbol.get(symbol)
        if held is None:
            return
        for position in held.values():
            before, position.mark = position.mark, self._benchmark.midpoint(symbol, position.member)
            if self._changed is not None and position.shares and position.mark != before:
                self._changed(time, position)


def _name(position: Position) -> tuple[str, str]:
    return position.member, position.symbol


@final
class Step:
    """A member's account, after all that happened at one time."""

    def __init__(self, time: int, pnl: int | None, net_shares: int, shares: dict[str, int]) -> None:
        self.time = time
        # Of all symbols, in 1e-12 dollars after fees. None while any shares have no mark.
        self.pnl = pnl
        self.net_shares = net_shares
        # The position in each symbol that traded or was marked anew at this time.
        self.shares = shares


@final
class Curve:
    """Follows a `history`, and gives `step` one member's account in order of time.

    It holds only the changes that one shard has made ahead of another.
    """

    def __init__(
        self,
        busted: set[int],
        member: str,
        step: Callable[[Step], object],
        symbol: str | None = None,
    ) -> None:
        self._step = step
        self._ledger = Ledger(busted, member, symbol, self._note)
        self._clocks: list[int] = []
        # A heap of the time, a count, and a symbol's shares and P&L.
        self._changes: list[tuple[int, int, str, int, int | None]] = []
        self._count = 0
        self._latest: dict[str, tuple[int, int | None]] = {}
        self._pnl = 0
        self._unmarked = 0
        self._net_shares = 0

    def see(self, record: Record) -> None:
        self._ledger.see(record)
        if isinstance(record, Sequenced):
            event = record.event
            if isinstance(event, Settings) and not self._clocks:
                self._clocks = [0] * event.shards
            self._clocks[record.shard] = record.time
            if self._changes:
                self._release(min(self._clocks))

    def finish(self) -> list[Position]:
        """The member's positions at the end, by symbol."""
        positions = self._ledger.finish()
        while self._changes:
            self._release(self._changes[0][0] + 1)
        return positions

    def _note(self, time: int, position: Position) -> None:
        self._count += 1
        heappush(
            self._changes, (time, self._count, position.symbol, position.shares, position.pnl())
        )

    def _release(self, until: int) -> None:
        changes = self._changes
        while changes and changes[0][0] < until:
            time = changes[0][0]
            changed: dict[str, int] = {}
            while changes and changes[0][0] == time:
                _, _, symbol, shares, pnl = heappop(changes)
                old_shares, old_pnl = self._latest.get(symbol, (0, 0))
                self._latest[symbol] = shares, pnl
                self._pnl += (pnl or 0) - (old_pnl or 0)
                self._unmarked += int(pnl is None) - int(old_pnl is None)
                self._net_shares += shares - old_shares
                changed[symbol] = shares
            self._step(Step(time, None if self._unmarked else self._pnl, self._net_shares, changed))
