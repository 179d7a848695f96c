# Compiled by mypyc.
"""The rules for one trade. Each check sees the orders as they stood before it."""

from typing import final

from pegboard.audit.rules.findings import Breach
from pegboard.audit.rules.market import Market
from pegboard.audit.rules.orders import Order
from pegboard.audit.rules.state import Stock
from pegboard_core.model.messages import (
    Execution,
    Fees,
    Liquidity,
    MinQtyMode,
    OrderReport,
    OrderType,
    Settings,
    Side,
)
from pegboard_core.model.nbbo import lowest
from pegboard_core.model.prices import DOLLAR, dollars, format_fee


@final
class Party:
    """One order's part in a trade."""

    def __init__(self, order: Order, report: OrderReport, fill: Execution) -> None:
        self.order = order
        self.report = report
        self.fill = fill

    def took(self) -> bool:
        role = self.fill.liquidity
        return role is not Liquidity.ADDED and role is not Liquidity.OPENING

    def needs_whole_walk(self) -> bool:
        """Its minimum is met by all that it takes in one walk, 11.190(b)(11)(G)."""
        return self.took() and self.order.terms.min_qty_mode is MinQtyMode.COMPOSITE

    def deed(self) -> str:
        verb = "bought" if self.order.sign > 0 else "sold"
        fill = self.fill
        return f"{self.order.name()} {verb} {fill.last_qty:,} at {dollars(fill.last_price)}"


def check_trade(stock: Stock, first: Party, second: Party, day: Settings) -> list[Breach]:
    """The first party is the taker or, in the opening, the buyer."""
    fees = day.fees
    found = [
        _check_pair(first, second),
        _check_priority(stock, first, second),
        _check_post_only(first, fees),
    ]
    for party in (first, second):
        found += [_check_limit(party), _check_size(party), _check_minimum(party)]
        found.append(_check_fee(party, second, fees))
    breaches = _check_market(stock, stock.market, first, second, day)
    earlier = stock.earlier
    if breaches and earlier is not None and not _check_market(stock, earlier, first, second, day):
        breaches = []
    return breaches + [breach for breach in found if breach is not None]


def _check_market(
    stock: Stock, market: Market, first: Party, second: Party, day: Settings
) -> list[Breach]:
    breaches: list[Breach] = []
    price = first.fill.last_price
    if market.halted:
        breaches.append(("halt", f"{first.deed()} during a halt"))
    elif market.operator_halted:
        breaches.append(("halt", f"{first.deed()} during the operator's halt"))
    if price < market.lower or 0 < market.upper < price:
        band = market.lower if price < market.lower else market.upper
        breaches.append(("band", f"{first.deed()}, beyond the band at {dollars(band)}"))
    elif price < market.floor or 0 < market.ceiling < price:
        end = market.floor if price < market.floor else market.ceiling
        breaches.append(("collar", f"{first.deed()}, beyond the collar at {dollars(end)}"))
    if price < market.bid or 0 < market.ask < price:
        bid, ask = max(market.bid, stock.nbbo.our_bid), lowest(market.ask, stock.nbbo.our_ask)
        if not (first.order.terms.iso or 0 < ask < bid):
            quote = dollars(market.bid if price < market.bid else market.ask)
            breaches.append(("trade_through", f"{first.deed()}, through an away quote of {quote}"))
    seller = first if first.order.sign < 0 else second
    if market.restricted and seller.order.terms.side is Side.SHORT:
        bid = max(market.bid, seller.fill.nbb or 0)
        # A displayed one may stand where the bid has come to it. `quotes` checks how it got there.
        if price <= bid and not (seller.fill.displayed and not seller.took()):
            problem = f"{seller.deed()} short, not above the NBB of {dollars(bid)}"
            breaches.append(("short_sale", problem))
    if first.fill.liquidity is Liquidity.OPENING:
        breach = _check_opening(market, first, second, day)
        if breach is not None:
            breaches.append(breach)
    return breaches


def _check_opening(market: Market, buyer: Party, seller: Party, day: Settings) -> Breach | None:
    corrected = day.engine_version >= 2
    if 0 < market.ask < market.bid:
        return "opening", f"{buyer.deed()} in the opening, with the away market crossed"
    if not (market.bid and market.ask):
        if corrected and market.last_sale:
            return None
        lacking = "no last sale and " if corrected else ""
        return "opening", f"{buyer.deed()} in the opening, with {lacking}an away side missing"
    if corrected and day.rules == "pre-2022-04":
        midpoint = (market.bid + market.ask) // 2
        for party in (buyer, seller):
            order, fill = party.order, party.fill
            rested_hidden = not (order.queued or fill.displayed)
            if rested_hidden and order.sign * (fill.last_price - midpoint) > 0:
                problem = f"{party.deed()} in the opening, past the midpoint of {dollars(midpoint)}"
                return "opening", problem
    return None


