"""Sends each session the tags that its port has asked for, and no other.

A client that validates rejects a whole message for one tag that its dictionary lacks.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Final

from pegboard_core.model.messages import Report
from pegboard_gateway.fix import routing, tags
from pegboard_gateway.fix.framing import format_timestamp
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.session.store import SessionStore
from pegboard_gateway.settings import GatewaySettings, Member

_NOT_STOCK: Final = (
    tags.LAST_LIQUIDITY_IND,
    tags.RETAIL_INSTRUCTION,
    tags.LIMIT_IN_FORCE,
    tags.TRADE_LIQUIDITY_INDICATOR,
)
# The values that FIX 4.2 has, of the tags to which IEX adds some.
_STOCK_VALUES: Final = {
    tags.EXEC_INST: frozenset("0123456789ABCDEFGILMNOPRSTUVW"),
    tags.TIME_IN_FORCE: frozenset("0123456"),
}
# They name the desk that sent the order, which a drop copy is not.
_FOR_THE_OWNER: Final = set(routing.OF_ORDERS.values()) - {tags.DELIVER_TO_COMP_ID}


class Ports:
    def __init__(self, store: SessionStore, settings: GatewaySettings) -> None:
        self._store, self._settings = store, settings
        self._ports: dict[str, Member] = {}
        self._copies: dict[str, list[str]] = defaultdict(list)
        for name, member in settings.members.items():
            for watched in set(member.drop_copy_of):
                self._copies[watched].append(name)

    def of(self, name: str) -> Member:
        """A session that has left the list since it traded keeps the defaults."""
        if name not in self._ports:
            self._ports[name] = self._settings.member(name) or Member()
        return self._ports[name]

    def copies(self, member: str, fields: Fields) -> Iterator[tuple[str, Fields]]:
        """Each drop copy of the member, and its copy of a message."""
        for name in self._copies.get(member, ()):
            copy = {tag: value for tag, value in fields.items() if tag not in _FOR_THE_OWNER}
            yield name, copy | {tags.CLIENT_ID: member}

    def timestamp(self, name: str, time: int) -> str:
        return format_timestamp(time, self.of(name).time_decimals)

    def report(self, name: str, fields: Fields, time: int, record: Report | None = None) -> None:
        """Send an ExecutionReport. `time` is the wall's."""
        stamped = fields | {tags.TRANSACT_TIME: self.timestamp(name, time)}
        self.send(name, tags.EXECUTION_REPORT, stamped, record)

    def send(self, name: str, msg_type: str, fields: Fields, record: Report | None = None) -> None:
        fields = fields.copy()
        for tag in _unwanted(self.of(name), msg_type, fields):
            fields.pop(tag, None)
        self._store.send(self._store.session(name), msg_type, fields, record)


def _unwanted(port: Member, msg_type: str, fields: Fields) -> list[int]:
    unwanted = [] if port.send_trade_ids else [tags.TRD_MATCH_ID]
    refuses_cancel = msg_type == tags.CANCEL_REJECT
    if port.lenient:
        unwanted += (*_NOT_STOCK, *[tags.SYMBOL_SFX] * refuses_cancel)
        for tag, values in _STOCK_VALUES.items():
            if not values.issuperset(fields.get(tag, "").split()):
                unwanted.append(tag)
    elif not port.full_echoes:
        unwanted += (tags.DELIVER_TO_SUB_ID, tags.DELIVER_TO_LOCATION_ID)
        unwanted += (tags.ACCOUNT, tags.SYMBOL_SFX) * refuses_cancel
    return unwanted
