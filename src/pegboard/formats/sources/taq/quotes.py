# Compiled by mypyc.
"""TAQ's quotes, of each venue or of the NBBO, with the halts, bands and restrictions in them."""

from collections.abc import Iterator
from datetime import date
from typing import final

from pegboard.formats.origin import Origin
from pegboard.formats.sources.taq import codes
from pegboard.formats.sources.taq.layout import Layout
from pegboard.formats.sources.taq.nbbo import add_best_quote, apart_from_iex
from pegboard.formats.sources.taq.reader import Listing, TaqReader
from pegboard.formats.sources.taq.status import Statuses
from pegboard.formats.tables import columns as c
from pegboard.formats.tables.rows import Rows
from pegboard_core.model.messages import Bands, Event, Notice, State
from pegboard_core.model.stage import Arrival


class _QuoteReader(TaqReader):
    def __init__(self, layout: Layout, rows: Rows, origin: Origin, day: date | None) -> None:
        super().__init__(layout, rows, origin, day)
        self._has_status = self.row.has(c.STATE)
        self._has_restriction = self.row.has(c.RESTRICTION)
        self._awaits_utp = self._has_status

    def add_events(self, events: list[Event], listing: Listing, time: int) -> None:
        if self.code(c.QUOTE_CANCEL) == codes.CANCELED_QUOTE:
            self.skipped["canceled quotes"] += 1
            return
        status = self.code(c.STATE) if self._has_status else ""
        self.add_quote(events, listing, time, status)
        if status:
            self._add_status(events, listing, status)
        if self._has_restriction:
            self._add_restriction(events, listing, time, status)
        if self._awaits_utp and listing.tape == codes.UTP:
            self._awaits_utp = False
            self.warn(
                f"Nasdaq lists {listing.symbol}, and its tape sends halts, bands and the short-sale"
                " restriction apart from quotes. What this file lacks of them can be given as"
                " `status` and `bands` rows"
            )

    def add_quote(self, events: list[Event], listing: Listing, time: int, status: str) -> None:
        raise NotImplementedError

    def _add_status(self, events: list[Event], listing: Listing, status: str) -> None:
        symbol, venue = listing.symbol, self.code(c.VENUE)
        if status in codes.BANDS:
            if self.row.has(c.LOWER) and self.row.has(c.UPPER):
                events.append(Bands(symbol, self.price(c.LOWER), self.price(c.UPPER)))
            else:
                self.warn("its LULD bands are passed over, as it lacks the columns BID and ASK")
        elif status in codes.HALTS:
            listing.stopped.discard(venue)
            events.append(Notice(symbol, State.HALTED))
        elif status in codes.VENUE_HALTS:
            listing.stopped.add(venue)
        elif status == codes.RESUME:
            # A venue that ends a halt of its own does not end the market's.
            if venue not in listing.stopped:
                events.append(Notice(symbol, State.TRADING))
            listing.stopped.discard(venue)
        elif status != codes.INDICATION:
            self.unknown_code(c.STATE, "the symbol's status stays as it was")

    def _add_restriction(
        self, events: list[Event], listing: Listing, time: int, status: str
    ) -> None:
        """Every row repeats it. Of rows out of order, only `complete` can tell the repeats."""
        code = self.code(c.RESTRICTION)
        if status and not code:
            return
        is_restricted = codes.RESTRICTED.get(code)
        if is_restricted is None:
            self.unknown_code(c.RESTRICTION, "the restriction stays as it was")
            return
        if is_restricted != listing.is_restricted or time < listing.latest_time:
            events.append(Notice(listing.symbol, State.SSR_ON if is_restricted else State.SSR_OFF))
        listing.is_restricted, listing.latest_time = is_restricted, time

    def complete(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        if self._has_status or self._has_restriction:
            return Statuses(self, arrivals).each_once()
        return arrivals


@final
class VenueReader(_QuoteReader):
    def add_quote(self, events: list[Event], listing: Listing, time: int, status: str) -> None:
        if status == codes.INDICATION:
            self.skipped["indications of a trading range"] += 1
        elif not status or status not in codes.BANDS:
            venue, market_maker = self.venue(), self.code(c.MARKET_MAKER)
            if market_maker:
                venue = f"{venue} {market_maker}"
            events.append(self.quote(listing.symbol, venue, self._firm(listing, status), time))

    def _firm(self, listing: Listing, status: str) -> int:
        if status and (status in codes.HALTS or status in codes.VENUE_HALTS):
            return codes.NEITHER
        firm = self._by_condition(listing, status) if self.row.has(c.CONDITIONS) else codes.BOTH
        if not self.row.lacks(c.MODE):
            firm &= self._by_mode()
        luld = self.code(c.LULD)
        if luld:
            if luld not in codes.EXECUTABLE:
                self.unknown_code(c.LULD, "the quote is taken as within the bands")
            firm &= codes.EXECUTABLE.get(luld, codes.BOTH)
        if firm != codes.BOTH and not status:
            self.inferred["quotes emptied on a side or both, as they were not firm"] += 1
        return firm

    def _by_condition(self, listing: Listing, status: str) -> int:
        condition = self.code(c.CONDITIONS)
        if condition == "R":
            return codes.BOTH
        firm = (codes.UTP_FIRM if self.is_on_utp(listing) else codes.CTA_FIRM).get(condition)
        if firm is None and not status:
            self.unknown_code(c.CONDITIONS, "it empties that venue's quote, and halts nothing")
        return firm or codes.NEITHER

    def _by_mode(self) -> int:
        firm = codes.FIRM_BY_MODE.get(self.count(c.MODE) or 0)
        if firm is None:
            self.unknown_code(c.MODE, "the quote is taken as firm")
        return codes.BOTH if firm is None else firm


@final
class NbboReader(_QuoteReader):
    """`quoted` are the symbols whose venues' quotes another file has."""

    def __init__(
        self, layout: Layout, rows: Rows, origin: Origin, day: date | None, quoted: frozenset[str]
    ) -> None:
        super().__init__(layout, rows, origin, day)
        self._quoted = quoted
        # WRDS's complete table is the one without each row's own quote.
        self._is_partial = self.row.has(c.LOWER)

    def add_quote(self, events: list[Event], listing: Listing, time: int, status: str) -> None:
        if listing.symbol in self._quoted:
            self.skipped["best quotes of symbols whose venues' quotes are given"] += 1
        elif status not in codes.BANDS or self.price(c.BID) or self.price(c.ASK):
            add_best_quote(self, events, listing.symbol, time)
            if self._is_partial:
                self._is_partial = False
                self.warn(
                    "NYSE's NBBO file lacks the moments when one venue's quote is the whole NBBO,"
                    " so the market is stale at times. The venues' quotes have them, and so has"
                    " WRDS's complete_nbbo"
                )

    def complete(self, arrivals: Iterator[Arrival]) -> Iterator[Arrival]:
        return apart_from_iex(self, super().complete(arrivals))
