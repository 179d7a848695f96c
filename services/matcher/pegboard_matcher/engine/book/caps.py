"""The price that the orders of a ladder share, and when it last changed for each of them.

Each order rests at the lesser of the cap and its limit. When the cap moves, exactly the limits
above the lower of its two prices change price, and so get a new time. The cap only records the
move, and `Part.stamp` works out an order's time from that record.
"""

from typing import final

from pegboard_matcher.engine.book.anchor import Anchor


@final
class Cap:
    def __init__(self, price: int, anchor: Anchor | None) -> None:
        self.price = price
        # For pegs with offsets. It then keeps the record of moves.
        self.anchor = anchor
        # Past moves that still matter: each gave its stamp to every limit above its floor.
        # Both lists rise, because a move replaces each earlier one whose floor is no lower.
        self._floors: list[int] = []
        self._stamps: list[int] = []
        # The stamp of the latest move.
        self.moved_at = 0

    def uncapped(self, offset: int, limit: int) -> int:
        """Where an order would rest but for the cap."""
        return limit if self.anchor is None else min(limit, self.anchor.plus(offset))

    def move(self, price: int, stamp: int) -> None:
        assert price != self.price and stamp >= self.moved_at
        floor = min(price, self.price)
        while self._floors and self._floors[-1] >= floor:
            self._floors.pop()
            self._stamps.pop()
        self._floors.append(floor)
        self._stamps.append(stamp)
        self.price = price
        self.moved_at = stamp

    def last_move_under(self, limit: int) -> int:
        """The stamp of the last move that changed the price of this limit, or 0."""
        low, high = 0, len(self._floors)
        while low < high:
            middle = (low + high) >> 1
            if self._floors[middle] < limit:
                low = middle + 1
            else:
                high = middle
        return self._stamps[low - 1] if low else 0
