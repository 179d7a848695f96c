"""Which of our columns each of a user's names stands for."""

from collections.abc import Iterable, Mapping

from pegboard.formats.faults import FieldError
from pegboard.formats.tables import columns
from pegboard.formats.tables.columns import Column, find_column, squash

# Reports only repeat the first four, and a bust with no trade id is a bad row.
_HARMLESS = (
    columns.REQUEST_ID, columns.SESSION, columns.ACCOUNT, columns.CAPACITY, columns.TRADE_ID,
)  # fmt: skip


class Naming:
    """`renamed` has the user's name by ours. With `lenient`, unknown names are passed over."""

    def __init__(self, ignored: Iterable[str], renamed: Mapping[str, str], lenient: bool) -> None:
        self._ignored = frozenset(map(squash, ignored))
        self._renamed = {squash(theirs): find_column(ours) for ours, theirs in renamed.items()}
        self._lenient = lenient
        self.is_plain = not (self._ignored or self._renamed)
        # Each name that was passed over, with the absent column of ours that it may stand for.
        self.passed_over: dict[str, Column | None] = {}

    def known(self, name: str) -> Column | None:
        key = squash(name)
        if key in self._renamed or key in self._ignored:
            return self._renamed.get(key)
        return columns.OURS.get(key)

    def columns_of(self, names: list[str], where: str) -> list[Column | None]:
        """A column that the user has named takes the place of one that has our name."""
        chosen = {self._renamed.get(squash(name)) for name in names}
        found: list[Column | None] = []
        faults = []
        for name in names:
            column, key = self.known(name), squash(name)
            if column in chosen and key not in self._renamed:
                column = None
            if column is not None and column in found:
                faults.append(f"field {name}: is {where} twice")
            elif column is None and not (self._lenient or key in self._ignored):
                try:
                    find_column(name)
                except FieldError as error:
                    faults.append(str(error))
            found.append(column)
        if faults:
            raise FieldError("\n".join(faults[:20]))
        for name, column in zip(names, found, strict=True):
            if column is None and name not in self.passed_over and len(self.passed_over) < 100:
                like = columns.nearest(name)
                self.passed_over[name] = None if like in found or like in _HARMLESS else like
        return found
