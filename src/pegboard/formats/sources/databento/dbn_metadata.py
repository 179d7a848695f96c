"""What stands before a DBN file's records: its version, its schema and its symbols."""

from datetime import date
from typing import Any

from pegboard.formats.faults import FileError
from pegboard.formats.sources.databento.records import OTHER_SCHEMAS, unread_schema

# "DBN", the version, and the length of the rest.
PRELUDE = 8
_LATEST_VERSION = 3
_LARGEST = 128 << 20
# Where the length of a symbol is, from version 2, and where the part of varying length starts.
_SYMBOL_LENGTH_AT = 53
_FIXED_PART = 108
_SYMBOL_LENGTH_1 = 22
_SYMBOL_LENGTH = 71


def metadata_length(start: bytes) -> int:
    if not 1 <= start[3] <= _LATEST_VERSION:
        raise FileError(f"is DBN version {start[3]}, and we read 1 to 3: download it as CSV")
    length = PRELUDE + int.from_bytes(start[4:PRELUDE], "little")
    if length > _LARGEST:
        raise FileError(f"has more than {_LARGEST >> 20} MB of metadata, which is past the limit")
    return length


class Metadata:
    def __init__(self, data: bytes) -> None:
        import databento_dbn

        self.version = data[3]
        _check_counts(data, self.version)
        try:
            decoded = databento_dbn.Metadata.decode(data)
            self._mappings: dict[str, list[Any]] = dict(decoded.mappings)
        except (databento_dbn.DBNError, ValueError) as error:
            raise FileError(f"has damaged DBN metadata: {str(error)[:200]}") from None
        self.has_ts_out = decoded.ts_out
        schema = str(decoded.schema)
        if schema.partition("-")[0] in OTHER_SCHEMAS.values():
            raise unread_schema(schema)
        # A request by instrument id has its mappings the other way round.
        self._is_by_id = str(decoded.stype_in) == "instrument_id"

    def symbols_on(self, day: date) -> dict[int, str]:
        """By instrument id, which stands for one symbol only within a day in UTC."""
        symbols = {}
        for asked, intervals in self._mappings.items():
            for interval in intervals:
                given = interval["symbol"]
                instrument, symbol = (asked, given) if self._is_by_id else (given, asked)
                if interval["start_date"] <= day < interval["end_date"] and instrument.isdecimal():
                    symbols[int(instrument)] = symbol
        return symbols


def _check_counts(data: bytes, version: int) -> None:
    """Each list must fit in the bytes that are left."""
    damage = FileError("has damaged DBN metadata: its lengths do not add up")
    width = _SYMBOL_LENGTH_1 if version == 1 else _SYMBOL_LENGTH
    at = _FIXED_PART

    def count() -> int:
        nonlocal at
        at += 4
        if at > len(data):
            raise damage
        return int.from_bytes(data[at - 4 : at], "little")

    stated = int.from_bytes(data[_SYMBOL_LENGTH_AT : _SYMBOL_LENGTH_AT + 2], "little")
    schema_definition = count()
    if schema_definition or (version > 1 and stated != width):
        raise damage
    for _ in ("symbols", "partial", "not found"):
        symbols = count()
        at += symbols * width
    for _ in range(count()):
        at += width
        intervals = count()
        at += intervals * (8 + width)
    if at > len(data):
        raise damage
