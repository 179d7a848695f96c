"""The engine in this process, for a strategy to drive one event at a time."""

import datetime
import os
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from pegboard.analysis.books import nbbo_of
from pegboard.api.moments import calendar_date, moment
from pegboard.formats.sources.rows import RowParser
from pegboard.formats.tables.columns import TIME
from pegboard.formats.tables.fields import FieldError, Fields, TimeField
from pegboard.formats.tables.frames import fields_of, python_value
from pegboard.pipeline import EVERYONE, Participant, Pipeline
from pegboard_core.model import messages, reasons
from pegboard_core.model.errors import InputError
from pegboard_core.model.prices import format_fee, format_price
from pegboard_core.model.record import Message, Record
from pegboard_core.model.settings import load_settings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import NEW_YORK, format_time
from pegboard_core.model.versions import require_known
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.book.inspection import resting


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """Something that happened to an order. The fields are those of the `reports` topic.

    Two statuses are the API's own. `busted` goes to each side of a trade that the operator breaks,
    and `refused` answers a command of the operator that changed nothing.
    """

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
    # Only in a fill. A bust has the first three.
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


class _Reports(Participant):
    """Collects the reports of every member's orders."""

    def __init__(self) -> None:
        self.collected: list[Report] = []

    def members(self) -> Container[str]:
        return EVERYONE

    def hear(self, pipeline: Pipeline, record: Record) -> None:
        body = record.body if isinstance(record, messages.Report) else None
        if isinstance(body, messages.OrderReport):
            self.collected.append(_report(record.time, body))
        elif isinstance(body, messages.TradeBreak):
            book = pipeline.book(body.symbol)
            assert book is not None
            self.collected += _bust_reports(record.time, body, book)
        elif isinstance(body, messages.Refusal) and body.reason != reasons.BAD_VALUE.code:
            self.collected.append(_of_command(record.time, body.symbol, "refused", body.reason))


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
        self._date = datetime.date.fromisoformat(settings.date)
        self._parser = RowParser(TimeField(TIME, self._date, NEW_YORK))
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
        given = {
            name: plain
            for name, value in written.items()
            if (plain := python_value(value)) is not None
        }
        time = moment("time", given.pop("time", self.time), self._date)
        if time < self._pipeline.time():
            raise InputError(f"time: {format_time(time)} is before {format_time(self.time)}")
        if "until" in given:
            given["until"] = format_time(moment("until", given["until"], self._date))
        try:
            event = self._parser.event(Fields(given))
        except FieldError as error:
            raise InputError(str(error).partition(". Rename it")[0]) from None
        if _is_limit_order(event) and "price" not in given and written.get("price") is not None:
            raise InputError("field price: is NaN, and a limit order needs a price")
        reports: list[Report] = []
        self._reports.collected = reports
        self._pipeline.submit(Arrival(event, time, time, "", 0))
        return reports

    def nbbo(self, symbol: str) -> tuple[Decimal | None, Decimal | None]:
        """The national best bid and offer, our own protected quote included."""
        book = self._pipeline.book(symbol)
        bid, ask = (None, None) if book is None else nbbo_of(book)
        return _dollars(bid), _dollars(ask)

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
                price=_dollars(price),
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


def _is_limit_order(event: messages.Event) -> bool:
    limits = messages.OrderType.LIMIT, messages.OrderType.D_LIMIT
    return isinstance(event, messages.NewOrder) and event.type in limits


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


def _of_command(time: int, symbol: str, status: str, reason: str) -> Report:
    """With the fields of an order left empty."""
    empty = messages.OrderReport(symbol, "", "", messages.OrderStatus.UNKNOWN, 0, reason, "venue")
    return replace(_report(time, empty), status=status)


def _bust_reports(time: int, trade: messages.TradeBreak, book: Book) -> list[Report]:
    orders: dict[int, tuple[str, str, int]] = {}
    for member, blotter in book.blotters.items():
        orders |= {order_id: (member, id, 0) for id, order_id in blotter.ended().items()}
        orders |= {one.order_id: (member, one.terms.id, one.leaves) for one in blotter.live}
    bust = replace(
        _of_command(time, trade.symbol, "busted", reasons.OPERATOR.code),
        trade_id=trade.trade_id,
        last_price=_dollars(trade.price),
        last_qty=trade.qty,
    )
    reports = []
    for side, order_id in (("buy", trade.buy_order_id), ("sell", trade.sell_order_id)):
        member, id, leaves = orders[order_id]
        reports.append(
            replace(bust, member=member, id=id, leaves=leaves, order_id=order_id, side=side)
        )
    return reports


def _dollars(price: int | None) -> Decimal | None:
    return None if price is None else Decimal(format_price(price))
