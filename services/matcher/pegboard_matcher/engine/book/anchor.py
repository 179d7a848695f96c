"""The price from which pegs count their offsets, and its recent past.

Such a peg rests at the least of three prices: its limit, the anchor plus its offset on the MPV,
and a cap that is the same for every offset. So a quote only notes the new anchor and cap, and a
peg's price and time are worked out when they are asked for.
"""

from typing import final

from mypy_extensions import i64, mypyc_attr

from pegboard_matcher.engine.book.market import NOWHERE, on_mpv


@final
@mypyc_attr(acyclic=True)
class _Move:
    """The nth move also has the range of the last `n & -n` moves, itself included."""

    def __init__(self, anchor: int, cap: int, stamp: int) -> None:
        self.stamp = stamp
        self.anchor = self.low_anchor = self.high_anchor = anchor
        self.cap = self.low_cap = self.high_cap = cap


@final
class Anchor:
    def __init__(self, sign: i64) -> None:
        self._sign = sign
        # Its own, since orders keep their prices from a change of tick until the next pass.
        self.tick = 0
        self.tick_group = 0
        self.price = 0
        self.moves = [_Move(0, NOWHERE, 0)]

    def plus(self, offset: int) -> int:
        return self._rounded(self.price + offset)

    def move(self, price: int, cap: int, stamp: int) -> None:
        self.price = price
        move, moves = _Move(price, cap, stamp), self.moves
        place = len(moves)
        start = place & (place + 1)
        while place > start:
            earlier = moves[place - 1]
            move.low_anchor = min(move.low_anchor, earlier.low_anchor)
            move.high_anchor = max(move.high_anchor, earlier.high_anchor)
            move.low_cap = min(move.low_cap, earlier.low_cap)
            move.high_cap = max(move.high_cap, earlier.high_cap)
            place &= place - 1
        moves.append(move)

    def restart(self, price: int, cap: int) -> None:
        """Forget the past."""
        self.price = price
        self.moves = [_Move(price, cap, 0)]

    def last_move_of(self, offset: int, limit: int) -> int:
        """The stamp of the last move that changed this peg's price, or 0 if none is kept."""
        return self.moves[self._last_change(offset, limit)].stamp

    def last_move_of_all(self, low: tuple[int, int], high: tuple[int, int]) -> int:
        """A move that changed the price of every peg between two offsets and limits, or 0."""
        place = self._last_change(high[0], high[1])
        if place:
            before, after = self.moves[place - 1], self.moves[place]
            fell = self._at(before, low[0], low[1]) > self._at(after, high[0], high[1])
            if fell or self._at(before, high[0], high[1]) < self._at(after, low[0], low[1]):
                return after.stamp
        return 0

    def _last_change(self, offset: int, limit: int) -> int:
        """A price never falls as the anchor or the cap rises. So if both ends of a range of moves
        give today's price, every move in it did."""
        place = len(self.moves) - 1
        price = self._at(self.moves[place], offset, limit)
        while place:
            move = self.moves[place - 1]
            if self._at(move, offset, limit) != price:
                break
            low = min(move.low_cap, self._rounded(move.low_anchor + offset))
            high = min(move.high_cap, self._rounded(move.high_anchor + offset))
            steady = min(low, limit) == min(high, limit)
            place = place & (place - 1) if steady else place - 1
        return place

    def _at(self, move: _Move, offset: int, limit: int) -> int:
        return min(limit, min(move.cap, self._rounded(move.anchor + offset)))

    def _rounded(self, price: int) -> int:
        return on_mpv(self._sign, price, self.tick, self.tick_group)
