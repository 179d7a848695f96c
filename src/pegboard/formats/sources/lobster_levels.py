# Compiled by mypyc.
"""LOBSTER's orderbook file, whose nth row is the best levels after the nth message."""

import re
from contextlib import ExitStack
from typing import Final, final

from pegboard.formats import files
from pegboard.formats.faults import FieldError, FileError, bad_value
from pegboard.formats.origin import Origin
from pegboard.formats.sources import order_by_order
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.columns import squash
from pegboard.formats.tables.headers import Table, find_table, index_columns
from pegboard.formats.tables.numbers import NOT_PLAIN, Notation, plain_number
from pegboard_core.model.messages import Event, Side
from pegboard_core.model.prices import MAX_PRICE, parse_decimal

MICRO_DOLLARS_PER_UNIT: Final = 100
_LABELS: Final = ["ask price", "ask size", "bid price", "bid size"]
# An empty level has no shares, and a price of 9999999999 or minus that. A spreadsheet may round it.
_DUMMY: Final = 9_999_999_999
_HEADER: Final = re.compile(
    r"((ask|sell)(price|px|p)?\d*,(ask|sell)(size|sz|s|qty|vol|volume)\d*,"
    r"(bid|buy)(price|px|p)?\d*,(bid|buy)(size|sz|s|qty|vol|volume)\d*,)+"
)
_FAULTS_OF_THE_FILE: Final = (FileError, *files.DAMAGE)

# By rank, best first, each level's shares. A bid's rank is its price, and an offer's is minus that.
Levels = dict[int, int]


def is_orderbook(cells: list[str]) -> bool:
    return _is_header(cells) or _is_row(cells)


def _is_header(cells: list[str]) -> bool:
    """One that a user added, or the numbers that pandas makes up."""
    names = [squash(cell) for cell in _trimmed(cells)[index_columns(cells) :]]
    if not names or len(names) % 4:
        return False
    is_numbered = names == [str(place) for place in range(len(names))]
    return is_numbered or _HEADER.fullmatch(",".join(names) + ",") is not None


def _is_row(cells: list[str]) -> bool:
    """Whole numbers in fours, with the offers rising from above the bids, which fall."""
    cells, notation = _trimmed(cells), Notation()
    if not cells or len(cells) % 4:
        return False
    for cell in cells:
        notation.observe(cell)
    try:
        numbers = [parse_decimal(notation.plain(cell, True), 0) for cell in cells]
    except ValueError:
        return False
    prices = numbers[2::4][::-1] + numbers[::4]
    return prices == sorted(prices) and prices[-1] <= _DUMMY + 1 and min(numbers[1::2]) >= 0


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


@final
class BookRows:
    """`bids` and `offers` are the current row's."""

    def __init__(self, table: Table, origin: Origin) -> None:
        has_header = _is_header(table.names)
        self._first = index_columns(table.names) if has_header else 0
        self.depth = (len(_trimmed(table.names)) - self._first) // 4
        self._labels = [f"{label} {n + 1}" for n in range(self.depth) for label in _LABELS]
        places = {c.TIME: self._first}
        self._rows = table.rows(places) if has_header else table.headless_rows(self._labels, places)
        self.grid = table.grid
        self._notation = Notation(origin.options.comma)
        self._notation.expects_points = table.grid.delimiter in ("", ",")
        self._is_observed = False
        self.bids: Levels = {}
        self.offers: Levels = {}

    def advance(self) -> bool:
        """After a FieldError it can be called again."""
        if not self._rows.advance():
            return False
        cells = self._rows.fields.cells()
        self.offers, self.bids = self._side(cells, -1, 0), self._side(cells, 1, 2)
        return True

    def _side(self, cells: list[str], sign: int, first: int) -> Levels:
        levels: Levels = {}
        better = MAX_PRICE
        for place in range(first, 4 * self.depth, 4):
            size = self._number(cells, place + 1)
            if size < 0:
                raise bad_value(self._labels[place + 1], str(size), "is below zero")
            units = self._number(cells, place) if size else _DUMMY
            if abs(units) < _DUMMY:
                price = units * MICRO_DOLLARS_PER_UNIT
                if price <= 0 or sign * price >= better:
                    problem = "is not a price, or is no worse than the level before"
                    raise bad_value(self._labels[place], str(units), problem)
                better = sign * price
                levels[better] = size
        return levels

    def _number(self, cells: list[str], place: int) -> int:
        text = cells[self._first + place]
        number: int = plain_number(text, 0)
        if number != NOT_PLAIN and text:
            return number
        if not self._is_observed:
            # A price has enough digits to show what sets off thousands.
            self._is_observed = True
            for cell in cells:
                self._notation.observe(cell)
        try:
            number = parse_decimal(self._notation.plain(text, True), 0)
        except ValueError as error:
            raise bad_value(self._labels[place], text, error) from None
        return min(number, MAX_PRICE)


