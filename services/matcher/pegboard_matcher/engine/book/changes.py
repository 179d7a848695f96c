"""What has changed on one side since the last Book Recheck found the book crossed but blocked.

Only orders that some order on the other side reaches, or rests against, can take part in a
recheck or hold one back. So changes to orders with a limit below that `zone` are not noted.
"""

from __future__ import annotations

from typing import Final, final

from pegboard_matcher.engine.book.market import BEYOND
from pegboard_matcher.engine.book.queues import Part

UNWATCHED: Final = BEYOND + 1


@final
class Changes:
    def __init__(self) -> None:
        self.zone = UNWATCHED
        # The latest entry of any hidden part that the side has had.
        self.newest = 0
        # One new part, which holds no order back: it is displayed, or it entered last.
        self.arrival: Part | None = None
        # Whether shares have left, and the earliest entry of hidden ones that did.
        self._shrunk = False
        self._first_gone = BEYOND
        # Anything else.
        self._unknown = True

    def watch(self, zone: int) -> None:
        """Start afresh."""
        self.zone = zone
        self.arrival = None
        self._shrunk = False
        self._first_gone = BEYOND
        self._unknown = zone == UNWATCHED

    def widen(self, zone: int) -> None:
        self.zone = min(self.zone, zone)

    def added(self, part: Part) -> None:
        if self.arrival is None and (part.displayed() or part.order.entry > self.newest):
            self.arrival = part
        else:
            self._unknown = True

    def shrunk(self, part: Part) -> None:
        """Call it once the part has its new size."""
        self._shrunk = True
        hidden = part.order.hidden
        if hidden is part and not part.qty:
            self._first_gone = min(self._first_gone, part.order.entry)
        elif hidden is not None:
            self._unknown = True

    def repriced(self) -> None:
        self._unknown = True

    def only_arrivals_matter(self, contra: Changes) -> bool:
        """To this side's rechecks. An order that leaves this side matters to them only if it held
        back a later order on the other."""
        if self._unknown or contra._unknown or contra._shrunk:
            return False
        return self._first_gone > contra.newest
