# Compiled by mypyc.
"""One symbol's book as its record shows it, and what the record shows to have gone.

Every recorded order on the exchange's book is in this one, which is never crossed. So a recorded
order never takes from another.
"""

from collections import Counter
from typing import Final, final

from pegboard.formats.sources.recorded_member import RecordedMember, RecordedOrder
from pegboard_core.model.prices import MAX_PRICE, mpv

_LARGEST_ORDER: Final = 10_000_000

_CROSSED: Final = "cancels of orders that a new order crossed"
_PRICED_AHEAD: Final = "cancels of orders priced ahead of an execution"
_QUEUED_AHEAD: Final = "cancels of orders queued ahead of an execution"
_ABSENT: Final = "cancels of orders that the recorded levels lack"
_UNKNOWN: Final = "messages about orders that the file does not enter, or that had gone"


@final
class _Side:
    """A rank is a price times the side's sign, so the best is the highest on both sides."""

    def __init__(self) -> None:
        self.ranks: list[int] = []
        self.queues: dict[int, list[RecordedOrder]] = {}

    def add(self, order: RecordedOrder) -> None:
        rank = order.sign * order.price
        queue = self.queues.get(rank)
        if queue is None:
            self.queues[rank] = [order]
            self.ranks.insert(self._place_of(rank), rank)
        else:
            queue.append(order)

    def remove(self, order: RecordedOrder) -> None:
        rank = order.sign * order.price
        queue = self.queues[rank]
        if len(queue) == 1:
            del self.queues[rank]
            self.ranks.pop(self._place_of(rank))
            return
        # The newest orders are the likeliest to go.
        place = len(queue) - 1
        while queue[place] is not order:
            place -= 1
        queue.pop(place)

    def _place_of(self, rank: int) -> int:
        """Of the first rank that is no lower. Compiled, this is quicker than a call of `bisect`."""
        low, high = 0, len(self.ranks)
        while low < high:
            middle = (low + high) >> 1
            if self.ranks[middle] < rank:
                low = middle + 1
            else:
                high = middle
        return low

    def at(self, rank: int) -> list[RecordedOrder]:
        return list(self.queues.get(rank, ()))

    def between(self, worse: int, better: int) -> list[RecordedOrder]:
        """Neither end is included. The worst come first, so the best price changes once."""
        ranks = self.ranks[self._place_of(worse + 1) : self._place_of(better)]
        return [order for rank in ranks for order in self.queues[rank]]


