# Compiled by mypyc.
"""Counts what a run writes, for its closing words."""

from datetime import date
from typing import final

from pegboard.formats.contents import counted
from pegboard.formats.tape import is_recorded_member
from pegboard.runs.outcomes import Outcomes
from pegboard_core.model.market_calendar import is_half_day, why_closed
from pegboard_core.model.messages import (
    NewOrder,
    OrderType,
    Print,
    Quote,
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
        # Counted only on a day with makers, whose own orders swamp the users'.
        self._has_makers = settings.makers != "none"
        self._users_orders = 0
        self.outcomes = Outcomes(self._has_makers)
        self._has_market_order = False
        self.notes: list[str] = []
        self._off_date = 0
        self._signals = 0
        self._ordered: set[str] = set()
        self._quoted: set[str] = set()
        self._needs_signal = False

    def write(self, records: list[Record]) -> None:
        self._sink.write(records)
        for record in records:
            if not isinstance(record, Sequenced):
                self.outcomes.count(record)
            elif record.source:
                self._count_input(record)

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
        came = self.outcomes
        counts = (
            f"{address}: {self.inputs:,} inputs, {self.orders:,} orders,"
            f" {came.fills:,} fills for {came.shares:,} shares"
        )
        if came.busts:
            counts += f", net of {counted(came.busts, 'busted trade')}"
        rejected = [f"rejected: {_by_reason(came.rejects)}"] if came.rejects else []
        return [counts, *self._users_part(), *self._half_day(), *self.notes, *rejected]

    def _users_part(self) -> list[str]:
        if not self._has_makers:
            return []
        came = self.outcomes
        return [
            f"yours: {counted(self._users_orders, 'order')}, {counted(came.users_fills, 'fill')}"
            f" for {counted(came.users_shares, 'share')}{', before busts' if came.busts else ''}"
        ]

    def _half_day(self) -> list[str]:
        settings = self.settings
        if not is_half_day(date.fromisoformat(settings.date)):
            return []
        close = time_of_day(settings.hours.post_market)
        return [f"{settings.date} is a half day; this day's regular hours end at {close}"]

    def warnings(self) -> list[str]:
        came, warnings = self.outcomes, []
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
        if came.refused_rows:
            warnings.append(
                f"{came.refused_rows:,} market-data rows made no sense, and were refused"
            )
        if came.refused_commands:
            refused = _by_reason(came.refused_commands)
            warnings.append(f"commands of the operator that changed nothing: {refused}")
        quoted = {symbol.upper(): symbol for symbol in sorted(self._quoted)}
        for symbol in sorted(self._ordered - self._quoted):
            if symbol.upper() in quoted:
                warnings.append(
                    f"the orders in {symbol!r} have no quotes: those are in"
                    f" {quoted[symbol.upper()]!r}, and a symbol's letter case counts"
                )
        if self.prints and not (came.fills or came.busts) and self.settings.takers == "none":
            warnings.append(
                "there are recorded trades but no fills, as nobody takes: --takers iex or"
                " --takers all sends those trades as orders"
            )
        if (
            self._has_market_order
            and self.quotes
            and not (came.fills or came.busts or self._has_makers)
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
