"""One member's orders in one symbol."""

from typing import final

from pegboard_core.model.messages import NewOrder
from pegboard_matcher.engine.book.open_value import OpenValue
from pegboard_matcher.engine.book.orders import Order, is_special


@final
class Blotter:
    def __init__(self, member: str, has_risk_limits: bool) -> None:
        self.member = member
        # A live order, or the `order_id` of one that has ended. The key None is for speed: CPython
        # stores hashes in a dict only if some key is not a string, and then a lookup reads no
        # other id.
        self._by_id: dict[str | None, Order | int] = {None: 0}
        # Unordered. With it, `cancel_all` need not scan the orders that have ended.
        self.live: list[Order] = []
        # The live ones again, from the first `cancel_all` that names a session.
        self._by_session: dict[str, dict[int, Order]] | None = None
        self.special_orders = 0
        self.open_value = OpenValue() if has_risk_limits else None

    def find(self, id: str) -> Order | int | None:
        return self._by_id.get(id)

    def add(self, order: Order) -> None:
        self._by_id[order.terms.id] = order
        order.place = len(self.live)
        self.live.append(order)
        if is_special(order.terms, order.kind):
            self.special_orders += 1
        self._file(order)
        if self.open_value is not None:
            order.open_value = self.open_value
            self.open_value.add(order.sign, order.limit, order.leaves)

    def end(self, order: Order) -> None:
        assert self.live[order.place] is order
        self.remember(order.terms.id, order.order_id)
        self._unfile(order)
        if is_special(order.terms, order.kind):
            self.special_orders -= 1
        last = self.live.pop()
        if last is not order:
            self.live[order.place] = last
            last.place = order.place

    def amend(self, order: Order, terms: NewOrder) -> None:
        """A replace may move an order to another session."""
        self._unfile(order)
        order.terms = terms
        self._file(order)

    def of_session(self, session: str) -> list[Order]:
        if self._by_session is None:
            self._by_session = {}
            for order in self.live:
                self._file(order)
        return list(self._by_session.get(session, {}).values())

    def remember(self, id: str, order_id: int) -> None:
        self._by_id[id] = order_id

    def ended(self) -> dict[str, int]:
        known = self._by_id.items()
        return {id: order for id, order in known if id is not None and isinstance(order, int)}

    def _file(self, order: Order) -> None:
        if self._by_session is not None:
            self._by_session.setdefault(order.terms.session, {})[order.order_id] = order

    def _unfile(self, order: Order) -> None:
        if self._by_session is not None:
            del self._by_session[order.terms.session][order.order_id]
