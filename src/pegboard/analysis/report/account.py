# Compiled by mypyc.
"""One member's P&L and inventory over the day, for drawing."""

from typing import Final, final

from pegboard.analysis.positions import Curve, Position, Step
from pegboard.analysis.report.series import Envelope

# These bound the page's size.
_PNL_INTERVALS: Final = 3000
_INVENTORY_INTERVALS: Final = 1500


@final
class Account:
    """Give its `curve` a `history`, and then call `finish`."""

    def __init__(
        self, member: str, only: str | None, charted: list[str], busted: set[int], close: int
    ) -> None:
        self.curve = Curve(busted, member, self._step, only)
        # Money is in 1e-12 dollars.
        self.pnl = Envelope(_PNL_INTERVALS)
        # The end of regular hours, the P&L just before it, and the latest.
        self.close = close
        self.at_close: int | None = 0
        self.latest: int | None = 0
        self.drawdown = 0
        self._peak = 0
        self.inventory = {symbol: Envelope(_INVENTORY_INTERVALS) for symbol in charted}
        self.positions: list[Position] = []

    def finish(self) -> None:
        self.positions = self.curve.finish()

    def _step(self, step: Step) -> None:
        self.latest = pnl = step.pnl
        if step.time < self.close:
            self.at_close = pnl
        self.pnl.add(step.time, pnl)
        if pnl is not None:
            self._peak = max(self._peak, pnl)
            self.drawdown = max(self.drawdown, self._peak - pnl)
        for symbol, shares in step.shares.items():
            if symbol in self.inventory:
                self.inventory[symbol].add(step.time, shares)
