"""The engine in this process, for a strategy to drive one event at a time."""

import datetime
import os
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from pegboard.analysis.books import nbbo_of
from pegboard.api.moments import moment
from pegboard.formats.fields import FieldError, Fields
from pegboard.formats.rows import RowReader
from pegboard_core.model import messages
from pegboard_core.model.errors import InputError
from pegboard_core.model.prices import format_fee, format_price
from pegboard_core.model.settings import load_settings
from pegboard_core.model.times import format_time
from pegboard_matcher.engine import exchange as engine
from pegboard_matcher.engine.book.inspection import resting


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """Something that happened to an order. The fields are those of the `reports` topic."""

    time: int
    symbol: str
    id: str
    member: str
    status: str
    reason: str
    rule: str
    leaves: int
    order_id: int | None
    side: str | None
    type: str | None
    price: Decimal | None
    qty: int | None
    filled_qty: int | None
    # Only in a fill.
    trade_id: int | None
    last_price: Decimal | None
    last_qty: int | None
    fee: Decimal | None
    liquidity: str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class RestingOrder:
    """A reserve order is two of these. A parked or queued order has no price."""

    side: str
    id: str
    member: str
    price: Decimal | None
    qty: int
    displayed: bool


class Exchange:
    """It has no speed bump and keeps no log: an event takes effect at the time that it is given."""

    def __init__(
        self,
        date: str | datetime.date,
        *,
        rules: str | None = None,
        signal: str | None = None,
        settings: str | os.PathLike[str] | None = None,
    ) -> None:
        try:
            self._date = datetime.date.fromisoformat(str(date))
        except ValueError:
            raise InputError(f"date: {date!r} is not a date such as 2024-03-05") from None
        path = None if settings is None else Path(settings)
        chosen = load_settings(path, rules=rules, signal=signal, shards=1)
        self._settings = chosen.for_log(self._date)
        self._engine = engine.Exchange(self._settings)
        self._reader = RowReader(self._date)
        self._seq = 0
        self._time = self._settings.hours.regular

    @property
    def time(self) -> int:
        """That of the latest event, in nanoseconds since 1970. Before the first, the opening."""
        return self._time

    def send(self, row: Mapping[str, object] | None = None, /, **fields: object) -> list[Report]:
        """Apply one input row, and give the reports of every order that it affects.

        With no `time` it comes at the time of the event before it. A row that cannot be read raises
        `InputError` and changes nothing. An order that breaks a rule gives a `rejected` report.
        """
        given = {
            name: value for name, value in {**(row or {}), **fields}.items() if value is not None
        }
        time = moment("time", given.pop("time", self._time), self._date)
        if self._seq and time < self._time:
            raise InputError(f"time: {format_time(time)} is before {format_time(self._time)}")
        if "until" in given:
            given["until"] = format_time(moment("until", given["until"], self._date))
        try:
            event = self._reader.event(Fields(given))
        except FieldError as error:
            raise InputError(str(error).partition(". Rename it")[0]) from None
        if not self._seq:
            self._apply(time, self._settings)
        return self._apply(time, event)

    def nbbo(self, symbol: str) -> tuple[Decimal | None, Decimal | None]:
        """The national best bid and offer, our own protected quote included."""
        book = self._engine.books.get(symbol)
        bid, ask = (None, None) if book is None else nbbo_of(book)
        return _dollars(bid), _dollars(ask)

    def book(self, symbol: str) -> list[RestingOrder]:
        """The bids and then the offers, hidden ones too, each in priority order."""
        book = self._engine.books.get(symbol)
        if book is None:
            return []
        return [
            RestingOrder(
                side=str(side.name),
                id=order.terms.id,
                member=order.terms.member,
                price=_dollars(price),
                qty=qty,
                displayed=displayed,
            )
            for side in (book.bids, book.asks)
            for order, price, qty, displayed in resting(book, side)
        ]

    def _apply(self, time: int, event: messages.Event) -> list[Report]:
        self._seq, self._time = self._seq + 1, time
        return [
            _report(at.time, at.body)
            for at in self._engine.apply(self._seq, time, event)
            if isinstance(at.body, messages.OrderReport)
        ]


def _report(time: int, body: messages.OrderReport) -> Report:
    fill = body.execution
    return Report(
        time=time,
        symbol=body.symbol,
        id=body.id,
        member=body.member,
        status=str(body.status),
        reason=body.reason,
        rule=body.rule,
        leaves=body.leaves,
        order_id=body.order_id,
        side=None if body.side is None else str(body.side),
        type=None if body.type is None else str(body.type),
        price=_dollars(body.price),
        qty=body.qty,
        filled_qty=body.filled_qty,
        trade_id=None if fill is None else fill.trade_id,
        last_price=None if fill is None else _dollars(fill.last_price),
        last_qty=None if fill is None else fill.last_qty,
        fee=None if fill is None else Decimal(format_fee(fill.fee)),
        liquidity=None if fill is None else str(fill.liquidity),
    )


def _dollars(price: int | None) -> Decimal | None:
    return None if price is None else Decimal(format_price(price))
