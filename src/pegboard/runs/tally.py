# Compiled by mypyc.
"""Counts what a run writes, for its closing words."""

from datetime import date
from typing import final

from pegboard.formats.contents import counted
from pegboard.formats.tape import is_recorded_member
from pegboard_core.model import reasons
from pegboard_core.model.market_calendar import is_half_day, why_closed
from pegboard_core.model.messages import (
    BustedTrade,
    Fill,
    NewOrder,
    OrderReport,
    OrderStatus,
    OrderType,
    Print,
    Quote,
    Refusal,
    Report,
    Sequenced,
    Settings,
    Signal,
)
from pegboard_core.model.record import Record
from pegboard_core.model.stage import Sink
from pegboard_core.model.times import at_time_of_day, time_of_day
from pegboard_matcher.engine.order_types import KINDS, Discretion


@final
class Tally(Sink):
    def __init__(self, settings: Settings, sink: Sink) -> None:
        self.settings = settings
        self._sink = sink
        self._day_start = at_time_of_day(date.fromisoformat(settings.date), 0)
        self.inputs = 0
        self.orders = 0
        self.quotes = 0
        self.prints = 0
        # Net of busts.
        self.fills = 0
        self.shares = 0
        self._busts = 0
        # Counted only on a day with makers, whose own orders and fills swamp the users'.
        self._has_makers = settings.makers != "none"
        self._users_orders = 0
        self._users_fills = 0
        self._users_shares = 0
        self._has_market_order = False
        self.rejects: dict[str, int] = {}
        self.notes: list[str] = []
        self._refusals = 0
        self._refused_commands: dict[str, int] = {}
        self._off_date = 0
        self._signals = 0
        self._ordered: set[str] = set()
        self._quoted: set[str] = set()
        self._needs_signal = False

    def write(self, records: list[Record]) -> None:
        self._sink.write(records)
        for record in records:
            self._count(record)

    def _count(self, record: Record) -> None:
        if isinstance(record, Report):
            body = record.body
            if isinstance(body, OrderReport) and body.status is OrderStatus.REJECTED:
                self.rejects[body.reason] = self.rejects.get(body.reason, 0) + 1
            elif isinstance(body, Refusal):
                self._count_refusal(body.reason)
        elif isinstance(record, Sequenced) and record.source:
            self._count_input(record)
        elif isinstance(record, Fill):
            self.fills += 1
            self.shares += record.qty
            if self._has_makers and not (
                is_recorded_member(record.buy_member) and is_recorded_member(record.sell_member)
            ):
                self._users_fills += 1
                self._users_shares += record.qty
        elif isinstance(record, BustedTrade):
            self._busts += 1
            self.fills -= 1
            self.shares -= record.qty

    def _count_refusal(self, reason: str) -> None:
        if reason == reasons.BAD_VALUE.code:
            self._refusals += 1
        else:
            self._refused_commands[reason] = self._refused_commands.get(reason, 0) + 1

    def _count_input(self, record: Sequenced) -> None:
        event = record.event
        self.inputs += 1
        if not self._day_start <= record.arrival_time < self.settings.hours.midnight:
            self._off_date += 1
        if isinstance(event, NewOrder):
            self.orders += 1
            if self._has_makers and not is_recorded_member(event.member):
                self._users_orders += 1
            if event.type is OrderType.MARKET:
                self._has_market_order = True
            self._ordered.add(event.symbol)
            self._needs_signal = self._needs_signal or _heeds_signal(event.type)
        elif isinstance(event, Quote):
            self.quotes += 1
            self._quoted.add(event.symbol)
        elif isinstance(event, Print):
            self.prints += 1
        elif isinstance(event, Signal):
            self._signals += 1

    def summary(self, address: str) -> list[str]:
        counts = (
            f"{address}: {self.inputs:,} inputs, {self.orders:,} orders,"
            f" {self.fills:,} fills for {self.shares:,} shares"
        )
        if self._busts:
            counts += f", net of {counted(self._busts, 'busted trade')}"
        rejected = [f"rejected: {_by_reason(self.rejects)}"] if self.rejects else []
        return [counts, *self._users_part(), *self._half_day(), *self.notes, *rejected]

    def _users_part(self) -> list[str]:
        if not self._has_makers:
            return []
        return [
            f"yours: {counted(self._users_orders, 'order')}, {counted(self._users_fills, 'fill')}"
            f" for {counted(self._users_shares, 'share')}{', before busts' if self._busts else ''}"
        ]

    def _half_day(self) -> list[str]:
        settings = self.settings
        if not is_half_day(date.fromisoformat(settings.date)):
            return []
        close = time_of_day(settings.hours.post_market)
        return [f"{settings.date} is a half day; this day's regular hours end at {close}"]

    def warnings(self) -> list[str]:
        warnings = []
        closed = why_closed(date.fromisoformat(self.settings.date))
        if closed is not None:
            warnings.append(
                f"{self.settings.date} is {closed}, when the exchange is closed; it has been"
                " matched as a trading day"
            )
        if self._off_date:
            warnings.append(
                f"{self._off_date:,} inputs are not on {self.settings.date}, the trading date"
            )
        if self._refusals:
            warnings.append(f"{self._refusals:,} market-data rows made no sense, and were refused")
        if self._refused_commands:
            refused = _by_reason(self._refused_commands)
            warnings.append(f"commands of the operator that changed nothing: {refused}")
        quoted = {symbol.upper(): symbol for symbol in sorted(self._quoted)}
        for symbol in sorted(self._ordered - self._quoted):
            if symbol.upper() in quoted:
                warnings.append(
                    f"the orders in {symbol!r} have no quotes: those are in"
                    f" {quoted[symbol.upper()]!r}, and a symbol's letter case counts"
                )
        if self.prints and not (self.fills or self._busts) and self.settings.takers == "none":
            warnings.append(
                "there are recorded trades but no fills, as nobody takes: --takers iex or"
                " --takers all sends those trades as orders"
            )
        if (
            self._has_market_order
            and self.quotes
            and not (self.fills or self._busts or self._has_makers)
        ):
            warnings.append(
                "there are market orders but no fills, as a recorded quote cannot be taken:"
                " --makers iex or --makers all rests those quotes as orders"
            )
        if self.settings.signal == "off" and self._needs_signal and not self._signals:
            warnings.append(
                "the day has D-Limit or discretionary orders but no signal, so they act as"
                " plainer orders; add signal rows, or --signal 2017"
            )
        return warnings


def _by_reason(counts: dict[str, int]) -> str:
    ranked = sorted(counts.items(), key=lambda pair: -pair[1])
    return ", ".join([f"{count:,} {reason}" for reason, count in ranked])


def _heeds_signal(order_type: OrderType) -> bool:
    kind = KINDS.get(order_type)
    return order_type is OrderType.D_LIMIT or (
        kind is not None and kind.discretion is not Discretion.NONE
    )
