"""A way to watch the engine decide. With no witness, the engine keeps no notes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import mypyc_attr

if TYPE_CHECKING:
    from pegboard_core.model.reasons import Reason
    from pegboard_matcher.engine.book.book import Book
    from pegboard_matcher.engine.rules.opening import Interest
    from pegboard_matcher.engine.rules.walk import Walk


@mypyc_attr(allow_interpreted_subclasses=True)
class Witness:
    """Set `Context.witness` to a subclass. It may read anything, and must change nothing."""

    def falling_short(self, book: Book, walk: Walk, reason: Reason) -> None:
        """A plan misses its `fok` or its minimum, and is about to lose its steps."""

    def planned(self, book: Book, walk: Walk) -> None:
        """A walk was planned. A recheck may be planned many times and never carried out."""

    def executing(self, book: Book, walk: Walk) -> None:
        """A walk is about to be carried out."""

    def crossed(self, book: Book, price: int, unfilled: list[Interest]) -> None:
        """The opening has traded at this price, and left this eligible interest."""

    def not_crossed(self, book: Book, reason: Reason, unfilled: list[Interest]) -> None:
        """The opening makes no trade. There is eligible interest only if a cross was tried."""

    def repriced(self, book: Book) -> None:
        """A repricing pass has ended. A recheck, and another pass, may follow."""
