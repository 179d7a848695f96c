# Compiled by mypyc.
"""The rules for hidden orders and pegs: their prices, their priority and their cancels."""

from typing import Final, final

from pegboard.audit.rules.findings import Breach
from pegboard.audit.rules.orders import PARKED, Hidden, Order
from pegboard.audit.rules.prices import View
from pegboard.audit.rules.search import Search
from pegboard.audit.rules.state import Stock
from pegboard.audit.rules.trades import Party
from pegboard_core.model.messages import Liquidity, OrderType
from pegboard_core.model.prices import DOLLAR, dollars


@final
class Judgment:
    """What was found, or else why the records leave doubt."""

    def __init__(self, breach: Breach | None = None, doubt: str = "") -> None:
        self.breach = breach
        self.doubt = doubt


_SOUND: Final = Judgment()


def _found(check: str, problem: str) -> Judgment:
    return Judgment((check, problem))


def _shown(rank: int) -> str:
    return "no price" if rank == PARKED else dollars(abs(rank))


def check_claims(taker: Party, maker: Party, view: View, other: View) -> Breach | None:
    """The NBBO and the signals that a fill reports are those that the inputs give."""
    bids, asks = (view, other) if view.sign > 0 else (other, view)
    for fill in (taker.fill, maker.fill):
        bid, ask = fill.nbb or 0, fill.nbo or 0
        if bid != view.bid or ask != view.ask:
            claimed = f"{dollars(bid)} x {dollars(ask)}"
            true = f"{dollars(view.bid)} x {dollars(view.ask)}"
            return "nbbo", f"{taker.deed()} with the NBBO given as {claimed}; it was {true}"
        if fill.unstable_bid != bids.unstable or fill.unstable_ask != asks.unstable:
            return (
                "signal",
                f"{taker.deed()}, and its report is wrong about which side was unstable",
            )
    return None


def judge_price(stock: Stock, taker: Party, maker: Party, takes: View, makes: View) -> Judgment:
    """A trade is within the taker's reach, and at the maker's price or by its discretion."""
    breach = (
        _check_taker(taker, takes)
        or _check_recheck(taker, takes)
        or _check_trade_now(taker, maker, takes)
        or _check_retail(taker, maker, takes)
    )
    if breach is not None:
        return Judgment(breach)
    if maker.fill.displayed:
        return _SOUND
    return _judge_maker(stock, taker, maker, takes, makes)


def _price_check(order: Order) -> str:
    """The check that an order breaks by trading at a price that is not its own."""
    if order.terms.type is OrderType.FIXED_MIDPOINT_PEG:
        return "fixed_midpoint"
    return "peg_price" if order.pegged else "sliding"


def _check_taker(taker: Party, view: View) -> Breach | None:
    order = taker.order
    rank, reach = order.sign * taker.fill.last_price, view.reach(order)
    if not order.hides() or taker.fill.liquidity is Liquidity.TRADE_NOW:
        return None
    if view.is_idle(order):
        return _price_check(order), f"{taker.deed()} in a locked or crossed market"
    if rank > reach:
        check = "discretion" if order.has_discretion else _price_check(order)
        return check, f"{taker.deed()}, and reaches {_shown(reach)}"
    return None


def _judge_maker(stock: Stock, taker: Party, maker: Party, takes: View, view: View) -> Judgment:
    order = maker.order
    rank, resting = order.sign * maker.fill.last_price, view.resting(order)
    if view.is_idle(order):
        problem = f"{maker.deed()} in a locked or crossed market"
        return _found(_price_check(order), problem)
    if rank == resting:
        return _SOUND
    problem = f"{maker.deed()}, and rests at {_shown(resting)}"
    needed = -takes.reach(taker.order)
    if order.has_discretion and rank > resting and needed > resting:
        furthest = view.discretion(order)
        if rank > furthest:
            state = "while its side is unstable" if view.unstable else f"past {_shown(furthest)}"
            return _found("discretion", f"{problem}, with no discretion {state}")
        if rank != needed:
            return _found("discretion", f"{problem}; the taker reaches {_shown(needed)}")
        return _SOUND
    if order.min_qty and rank < resting:
        # A minimum that is held back trades at the price of the hidden order that it crosses.
        search = Search(stock.hidden(-order.sign), takes, -rank, None)
        while (other := search.next()) is not None:
            if search.rank == -rank and other.entered < order.entered:
                return _SOUND
        if search.gave_up:
            return Judgment(doubt="crowded")
    return _found(_price_check(order), problem)


def _check_recheck(taker: Party, view: View) -> Breach | None:
    order = taker.order
    if taker.fill.liquidity is not Liquidity.RECHECK:
        return None
    if order.has_discretion and view.unstable:
        return "discretion", f"{taker.deed()} by Book Recheck while its side was unstable"
    if not order.hides():
        reason = "though it is displayed"
    elif view.crossed:
        reason = "in a crossed market"
    elif view.before_2022 and order.terms.type is OrderType.PRIMARY_PEG:
        reason = "which a Primary Peg did not have before 2022-04"
    elif view.before_2022 and not PARKED < view.midpoint <= view.reach(order):
        reason = "without reaching the midpoint"
    else:
        return None
    return "recheck", f"{taker.deed()} by Book Recheck, {reason}"


