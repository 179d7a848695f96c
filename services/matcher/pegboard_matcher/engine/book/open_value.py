"""What one member's live orders in one symbol are worth, kept up as they change."""

from typing import final

from pegboard_matcher.engine.book.market import BEYOND


@final
class OpenValue:
    def __init__(self) -> None:
        self.at_limits = 0
        # Shares with no limit, whose price moves with the market.
        self.unpriced_buys = 0
        self.unpriced_sells = 0

    def add(self, sign: int, limit: int, shares: int) -> None:
        """`limit` is signed. Negative shares take value off."""
        if limit != BEYOND:
            self.at_limits += sign * limit * shares
        elif sign > 0:
            self.unpriced_buys += shares
        else:
            self.unpriced_sells += shares
