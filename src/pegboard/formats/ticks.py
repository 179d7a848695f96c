"""Which symbols have the half-penny tick. A recorded book cannot say, so a `security` row does."""

from collections.abc import Sequence
from contextlib import suppress

from pegboard.formats.opening import Opener
from pegboard.formats.origin import Origin
from pegboard.formats.source import TableReader
from pegboard.formats.sources.rows import OwnRows
from pegboard.formats.tables import columns
from pegboard_core.model.errors import InputError
from pegboard_core.model.prices import CENT, HALF_CENT, parse_price
from pegboard_core.model.symbols import symbol_key


class Ticks:
    """It reads the files of rows by itself, and only if asked, since the merge may not have
    reached their `security` rows when a recorded book needs them."""

    def __init__(self, origins: Sequence[Origin]) -> None:
        self._origins = origins
        self._half_penny: set[str] | None = None

    def of(self, symbol: str) -> int:
        if self._half_penny is None:
            self._half_penny = {one for origin in self._origins for one in _half_penny(origin)}
        return HALF_CENT if symbol_key(symbol) in self._half_penny else CENT


def _half_penny(origin: Origin) -> set[str]:
    """Faults are left to the file's own reading, which says where they are."""
    symbols = set()
    with suppress(InputError), Opener(origin, (OwnRows(),)).opened() as reader:
        assert isinstance(reader, TableReader)
        while reader.rows.advance_past_faults():
            if text := reader.row.raw(columns.MPV):
                with suppress(ValueError):
                    if parse_price(text.strip("$ ").replace(",", ".")) == HALF_CENT:
                        symbols.add(symbol_key(reader.symbol()))
    return symbols
