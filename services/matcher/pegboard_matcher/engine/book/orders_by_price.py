"""A few of a side's orders, filed so that those beyond a price are found without the rest."""

from bisect import bisect_left
from typing import final

from pegboard_matcher.engine.book.orders import Order


@final
class OrdersByPrice:
    def __init__(self) -> None:
        self._files: dict[int, dict[int, Order]] = {}
        self._prices: list[int] = []
        self.count = 0

    def add(self, price: int, order: Order) -> None:
        file = self._files.get(price)
        if file is None:
            file = self._files[price] = {}
            place = bisect_left(self._prices, price)
            self._prices[place:place] = [price]  # in a long list, far quicker than `insert`
        file[order.order_id] = order
        self.count += 1

    def discard(self, price: int, order: Order) -> None:
        file = self._files.get(price)
        if file is not None and file.pop(order.order_id, None) is not None:
            self.count -= 1
            if not file:
                del self._files[price]
                self._prices.pop(bisect_left(self._prices, price))

    def between(self, low: int, high: int) -> list[Order]:
        """Those from `low` up to, but not at, `high`."""
        prices = self._prices
        orders: list[Order] = []
        if prices and prices[0] < high and prices[-1] >= low:
            for place in range(bisect_left(prices, low), bisect_left(prices, high)):
                orders.extend(self._files[prices[place]].values())
        return orders
