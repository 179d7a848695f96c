"""An order, from its acceptance to its end."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import i64, mypyc_attr

from pegboard_core.model.messages import MinQtyMode, NewOrder, OrderType, Side, Tif
from pegboard_core.model.prices import DOLLAR
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.open_value import OpenValue
from pegboard_matcher.engine.book.queues import Part
from pegboard_matcher.engine.order_types import Kind

if TYPE_CHECKING:
    from pegboard_matcher.engine.book.cohorts import Cohort


def is_immediate(terms: NewOrder) -> bool:
    return terms.tif is Tif.IOC or terms.tif is Tif.FOK or terms.type is OrderType.MARKET


def is_special(terms: NewOrder, kind: Kind) -> bool:
    """Whether it counts toward `max_special_orders`. No replace can change that."""
    is_plain = not (kind.pegged or terms.hidden) and terms.max_floor is None and terms.stp is None
    return not is_plain and not is_immediate(terms)


@final
@mypyc_attr(acyclic=True)  # see `Book.__del__`
class Order:
    def __init__(self, terms: NewOrder, kind: Kind, order_id: int) -> None:
        # As entered, or as last replaced. What trading changes is in the fields below.
        self.terms = terms
        self.kind = kind
        self.order_id = order_id
        # The same as reports hold it. Compiled code would make a new object for each.
        self.reported_id: int | None = order_id
        self.sign: i64 = 1 if terms.side is Side.BUY else -1
        self.short = terms.side is Side.SHORT
        self.qty = terms.qty
        self.filled = 0
        self.leaves = terms.qty
        self.min_qty = terms.min_qty or 0
        self.offset = self.sign * (terms.offset or 0)
        # The limit in force, which for a D-Limit may be short of the one in `terms`.
        self.limit = signed_limit(terms.price, self.sign)
        # The book's stamp at entry.
        self.entry = 0
        # Its place among its blotter's live orders.
        self.place = 0
        self.shown: Part | None = None
        self.hidden: Part | None = None
        # Where it was last displayed, even if those shares are gone.
        self.shown_price = NOWHERE
        # For a fixed midpoint peg: it was ranked at the midpoint, not at a lower limit.
        self.at_midpoint = False
        self.cohort: Cohort | None = None
        # Its blotter's, if that keeps one. So `leaves` and `limit` change only through methods.
        self.open_value: OpenValue | None = None

    def set_leaves(self, leaves: int) -> None:
        if self.open_value is not None:
            self.open_value.add(self.sign, self.limit, leaves - self.leaves)
        self.leaves = leaves

    def set_limit(self, limit: int) -> None:
        if self.open_value is not None:
            self.open_value.add(self.sign, self.limit, -self.leaves)
            self.open_value.add(self.sign, limit, self.leaves)
        self.limit = limit

    def minimum(self) -> int:
        """The minimum in force, 11.190(b)(11)."""
        return min(self.min_qty, self.leaves)

    def needs_each_to_meet_minimum(self) -> bool:
        return self.terms.min_qty_mode is not MinQtyMode.COMPOSITE

    def cancels_remainder(self, leaves: int) -> bool:
        return 0 < leaves < self.min_qty and self.terms.min_qty_mode is MinQtyMode.CANCEL_REMAINING

    def owner(self) -> str:
        """Equal for two orders that may not trade with each other, 11.190(e). Empty for none."""
        terms = self.terms
        return "" if terms.stp is None else f"{len(terms.member)} {terms.member}{terms.stp_group}"

    def displays(self) -> bool:
        return self.kind.needs_price and not self.terms.hidden

    def is_post_only(self) -> bool:
        """11.190(b)(20)(A): below $1.00 the instruction changes nothing."""
        return self.terms.post_only and self.sign * self.limit >= DOLLAR

    def trades_now(self) -> bool:
        """11.190(b)(21): optional on a peg; any other hidden shares always have it."""
        return self.terms.trade_now or not self.kind.pegged

    def best_price(self) -> int:
        shown, hidden = self.shown, self.hidden
        return max(
            NOWHERE if shown is None else shown.price(),
            NOWHERE if hidden is None else hidden.price(),
        )


def signed_limit(price: int | None, sign: i64) -> int:
    return BEYOND if price is None else sign * price


def entry_of(order: Order) -> int:
    return order.entry
