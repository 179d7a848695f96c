# Compiled by mypyc.
"""The venues and symbols that Databento's numeric ids stand for."""

from typing import Final, final

from pegboard.formats.faults import FileError
from pegboard.formats.source import Reader
from pegboard_core.model.symbols import iex_symbol

# Where a publisher's quotes are the best of several venues.
COMPOSITE: Final = "EQUS"
OFF_EXCHANGE: Final = "FINR"
# The publishers of US equities in databento-dbn 0.72, under the names that TAQ's venues have here.
VENUES: Final = {
    publisher: venue
    for venue, publishers in {
        "24EQ": [115], "ARCX": [43, 79, 123], "BATS": [5, 71, 129], "BATY": [6, 72, 128],
        "EDGA": [7, 73, 118], "EDGX": [8, 74, 119], "EPRL": [16, 42, 51, 65, 116],
        "IEXG": [38, 41, 50, 64, 126], "LTSE": [80, 120], "MEMX": [15, 77, 125], "OCEA": [107],
        "TXSE": [114], "XASE": [11, 78, 111], "XBOS": [3, 75, 86, 88, 112],
        "XCHI": [12, 39, 48, 62, 121], "XCIS": [10, 13, 14, 40, 49, 63, 91, 113], "XISX": [117],
        "XNGS": [2, 46, 47, 52, 66, 81, 124], "XNYS": [9, 44, 45, 53, 67, 92, 122],
        "XPHL": [4, 76, 87, 89, 127],
        OFF_EXCHANGE: [17, 18, 19, 54, 55, 56, 68, 69, 70, 82, 83, 130, 131, 132, 133],
        COMPOSITE: [59, 60, 90, 93, 94, 95, 96, 134, 135],
    }.items()
    for publisher in publishers
}  # fmt: skip


@final
class Symbols:
    """`chosen` is `--symbols`. One alone names the instrument of a file that has no symbols."""

    def __init__(self, reader: Reader, chosen: tuple[str, ...]) -> None:
        self._reader = reader
        self._given = chosen[0] if len(chosen) == 1 and not chosen[0].isdigit() else ""
        self._named = ""
        self._has_symbols = False

    def of(self, symbol: str, instrument: str, publisher: int) -> str:
        if symbol:
            self._has_symbols = True
            # A future's or an option's name has no suffix to respell.
            return iex_symbol(symbol) if publisher in VENUES else symbol
        if self._has_symbols or not self._given:
            self._reader.warn(
                "has records with no symbol, so their instrument_id stands for it: download it"
                " with map_symbols, or name a lone instrument with --symbol",
            )
            return instrument
        if not self._named:
            self._named = instrument
            self._reader.warn(f"has no symbols: instrument {instrument} is taken as {self._given}")
        if instrument != self._named:
            raise FileError(
                f"has no symbols, and {self._given} cannot be both instrument {self._named} and"
                f" {instrument}: download it with map_symbols, or give --symbols an instrument_id"
            )
        return self._given
