# Compiled by mypyc.
"""What each Databento record becomes."""

from collections.abc import Iterator
from typing import Final, final

from pegboard.formats import tape
from pegboard.formats.faults import FieldError, FileError
from pegboard.formats.origin import Origin
from pegboard.formats.source import Reader
from pegboard.formats.sources import order_by_order
from pegboard.formats.sources.databento import orders
from pegboard.formats.sources.databento import records as r
from pegboard.formats.sources.databento.changes import only_changes
from pegboard.formats.sources.databento.instruments import COMPOSITE, OFF_EXCHANGE, VENUES
from pegboard.formats.sources.databento.overlaps import Coverage
from pegboard.formats.tape import USUAL_LOT
from pegboard_core.model.messages import Event, Notice, Print, Quote, Side, State
from pegboard_core.model.prices import MAX_PRICE
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import HOUR, at_time_of_day, date_of

MEMBER: Final = tape.DATABENTO

_BILLIONTHS_IN_OUR_UNIT: Final = 1000
_LARGEST_SIZE: Final = (1 << 32) - 2
_SIDES: Final = {"B": Side.BUY, "A": Side.SELL, "N": Side.UNKNOWN}
_ACTIONS: Final = frozenset("ACMRTFN")
# Status actions: trading; and halt, pause and suspend.
_TRADING: Final = 7
_STOPS: Final = frozenset([8, 9, 10])
# Status reasons that stop one venue, and not the security: scheduled, and operational.
_VENUES_OWN: Final = frozenset([1, 60])


