"""What the user says about how the inputs are to be read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal
from zoneinfo import ZoneInfo, available_timezones

from pegboard.formats.tables.columns import OURS, nearest, squash
from pegboard_core.model.errors import InputError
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


def parse_zone(name: str | None) -> ZoneInfo:
    if name is None:
        return NEW_YORK
    # ZoneInfo's EST has no summer time, and nobody who writes it for a market means that.
    if name.upper() in ("ET", "EST", "EDT"):
        return NEW_YORK
    known = {zone.lower(): zone for zone in available_timezones()}
    if name.lower() not in known:
        raise InputError(f"--zone: {name!r} is not a time zone such as UTC or America/Chicago")
    return ZoneInfo(known[name.lower()])


def parse_columns(given: str | Iterable[str] | Mapping[str, str] | None) -> dict[str, str]:
    """From `time=ts,bid=bid_px`, or a mapping of the same."""
    if isinstance(given, Mapping):
        pairs = [(str(ours), str(theirs)) for ours, theirs in given.items()]
    else:
        pairs = [(item.partition("=")[0], item.partition("=")[2]) for item in split_names(given)]
    renamed: dict[str, str] = {}
    for ours, theirs in pairs:
        column = OURS.get(squash(ours))
        if not theirs.strip():
            raise InputError(f"--columns: {ours!r} is not of the form OURS=YOURS, as time=ts")
        if column is None:
            near = nearest(ours)
            hint = "" if near is None else f"; the nearest is {near.name}"
            raise InputError(f"--columns: {ours!r} is not a field of ours, which goes first{hint}")
        if column.name in renamed or squash(theirs) in map(squash, renamed.values()):
            raise InputError(f"--columns: {ours}={theirs} names a column for the second time")
        renamed[column.name] = theirs.strip()
    return renamed
