# Compiled by mypyc.
"""Works out the market at the moment of a trade or a cancel, and has the hidden rules judge it.

Our own quote is published only when a step is done, so within one it is worked out from the orders.
"""

from typing import Final, final

from pegboard.audit.rules import hidden
from pegboard.audit.rules.findings import Breach, Coverage
from pegboard.audit.rules.hidden import Judgment
from pegboard.audit.rules.market import Market
from pegboard.audit.rules.orders import PARKED, Order
from pegboard.audit.rules.prices import Tops, View
from pegboard.audit.rules.state import Stock
from pegboard.audit.rules.trades import Party
from pegboard_core.model.messages import Liquidity, OrderType, Settings

# The most moments that are kept for one order's rechecks.
_MOMENTS: Final = 16


@final
class HiddenJudge:
    def __init__(self, day: Settings, coverage: dict[str, Coverage]) -> None:
        self._day = day
        self._prices = coverage["hidden_prices"]
        self._priority = coverage["hidden_priority"]
        self._cancels = coverage["fixed_midpoint_cancels"]
        self._trade_now = coverage["trade_now"]
        # Our quote when the latest Post Only order or Fixed Midpoint Peg entered.
        self._at_entry = Tops(0, 0, 0, 0)
        # The order that last rechecked, when, and our quote then. It holds still for the walk.
        self._walker: Order | None = None
        self._walk_time = 0
        self._at_walk: list[Tops | None] = []

    def enter(self, stock: Stock, order: Order, time: int) -> None:
        order.rank, order.slid = order.limit_rank, False
        fixed = order.terms.type is OrderType.FIXED_MIDPOINT_PEG
        if fixed or order.terms.post_only:
            self._at_entry = stock.published_tops()
        if fixed:
            order.from_opening = stock.doubt == "opening"
            if not order.from_opening:
                view = View(order.sign, stock.market, self._at_entry, self._day, time)
                order.at_midpoint = view.midpoint <= order.limit_rank
                order.rank = min(view.midpoint, order.limit_rank)

    def after_opening(self, stock: Stock, fixed: Order, time: int) -> None:
        """A Fixed Midpoint Peg that outlives the opening has the one price at which it may."""
        view = View(fixed.sign, stock.market, stock.published_tops(), self._day, time)
        midpoint = view.far if view.crossed else view.midpoint
        fixed.rank = min(midpoint, fixed.limit_rank)
        fixed.at_midpoint = midpoint < fixed.limit_rank
        # The midpoint may have been at its limit then, or have come to it since.
        fixed.from_opening = midpoint == fixed.limit_rank

    def trade(self, stock: Stock, taker: Party, maker: Party, time: int) -> list[Breach]:
        priced = taker.order.hides() or maker.order.hides()
        if taker.fill.liquidity is Liquidity.OPENING:
            stock.doubt = "opening"
            return self._opening(stock, [taker, maker], time) if priced else []
        rivals = stock.hidden(maker.order.sign).count - (maker.order.ladder is not None)
        contested = rivals > 0 and taker.fill.liquidity is not Liquidity.TRADE_NOW
        if taker.fill.liquidity is Liquidity.REMOVED and not (priced or contested):
            return []
        price, priority = self._judge_trade(stock, taker, maker, time, contested)
        if priced:
            self._prices.count(price.doubt)
        if contested:
            self._priority.count(priority.doubt)
        breach = price.breach or priority.breach
        return [] if breach is None else [breach]

    def _judge_trade(
        self, stock: Stock, taker: Party, maker: Party, time: int, contested: bool
    ) -> tuple[Judgment, Judgment]:
        """Where the records allow several moments, a trade need be right at only one."""
        verdicts = []
        for market, tops in self._moments(stock, taker, time):
            if tops is None:
                doubt = Judgment(doubt=stock.doubt or "reserve")
                if len(self._at_walk) > _MOMENTS and taker.order is self._walker:
                    doubt = Judgment(doubt="crowded")
                return doubt, doubt
            takes = self._view(taker, market, tops, time)
            makes = self._view(maker, market, tops, time)
            price = hidden.judge_price(stock, taker, maker, takes, makes)
            if price.breach is None:
                price = Judgment(hidden.check_claims(taker, maker, takes, makes), price.doubt)
            priority = Judgment()
            if contested:
                priority = hidden.judge_priority(stock, taker, maker, takes, makes)
            if price.breach is None and priority.breach is None:
                return price, priority
            verdicts.append((price, priority))
        return verdicts[0]

    def _moments(self, stock: Stock, taker: Party, time: int) -> list[tuple[Market, Tops | None]]:
        markets = stock.markets()
        if taker.fill.liquidity is not Liquidity.RECHECK:
            tops = None if stock.doubt == "opening" else stock.published_tops()
            return [(market, tops) for market in markets]
        # No report says whether this goes on with the order's last walk, or starts another.
        if taker.order is not self._walker or time != self._walk_time:
            self._walker, self._walk_time, self._at_walk = taker.order, time, []
        if len(self._at_walk) < _MOMENTS:
            self._at_walk += [stock.current_tops(market) for market in markets]
        else:
            self._at_walk[_MOMENTS:] = [stock.current_tops(markets[0]), None]
        return [(market, tops) for tops in self._at_walk for market in markets]

    def _view(self, party: Party, market: Market, tops: Tops, time: int) -> View:
        """At the instant that a signal ends, a fill may come just before that or just after."""
        sign, fill = party.order.sign, party.fill
        before = fill.unstable_bid if sign > 0 else fill.unstable_ask
        return View(sign, market, tops, self._day, time - before)

    def _opening(self, stock: Stock, parties: list[Party], time: int) -> list[Breach]:
        self._prices.count("")
        breaches = []
        for party in parties:
            found = [
                hidden.check_opening_price(
                    party, View(party.order.sign, market, Tops(0, 0, 0, 0), self._day, time)
                )
                for market in stock.markets()
            ]
            if found[0] is not None and found[-1] is not None:
                breaches.append(found[0])
        return breaches

    def post_only(self, stock: Stock, order: Order, time: int) -> Breach | None:
        """What is left of a Post Only order comes to rest."""
        sign, market, tops = order.sign, stock.market, self._at_entry
        if order.slid or not hidden.is_post_only(order) or not stock.hidden(-sign).count:
            return None
        judgment = Judgment(doubt="opening")
        if stock.doubt != "opening":
            own = View(sign, market, tops, self._day, time)
            opposite = View(-sign, market, tops, self._day, time)
            judgment = hidden.judge_post_only(stock, order, own, opposite)
        self._trade_now.count(judgment.doubt)
        return judgment.breach

    def fixed_cancel(self, stock: Stock, order: Order, time: int) -> Breach | None:
        """The exchange has canceled a Fixed Midpoint Peg for the state of the market."""
        judgment = Judgment()
        # One that found no midpoint on entry has no price, and must go.
        for market in [] if order.rank == PARKED else stock.markets():
            tops = stock.current_tops(market)
            if tops is None:
                judgment = Judgment(doubt=stock.doubt or "reserve")
                break
            judgment = hidden.judge_fixed_cancel(
                order, View(order.sign, market, tops, self._day, time)
            )
            if judgment.breach is None:
                break
        self._cancels.count(judgment.doubt)
        return judgment.breach

    def settled(self, stock: Stock, time: int) -> Breach | None:
        """A step is done. An order is found once, and is then no longer followed."""
        tops, stock.moved = stock.published_tops(), False
        for sign in (1, -1):
            view = View(sign, stock.market, tops, self._day, time)
            order = hidden.overdue_fixed_peg(stock.hidden(sign), view)
            if order is not None:
                stock.unhide(order)
                return hidden.missed_cancel(order, view)
        return None