@final
class Mapping:
    def __init__(self, reader: Reader, origin: Origin) -> None:
        self._reader = reader
        self._origin = origin
        self._coverage = Coverage(origin, reader)
        self._schemas: list[int] = []
        self._publisher = -1
        self._venue = ""
        self._has_quote_updates = False
        self._is_empty = True
        self._day_start = self._day_end = 0
        if origin.options.is_date_chosen and origin.day is not None:
            self._start_day(at_time_of_day(origin.day, 0))

    def read(self, record: r.Record, events: list[Event]) -> None:
        rtype, reader = record.rtype, self._reader
        if rtype not in self._schemas:
            self._name_schema(rtype)
        if not self._day_start <= record.time < self._day_end and not self._is_on_day(record.time):
            return
        if record.publisher != self._publisher:
            self._change_publisher(record.publisher)
        if self._is_early_clear(record):
            reader.skipped["clears of an empty book"] += 1
        elif rtype == r.STATUS:
            self._status(record, events)
        elif rtype in r.SAMPLED:
            self._quote(record, events)
        elif record.action not in _ACTIONS:
            raise FieldError(f"field action: {record.action!r} is not one of A, C, M, R, T, F, N")
        elif rtype == r.MBO:
            self._order(record, events)
        elif rtype == r.TRADES:
            self._print(record, events)
        elif record.action != "T":
            self._has_quote_updates = True
            self._quote(record, events)
        elif rtype == r.MBP_10:
            # Tools that make mbp-10 from mbo give the book after the trade.
            self._print(record, events)
            self._quote(record, events)
        else:
            self._quote(record, events)
            self._print(record, events)
        if record.flags & r.MAYBE_BAD_BOOK:
            reader.warn("is flagged as having lost messages, so its book may be wrong")
        # A snapshot and a clear carry this flag only because Databento made them up.
        if record.flags & (r.BAD_TS_RECV | r.SNAPSHOT) == r.BAD_TS_RECV and record.action != "R":
            reader.inferred["records timed by a ts_recv that is flagged as inaccurate"] += 1

    def complete(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        reader = self._reader
        changes = only_changes(orders.joined(arrivals, reader), reader)
        yield from order_by_order.replay(changes, MEMBER, reader, self._origin)
        self._coverage.warn_of_overlaps()
        on_trades = [one for one in self._schemas if one in (r.MBP_1, r.TBBO, r.TCBBO)]
        if on_trades and not self._has_quote_updates:
            reader.format = reader.format.replace("mbp-1", "tbbo")
            reader.warn("has quotes only at trades, so pegs rest at stale prices between them")

    def _is_early_clear(self, record: r.Record) -> bool:
        """Each day starts with one in the night, which would pass for a time in another zone."""
        is_clear = record.action == "R" and record.time < self._day_start + 4 * HOUR
        self._is_empty = self._is_empty and is_clear
        return self._is_empty

    def _name_schema(self, rtype: int) -> None:
        self._schemas.append(rtype)
        self._reader.format = f"Databento {' and '.join([r.SCHEMAS[t] for t in self._schemas])}"
        if rtype in r.SAMPLED:
            self._reader.warn(
                "has quotes only each second or minute, so pegs rest at stale prices between them;"
                " its last sales are not read as trades",
            )

    def _start_day(self, time: int) -> None:
        day = date_of(time)
        self._day_start, self._day_end = at_time_of_day(day, 0), at_time_of_day(day, 24 * HOUR)

    def _is_on_day(self, time: int) -> bool:
        """Databento's days are UTC's, so in winter a file starts at 19:00 on the evening before."""
        reader = self._reader
        if not self._day_end:
            if date_of(time) != r.utc_date(time):
                reader.skipped["records of the evening before, which --date can pick"] += 1
                return False
            self._start_day(time)
            return True
        reader.skipped["records of other dates"] += 1
        if not self._origin.options.is_date_chosen:
            day = date_of(self._day_start)
            reader.warn(f"has several dates, and only {day} is read: --date picks another")
        return False

    def _change_publisher(self, publisher: int) -> None:
        self._publisher = publisher
        self._venue = VENUES.get(publisher) or str(publisher)
        if not publisher:
            self._reader.warn("names no publisher, so none of its quotes or trades count as IEX's")
        elif publisher not in VENUES:
            self._reader.warn(
                "has a publisher that is no US stock venue we know. Futures and options are matched"
                " as stocks: contracts as shares, with IEX's hours, ticks and fees",
            )

    def _price(self, price: int, name: str) -> int:
        """In our units; 0 if there is none."""
        if price == r.NO_PRICE:
            return 0
        if not 0 <= price <= MAX_PRICE * _BILLIONTHS_IN_OUR_UNIT:
            raise FieldError(f"field {name}: is below zero, or beyond $1,000,000,000")
        if price % _BILLIONTHS_IN_OUR_UNIT:
            self._reader.inferred["prices rounded to six decimal places"] += 1
        return (price + _BILLIONTHS_IN_OUR_UNIT // 2) // _BILLIONTHS_IN_OUR_UNIT

    def _quote(self, record: r.Record, events: list[Event]) -> None:
        # A consolidated record's publisher is that of its trade.
        venue = COMPOSITE if record.rtype in r.CONSOLIDATED else self._venue
        if venue == OFF_EXCHANGE:
            self._reader.skipped["quotes beside off-exchange trades"] += 1
            return
        bid, ask = self._price(record.bid, "bid_px_00"), self._price(record.ask, "ask_px_00")
        quote = Quote(record.symbol, venue)
        if bid and _size(record.bid_size, "bid_sz_00"):
            quote.bid, quote.bid_size = bid, record.bid_size
        if ask and _size(record.ask_size, "ask_sz_00"):
            quote.ask, quote.ask_size = ask, record.ask_size
        self._coverage.add(record.symbol, venue, "quotes", record.time)
        events.append(quote)

    def _print(self, record: r.Record, events: list[Event]) -> None:
        price, size = self._price(record.price, "price"), _size(record.size, "size")
        if not price or not size:
            self._reader.skipped["trades with no price or no shares"] += 1
            return
        last_sale = size >= USUAL_LOT or record.publisher not in VENUES
        self._coverage.add(record.symbol, self._venue, "trades", record.time)
        events.append(Print(record.symbol, price, size, self._venue, "", last_sale))

    def _order(self, record: r.Record, events: list[Event]) -> None:
        action, side = record.action, _SIDES.get(record.side)
        if side is None:
            raise FieldError(f"field side: {record.side!r} is not one of B, A, N")
        if action == "T":
            self._print(record, events)
            return
        price, size = self._price(record.price, "price"), _size(record.size, "size")
        if action == "N":
            self._reader.skipped["records with no action"] += 1
            return
        if action != "R" and action != "C" and side is Side.UNKNOWN:
            self._reader.skipped["orders and fills with no side"] += 1
            return
        if record.flags & r.TOP_OF_BOOK and action != "R":
            action, size = orders.BEST, 0 if action == "C" else size
        elif action != "R":
            rival = self._coverage.add_book(record.symbol, self._venue, record.time)
            if rival:
                raise FileError(
                    f"has orders in {record.symbol} from {self._venue}, and {rival}. Two venues'"
                    " books cannot be one: keep one publisher's, and give the other as mbp-1"
                )
        events.append(
            orders.step(action, record.symbol, self._venue, record.order_id, side, size, price)
        )

    def _status(self, record: r.Record, events: list[Event]) -> None:
        if record.status in _STOPS and record.reason not in _VENUES_OWN:
            events.append(Notice(record.symbol, State.HALTED))
        elif record.status == _TRADING or record.is_trading:
            events.append(Notice(record.symbol, State.TRADING))
        if record.is_short_sale_restricted is not None:
            state = State.SSR_ON if record.is_short_sale_restricted else State.SSR_OFF
            events.append(Notice(record.symbol, state))
        if not events:
            self._reader.skipped["statuses of the venue's own sessions and outages"] += 1


def _size(size: int, name: str) -> int:
    """0 if there is none, for which Databento has the largest uint32."""
    if size < 0:
        raise FieldError(f"field {name}: {size} is below zero")
    return size if size <= _LARGEST_SIZE else 0
