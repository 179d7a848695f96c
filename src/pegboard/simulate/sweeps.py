# Compiled by mypyc.
"""Takes users' protected quotes before the recorded market locks, crosses or trades through them.

That is what Regulation NMS, Rules 610(d) and 611, asks of the other venues. As in the engine, this
is written for bids, and a sell's prices are negated.
"""

from typing import Final

from pegboard.formats.tape import is_recorded_member
from pegboard.simulate.makers import QuotedSide
from pegboard.simulate.sender import Sender
from pegboard_core.model.messages import Print
from pegboard_core.model.prices import LOWEST_PRICE, MAX_PRICE
from pegboard_matcher.engine.book.market import NOWHERE
from pegboard_matcher.engine.book.side import BookSide

# The sale conditions of prints that are late, were priced by something other than the market of
# their time, settle unusually, come from an auction or only repeat an official price.
_NOT_AT_THE_MARKET: Final = "BCHLMNOPQRUVWXZ45679"


def sweep(sender: Sender, makers: QuotedSide, price: int, most: int) -> int:
    """Until users have no protected bid at `price` or above, or `most` shares have traded.

    `makers` are those of the bids' side. Gives the shares.
    """
    side, swept = sender.book.side(makers.sign), 0
    while side.protected >= price and swept < most:
        bid, size = _users_protected_bid(side, price)
        if bid == NOWHERE:
            break
        # As a real one, it is for the size shown. Hidden orders ahead make more of them needed.
        order = sender.sweep(-makers.sign, min(size, most - swept), -side.view.on_mpv(bid), True)
        if order is None:
            break
        if makers.withdraw_from(sender, bid):
            continue
        shares = sender.take_from_users(order)
        if not shares:
            break
        swept += shares
    return swept


def is_at_the_market(trade: Print, round_lot: int) -> bool:
    """Whether it shows that someone would trade at its price at its time."""
    if trade.qty <= 0 or not LOWEST_PRICE <= trade.price <= MAX_PRICE:
        return False
    conditions = trade.conditions
    for code in conditions:
        if code in _NOT_AT_THE_MARKET:
            return False
    # Odd lots and extended hours aside, what sets no last sale was later corrected or canceled.
    return trade.last_sale or trade.qty < round_lot or "I" in conditions or "T" in conditions


def _users_protected_bid(side: BookSide, lowest: int) -> tuple[int, int]:
    """The best price at which users' displayed shares add up to a round lot, and those shares."""
    shares = 0
    for level in reversed(side.displayed.at_or_above(lowest)):
        for part in level.parts():
            if not is_recorded_member(part.order.terms.member):
                shares += part.qty
        if shares >= side.view.listing.round_lot:
            return level.limit, shares
    return NOWHERE, 0
