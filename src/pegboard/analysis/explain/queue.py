"""How many shares are ahead of an order, from one input to the next."""

from dataclasses import replace
from typing import Final

from pegboard.analysis.explain.story import Step
from pegboard.analysis.queue_position import Ahead, first_part, shares_ahead
from pegboard_core.model.prices import dollars
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.orders import Order

PRIORITY: Final = "11.220(a)(1)"
_PLACINGS: Final = ("booked", "moved", "refilled")


class QueueTeller:
    def __init__(self) -> None:
        # As the latest input left them: the shares ahead, and the order's price and time.
        self.ahead: Ahead | None = None
        self._place: tuple[int, int] | None = None

    def annotate(
        self, book: Book, order: Order, steps: list[Step], blank: Step, traded: bool
    ) -> list[Step]:
        """The steps of an input or a timer that is done, with what it did to the order's queue.

        That is told in the step that caused it, or else in a step of its own, made from `blank`.
        `traded` says whether anything traded in the symbol.
        """
        before, old_place = self.ahead, self._place
        part, ahead = first_part(order), shares_ahead(book, order)
        self.ahead, self._place = ahead, part and (part.price(), part.stamp())
        if part is None or ahead is None:
            causes = [step for step in steps if step.kind == "canceled"]
            if not (causes and before and before.shares) or traded:
                return steps
            text = f"It still had {described(before)}."
        elif before is None or self._place != old_place:
            price = abs(part.price())
            causes = [step for step in steps if step.kind in _PLACINGS and step.price == price]
            if not ahead.shares and (causes or not (before and before.shares)):
                return steps
            subject = "It"
            if not causes and order.shown is not None and order.hidden is not None:
                subject = f"Its {'displayed' if part.displayed() else 'hidden'} part"
            text = f"{subject} has {described(ahead)}."
        elif ahead.shares != before.shares:
            causes = [step for step in steps[::-1] if step.kind in ("missed", "filled")]
            text = _change(before, ahead, abs(part.price()), traded)
        else:
            return steps
        if not causes:
            return [*steps, replace(blank, kind="queue", text=text, rule=PRIORITY)]
        return [replace(s, text=f"{s.text} {text}") if s is causes[0] else s for s in steps]


def described(ahead: Ahead) -> str:
    shares, hidden = ahead.shares, ahead.shares - ahead.displayed
    text = f"{shares:,} share{'s' * (shares != 1)} ahead of it at its price"
    if hidden:
        text += f", {hidden:,} of them hidden" if ahead.displayed else ", all hidden"
    return text


def _change(before: Ahead, after: Ahead, price: int, traded: bool) -> str:
    verb = "fall" if after.shares < before.shares else "rise"
    text = f"The shares ahead of it at {dollars(price)} {verb}"
    text += f" from {before.shares:,} to {after.shares:,}"
    if verb == "fall":
        return f"{text}." if traded else f"{text}, with no trade."
    if after.displayed > before.displayed:
        return f"{text}: displayed shares rank before hidden ones."
    return f"{text}."
