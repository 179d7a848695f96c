# Compiled by mypyc.
"""The strategy's side of its connection: it sends requests, and knows only what it has heard."""

from collections import Counter
from datetime import date, timedelta
from difflib import get_close_matches
from math import isfinite
from typing import Final, final

from pegboard.api.moments import moment
from pegboard.api.reports import Report, decimal_price
from pegboard.api.rows import PythonRows
from pegboard.backtests.agenda import Agenda, Item, Place, Request, Timer
from pegboard.backtests.errors import RunawayError
from pegboard.backtests.latency import nanoseconds_in
from pegboard.backtests.views import WorkingOrder, make_working_order
from pegboard.formats.sources.rows import FLAGS
from pegboard.formats.tables.frames import python_value
from pegboard.formats.tape import is_recorded_member
from pegboard_core.model import messages
from pegboard_core.model.errors import InputError, PegboardError
from pegboard_core.model.messages import Cancel, NewOrder, OrderReport, OrderStatus, Replace, Side
from pegboard_core.model.symbols import iex_symbol
from pegboard_core.model.times import MILLISECOND, format_time

# Requests and timers in one millisecond of the market.
MOST_AT_ONCE: Final = 100_000
_ORDER_FIELDS: Final = frozenset((*NewOrder.FIELDS, "flags"))
_PLAIN_FIELDS: Final = _ORDER_FIELDS.difference(FLAGS)


@final
class _Order:
    def __init__(self, side: str, type: str, price: int | None, qty: int) -> None:
        self.side = side
        self.type = type
        self.price = price
        self.qty = qty
        self.leaves = qty
        self.filled = 0
        self.is_accepted = False
        # Those that are unanswered.
        self.cancels = 0
        self.replaces = 0
        self.ahead: int | None = None
        # As the strategy last saw it, until it changes.
        self.view: WorkingOrder | None = None

    def status(self) -> str:
        if self.cancels:
            return "pending_cancel"
        if not self.is_accepted:
            return "pending_new"
        return "pending_replace" if self.replaces else "open"


