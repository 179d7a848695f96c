"""Which of TAQ's tables a header is, and where its columns stand."""

import re
from enum import Enum
from typing import Final

from pegboard.formats.faults import FileError
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.columns import Column, squash

# Each column's names, squashed. Of several in one header, the first here is read.
_Names = dict[Column, str]
_EVERY_TABLE: Final[_Names] = {
    c.TIME: "dt timem time",
    c.NANOSECONDS: "timemnano",
    c.DATE: "date",
    c.VENUE: "ex exchange",
    c.SYMBOL: "symbol symroot symbol15",
    c.SUFFIX: "symsuffix",
    c.TAPE: "qusource trsource sourceofquote sourceoftrade tape",
}
_TRADE: Final[_Names] = {
    c.PRICE: "price tradeprice",
    c.QTY: "size tradevolume",
    c.CONDITIONS: "trscond salecondition cond",
    c.CORRECTION: "trcorr corr cr tradecorrectionindicator",
}
_VENUE_PRICES: Final[_Names] = {
    c.BID: "bid bidprice",
    c.BID_SIZE: "bidsiz bidsize",
    c.ASK: "ask ofr offerprice",
    c.ASK_SIZE: "asksiz ofrsiz offersize",
}
_BEST_PRICES: Final[_Names] = {
    c.BID: "bestbid bestbidprice nbb bb",
    c.BID_SIZE: "bestbidsizeshares nbbqty bestbidsiz bestbidsize bbsize",
    c.BID_VENUE: "bestbidex bestbidexchange",
    c.ASK: "bestask bestofferprice bestoffer nbo bo",
    c.ASK_SIZE: "bestasksizeshares nboqty bestasksiz bestoffersize bosize",
    c.ASK_VENUE: "bestaskex bestofferexchange",
}
_STATUS: Final[_Names] = {
    c.STATE: "secstatind securitystatusindicator",
    c.RESTRICTION: "ssr shortsalerestrictionindicator",
    c.QUOTE_CANCEL: "qucancel quotecancelcorrection",
}
# A row of bands has them where a venue's bid and offer would be.
_BANDS: Final[_Names] = {c.LOWER: _VENUE_PRICES[c.BID], c.UPPER: _VENUE_PRICES[c.ASK]}
_FIRMNESS: Final[_Names] = {
    c.CONDITIONS: "qucond quotecondition cond",
    c.MODE: "mode",
    c.MARKET_MAKER: "mmid",
    c.LULD: "luldbboindicator",
}
_SECURITY: Final[_Names] = {c.ROUND_LOT: "roundlot", c.TICK_GROUP: "tickpilotindicator"}

NAMES: Final = frozenset(
    name
    for group in (_EVERY_TABLE, _TRADE, _VENUE_PRICES, _BEST_PRICES, _STATUS, _FIRMNESS)
    for names in group.values()
    for name in names.split()
)
# Names that only TAQ has. They tell its NBBO tables, which need have no venue.
_ONLY_TAQS: Final = frozenset(("timem", "symroot", "bb"))
_ONLY_MASTERS: Final = frozenset(("unitoftrade", "uot", "sipsymbol", "symbol15"))
_IN_SHARES: Final = ("shares", "qty")
# `--ignore-columns` is for all of a run's files, so it takes only what orders would not have.
_OPTIONAL: Final = frozenset(" ".join([*_STATUS.values(), _FIRMNESS[c.LULD]]).split())
_MAY_CHANGE_MATCHING: Final = re.compile(
    "halt|status|luld|band|ssr|shortsale|restrict|cond(?:ition|$)|corr|cancel|roundlot|suffix"
)
# These describe the NBBO, or why a symbol was halted before the day began.
_DERIVED: Final = re.compile("nbbo|natl|national|best|finra|luldindicator|haltdelay")


class Kind(Enum):
    """Those with quotes are in order of how much they say of the market."""

    QUOTES = "TAQ quotes"
    NBBO = "TAQ NBBO"
    JOINED = "TAQ trades with quotes"
    TRADES = "TAQ trades"
    MASTER = "TAQ master file"


def is_header(cells: list[str]) -> bool:
    names = [squash(cell) for cell in cells]
    if "event" in names or "side" in names:
        return False
    found = _places(names, _EVERY_TABLE)
    if c.TIME not in found:
        return c.SYMBOL in found and "roundlot" in names and not _ONLY_MASTERS.isdisjoint(names)
    if _has_any(names, _BEST_PRICES, c.BID, c.ASK):
        return c.VENUE in found or not _ONLY_TAQS.isdisjoint(names)
    is_quote = _has_any(names, _VENUE_PRICES, c.BID, c.ASK)
    return c.VENUE in found and (is_quote or _has_any(names, _TRADE, c.PRICE, c.QTY))


class Layout:
    def __init__(self, header: list[str], ignore_columns: tuple[str, ...]) -> None:
        ignored = frozenset(map(squash, ignore_columns))
        names = ["" if name in ignored & _OPTIONAL else name for name in map(squash, header)]
        self.kind, groups = _kind_of(names)
        self.places = _places(names, _EVERY_TABLE | groups)
        sizes = [names[self.places[one]] for one in (c.BID_SIZE, c.ASK_SIZE) if one in self.places]
        self.has_shares = any(name.endswith(_IN_SHARES) for name in sizes)
        # The best prices are firm, whatever the condition of the quote that made them.
        has_best = self.kind is Kind.NBBO or self.kind is Kind.JOINED
        self.passed_over = [
            header[place]
            for place, name in enumerate(names)
            if place not in self.places.values()
            and name not in ignored
            and _MAY_CHANGE_MATCHING.search(name)
            and not _DERIVED.search(name)
            and not (has_best and name.startswith(("qucond", "quotecond", "luld")))
        ]

    def check(self) -> None:
        needed = {"SYMBOL": c.SYMBOL}
        if self.kind in (Kind.TRADES, Kind.JOINED):
            needed |= {"EX": c.VENUE, "PRICE": c.PRICE, "SIZE": c.QTY}
        if self.kind in (Kind.QUOTES, Kind.NBBO, Kind.JOINED):
            needed |= {"BID": c.BID, "ASK": c.ASK}
        for name, column in needed.items():
            if column not in self.places:
                raise FileError(f"is a TAQ header with no {name} column")


def _kind_of(names: list[str]) -> tuple[Kind, _Names]:
    if not _has_any(names, _EVERY_TABLE, c.TIME):
        return Kind.MASTER, _SECURITY
    prices = _BEST_PRICES if _has_any(names, _BEST_PRICES, c.BID, c.ASK) else _VENUE_PRICES
    if not _has_any(names, prices, c.BID, c.ASK):
        return Kind.TRADES, _TRADE
    if _has_any(names, _TRADE, c.PRICE) and _has_any(names, _TRADE, c.QTY):
        return Kind.JOINED, _TRADE | prices
    if prices is _BEST_PRICES:
        return Kind.NBBO, prices | _STATUS | _BANDS
    return Kind.QUOTES, prices | _STATUS | _BANDS | _FIRMNESS


def _has_any(names: list[str], group: _Names, *columns: Column) -> bool:
    return any(name in names for column in columns for name in group[column].split())


def _places(names: list[str], wanted: _Names) -> dict[Column, int]:
    places: dict[Column, int] = {}
    for column, spellings in wanted.items():
        found = [name for name in spellings.split() if name in names]
        if found:
            places[column] = names.index(found[0])
    return places
