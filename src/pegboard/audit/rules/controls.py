# Compiled by mypyc.
"""The rules for which orders may be live, and for busts: sections 17 and 18 of the rule book."""

from array import array
from bisect import bisect_left
from typing import final

from pegboard.audit.rules.findings import Breach
from pegboard.audit.rules.orders import NO_LIMIT, Exposure, Order
from pegboard.audit.rules.state import Stock
from pegboard.audit.rules.trades import Party
from pegboard_core.model.messages import Bust, End, Event, RiskLimits, Settings, TradeBreak
from pegboard_core.model.prices import dollars


@final
class Admission:
    def __init__(self, day: Settings) -> None:
        self.suspended: set[str] = set()
        self._limits = {limits.member: limits for limits in day.risk_limits or []}
        self._most_special = day.max_special_orders

    def follow(self, stock: Stock, order: Order) -> None:
        """Count a new order toward its member's limits."""
        member = order.terms.member
        if order.is_special():
            stock.special_orders[member] = stock.special_orders.get(member, 0) + 1
        limits = self._limits.get(member)
        if limits is not None and limits.max_open_value is not None:
            order.exposure = stock.exposures.setdefault(member, Exposure())
            order.exposure.add(order, order.leaves)

    def check(self, stock: Stock, order: Order, new_limit: int | None) -> Breach | None:
        """An order has been accepted, or has entered afresh."""
        market, member = stock.market, order.terms.member
        if member in self.suspended:
            return "suspension", f"{order.name()} was accepted while its member was suspended"
        if market.halted or market.operator_halted:
            return "halt", f"{order.name()} was accepted during a halt"
        if new_limit is not None and new_limit % market.tick(new_limit):
            mpv = dollars(market.tick(new_limit))
            return "tick", f"{order.name()} was accepted at {dollars(new_limit)}; the MPV is {mpv}"
        most = self._most_special
        if most is not None and order.is_special() and stock.special_orders[member] > most:
            return "risk_limit", f"{order.name()} was accepted, over max_special_orders ({most:,})"
        limits = self._limits.get(member)
        return None if limits is None else _check_risk(stock, order, limits)

    def check_left_open(self, order: Order, closed: bool) -> Breach | None:
        if closed:
            return "close", f"{order.name()} was left open after the close"
        if order.terms.member in self.suspended:
            return "suspension", f"{order.name()} outlived a suspension"
        return None


def closes(event: Event, time: int, day: Settings) -> bool:
    """The end of the log fires no timer, but from engine version 3 the operator's close cancels."""
    if isinstance(event, End):
        return event.cause == "closed" and day.engine_version >= 3
    return time >= day.hours.closed


def _check_risk(stock: Stock, order: Order, limits: RiskLimits) -> Breach | None:
    # What an order with no limit is worth, a share.
    buy = stock.nbbo.ask() or stock.market.last_sale
    sell = stock.nbbo.bid() or stock.market.last_sale
    price = abs(order.limit_rank)
    if price == NO_LIMIT:
        price = buy if order.sign > 0 else sell
    qty, exposure = order.filled + order.leaves, order.exposure
    open_value = 0
    if exposure is not None:
        open_value = (
            exposure.value + exposure.unlimited_buys * buy + exposure.unlimited_sells * sell
        )
    if limits.max_order_qty is not None and qty > limits.max_order_qty:
        excess = f"for {qty:,} shares"
    elif limits.max_order_value is not None and qty * price > limits.max_order_value:
        excess = f"with a value of {dollars(qty * price)}"
    elif limits.max_open_value is not None and open_value > limits.max_open_value:
        excess = f"and brought the open value to {dollars(open_value)}"
    else:
        return None
    return "risk_limit", f"{order.name()} was accepted {excess}, over its member's limit"


@final
class Busts:
    """Any trade of the day may be busted, so 16 bytes are kept of each."""

    def __init__(self) -> None:
        self._ids = array("q")
        self._digests = array("q")
        self._busted: set[int] = set()

    def trade(self, first: Party, second: Party) -> None:
        buy, sell = (first, second) if first.order.sign > 0 else (second, first)
        fill, symbol = first.fill, first.report.symbol
        self._ids.append(fill.trade_id)
        self._digests.append(
            hash((symbol, fill.last_price, fill.last_qty, buy.order.order_id, sell.order.order_id))
        )

    def _digest(self, trade_id: int) -> int | None:
        place = bisect_left(self._ids, trade_id)
        return self._digests[place] if trade_id in self._ids[place : place + 1] else None

    def check(self, bust: TradeBreak, command: Event | None) -> Breach | None:
        trade_id = bust.trade_id
        claimed = hash((bust.symbol, bust.price, bust.qty, bust.buy_order_id, bust.sell_order_id))
        again = trade_id in self._busted
        self._busted.add(trade_id)
        if not (isinstance(command, Bust) and command.trade_id == trade_id):
            return "bust", f"trade {trade_id} was busted, and the operator had not asked"
        if self._digest(trade_id) != claimed:
            return "bust", f"the bust of trade {trade_id} matches no trade that was made"
        return ("bust", f"trade {trade_id} was busted twice") if again else None

    def check_done(self, command: Bust) -> Breach | None:
        trade_id = command.trade_id
        if trade_id not in self._busted and self._digest(trade_id) is not None:
            return "bust", f"trade {trade_id} was not busted, though the operator had asked"
        return None
