"""What a user's strategy derives from."""

import datetime
from decimal import Decimal

from pegboard.api.reports import Report
from pegboard.backtests.account import Account
from pegboard.backtests.views import Quote, Trade, WorkingOrder
from pegboard_core.model.errors import PegboardError

_Price = Decimal | str | int | float
_Time = int | str | datetime.datetime | datetime.time | datetime.timedelta


class Strategy:
    """Override the callbacks that you need, and give an instance to `pegboard.backtest`.

    It hears only what a member could have heard by `time`. Its own `__init__` need not call ours.
    """

    member: str = "ME"
    # Set by the back-test. The long name keeps it out of a subclass's way.
    _pegboard_account: Account | None = None

    def on_start(self) -> None:
        """At the time of the market's first row, before anything is heard."""

    def on_quote(self, quote: Quote) -> None:
        """The best bid or offer, without our own orders, has changed."""

    def on_trade(self, trade: Trade) -> None:
        """A trade has been printed."""

    def on_report(self, report: Report) -> None:
        """Something happened to one of our orders. `position` and `orders` already show it."""

    def on_timer(self, name: str) -> None:
        """A timer is due."""

    def on_end(self) -> None:
        """The market has no more rows. What is sent now is still matched, but is not heard of."""

    @property
    def time(self) -> int:
        """The strategy's own clock, in nanoseconds since 1970."""
        return _account_of(self).time()

    def time_at(self, at: _Time) -> int:
        """A time such as `"15:59"` on the trading date, in the form that `time` has."""
        return _account_of(self).time_at("time_at", at)

    def order(
        self, symbol: str, side: str, qty: int, price: _Price | None = None, **fields: object
    ) -> str:
        """Send an order, and give its id.

        It takes any field of an input row, such as `type="d_limit"`, and a flag as `hidden=True`.
        An order that cannot be read raises `InputError`. One that breaks a rule gets a report.
        """
        row = {"symbol": symbol, "side": side, "qty": qty, "price": price, **fields}
        return _account_of(self).order(row)

    def cancel(self, id: str | int) -> None:
        _account_of(self).cancel(str(id))

    def replace(
        self,
        id: str | int,
        qty: int | None = None,
        price: _Price | None = None,
        *,
        offset: _Price | None = None,
        min_qty: int | None = None,
    ) -> None:
        """The order keeps its id. `qty` is the new total, filled shares included."""
        _account_of(self).replace(
            str(id), {"qty": qty, "price": price, "offset": offset, "min_qty": min_qty}
        )

    def timer(self, at: _Time, name: str = "") -> None:
        """Have `on_timer(name)` called at a time, or after a `timedelta`."""
        _account_of(self).timer(at, name)

    def position(self, symbol: str) -> int:
        """Shares bought less shares sold, by the reports heard so far."""
        return _account_of(self).position(symbol)

    def orders(self, symbol: str | None = None) -> list[WorkingOrder]:
        """Those sent and not yet heard to have ended, oldest first."""
        return _account_of(self).orders(symbol)


def _account_of(strategy: Strategy) -> Account:
    account = strategy._pegboard_account
    if account is None:
        raise PegboardError("the back-test has not started: do this in on_start, not in __init__")
    return account