@final
class Alongside:
    """An orderbook file, read row for row with its messages."""

    def __init__(self, origin: Origin, symbol: str) -> None:
        self._file = ExitStack()
        table = find_table(self._file.enter_context(origin.grid(is_orderbook)), is_orderbook)
        assert table is not None
        self._rows = BookRows(table, origin)
        self.label = origin.label
        self._symbol = symbol
        self._is_readable = False
        # The last row that was used, and whether it is the one just before this.
        self._bids: Levels = {}
        self._offers: Levels = {}
        self._rows_since = -1
        self._is_first = True
        self._checked = 0
        self.disagreements = 0

    def advance(self, has_message: bool) -> None:
        """A bad row gives no levels. The orderbook file's own reader reports it."""
        self._rows_since += 1
        has_row, self._is_readable = True, False
        try:
            has_row = self._is_readable = self._rows.advance()
        except _FAULTS_OF_THE_FILE as error:
            raise FileError(f"its orderbook file, {self.label}: {error}") from None
        except FieldError:
            pass
        if has_row != has_message:
            raise self._misaligned(f"has {'more' if has_row else 'fewer'} rows")
        if not has_row:
            self._file.close()
        # A few rows may be odd. A file that is out of step disagrees on most.
        allowed = self._checked // 100 + (10 if has_message else 0)
        if self.disagreements > allowed:
            count = f"{self.disagreements:,} of {self._checked:,}"
            raise self._misaligned(f"does not show what {count} messages did")

    def _misaligned(self, problem: str) -> FileError:
        return FileError(
            f"{self.label} does not line up with this file, as it {problem}: give the orderbook"
            " file of the same hours and levels, or none"
        )

    def surround(
        self, events: list[Event], sign: int, price: int, change: int, is_execution: bool
    ) -> None:
        """Put the row's changes around its message's events, which changed one level by `change`.

        Levels behind that one come first, so that the book has no gap once it has gone.
        """
        if not self._is_readable:
            return
        rows = self._rows
        before: list[Event] = []
        was_crossed = _best(self._bids) + _best(self._offers) >= 0
        for side in (1, -1):
            old = self._bids if side > 0 else self._offers
            new = rows.bids if side > 0 else rows.offers
            own = sign * price if change and side == sign else None
            if own is not None and not self._is_first and self._rows_since == 1:
                self._check(old, new, own, change)
            was = {} if self._is_first or was_crossed else self._spans(old, None)
            for rank, span in self._spans(new, own).items():
                size, better = span
                if own is not None and rank >= own:
                    if self._is_first:
                        earlier = max(0, size - change) if rank == own else size
                        before.append(self._level(side, rank, earlier, better))
                    # An execution cancels what is priced ahead of it, which the row may still show.
                    if rank == own or is_execution or was.get(rank) != span:
                        events.append(self._level(side, rank, size, better))
                elif was.get(rank) != span:
                    before.append(self._level(side, rank, size, better))
        events[:0] = before
        self._bids, self._offers = rows.bids, rows.offers
        self._rows_since, self._is_first = 0, False

    def _spans(self, levels: Levels, own: int | None) -> dict[int, tuple[int, int]]:
        """By rank, the shares and the next better rank. The last span of a short side is empty."""
        spans: dict[int, tuple[int, int]] = {}
        better = MAX_PRICE
        ranks = list(levels)
        if len(ranks) < self._rows.depth:
            ranks.append(-MAX_PRICE)
        for rank in ranks:
            if own is not None and better > own > rank:
                spans[own] = (0, better)
                better = own
            spans[rank] = (levels.get(rank, 0), better)
            better = rank
        return spans

    def _level(self, sign: int, rank: int, size: int, better: int) -> Event:
        side = Side.BUY if sign > 0 else Side.SELL
        price, empty_from = max(1, sign * rank), max(1, sign * better)
        return order_by_order.level(self._symbol, side, price, size, empty_from)

    def _check(self, old: Levels, new: Levels, rank: int, change: int) -> None:
        if self._shows(old, rank) and self._shows(new, rank):
            self._checked += 1
            self.disagreements += new.get(rank, 0) - old.get(rank, 0) != change

    def _shows(self, levels: Levels, rank: int) -> bool:
        return len(levels) < self._rows.depth or rank >= min(levels)


def _best(levels: Levels) -> int:
    return next(iter(levels), -MAX_PRICE)
