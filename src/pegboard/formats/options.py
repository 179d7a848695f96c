"""What the user says about how the inputs are to be read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal
from zoneinfo import ZoneInfo

from pegboard_core.model.times import NEW_YORK


@dataclass(frozen=True)
class ReadOptions:
    # Only these symbols; empty is all. One alone also names a file's, where the file does not.
    symbols: tuple[str, ...] = ()
    skip_bad_rows: bool = False
    # What the comma in 1,200 is, where the file leaves that in doubt.
    comma: Literal["thousands", "decimal"] | None = None
    ignore_columns: tuple[str, ...] = ()
    sheet: str | None = None
    # The user chose the date: it overrules a file's name, and picks one day from a TAQ extract.
    # Otherwise the date is only a last resort for bare times.
    is_date_chosen: bool = False
    # That of times which have no offset.
    zone: ZoneInfo = NEW_YORK
    # By our name for a column, the user's.
    columns: Mapping[str, str] = field(default_factory=dict)
    # That of every row of a table that has no event column.
    event: str | None = None


def split_names(given: str | Iterable[str] | None) -> tuple[str, ...]:
    """Each may itself be several, with commas between them."""
    joined = given if isinstance(given, str) else ",".join(map(str, () if given is None else given))
    return tuple(filter(None, map(str.strip, joined.split(","))))