def _check_pair(first: Party, second: Party) -> Breach | None:
    one, other = first.fill, second.fill
    opening = one.liquidity is Liquidity.OPENING and other.liquidity is Liquidity.OPENING
    if (
        first.order.sign == second.order.sign
        or one.last_price != other.last_price
        or one.last_qty != other.last_qty
        or not (opening or (first.took() and other.liquidity is Liquidity.ADDED))
    ):
        return "size", f"the two sides of a trade do not fit: {first.deed()}, {second.deed()}"
    return None


def _check_limit(party: Party) -> Breach | None:
    limit = party.order.limit
    if limit is not None and party.order.sign * (party.fill.last_price - limit) > 0:
        return "limit", f"{party.deed()}, beyond its limit of {dollars(limit)}"
    return None


def _check_size(party: Party) -> Breach | None:
    leaves, qty = party.order.leaves, party.fill.last_qty
    if not 0 < qty <= leaves or party.report.leaves != leaves - qty:
        return "size", f"{party.deed()}; it had {leaves:,}, and is left {party.report.leaves:,}"
    return None


def _check_minimum(party: Party) -> Breach | None:
    least = min(party.order.min_qty, party.order.leaves)
    if party.fill.last_qty < least and not party.needs_whole_walk():
        return "minimum", f"{party.deed()}, below its minimum of {least:,}"
    return None


def _check_priority(stock: Stock, taker: Party, maker: Party) -> Breach | None:
    """No displayed order is passed over, for a worse price, for hidden shares or for later ones."""
    role, order = taker.fill.liquidity, maker.order
    if role is not Liquidity.REMOVED and role is not Liquidity.RECHECK:
        return None
    ahead = stock.side(order.sign).first()
    # A minimum that is held back keeps its rank, and trades at a worse price.
    if ahead is None or ahead is order or order.min_qty:
        return None
    better = order.sign * (ahead.price - maker.fill.last_price)
    later = not maker.fill.displayed or order.since > ahead.since
    if better > 0 or (better == 0 and later):
        problem = f"{maker.deed()} ahead of {ahead.name()}, displayed at {dollars(ahead.price)}"
        return "displayed_priority", problem
    return None


def _check_post_only(taker: Party, fees: Fees) -> Breach | None:
    order, limit = taker.order, taker.order.limit
    if limit is None or not order.terms.post_only or not taker.took():
        return None
    # A signal may have moved a D-Limit below $1.00, where the instruction changes nothing.
    if min(limit, taker.report.limit or limit) < DOLLAR:
        return None
    dearest = fees.remove if fees.remove_displayed is None else fees.remove_displayed
    needed = max(fees.remove, dearest) + max(0, -fees.add_displayed, -fees.add_hidden)
    if order.sign * (limit - taker.fill.last_price) * DOLLAR < needed:
        problem = f"{taker.deed()} as the taker, within ${format_fee(needed)} of its limit"
        return "post_only", problem
    return None


def _check_fee(party: Party, maker: Party, fees: Fees) -> Breach | None:
    order, fill = party.order, party.fill
    resting = maker.order
    displayed = resting.displays and (maker.fill.displayed or resting.terms.max_floor is None)
    # In millionths of the value, if the schedule has a fee of this kind for below $1.00.
    sub_dollar: int | None = None
    if order.terms.retail or order.terms.type is OrderType.RETAIL_LIQUIDITY:
        rate = fees.retail
    elif fill.liquidity is Liquidity.OPENING:
        rate = fees.opening
    elif party.took() and displayed:
        rate = fees.remove if fees.remove_displayed is None else fees.remove_displayed
        sub_dollar = fees.sub_dollar_remove_displayed
    elif party.took():
        rate = fees.remove
    elif displayed:
        rate, sub_dollar = fees.add_displayed, fees.sub_dollar_add_displayed
    else:
        rate = fees.add_hidden
    if fill.last_price < DOLLAR:
        if sub_dollar is None:
            sub_dollar = fees.sub_dollar if rate > 0 else 0
        rate = sub_dollar * fill.last_price
    if fill.fee != rate * fill.last_qty:
        paid, due = format_fee(fill.fee), format_fee(rate * fill.last_qty)
        return "fee", f"{party.deed()} for a fee of ${paid}, and the schedule gives ${due}"
    return None