@final
class Account:
    def __init__(self, member: object, day: date, agenda: Agenda, order_latency: int) -> None:
        self._member = checked_member(member)
        # Every name that the strategy has traded under.
        self.members = {self._member}
        self.is_open = True
        self._agenda = agenda
        self._latency = order_latency
        self._rows = PythonRows(day)
        # By symbol, and then by member and id.
        self._working: dict[str, dict[tuple[str, str], _Order]] = {}
        self._positions: dict[str, int] = {}
        # The symbol and member of each id. A cancel of an order that has just ended is no error.
        self._ids: dict[str, tuple[str, str]] = {}
        self._last_id = 0
        self._spellings: dict[str, str] = {}
        self._burst_end = 0
        self._burst = 0

    def time(self) -> int:
        return self._agenda.time

    def time_at(self, name: str, at: object) -> int:
        if isinstance(at, timedelta):
            return self._agenda.time + nanoseconds_in(at)
        # `self.time + 1e9` is a float.
        whole = round(at) if isinstance(at, float) and isfinite(at) else at
        return moment(name, whole, self._rows.date)

    def main_member(self) -> str:
        senders = Counter([member for _, member in self._ids.values()])
        return senders.most_common(1)[0][0] if senders else self._member

    def position(self, symbol: str) -> int:
        return self._positions.get(self._spelled(symbol), 0)

    def orders(self, symbol: str | None) -> list[WorkingOrder]:
        if symbol is None:
            return [view for one in self._working for view in self._views(one)]
        return self._views(self._spelled(symbol))

    def _views(self, symbol: str) -> list[WorkingOrder]:
        orders = self._working.get(symbol)
        if orders is None:
            return []
        return [_view(symbol, member, id, order) for (member, id), order in orders.items()]

    def order(self, row: dict[str, object]) -> str:
        flags: dict[str, object] = {}
        if not _PLAIN_FIELDS.issuperset(row):
            _require_order_fields(row)
            flags = {flag: row.pop(flag) for flag in FLAGS if flag in row}
        row["event"] = "order"
        if row.get("member") is None:
            row["member"] = self._member
        if row.get("id") is None:
            row["id"] = self._free_id()
        order = self._rows.event(row)
        assert isinstance(order, NewOrder)
        _set_flags(order, flags)
        if order.id in self._ids:
            raise InputError(f"field id: {order.id!r} has been used")
        if order.member not in self.members:
            self.members.add(checked_member(order.member))
        order.symbol = self._spelled(order.symbol)
        self._add(self._agenda.time + self._latency, Request(order))
        working = _Order(str(order.side), str(order.type), order.price, order.qty)
        self._enter(order.symbol, order.member, order.id, working)
        return order.id

    def cancel(self, id: str) -> None:
        symbol, member = self._sent_as(id)
        self._add(self._agenda.time + self._latency, Request(Cancel(symbol, id, member)))
        order = self._changing(symbol, member, id)
        if order is not None:
            order.cancels += 1

    def replace(self, id: str, changes: dict[str, object]) -> None:
        symbol, member = self._sent_as(id)
        given = [name for name, value in changes.items() if value is not None]
        if not given:
            raise InputError(f"replace: give a new {', '.join(changes)}")
        for name in given:
            if python_value(changes[name]) is None:
                raise InputError(f"field {name}: is NaN")
        row = {"event": "replace", "symbol": symbol, "id": id, "member": member, **changes}
        request = self._rows.event(row)
        assert isinstance(request, Replace)
        self._add(self._agenda.time + self._latency, Request(request))
        order = self._changing(symbol, member, id)
        if order is not None:
            order.replaces += 1

    def timer(self, at: object, name: object) -> None:
        now, time = self._agenda.time, self.time_at("timer", at)
        if time < now:
            raise InputError(f"timer: {format_time(time)} is in the past: it is {format_time(now)}")
        self._add(time, Timer(name))

    def hear(self, body: OrderReport) -> None:
        if body.execution is not None:
            self._move(body.symbol, body.side is Side.BUY, body.execution.last_qty)
        self._follow(body)

    def hear_bust(self, bust: Report) -> None:
        self._move(bust.symbol, bust.side != "buy", bust.last_qty or 0)

    def hear_place(self, place: Place) -> None:
        order = self._changing(place.symbol, place.member, place.id)
        if order is not None:
            order.ahead = place.ahead

    def _move(self, symbol: str, is_more: bool, qty: int) -> None:
        self._positions[symbol] = self._positions.get(symbol, 0) + (qty if is_more else -qty)

    def _changing(self, symbol: str, member: str, id: str) -> _Order | None:
        orders = self._working.get(symbol)
        order = None if orders is None else orders.get((member, id))
        if order is not None:
            order.view = None
        return order

    def _follow(self, body: OrderReport) -> None:
        order = self._changing(body.symbol, body.member, body.id)
        if order is None:
            if body.status is OrderStatus.ACCEPTED:  # the member's, from an input file
                order = _Order(str(body.side), str(body.type), body.limit, body.leaves)
                order.is_accepted = True
                self._enter(body.symbol, body.member, body.id, order)
            return
        if body.request is messages.Request.CANCEL:
            order.cancels = max(0, order.cancels - 1)
        elif body.request is messages.Request.REPLACE:
            order.replaces = max(0, order.replaces - 1)
        is_twin = body.status is OrderStatus.REJECTED and order.is_accepted
        if body.status is OrderStatus.CANCEL_REJECTED or is_twin:
            return
        if body.leaves:
            order.is_accepted, order.price, order.leaves = True, body.limit, body.leaves
            order.qty, order.filled = body.qty or 0, body.filled_qty or 0
        else:
            del self._working[body.symbol][body.member, body.id]

    def _enter(self, symbol: str, member: str, id: str, order: _Order) -> None:
        self._ids.setdefault(id, (symbol, member))
        self._working.setdefault(symbol, {})[member, id] = order

    def _add(self, time: int, item: Item) -> None:
        now = self._agenda.time
        if not self.is_open:
            raise PegboardError("the back-test has ended")
        if now >= self._burst_end:
            self._burst_end, self._burst = now + MILLISECOND, 0
        self._burst += 1
        if self._burst > MOST_AT_ONCE:
            raise RunawayError
        self._agenda.add(time, item)

    def _free_id(self) -> str:
        while (id := str(self._last_id + 1)) in self._ids:
            self._last_id += 1
        return id

    def _sent_as(self, id: str) -> tuple[str, str]:
        if id not in self._ids:
            raise InputError(f"id: the strategy has sent no order {id[:60]!r}")
        return self._ids[id]

    def _spelled(self, symbol: str) -> str:
        """As the market's files are read."""
        spelled = self._spellings.get(symbol)
        if spelled is None:
            spelled = self._spellings[symbol] = iex_symbol(symbol)
        return spelled


def checked_member(member: object) -> str:
    if not isinstance(member, str) or member != member.strip():
        raise InputError(f"member: {member!r} is not text without spaces around it")
    if is_recorded_member(member):
        raise InputError(f"member: {member} is kept for the recorded market")
    return member


def _require_order_fields(row: dict[str, object]) -> None:
    """A file's row may have the fields of any event, and an order would pass over the others."""
    for name in row:
        if name not in _ORDER_FIELDS:
            near = get_close_matches(name, _ORDER_FIELDS, 1)
            advice = f"; did you mean {near[0]}?" if near else ""
            raise InputError(f"field {name}: is not one that a strategy's order has{advice}")


def _set_flags(order: NewOrder, flags: dict[str, object]) -> None:
    for flag, given in flags.items():
        value = python_value(given)
        if value is not None and not isinstance(value, bool):
            raise InputError(f"field {flag}: {given!r} is not True or False")
        if value:
            setattr(order, flag, True)


def _view(symbol: str, member: str, id: str, order: _Order) -> WorkingOrder:
    order.view = order.view or make_working_order(
        id=id,
        member=member,
        symbol=symbol,
        side=order.side,
        type=order.type,
        price=decimal_price(order.price),
        qty=order.qty,
        leaves=order.leaves,
        filled_qty=order.filled,
        status=order.status(),
        ahead=order.ahead if order.is_accepted else None,
    )
    return order.view
