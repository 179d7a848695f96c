"""The operator's commands (17)."""

from .opening import open_if_due
from .trading import settle


def halt(day, row):
    set_halt(day, row["symbol"], True, "operator_halted", "already_halted")


def resume(day, row):
    set_halt(day, row["symbol"], False, "operator_resumed", "not_halted")


def set_halt(day, symbol, on, state, refusal):
    if not day.lists(symbol):
        day.emit("refusal", symbol, "unknown_symbol")
    elif day.peek(symbol).operator_halt == on:
        day.emit("refusal", symbol, refusal)
    else:
        book = day.name(symbol)
        book.operator_halt = on
        book.emit("state", state)
        open_if_due(book)
        settle(book)


def suspend(day, row):
    member = row["member"]
    if member in day.suspended:
        day.emit("refusal", "", "already_suspended")
        return
    day.suspended.add(member)
    day.emit("member", "", member, True)
    for book in day.known.values():
        for order in list(book.orders):
            if order.member == member:
                book.cancel(order, "suspended")
        settle(book)


def reinstate(day, row):
    if row["member"] in day.suspended:
        day.suspended.remove(row["member"])
        day.emit("member", "", row["member"], False)
    else:
        day.emit("refusal", "", "not_suspended")


def bust(day, row):
    trade_id = row["trade_id"]
    if not 1 <= trade_id <= len(day.trades):
        day.emit("refusal", "", "unknown_trade")
        return
    symbol, *trade = day.trades[trade_id - 1]
    if trade_id in day.busted:
        day.emit("refusal", symbol, "already_busted")
    else:
        day.busted.add(trade_id)
        day.emit("bust", symbol, trade_id, *trade)


COMMANDS = {
    "halt": halt,
    "resume": resume,
    "suspend": suspend,
    "reinstate": reinstate,
    "bust": bust,
}
