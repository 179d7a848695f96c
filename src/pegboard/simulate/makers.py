# Compiled by mypyc.
"""Recorded displayed size as resting orders: a queue to join, and something to take.

As in the engine, this is written for bids, and a sell's prices are negated.
"""

from typing import Final, final

from pegboard.formats.tape import BOOK
from pegboard.simulate.sender import Sender
from pegboard_core.model.messages import Cancel, Replace, Tif
from pegboard_matcher.engine.book.market import NOWHERE
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.rules import sliding
from pegboard_matcher.engine.rules.admission import why_rejected

# Stands for the venue of a print that shows no size at the price, as an off-exchange one does not.
_ELSEWHERE: Final = ""


@final
class QuotedSide:
    """One side of a symbol's recorded quotes, and the orders of BOOK's that stand for it.

    Each share quoted at the best price is resting, has been taken, or is missing from our book.
    """

    def __init__(self, sign: int) -> None:
        self.sign = sign
        # By venue.
        self._prices: dict[str, int] = {}
        self._sizes: dict[str, int] = {}
        # The best price, and all venues' shares there.
        self.price = NOWHERE
        self._size = 0
        # Oldest first, and their shares when last counted.
        self._orders: list[Order] = []
        self._resting = 0
        # The record will never show these shares going.
        self._taken_by_users = 0
        # The next quote of each print's venue will say what it has left.
        self._taken_by_prints: dict[str, int] = {}
        # Orders at prices that were once the best.
        self._out_of_sight: list[Order] = []
        self._was_refused = False

    def hear(self, venue: str, price: int, size: int, is_after_prints: bool) -> None:
        """`is_after_prints` says that this quote allows for all of its venue's prints so far."""
        self._count()
        if not size:
            price = NOWHERE
        was_at_best = self._prices.get(venue, NOWHERE) == self.price
        self._prices[venue], self._sizes[venue] = price, size
        if price < self.price and not was_at_best:
            return
        best, total = NOWHERE, 0
        for one, quoted in self._prices.items():
            if quoted > best:
                best, total = quoted, 0
            if quoted == best:
                total += self._sizes[one]
        if best != self.price:
            self._move_to(best)
        elif self._taken_by_users or self._taken_by_prints:
            self._allow_for(venue, max(0, self._size - total), is_after_prints)
        self._size = total

    def missing(self) -> int:
        """The quoted shares that neither rest nor have been taken. Below zero, too many rest."""
        self._count()
        left = self._size - self._taken_by_users
        if self._taken_by_prints:
            left -= sum(self._taken_by_prints.values())
        return max(0, left) - self._resting

    def resting(self) -> int:
        self._count()
        return self._resting

    def taken_by_print(self, venue: str, most: int) -> None:
        """Put down to this print up to `most` of the shares that have gone since `resting`."""
        shares = min(most, self._resting - _shares_of(self._orders))
        if shares:
            venue = venue if self._prices.get(venue, NOWHERE) == self.price else _ELSEWHERE
            self._taken_by_prints[venue] = self._taken_by_prints.get(venue, 0) + shares
            self._resting -= shares

    def taken_by_users(self, shares: int) -> None:
        """Missing shares have traded without ever resting."""
        self._taken_by_users += shares

    def trim(self, sender: Sender, coming_offer: int) -> None:
        """Cancel, from the back, what the record no longer shows and what the engine would move.

        `coming_offer` is that of an away quote that has yet to be sequenced.
        """
        view = sender.book.side(self.sign).view
        too_high = min(min(view.away_offer, coming_offer), view.band + 1)
        if self._out_of_sight:
            self._trim_out_of_sight(sender, min(too_high, self.price))
        if self.price >= too_high:
            self.withdraw_from(sender, too_high)
        excess = -self.missing()
        while excess > 0:
            last = self._orders[-1]
            # A halt refuses a replace.
            if excess >= last.leaves or sender.book.listing.halted:
                self._resting -= last.leaves
                _cancel(sender, last)
            else:
                self._resting -= excess
                sender.send(Replace(last.terms.symbol, last.terms.id, BOOK, last.qty - excess))
            excess = -self.missing()

    def withdraw_from(self, sender: Sender, price: int) -> bool:
        """Cancel every order at this price or above. False if there was none."""
        sent = sender.sent
        while self.price >= price and self.resting():
            self._resting -= self._orders[-1].leaves
            _cancel(sender, self._orders[-1])
        for order in self._out_of_sight:
            if order.leaves and order.limit >= price:
                _cancel(sender, order)
        return sender.sent > sent

    def add(self, sender: Sender, may_sweep: bool) -> None:
        """Rest the missing shares, at the back.

        Those that would trade with a user's order are no maker's. With `may_sweep` TAPE sends them,
        and otherwise they wait.
        """
        book, counts = sender.book, sender.counts
        side = book.side(self.sign)
        while self.price < side.view.away_offer and self.price <= side.view.band:
            shares = self.missing()
            if shares <= 0 or not sender.is_open():
                return
            id = f"M{counts.makers + 1}"
            terms = sender.order(id, BOOK, self.sign, shares, self.price, Tif.SYS)
            fault = why_rejected(book, terms)
            if fault is not None:
                if not self._was_refused:
                    self._was_refused = True
                    counts.refused[fault.code] += 1
                return
            if sender.plan(terms):
                taker = sender.sweep(self.sign, shares, self.price, False) if may_sweep else None
                shares = 0 if taker is None else sender.take_from_users(taker)
                if not shares:
                    return
                self._taken_by_users += shares
            elif self.price > sliding.highest_display(book, side):
                return
            else:
                counts.makers += 1
                self._resting += terms.qty
                sender.send(terms)
                order = book.find(BOOK, id)
                if isinstance(order, Order):
                    self._orders.append(order)

    def _count(self) -> None:
        """Whatever has gone that we did not cancel, and no print took, a user took."""
        shares = _shares_of(self._orders)
        self._taken_by_users += self._resting - shares
        self._resting = shares
        for order in self._orders:
            if not order.leaves:
                self._orders = [one for one in self._orders if one.leaves]
                break

    def _move_to(self, price: int) -> None:
        orders = self._out_of_sight + self._orders
        self._orders = [order for order in orders if order.limit == price]
        self._out_of_sight = [order for order in orders if order.limit != price]
        self.price, self._resting = price, _shares_of(self._orders)
        self._taken_by_users = 0
        self._taken_by_prints.clear()
        self._was_refused = False

    def _allow_for(self, venue: str, fall: int, is_after_prints: bool) -> None:
        """A fall in the size is first of the shares that have already gone from our book."""
        for one in (venue, _ELSEWHERE):
            taken = self._taken_by_prints.pop(one, 0)
            if taken > fall and not is_after_prints:
                self._taken_by_prints[one] = taken - fall
            fall = max(0, fall - taken)
        self._taken_by_users = max(0, self._taken_by_users - fall)

    def _trim_out_of_sight(self, sender: Sender, too_high: int) -> None:
        """A better bid hides those behind it, and does not cancel them. We keep the ones that are
        ahead of a user's order, which would otherwise jump the queue."""
        for order in reversed(self._out_of_sight):
            if order.leaves and (order.limit >= too_high or not _is_ahead_of_a_user(order)):
                _cancel(sender, order)
        self._out_of_sight = [order for order in self._out_of_sight if order.leaves]


def _shares_of(orders: list[Order]) -> int:
    shares = 0
    for order in orders:
        shares += order.leaves
    return shares


def _cancel(sender: Sender, order: Order) -> None:
    sender.send(Cancel(order.terms.symbol, order.terms.id, BOOK))


def _is_ahead_of_a_user(order: Order) -> bool:
    part = order.shown
    while part is not None and part.order.terms.member == BOOK:
        part = part.behind
    return part is not None
