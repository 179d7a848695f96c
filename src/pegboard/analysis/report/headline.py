"""The top of the page, as plain text: what it counts, how its day was made, and the totals."""

from decimal import Decimal

from pegboard.analysis.outcomes import Sum
from pegboard.analysis.report.charts import cents
from pegboard.analysis.report.facts import Facts
from pegboard.formats.contents import counted
from pegboard_core.model.messages import Settings
from pegboard_core.model.prices import DOLLAR, format_fee
from pegboard_core.model.times import time_of_day


def title(facts: Facts, settings: Settings) -> str:
    member = facts.scope.member
    if member is None:
        return f"The trading day of {settings.date}"
    return f"{member or 'Orders with no member'} on {settings.date}"


def notes(facts: Facts, settings: Settings, ended: bool) -> list[str]:
    scope = facts.scope
    symbols = len(facts.symbols if scope.member is None else facts.ordered_in)
    what = [counted(symbols, "symbol") if scope.symbol is None else f"{scope.symbol} only"]
    what.append(f"rules of {settings.rules}")
    if facts.busts:
        what.append(f"net of {counted(facts.busts, 'busted trade')}")
    if not ended:
        what.append("THE DAY HAS NOT ENDED: this is only as far as it has got")
    how = [
        f"takers: {settings.takers}",
        f"makers: {settings.makers}",
        f"sweeps: {'on' if settings.sweeps else 'off'}",
        f"signal: {settings.signal}",
    ]
    if facts.signals:
        how[-1] += f", with {counted(facts.signals, 'signal')} in the input"
    if facts.recorded_books:
        how.append(f"recorded book: {', '.join(sorted(facts.recorded_books))}")
    if scope.member is None and any(map(scope.counts, facts.recorded_books)):
        how.append("no user sent an order, so the figures are that book's")
    return [" · ".join(what), " · ".join(how), *_left_out(facts)]


def totals(facts: Facts) -> dict[str, str]:
    total, account = facts.by_type.total, facts.account
    trading = total.trading
    figures = {}
    if account is not None:
        figures["P&L"] = money(account.latest)
        if account.at_close != account.latest:
            figures[f"P&L at {time_of_day(account.close)[:5]}"] = money(account.at_close)
        figures["drawdown"] = money(None if account.latest is None else account.drawdown)
    figures |= {
        "orders": f"{total.orders:,}",
        "rejected": f"{total.rejected:,}",
        "fills": f"{facts.trades:,}",
        "shares": f"{facts.shares:,}",
        "value": f"${facts.value / DOLLAR:,.0f}",
    }
    if account is None:
        figures["effective spread"] = _per_share(trading.effective_spread)
        figures["price improvement"] = _per_share(trading.improvement)
    else:
        figures["fill rate"] = f"{trading.shares / total.ordered:.1%}" if total.ordered else "none"
    return figures | {"fees less rebates": money(trading.fees)}


def money(amount: int | None) -> str:
    """From 1e-12 dollars, to the nearest cent. None is the P&L of shares that have no mark."""
    if amount is None:
        return "no mark"
    return f"${Decimal(format_fee(amount)):z,.2f}".replace("$-", "-$")


def _per_share(measured: Sum) -> str:
    each = cents(measured)
    return "none" if each is None else f"{each:.2f}¢"


def _left_out(facts: Facts) -> list[str]:
    others = facts.other_orders
    if facts.scope.member is not None or not others:
        return []
    note = (
        f"The figures leave out the recorded market ({', '.join(sorted(others))}):"
        f" {counted(sum(others.values()), 'order')}, and {counted(facts.other_trades, 'trade')}"
        " among those orders."
    )
    return [note if facts.by_type.total.orders else f"{note} Nobody else sent an order."]
