"""Where an order rests, and how far it reaches. A `limit` of BEYOND is none."""

from enum import Enum

from pegboard_core.model import reasons
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE, View
from pegboard_matcher.engine.order_types import Discretion, Kind, Peg


def displayed_price(view: View, own_offer: int) -> int:
    """Display-price sliding, 11.190(h)(1): never lock an away offer, or one of our own."""
    return min(view.below(min(view.away_offer, own_offer)), view.band)


def hidden_price(kind: Kind, offset: int, short: bool, limit: int, view: View) -> int:
    price = min(_pegged_price(kind, offset, view), limit)
    if view.listing.rules.midpoint_constraint and view.midpoint != NOWHERE:
        price = min(price, view.midpoint)
    return _slide_hidden(price, short, view)


def discretionary_price(kind: Kind, short: bool, limit: int, view: View) -> int:
    """How far a resting peg goes to meet an active order, 11.190(h)(2)(B)."""
    return _slide_hidden(min(_discretion(kind, view), limit), short, view)


def reach(kind: Kind, offset: int, short: bool, iso: bool, limit: int, view: View) -> int:
    """The worst price that an active order takes, 11.230(a)(4)."""
    price = _pegged_price(kind, offset, view)
    if not loses_discretion_when_active(kind, view):
        price = max(price, _discretion(kind, view))
    price = min(price, min(limit, view.band))
    if not iso:
        price = min(price, view.away_offer)
    if price >= view.offer and is_restricted(short, view):
        # 11.190(h)(4): any price above the NBB will do, and the midpoint may be the nearest.
        permitted = view.below(view.offer)
        return view.midpoint if permitted < view.midpoint < view.offer else permitted
    return price


def loses_discretion_when_active(kind: Kind, view: View) -> bool:
    """11.190(b)(8). A Discretionary or Corporate Peg arrives at the midpoint, signal or not."""
    return (
        kind.discretion is Discretion.TO_BID
        and view.unstable()
        and view.listing.rules.active_primary_peg_heeds_signal
    )


def why_idle(kind: Kind, view: View) -> Reason | None:
    """Why the state of the market keeps this type from trading, if it does."""
    if not kind.pegged:
        return None
    if not view.two_sided() or (kind.under_last_sale and view.listing.last_sale is None):
        return reasons.PARKED
    if view.crossed() and (kind.idle_when_locked or kind.fixed):
        return reasons.CROSSED
    if view.locked_or_crossed() and kind.idle_when_locked:
        return reasons.LOCKED
    return None


def is_restricted(short: bool, view: View) -> bool:
    return short and view.listing.short_sales_restricted


def anchor(kind: Kind, view: View) -> int:
    """The quote that a peg follows. Locked or crossed, the offer stands in for the bid."""
    return view.offer if kind.peg is Peg.OFFER_PLUS_OFFSET else min(view.bid, view.offer)


def offset_in_force(kind: Kind, offset: int) -> int:
    return min(offset, 0) if kind.peg is Peg.OFFER_PLUS_OFFSET else offset


def _pegged_price(kind: Kind, offset: int, view: View) -> int:
    """The pegs of 11.190(b), and 11.190(h)(3) for a locked or crossed market."""
    if kind.peg is Peg.NONE:
        return BEYOND
    if not view.two_sided():
        return NOWHERE
    if kind.peg is Peg.MIDPOINT:
        return view.offer if view.crossed() else view.midpoint
    if kind.may_have_offset:
        return view.on_mpv(anchor(kind, view) + offset_in_force(kind, offset))
    return _under_last_sale(kind, view.below(anchor(kind, view)), view)


def _discretion(kind: Kind, view: View) -> int:
    if kind.discretion is Discretion.NONE or not view.two_sided() or view.locked_or_crossed():
        return NOWHERE
    price = view.bid if kind.discretion is Discretion.TO_BID else view.midpoint
    return _under_last_sale(kind, price, view)


def _under_last_sale(kind: Kind, price: int, view: View) -> int:
    """11.190(b)(16). Only a buy can be a corporate peg, so the last sale needs no sign."""
    if not kind.under_last_sale:
        return price
    last_sale = view.listing.last_sale
    return NOWHERE if last_sale is None else min(price, last_sale)


def _slide_hidden(price: int, short: bool, view: View) -> int:
    """Non-displayed price sliding, 11.190(h)(2)."""
    price = min(price, min(view.offer, view.band))
    if price >= view.own_offer:
        return view.below(view.own_offer)
    # 11.190(h)(4)(C) for a short sale, and 11.340(d)(4)(C) for the pilot's third group.
    if price == view.offer and (is_restricted(short, view) or view.listing.tick_group == 3):
        return view.below(view.offer)
    return price


class Bound(Enum):
    """What keeps a hidden order from a more aggressive price."""

    LIMIT = 0
    PEG = 1
    MIDPOINT_CONSTRAINT = 2
    OFFER = 3
    BAND = 4
    OWN_OFFER = 5
    SHORT_SALE = 6
    TRADE_AT = 7
    COLLAR = 8


def hidden_bound(kind: Kind, offset: int, short: bool, limit: int, view: View) -> Bound:
    """Which step of `hidden_price` decides it. Only a witness asks."""
    price = hidden_price(kind, offset, short, limit, view)
    pegged = _pegged_price(kind, offset, view)
    if price == min(limit, pegged):
        return Bound.LIMIT if limit < pegged else Bound.PEG
    if view.listing.rules.midpoint_constraint and price == view.midpoint:
        return Bound.MIDPOINT_CONSTRAINT
    if price == min(view.offer, view.band):
        if price == view.offer:
            return Bound.OFFER
        return Bound.BAND if view.why_band() is reasons.BAND else Bound.COLLAR
    if price == view.below(view.own_offer):
        return Bound.OWN_OFFER
    return Bound.SHORT_SALE if is_restricted(short, view) else Bound.TRADE_AT
