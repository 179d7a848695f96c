"""From the other ids that a firm may hold to the name by which the log knows an order."""

import re
from collections.abc import Iterable

from pegboard.analysis.explain.narrator import Name
from pegboard.analysis.sessions import is_of
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import FixSent, OrderReport, Report, SessionEntry, TradeBreak
from pegboard_core.model.record import Message
from pegboard_core.model.symbols import spellings
from pegboard_core.store.base import Day
from pegboard_gateway.fix import tags
from pegboard_gateway.fix.dictionary import is_reject
from pegboard_gateway.fix.framing import parse

# The shard and the index of a report. A bust's has the side after them.
_EXEC_ID = re.compile(r"(\d{1,9})-(\d{1,18})(?:-([BS]))?", re.ASCII)


def by_other_id(
    reports: Iterable[Message], id: str, member: str | None, symbol: str | None
) -> list[Name]:
    """The orders that a cancel or a replace with this ClOrdID was for, or whose ExecID it is."""
    exec_id = _EXEC_ID.fullmatch(id)
    place = exec_id and (int(exec_id[1]), int(exec_id[2]))
    side = exec_id and exec_id[3]
    names: dict[Name, None] = {}
    # Only for a bust's ExecID, since a bust names its orders by number.
    traded: dict[int, Name] = {}
    for report in reports:
        assert isinstance(report, Report)
        body, is_named = report.body, (report.shard, report.index) == place
        if isinstance(body, OrderReport) and body.order_id is not None:
            if (id and body.request_id == id) or (is_named and not side):
                names[_name(body)] = None
            if side and body.execution is not None:
                traded[body.order_id] = _name(body)
        elif isinstance(body, TradeBreak) and is_named and side:
            names[traded[body.buy_order_id if side == "B" else body.sell_order_id]] = None
    return _fitting(names, member, symbol)


def by_number(
    reports: Iterable[Message],
    order_id: int | None,
    trade: int | None,
    member: str | None,
    symbol: str | None,
) -> list[Name]:
    """The order with that id of the exchange's, or else those of the trade, its taker first."""
    names: dict[Name, None] = {}
    for report in reports:
        assert isinstance(report, Report)
        body = report.body
        if isinstance(body, OrderReport) and body.order_id is not None:
            is_trade = body.execution is not None and body.execution.trade_id == trade
            if is_trade or body.order_id == order_id:
                names[_name(body)] = None
    asked = f"trade {trade}" if order_id is None else f"order with the OrderID {order_id}"
    if not names:
        raise InputError(f"this day has no {asked}")
    if fitting := _fitting(names, member, symbol):
        return fitting
    owners = " and ".join(f"{name[1]!r} in {name[0]}" for name in names)
    raise InputError(f"no order fits: the {asked} is of {owners}")


def hint(day: Day, id: str, member: str | None) -> str:
    """What else an id that names no order may be, as the end of a sentence."""
    for entry in day.stored("sessions") if day.has("sessions") else ():
        assert isinstance(entry, SessionEntry)
        step = entry.body
        if isinstance(step, FixSent) and id in step.text and is_reject(step.msg_type, step.text):
            fields = parse(step.text)[0]
            is_named = id in (fields.get(tags.CL_ORD_ID), fields.get(tags.EXEC_ID))
            if is_named and (member is None or is_of(entry, member)):
                return f". {entry.session} sent it by FIX, and was refused: {fields.get(tags.TEXT)}"
    if id.isascii() and id.isdigit():
        return ". For an OrderID give --order-id, and for a trade's id --trade"
    return ""


def _name(report: OrderReport) -> Name:
    return report.symbol, report.member, report.id


def _fitting(names: Iterable[Name], member: str | None, symbol: str | None) -> list[Name]:
    return [
        name
        for name in names
        if member in (None, name[1]) and (symbol is None or name[0] in spellings(symbol))
    ]
