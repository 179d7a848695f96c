# Compiled by mypyc.
"""The columns that an input row can have, and how a header's names are matched with them."""

import re
import unicodedata
from difflib import get_close_matches
from typing import Final, final

from mypy_extensions import i64

from pegboard.formats.faults import FieldError


@final
class Column:
    def __init__(self, name: str, slot: i64) -> None:
        self.name = name
        self.slot = slot


ALL: Final[list[Column]] = []


def _column(name: str) -> Column:
    ALL.append(Column(name, len(ALL)))
    return ALL[-1]


TIME: Final = _column("time")
EVENT: Final = _column("event")
SYMBOL: Final = _column("symbol")
ID: Final = _column("id")
SIDE: Final = _column("side")
QTY: Final = _column("qty")
PRICE: Final = _column("price")
MEMBER: Final = _column("member")
TYPE: Final = _column("type")
TIF: Final = _column("tif")
FLAGS: Final = _column("flags")
OFFSET: Final = _column("offset")
MIN_QTY: Final = _column("min_qty")
MIN_QTY_MODE: Final = _column("min_qty_mode")
MAX_FLOOR: Final = _column("max_floor")
DISPLAY_RANGE: Final = _column("display_range")
UNTIL: Final = _column("until")
STP: Final = _column("stp")
STP_GROUP: Final = _column("stp_group")
AFTER_SIGNAL: Final = _column("after_signal")
REQUEST_ID: Final = _column("request_id")
SESSION: Final = _column("session")
ACCOUNT: Final = _column("account")
CAPACITY: Final = _column("capacity")
VENUE: Final = _column("venue")
BID: Final = _column("bid")
BID_SIZE: Final = _column("bid_size")
ASK: Final = _column("ask")
ASK_SIZE: Final = _column("ask_size")
CONDITIONS: Final = _column("conditions")
LAST_SALE: Final = _column("last_sale")
STATE: Final = _column("state")
LOWER: Final = _column("lower")
UPPER: Final = _column("upper")
ROUND_LOT: Final = _column("round_lot")
TICK_GROUP: Final = _column("tick_group")
# The columns that `generate` writes. It has no use for the next four.
WRITTEN: Final = [column.name for column in ALL]
MPV: Final = _column("mpv")
TRADE_ID: Final = _column("trade_id")
# No input has it, but `export DAY orders` writes it, and that file is an input too.
CAUSE: Final = _column("cause")
DATE: Final = _column("date")
BY_NAME: Final = {column.name: column for column in ALL}
# These are TAQ's alone.
SUFFIX: Final = _column("suffix")
CORRECTION: Final = _column("correction")
NANOSECONDS: Final = _column("nanoseconds")
TAPE: Final = _column("tape")
RESTRICTION: Final = _column("restriction")
LULD: Final = _column("luld")
QUOTE_CANCEL: Final = _column("quote_cancel")
MODE: Final = _column("mode")
MARKET_MAKER: Final = _column("market_maker")
BID_VENUE: Final = _column("bid_venue")
ASK_VENUE: Final = _column("ask_venue")
# These two are Databento's alone.
INSTRUMENT: Final = _column("instrument_id")
IS_TRADING: Final = _column("is_trading")

NUMBERS: Final = (
    QTY, PRICE, OFFSET, MIN_QTY, MAX_FLOOR, DISPLAY_RANGE, BID, BID_SIZE, ASK, ASK_SIZE,
    LOWER, UPPER, ROUND_LOT, MPV, TRADE_ID,
)  # fmt: skip

_DECORATION: Final = re.compile(r"\(\$\)|\(usd\)|[\s_.\-\u2010-\u2015\ufeff]")
# Other people's names for our columns. They are hints, because a wrong guess would be silent.
_SYNONYMS: Final = {
    "quantity": "qty", "size": "qty", "shares": "qty", "volume": "qty", "ticker": "symbol",
    "limit": "price", "limitprice": "price", "px": "price", "timestamp": "time", "action": "event",
    "orderid": "id", "clordid": "id", "ordertype": "type", "timeinforce": "tif", "offer": "ask",
    "exchange": "venue", "firm": "member", "direction": "side", "hidden": "flags",
    "postonly": "flags", "cancelifslid": "flags", "tradenow": "flags", "iso": "flags",
    "retail": "flags", "ts": "time", "datetime": "time", "sym": "symbol", "ex": "venue",
    "mic": "venue", "cond": "conditions", "bidpx": "bid", "bidprice": "bid", "bestbid": "bid",
    "askpx": "ask", "askprice": "ask", "bestask": "ask", "offerprice": "ask", "bidsz": "bid_size",
    "bidqty": "bid_size", "asksz": "ask_size", "askqty": "ask_size", "offersize": "ask_size",
    "halt": "state", "halted": "state", "status": "state",
}  # fmt: skip


def squash(text: str) -> str:
    """What is left of a name or a word without its letter case, spaces and dashes."""
    return _DECORATION.sub("", unicodedata.normalize("NFKC", text).lower())


OURS: Final = {squash(name): column for name, column in BY_NAME.items()}


def nearest(name: str) -> Column | None:
    """The column that a name may be meant for: a usual synonym, or one slip of the hand away."""
    key = squash(name[:60]).rstrip("0123456789")
    known = {synonym: BY_NAME[ours] for synonym, ours in _SYNONYMS.items()} | OURS
    near = get_close_matches(key, list(known), 1, 0.8)
    near += [one for one in known if sorted(one) == sorted(key)]
    return known[near[0]] if near else None


def find_column(name: str) -> Column:
    """A misspelt `price` must never become an order without a limit."""
    column = BY_NAME.get(name) or OURS.get(squash(name))
    if column is not None:
        return column
    near = nearest(name)
    hint = "" if near is None else f"; the nearest is {near.name}"
    raise FieldError(
        f"field {name[:60]!r}: is not a known field{hint}."
        " Rename it, as --columns can, or leave it out with --ignore-columns"
    )
