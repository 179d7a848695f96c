"""Reads a MarketDataRequest."""

from dataclasses import dataclass
from typing import Final

from pegboard_core.model.symbols import iex_symbol
from pegboard_gateway.fix import dictionary, routing, tags
from pegboard_gateway.fix.framing import Fault, pairs
from pegboard_gateway.fix.tags import Fields

# SubscriptionRequestType.
SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE = "0", "1", "2"
# MDEntryType.
BID, OFFER, TRADE = "0", "1", "2"
# The MarketDepth that asks for the NBBO. Any other asks for our own book.
TOP: Final = 1


@dataclass(frozen=True)
class Request:
    # What each answer starts with: the route back, and MDReqID.
    route: Fields
    id: str
    kind: str
    depth: int
    incremental: bool
    aggregated: bool
    entry_types: frozenset[str]
    # Each symbol in IEX's spelling, and its tags as they were sent.
    symbols: dict[str, Fields]


def read_request(fields: Fields, text: str) -> Request | Fault:
    """`fields` has only the first of each tag, so the groups are read from `text`."""
    entry_types: list[str] = []
    symbols: list[Fields] = []
    for tag, value in pairs(text):
        if tag == tags.MD_ENTRY_TYPE:
            entry_types.append(value)
        elif tag == tags.SYMBOL:
            symbols.append({tag: value})
        elif tag == tags.SYMBOL_SFX and symbols:
            symbols[-1][tag] = value
    kind = fields[tags.SUBSCRIPTION_REQUEST_TYPE]
    if kind != UNSUBSCRIBE and (fault := _check_groups(fields, len(entry_types), len(symbols))):
        return fault
    return Request(
        routing.answer_to_order(routing.sub_ids(fields)),
        fields[tags.MD_REQ_ID],
        kind,
        int(fields.get(tags.MARKET_DEPTH, 0)),
        fields.get(tags.MD_UPDATE_TYPE) != "0",
        fields.get(tags.AGGREGATED_BOOK) != "N",
        frozenset(entry_types),
        {iex_symbol(one[tags.SYMBOL], one.get(tags.SYMBOL_SFX, "")): one for one in symbols},
    )


def _check_groups(fields: Fields, entry_types: int, symbols: int) -> Fault | None:
    if tags.MARKET_DEPTH not in fields:
        return dictionary.missing(tags.MARKET_DEPTH)
    for counter, first, found in (
        (tags.NO_MD_ENTRY_TYPES, tags.MD_ENTRY_TYPE, entry_types),
        (tags.NO_RELATED_SYM, tags.SYMBOL, symbols),
    ):
        if counter not in fields or not found:
            return dictionary.missing(first if counter in fields else counter)
        if int(fields[counter]) != found:
            text = f"{dictionary.named(counter)} is {fields[counter]}, and the group has {found}"
            return Fault(None, counter, text)
    return None
