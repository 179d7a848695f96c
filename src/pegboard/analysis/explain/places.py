"""Where an order rests and why, from one repricing pass to the next."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from pegboard.analysis.explain.protections import of_collar
from pegboard_core.model import reasons
from pegboard_core.model.prices import dollars
from pegboard_core.model.reasons import Reason
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.market import BEYOND, NOWHERE
from pegboard_matcher.engine.book.orders import Order
from pegboard_matcher.engine.book.pricing import Bound, hidden_bound
from pegboard_matcher.engine.book.side import BookSide
from pegboard_matcher.engine.order_types import Peg

_SLIDING: Final = "11.190(h)(2)"
_RESERVE: Final = "11.190(b)(2)"
_PEGS: Final = {
    Peg.MIDPOINT: "the midpoint",
    Peg.BEHIND_BID: "one MPV behind the {near}",
    Peg.BID_PLUS_OFFSET: "the {near} plus its offset",
    Peg.OFFER_PLUS_OFFSET: "the {far} plus its offset",
}
# Each bound in words, and its rule where that is not the order type's own.
_BOUNDS: Final = {
    Bound.LIMIT: ("its limit", ""),
    Bound.MIDPOINT_CONSTRAINT: ("the midpoint, by the Midpoint Price Constraint", _SLIDING),
    Bound.OFFER: ("the {far}, the contra-side protected quotation", _SLIDING),
    Bound.BAND: ("the LULD band", reasons.BAND.rule),
    Bound.COLLAR: ("the end of the order collar", reasons.COLLAR.rule),
    Bound.OWN_OFFER: ("one MPV less aggressive than IEX's own displayed {contra}", _SLIDING),
    Bound.SHORT_SALE: ("one MPV above the NBB, as a restricted short", reasons.SHORT_SALE.rule),
    Bound.TRADE_AT: ("one MPV behind the {far}, in the pilot's third group", "11.340(d)(4)(C)"),
}


class Note(NamedTuple):
    """A step without its time and its NBBO. The price is signed."""

    kind: str
    text: str
    rule: str = ""
    reason: str = ""
    price: int | None = None


def signed_dollars(price: int) -> str:
    return dollars(abs(price))


class Places:
    """Made anew each time that the order enters the book."""

    def __init__(self) -> None:
        # Why the latest report moved the displayed part.
        self.slid_for: Reason | None = None
        self._shown: tuple[int, int] | None = None
        self._hidden: tuple[int, Bound | None, Reason | None] | None = None
        self._crossing = False

    def look(self, book: Book, order: Order) -> Iterator[Note]:
        side = book.side(order.sign)
        for note in (*self._look_at_shown(side, order), *self._look_at_hidden(side, order)):
            is_collared = note.reason == reasons.COLLAR.code
            yield note._replace(text=f"{note.text} {of_collar(book)}") if is_collared else note

    def look_across(self, book: Book, order: Order) -> Iterator[Note]:
        """Call it when an input is done: until then, a recheck may undo a cross."""
        ours, theirs = order.best_price(), book.side(-order.sign).best_price_below(BEYOND)
        was, self._crossing = self._crossing, NOWHERE not in (ours, theirs) and ours > -theirs
        if self._crossing and not was:
            bid, ask = (ours, theirs) if order.sign > 0 else (theirs, ours)
            prices = f"{signed_dollars(bid)} x {signed_dollars(ask)}"
            text = f"IEX's book, hidden orders included, is crossed at {prices}."
            yield Note("market", text, "11.230(a)(4)(C)", "book_crossed")

    def _look_at_shown(self, side: BookSide, order: Order) -> Iterator[Note]:
        part = order.shown
        if part is None:
            return
        price, before = part.price(), self._shown
        self._shown = price, part.stamp()
        at, subject = signed_dollars(price), _subject(order, "displayed")
        if before is not None and before[0] == price:
            if before != self._shown and order.terms.max_floor is not None:
                text = f"{subject} refills to {part.qty:,}, and goes to the back of its queue."
                yield Note("refilled", text, _RESERVE, price=price)
            return
        why = None if price == order.limit else self.slid_for
        if before is None:
            text = f"{subject} is booked at {at}, with {part.qty:,} displayed"
        else:
            text = f"{subject} is repriced to {at}"
        text += ": that is its limit." if why is None else f": {why.meaning}."
        if before is None and price == side.protected:
            name, best = ("bid", "NBB") if order.sign > 0 else ("offer", "NBO")
            national = f", and the {best}" if price == side.view.bid else ""
            text += f" That price is IEX's protected best {name}{national}."
        rule = (why or (order.kind.accepted if before is None else reasons.SLID)).rule
        kind = "booked" if before is None else "moved"
        yield Note(kind, text, rule, why.code if why else "limit", price)

    def _look_at_hidden(self, side: BookSide, order: Order) -> Iterator[Note]:
        part = order.hidden
        if part is None:
            return
        price, idle, before = part.price(), side.cohort_of(order).idle, self._hidden
        bound = None
        if price != NOWHERE:
            bound = hidden_bound(order.kind, order.offset, order.short, order.limit, side.view)
        self._hidden = price, bound, idle
        if self._hidden == before:
            return
        subject, at = _subject(order, "hidden"), signed_dollars(price)
        if bound is not None:
            why, rule = _bound(bound, order, side)
            code = bound.name.lower()
            if before is None:
                text = f"{subject} is booked at {at}, with {part.qty:,} hidden: that is {why}."
                yield Note("booked", text, rule, code, price)
            elif before[0] != price:
                yield Note("moved", f"{subject} is repriced to {at}: {why}.", rule, code, price)
            elif bound is Bound.OWN_OFFER and before[1] is not bound:
                yield Note("moved", f"{subject} remains at {at}: {why}.", rule, code, price)
        was_idle = None if before is None else before[2]
        if idle is not None and idle is not was_idle:
            yield Note("market", f"It is set aside: {idle.meaning}.", idle.rule, idle.code)
        elif idle is None and was_idle is not None:
            yield Note("market", "It can trade again.", was_idle.rule)


def _subject(order: Order, part: str) -> str:
    return "It" if order.terms.max_floor is None else f"Its {part} part"


def _bound(bound: Bound, order: Order, side: BookSide) -> tuple[str, str]:
    view, rule = side.view, order.kind.accepted.rule
    if bound is not Bound.PEG:
        words, own_rule = _BOUNDS[bound]
        rule = own_rule or rule
    elif view.crossed() or (view.locked_or_crossed() and order.kind.peg is not Peg.MIDPOINT):
        words, rule = "its peg in a locked or crossed market", "11.190(h)(3)"
    else:
        words = _PEGS[order.kind.peg]
        if order.kind.under_last_sale:
            words += ", and no higher than the last sale"
    near, far, contra = ("NBB", "NBO", "offer") if order.sign > 0 else ("NBO", "NBB", "bid")
    contra += f" of {signed_dollars(view.own_offer)}"
    return words.format(near=near, far=far, contra=contra), rule
