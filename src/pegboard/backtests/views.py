"""What a strategy is shown. Times are the exchange's, in nanoseconds since 1970."""

from dataclasses import dataclass
from decimal import Decimal

from pegboard.api.frozen import quick_maker


@dataclass(frozen=True, slots=True)
class Quote:
    """The national best bid and offer, without the strategy's own orders."""

    time: int
    symbol: str
    # None for an empty side.
    bid: Decimal | None
    ask: Decimal | None


@dataclass(frozen=True, slots=True)
class Trade:
    """A recorded print, or a trade on our book that no print stands for."""

    time: int
    symbol: str
    price: Decimal
    qty: int
    venue: str
    # A recorded print's sale conditions.
    conditions: str


@dataclass(frozen=True, slots=True, kw_only=True)
class WorkingOrder:
    """An order of the strategy's that has not ended, as far as the strategy has heard."""

    id: str
    member: str
    symbol: str
    side: str
    type: str
    # Its limit. For a D-Limit, the one in force.
    price: Decimal | None
    qty: int
    leaves: int
    filled_qty: int
    # `open`, or while a request is unanswered `pending_new`, `pending_cancel` or `pending_replace`.
    status: str
    # The displayed shares ahead of it at its price. None until it is heard to rest.
    ahead: int | None


make_quote = quick_maker(Quote)
make_trade = quick_maker(Trade)
make_working_order = quick_maker(WorkingOrder)
