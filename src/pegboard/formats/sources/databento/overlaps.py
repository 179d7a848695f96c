# Compiled by mypyc.
"""Notices when two files of one run tell of the same thing, as Databento's schemas overlap."""

from typing import Final, final
from weakref import WeakKeyDictionary

from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader

_ORDERS: Final = "orders"
# What in another file each kind of record repeats, and what comes of that.
_CLASHES: Final = (
    ("trades", "trades", "each trade counts twice"),
    ("trades", _ORDERS, "--takers sends each execution again"),
    ("quotes", _ORDERS, "its book is both ours and an away market"),
)


@final
class _Span:
    def __init__(self, time: int) -> None:
        self.first = time
        self.last = time


@final
class _Contents:
    def __init__(self) -> None:
        # By symbol, venue and kind of record.
        self.spans: dict[tuple[str, str, str], _Span] = {}
        # By symbol, the venue of its orders.
        self.books: dict[str, str] = {}


_FILES: Final[WeakKeyDictionary[Origin, _Contents]] = WeakKeyDictionary()


@final
class Coverage:
    """What one file has been seen to hold."""

    def __init__(self, origin: Origin, reader: Reader) -> None:
        self._origin = origin
        self._reader = reader
        self._own = _FILES.setdefault(origin, _Contents())

    def add(self, symbol: str, venue: str, kind: str, time: int) -> None:
        span = self._own.spans.get((symbol, venue, kind))
        if span is None:
            self._own.spans[symbol, venue, kind] = _Span(time)
        else:
            span.first, span.last = min(span.first, time), max(span.last, time)

    def add_book(self, symbol: str, venue: str, time: int) -> str:
        """Gives, in words, any other venue's orders in this symbol."""
        if self._own.books.get(symbol) != venue:
            for origin, contents in self._files():
                rival = contents.books.get(symbol, venue)
                if rival != venue:
                    place = "" if contents is self._own else f"{origin.label} has them "
                    return f"{place}from {rival}"
            self._own.books[symbol] = venue
        self.add(symbol, venue, _ORDERS, time)
        return ""

    def warn_of_overlaps(self) -> None:
        """Once this file is read. Of two files, the one that ends later sees all of both."""
        for origin, contents in self._files():
            for one, other, harm in _CLASHES:
                if contents is not self._own and (
                    _overlap(self._own, one, contents, other)
                    or _overlap(self._own, other, contents, one)
                ):
                    self._reader.warn(f"covers the same venue as {origin.label}, so {harm}")

    def _files(self) -> list[tuple[Origin, _Contents]]:
        return [(one, _FILES[one]) for one in self._origin.given_with if one in _FILES]


def _overlap(contents: _Contents, kind: str, others: _Contents, other_kind: str) -> bool:
    for (symbol, venue, own_kind), span in contents.spans.items():
        other = others.spans.get((symbol, venue, other_kind)) if own_kind == kind else None
        if other is not None and span.first <= other.last and other.first <= span.last:
            return True
    return False