def _check_trade_now(taker: Party, maker: Party, view: View) -> Breach | None:
    order, role = taker.order, taker.fill.liquidity
    post_only = is_post_only(maker.order)
    if role is Liquidity.RECHECK and post_only and not order.has_trade_now():
        return "trade_now", f"{taker.deed()} from a Post Only order, without Trade Now"
    if role is not Liquidity.TRADE_NOW:
        return None
    rank = order.sign * taker.fill.last_price
    if not (order.hides() and order.has_trade_now()) or view.is_idle(order):
        reason = "which it may not use"
    elif not post_only or maker.order.posted or maker.order.rank != -rank:
        reason = "from an order that is not a new Post Only order at its limit"
    elif rank != view.resting(order):
        reason = f"and rests at {_shown(view.resting(order))}"
    else:
        return None
    return "trade_now", f"{taker.deed()} by Trade Now, {reason}"


def is_post_only(order: Order) -> bool:
    return order.terms.post_only and abs(order.rank) >= DOLLAR


def _check_retail(taker: Party, maker: Party, view: View) -> Breach | None:
    retail = taker.order.terms.retail
    if taker.order.terms.type is OrderType.RETAIL_LIQUIDITY:
        return "retail", f"{taker.deed()} as the taker, though it provides retail liquidity"
    if maker.order.terms.type is OrderType.RETAIL_LIQUIDITY and not retail:
        return "retail", f"{maker.deed()} with an order that is not retail"
    at_midpoint = view.sign * taker.fill.last_price == view.midpoint
    whole = maker.order.is_exact() and maker.order.leaves >= view.market.lot
    if retail and view.before_2022 and not at_midpoint and (whole or not maker.fill.displayed):
        return "retail", f"{taker.deed()}, neither at the midpoint nor from a displayed odd lot"
    return None


def check_opening_price(party: Party, away: View) -> Breach | None:
    """A peg takes part in the opening at the price that the away quotes give it to rest at."""
    order = party.order
    fixed = order.terms.type is OrderType.FIXED_MIDPOINT_PEG
    rank = away.slid(order, min(order.rank, away.midpoint)) if fixed else away.resting(order)
    if order.pegged and order.sign * party.fill.last_price > rank:
        return "peg_price", f"{party.deed()} in the opening, and rests at {_shown(rank)}"
    return None


def _excuse(stock: Stock, active: Order, other: Order, rank: int, view: View) -> Judgment | None:
    """Why `other`, at `rank`, may not have traded with `active`. None if nothing explains it."""
    if view.is_idle(other) or other.minimum() > active.leaves:
        return _SOUND
    if other.min_qty:
        if active.posted:  # a reserve order rechecks with its hidden shares alone
            return Judgment(doubt="reserve")
        crossed = Search(stock.hidden(active.sign), view, 1 - rank, None)
        if crossed.next() is not None or crossed.gave_up:
            return Judgment(doubt="minimum")
    terms = other.terms
    may_all_be_displayed = other.leaves <= (terms.max_floor or 0) + (terms.display_range or 0)
    if may_all_be_displayed and other.sign * other.price != rank:
        return Judgment(doubt="reserve")
    return None


def judge_priority(stock: Stock, taker: Party, maker: Party, takes: View, makes: View) -> Judgment:
    """No hidden order that could trade rests at a better price than the maker's."""
    order = maker.order
    rank = order.sign * maker.fill.last_price
    if not maker.fill.displayed:
        # A minimum that is held back keeps its rank, and discretion comes after all that rest.
        resting = makes.resting(order)
        rank = resting if resting >= rank else rank - 1
    search, doubt = Search(stock.hidden(order.sign), makes, rank + 1, taker.order), ""
    while (other := search.next()) is not None:
        if other is not order:
            excuse = _excuse(stock, taker.order, other, search.rank, takes)
            if excuse is None:
                passed = f"{other.name()}, hidden at {_shown(search.rank)}"
                return _found("hidden_priority", f"{maker.deed()} ahead of {passed}")
            doubt = doubt or excuse.doubt
    return Judgment(doubt="crowded" if search.gave_up else doubt)


def judge_post_only(stock: Stock, order: Order, own: View, opposite: View) -> Judgment:
    """A Post Only order is left at its limit only when no order with Trade Now can take it."""
    search, doubt = Search(stock.hidden(-order.sign), opposite, -order.rank, order), ""
    while (other := search.next()) is not None:
        if search.rank == -order.rank and other.has_trade_now():
            excuse = _excuse(stock, order, other, search.rank, own)
            if excuse is None:
                idle = f"{other.name()}, hidden at {_shown(search.rank)}"
                return _found("trade_now", f"{order.name()} was not taken by {idle}")
            doubt = doubt or excuse.doubt
    return Judgment(doubt="crowded" if search.gave_up else doubt)


def judge_fixed_cancel(order: Order, view: View) -> Judgment:
    if order.from_opening:
        return Judgment(doubt="opening")
    if view.keeps(order):
        return _found("fixed_midpoint", f"{_fixed(order, view)}, was canceled needlessly")
    return _SOUND


def overdue_fixed_peg(side: Hidden, view: View) -> Order | None:
    """If the highest and the lowest of a ladder may stay, so may all between them."""
    for ladder in side.ladders:
        if ladder.kind is OrderType.FIXED_MIDPOINT_PEG:
            for order in (ladder.orders[-1], ladder.orders[0]):
                if not view.keeps(order):
                    return order
    return None


def missed_cancel(order: Order, view: View) -> Breach:
    return "fixed_midpoint", f"{_fixed(order, view)}, was not canceled"


def _fixed(order: Order, view: View) -> str:
    nbbo = f"{dollars(view.bid)} x {dollars(view.ask)}"
    return f"{order.name()}, fixed at {_shown(order.rank)} with the NBBO now {nbbo}"
