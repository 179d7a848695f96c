"""The engine in this process, for a strategy to drive one event at a time."""

import datetime
import os
from collections.abc import Container, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from pegboard.analysis.books import nbbo_of
from pegboard.api.moments import calendar_date, moment
from pegboard.api.reports import Report, decimal_price, public_reports
from pegboard.api.rows import PythonRows
from pegboard.formats.tables.frames import fields_of, python_value
from pegboard.pipeline import EVERYONE, Participant, Pipeline
from pegboard_core.model import messages
from pegboard_core.model.errors import InputError
from pegboard_core.model.record import Message, Record
from pegboard_core.model.settings import load_settings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import format_time
from pegboard_core.model.versions import require_known
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.inspection import resting


@dataclass(frozen=True, slots=True, kw_only=True)
class RestingOrder:
    """A reserve order is two of these. A parked or queued order has no price."""

    side: str
    id: str
    member: str
    price: Decimal | None
    qty: int
    displayed: bool


class _Reports(Participant):
    """Collects the reports of every member's orders."""

    def __init__(self) -> None:
        self.collected: list[Report] = []

    def members(self) -> Container[str]:
        return EVERYONE

    def hear(self, pipeline: Pipeline, record: Record) -> None:
        def book_of(symbol: str) -> Book:
            book = pipeline.book(symbol)
            assert book is not None
            return book

        if isinstance(record, messages.Report):
            self.collected += public_reports(record, book_of)


class Exchange:
    """It has no speed bump and keeps no log: an event takes effect at the time that it is given.

    A copy, or a pickle, is an exchange of its own that goes on from the same state.
    """

    def __init__(
        self,
        date: str | datetime.date,
        *,
        rules: str | None = None,
        signal: str | None = None,
        settings: str | os.PathLike[str] | Mapping[str, object] | None = None,
    ) -> None:
        day = calendar_date(date)
        logged = load_settings(settings, rules=rules, signal=signal, shards=1).for_log(day)
        logged.speed_bump = 0
        self._start(logged)

    def _start(self, settings: messages.Settings) -> None:
        self._rows = PythonRows(datetime.date.fromisoformat(settings.date))
        self._reports = _Reports()
        self._pipeline = Pipeline(settings, participants=[self._reports])

    def __getstate__(self) -> dict[str, Any]:
        """Plain values alone, so that a later release can read it."""
        pipeline = self._pipeline
        settings = _named(pipeline.settings)
        return {"settings": settings, "time": pipeline.time(), "shards": pipeline.dump()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        named = state["settings"]
        try:
            parts: dict[str, object] = {
                "hours": messages.Hours(**named["hours"]),
                "fees": messages.Fees(**named["fees"]),
            }
            for name, kind in (
                ("collar", messages.CollarTier),
                ("risk_limits", messages.RiskLimits),
            ):
                if named.get(name) is not None:
                    parts[name] = [kind(**each) for each in named[name]]
            settings = messages.Settings(**named | parts)
        except TypeError as error:
            raise InputError(f"the pickled exchange is of a later release: {error}") from None
        require_known(settings, "the pickled exchange")
        self._start(settings)
        self._pipeline.restore(state["shards"], state["time"])

    @property
    def time(self) -> int:
        """That of the latest event, in nanoseconds since 1970. Before the first, the opening."""
        pipeline = self._pipeline
        return pipeline.time() if pipeline.has_started() else pipeline.settings.hours.regular

    def send(self, row: object = None, /, **fields: object) -> list[Report]:
        """Apply one input row, and give the reports of every order that it affects.

        The row is a mapping or a row of a DataFrame. With no `time` it comes at the time of the
        event before it. A row that cannot be read raises `InputError` and changes nothing. An order
        that breaks a rule gives a `rejected` report.
        """
        written = fields if row is None else fields_of(row) | fields
        at = python_value(written.pop("time", None))
        time = self.time if at is None else moment("time", at, self._rows.date)
        if time < self._pipeline.time():
            raise InputError(f"time: {format_time(time)} is before {format_time(self.time)}")
        event = self._rows.event(written)
        reports: list[Report] = []
        self._reports.collected = reports
        self._pipeline.submit(Arrival(event, time, time, "", 0))
        return reports

    def nbbo(self, symbol: str) -> tuple[Decimal | None, Decimal | None]:
        """The national best bid and offer, our own protected quote included."""
        book = self._pipeline.book(symbol)
        bid, ask = (None, None) if book is None else nbbo_of(book)
        return decimal_price(bid), decimal_price(ask)

    def book(self, symbol: str) -> list[RestingOrder]:
        """The bids and then the offers, hidden ones too, each in priority order."""
        book = self._pipeline.book(symbol)
        if book is None:
            return []
        return [
            RestingOrder(
                side=str(side.name),
                id=order.terms.id,
                member=order.terms.member,
                price=decimal_price(price),
                qty=qty,
                displayed=displayed,
            )
            for side in (book.bids, book.asks)
            for order, price, qty, displayed in resting(book, side)
        ]


def _named(message: Message) -> dict[str, object]:
    return dict(zip(message.FIELDS, map(_plain, message.values()), strict=True))


def _plain(value: object) -> object:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return _named(value) if isinstance(value, Message) else value
