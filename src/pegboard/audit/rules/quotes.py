# Compiled by mypyc.
"""The rules for what is displayed."""

from pegboard.audit.rules.findings import Breach
from pegboard.audit.rules.market import Market
from pegboard.audit.rules.orders import Order
from pegboard.audit.rules.state import Displayed, Stock
from pegboard_core.model.messages import Side
from pegboard_core.model.prices import LOWEST_PRICE, dollars


def check_display(stock: Stock, order: Order, advances: bool) -> Breach | None:
    """An order comes to a displayed price. One that gives way may still be at an away quote."""
    breach = _check_display(stock.market, order, advances)
    earlier = stock.earlier
    if breach is not None and earlier is not None:
        return _check_display(earlier, order, advances)
    return breach


def _check_display(market: Market, order: Order, advances: bool) -> Breach | None:
    away = market.ask if order.sign > 0 else market.bid
    if not away or order.sign * (order.price - away) < 0:
        return None
    if order.sign > 0 and order.price == LOWEST_PRICE:  # there is no price to slide to
        return None
    deed = f"{order.name()} was displayed at {dollars(order.price)}"
    if market.restricted and order.terms.side is Side.SHORT:
        return "short_sale", f"{deed}, not above the away bid of {dollars(away)}"
    return ("locking_quote", f"{deed}, at an away quote of {dollars(away)}") if advances else None


def check_book(stock: Stock) -> list[Breach]:
    """When a step is done: the levels are the orders', and the quote is the levels'."""
    breaches: list[Breach] = []
    quote, lot = stock.quote, stock.market.lot
    _check_levels(stock.bids, breaches)
    _check_levels(stock.asks, breaches)
    _check_quote(stock.bids, quote.bid or 0, quote.bid_size or 0, lot, breaches)
    _check_quote(stock.asks, quote.ask or 0, quote.ask_size or 0, lot, breaches)
    if stock.bids.ranks and stock.asks.ranks:
        bid, ask = stock.bids.ranks[-1], -stock.asks.ranks[-1]
        if bid >= ask:
            problem = f"our displayed book is {dollars(bid)} x {dollars(ask)}"
            breaches.append(("locking_quote", problem))
    return breaches


def _check_levels(side: Displayed, breaches: list[Breach]) -> None:
    for price in side.touched:
        level = side.levels.get(price)
        if level is None:
            continue
        if not level.shares <= level.published <= level.shares + side.vague:
            problem = (
                f"{level.published:,} shares are published at {dollars(price)}, where orders"
                f" display {level.shares:,}"
            )
            breaches.append(("quote", problem))
        if not (level.published or level.orders or level.reserves):
            side.drop(price)
    side.touched.clear()
    side.changed = False


def _check_quote(side: Displayed, price: int, size: int, lot: int, breaches: list[Breach]) -> None:
    protected, shares, _ = side.published(lot)
    if protected != price or shares != size:
        name = "bid" if side.sign > 0 else "offer"
        problem = (
            f"our {name} is {size:,} at {dollars(price)}, and the displayed book gives"
            f" {shares:,} at {dollars(protected)}"
        )
        breaches.append(("quote", problem))