@final
class RecordedBook:
    """A sign is 1 for a bid, and -1 for an offer."""

    def __init__(
        self,
        symbol: str,
        tick: int,
        member: RecordedMember,
        skipped: Counter[str],
        inferred: Counter[str],
    ) -> None:
        self._symbol = symbol
        self._member = member
        self._skipped = skipped
        self._inferred = inferred
        self._bids = _Side()
        self._offers = _Side()
        self._by_id: dict[str, RecordedOrder] = {}
        self._is_paused = False
        self._has_levels = False
        self.tick = tick

    def add(self, id: str, sign: int, qty: int, price: int) -> None:
        if id in self._by_id:
            self._drop([self._by_id[id]], "cancels of orders whose id a new order took")
        if not (0 < qty <= _LARGEST_ORDER and self._is_on_tick(price)):
            self._skipped["orders of a size or price that IEX does not take"] += 1
            return
        self._drop_above(-sign, -sign * price - 1, _CROSSED)
        order = RecordedOrder(self._symbol, id, sign, qty, price)
        self._side(sign).add(order)
        if id:
            self._by_id[id] = order
        if not self._is_paused:
            self._member.enter(order)

    def modify(self, id: str, sign: int, qty: int, price: int) -> None:
        """It cancels and adds, since a replace fails if a user has filled the order."""
        order = self._by_id.get(id)
        if order is not None:
            if order.sign == sign and order.price == price and qty <= order.leaves:
                self._take_off(order, order.leaves - qty)
                return
            self._remove(order)
        self.add(id, sign, qty, price)

    def reduce(self, id: str, qty: int) -> None:
        order = self._by_id.get(id)
        if order is None:
            self._skipped[_UNKNOWN] += 1
        else:
            self._take_off(order, qty)

    def delete(self, id: str) -> None:
        self.reduce(id, _LARGEST_ORDER)

    def clear(self) -> None:
        for order in self._orders():
            self._remove(order)

    def trade_at(self, price: int) -> None:
        if price > 0:
            self._drop_above(1, price, _PRICED_AHEAD)
            self._drop_above(-1, -price, _PRICED_AHEAD)

    def execute(self, id: str, sign: int, qty: int, price: int, iso: bool) -> None:
        order = self._by_id.get(id)
        if qty <= 0 or price <= 0:
            self._skipped["executions with no shares or no price"] += 1
        elif self._is_paused or (order is not None and order.price != price):
            self._skipped["executions before the start, in a halt, or off the order's price"] += 1
            for maker in self._unnamed(sign, price) if order is None else [order]:
                qty -= self._take_off(maker, qty)
        elif order is not None:
            self._fill([order], id, order.sign, qty, price, iso)
        else:
            makers = self._unnamed(sign, price)
            if self._has_levels and _shares(makers) < qty:
                # The level's size is right, so we kept the wrong orders when it shrank unseen.
                makers = self._side(sign).at(sign * price)
                if any(maker.id for maker in makers):
                    self._inferred["executions given to another order at their price"] += 1
            self._fill(makers, id, sign, qty, price, iso)

    def set_level(self, sign: int, price: int, size: int, empty_from: int) -> None:
        """New shares join the back."""
        self._has_levels = True
        side = self._side(sign)
        if empty_from != price:
            self._drop(side.between(sign * price, sign * empty_from), _ABSENT)
        queue = side.at(sign * price)
        excess = _shares(queue) - size
        if excess > 0:
            for order in _likeliest_gone(queue, excess):
                if excess > 0 and order.id:
                    excess -= order.leaves
                    self._drop([order], _ABSENT)
                elif excess > 0:
                    excess -= self._take_off(order, excess)
        if excess < 0:
            self._inferred["orders for shares that only the recorded levels show"] += 1
            self.add("", sign, -excess, price)

    def pause(self) -> None:
        """The exchange now takes only cancels, so other changes wait here."""
        self._is_paused = True

    def resume(self) -> None:
        if self._is_paused:
            self._is_paused = False
            for order in self._orders():
                if order.sent_id:
                    self._member.resize(order)
                else:
                    self._member.enter(order)

    def _fill(
        self, makers: list[RecordedOrder], id: str, sign: int, qty: int, price: int, iso: bool
    ) -> None:
        self._drop_above(sign, sign * price, _PRICED_AHEAD)
        self._drop_above(-sign, -sign * price - 1, _PRICED_AHEAD)
        filled: list[RecordedOrder] = []
        left = qty
        for order in self._side(sign).at(sign * price):
            if not left or len(filled) == len(makers):
                break
            if order is makers[len(filled)]:
                shares = min(left, order.leaves)
                order.leaves -= shares
                order.filled += shares
                left -= shares
                filled.append(order)
            else:
                self._drop([order], _QUEUED_AHEAD)
        if filled:
            self._member.take(self._symbol, id, sign, qty - left, price, iso)
        for order in filled:
            if not order.leaves:
                self._remove(order)
        if left:
            # Their place in the queue is unknown, so only a user's better price gets them.
            self._skipped["executions of shares that the file does not enter"] += 1
            better = self._tick_better(sign, price)
            if better > 0:
                self._member.take(self._symbol, id, sign, left, better, iso)

    def _take_off(self, order: RecordedOrder, qty: int) -> int:
        shares = max(0, min(qty, order.leaves))
        order.leaves -= shares
        if not order.leaves:
            self._remove(order)
        elif not self._is_paused:
            self._member.resize(order)
        return shares

    def _drop_above(self, sign: int, rank: int, why: str) -> None:
        side = self._side(sign)
        if side.ranks and side.ranks[-1] > rank:
            self._drop(side.between(rank, MAX_PRICE + 1), why)

    def _drop(self, orders: list[RecordedOrder], why: str) -> None:
        for order in orders:
            self._inferred[why] += 1
            self._remove(order)

    def _remove(self, order: RecordedOrder) -> None:
        self._side(order.sign).remove(order)
        self._by_id.pop(order.id, None)
        if order.sent_id:
            self._member.cancel(order)

    def _is_on_tick(self, price: int) -> bool:
        return 0 < price <= MAX_PRICE and price % mpv(price, self.tick, 0) == 0

    def _tick_better(self, sign: int, price: int) -> int:
        """The nearest valid price that a resting order of this side would rank ahead at."""
        step = mpv(price if sign > 0 else price - 1, self.tick, 0)
        return (price // step + 1) * step if sign > 0 else (price - 1) // step * step

    def _side(self, sign: int) -> _Side:
        return self._bids if sign > 0 else self._offers

    def _unnamed(self, sign: int, price: int) -> list[RecordedOrder]:
        return [order for order in self._side(sign).at(sign * price) if not order.id]

    def _orders(self) -> list[RecordedOrder]:
        limit = MAX_PRICE + 1
        return self._bids.between(-limit, limit) + self._offers.between(-limit, limit)


def _shares(orders: list[RecordedOrder]) -> int:
    return sum([order.leaves for order in orders])


def _likeliest_gone(queue: list[RecordedOrder], excess: int) -> list[RecordedOrder]:
    """One of just that size, then shares with no id, then the rest; each from the back."""
    newest_first = queue[::-1]
    return sorted(newest_first, key=lambda order: (order.leaves != excess, bool(order.id)))
