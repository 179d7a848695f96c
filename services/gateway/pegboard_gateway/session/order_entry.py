"""The application layer: requests on to the exchange, and reports back to their owners."""

import re
from collections import defaultdict
from typing import Final

from pegboard_core.model import reasons
from pegboard_core.model.messages import (
    Cancel,
    CancelAll,
    FixLogout,
    FixReceived,
    NewOrder,
    OrderReport,
    OrderStatus,
    Replace,
    Report,
    Request,
    Seal,
    TradeBreak,
)
from pegboard_gateway.fix import tags
from pegboard_gateway.fix.dictionary import LAYOUTS
from pegboard_gateway.fix.framing import format_timestamp, join, parse
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.orders import executions, requests
from pegboard_gateway.orders.chains import ENDED, REJECTED, Chain
from pegboard_gateway.orders.requests import Refused
from pegboard_gateway.session.store import Session, SessionStore
from pegboard_gateway.session.untold import Untold
from pegboard_gateway.settings import NAME, GatewaySettings, Member

_ASKED: Final = (Request.ORDER, Request.CANCEL, Request.REPLACE)
_UNKNOWN_ORDER: Final = "1"
_ALREADY_PENDING: Final = "3"


class OrderEntry:
    def __init__(
        self, store: SessionStore, settings: GatewaySettings, shards: int, clock_offset: int
    ) -> None:
        """`clock_offset` is the day's clock less the wall's. Every time in FIX is the wall's.

        It writes nothing until `take_over`.
        """
        self.leads = False
        self.store = store
        self.settings = settings
        self._offset = clock_offset
        self._shards = shards
        # Each shard's final seal, in the order in which they came.
        self._seals: dict[int, Report] = {}
        self._untold = Untold()
        self._ports: dict[str, Member] = {}
        # For each shard, the first report of a trade whose second has yet to come.
        self._half_trades: dict[int, tuple[Report, OrderReport]] = {}
        # Who has traded under each member's name: a session, or "" for a sender outside FIX.
        self._users: dict[str, str] = {}
        self._copies: dict[str, list[str]] = defaultdict(list)
        for name, member in settings.members.items():
            for watched in set(member.drop_copy_of):
                self._copies[watched].append(name)

    def forget_told(self) -> None:
        """For a standby: let go of the reports that the leader has dealt with."""
        self._untold.forget(self.store.told)

    def take_over(self) -> bool:
        """The store has all of `sessions`. If this gives False, hear `reports` from its start."""
        self.leads = True
        for name, session in self.store.sessions.items():
            self._users |= dict.fromkeys(session.members, name)
            if session.logged_on:
                self.logged_out(session, "the gateway stopped")
        self.forget_told()
        untold, self._untold = self._untold, Untold()
        if not untold.is_whole():
            self._seals, self._half_trades = {}, {}
            return False
        for record, other in untold:
            self._take(record, other)
        self._refuse_pending()
        return True

    @property
    def day_ended(self) -> bool:
        return len(self._seals) == self._shards

    def port(self, name: str) -> Member:
        """A session that has left the list since it traded keeps the defaults."""
        if name not in self._ports:
            self._ports[name] = self.settings.member(name) or Member()
        return self._ports[name]

    def logged_out(self, session: Session, cause: str) -> None:
        self.store.write(session, FixLogout(cause))
        if self.port(session.name).cancel_on_disconnect and not self.day_ended:
            for member in sorted(session.members):
                self._enter(CancelAll(member, "", session.name))

    def request(self, session: Session, number: int, msg_type: str, fields: Fields) -> None:
        """Take a well-formed order, cancel or replace."""
        fields = {tag: value for tag, value in fields.items() if tag in LAYOUTS[msg_type]}
        repeated = "Y" in (fields.get(tags.POSS_DUP_FLAG), fields.get(tags.POSS_RESEND))
        if repeated and self._is_used(session, fields[tags.CL_ORD_ID]):
            self.store.write(session, FixReceived(number))
            return
        try:
            request = self._translate(session, msg_type, fields)
        except Refused as refused:
            self.store.write(session, FixReceived(number))
            self._refuse(session, msg_type, fields, refused)
            return
        self._users.setdefault(request.member, session.name)
        step = FixReceived(number, msg_type, join(fields), request.member)
        self.store.write(session, step, fields)
        self._enter(request)
        self._refuse_pending()

    def hear(self, record: Report) -> None:
        """Take the next report of a shard. Those from before a restart are told only once."""
        report = record.body
        if isinstance(report, Seal) and report.final:
            self._seals[record.shard] = record
            self._refuse_pending()
        elif isinstance(report, TradeBreak):
            self._take(record, None)
        elif isinstance(report, OrderReport):
            if report.session not in self.store.sessions:
                self._users.setdefault(report.member, "")
            if report.execution is None:
                self._take(record, None)
            elif (first := self._half_trades.pop(record.shard, None)) is None:
                self._half_trades[record.shard] = record, report
            else:
                self._take(first[0], report)
                self._take(record, first[1])

    def _take(self, record: Report, other: OrderReport | None) -> None:
        """A bust, or an order's report. Each report of an order that came by FIX has a session."""
        report = record.body
        if isinstance(report, OrderReport):
            if not report.session or not executions.is_told(report):
                return
            if report.execution is not None and report.order_id is not None:
                ids = report.execution.trade_id, report.order_id, _exec_id(record)
                self.store.archive.add_fill(*ids, report.member, record.time)
        if record.index <= self.store.told.get(record.shard, -1):
            return
        if not self.leads:
            self._untold.add(record, other)
        elif isinstance(report, OrderReport):
            self._tell(record, report, other)
        elif isinstance(report, TradeBreak):
            self._tell_bust(record, report)

    def _enter(self, request: NewOrder | Cancel | Replace | CancelAll) -> None:
        self.store.enter(self.store.clock() + self._offset, request)

    def _translate(
        self, session: Session, msg_type: str, fields: Fields
    ) -> NewOrder | Cancel | Replace:
        requests.check_id(fields)
        cl_ord_id = fields[tags.CL_ORD_ID]
        if self._is_used(session, cl_ord_id):
            raise Refused("duplicate_id: this session has used this ClOrdID (11) today")
        if msg_type == tags.NEW_ORDER:
            member = self._member(session, fields.get(tags.ON_BEHALF_OF_COMP_ID, session.name))
            order = requests.new_order(fields, member, session.name, self._offset)
            if self.store.chain((member, order.symbol, order.id)) is not None:
                raise Refused(executions.explain(reasons.DUPLICATE_ID.code))
            return order
        chain = _chain_to_amend(self._find(session, fields), msg_type, fields)
        if msg_type == tags.REPLACE:
            return requests.replace(fields, chain.terms, chain.id, chain.member, session.name)
        return Cancel(requests.symbol_of(fields), chain.id, chain.member, cl_ord_id, session.name)

    def _is_used(self, session: Session, cl_ord_id: str) -> bool:
        return self.store.archive.key_of(session.name, cl_ord_id) is not None

    def _find(self, session: Session, fields: Fields) -> Chain | None:
        """Only among the session's own orders, so no tag can name another's."""
        chain = self.store.chain_of(session, fields[tags.ORIG_CL_ORD_ID])
        if chain is None or fields.get(tags.ON_BEHALF_OF_COMP_ID, chain.member) != chain.member:
            return None
        return chain

    def _member(self, session: Session, firm: str) -> str:
        """With no list of members, a session may act for a name that nobody else has used."""
        if self.settings.members:
            allowed = firm in self.port(session.name).on_behalf_of
        else:
            taken = firm in self.store.sessions or self._users.get(firm) not in (
                None,
                session.name,
            )
            allowed = not taken and re.fullmatch(NAME, firm) is not None
        if not allowed and firm != session.name:
            raise Refused("This session may not send for that OnBehalfOfCompID (115)")
        return firm

    def _refuse(self, session: Session, msg_type: str, fields: Fields, refused: Refused) -> None:
        if msg_type == tags.NEW_ORDER:
            reply = executions.order_reject(fields, str(refused))
            reply |= self._stamp(session.name, f"G-{self.store.entries}", self.store.clock())
            self.store.send(session, tags.EXECUTION_REPORT, reply)
            return
        chain = self._find(session, fields)
        reply = executions.cancel_reject(chain, msg_type, fields, str(refused), refused.cancel_code)
        self.store.send(session, tags.CANCEL_REJECT, reply)

    def _refuse_pending(self) -> None:
        """Requests that came after the end of the log have no report."""
        if not (self.leads and self.day_ended):
            return
        *_, seal = self._seals.values()
        for chain in list(self.store.chains.values()):
            for cl_ord_id in list(chain.pending):
                msg_type, reply = executions.refusal(chain, cl_ord_id, reasons.MARKET_CLOSED.code)
                if msg_type == tags.EXECUTION_REPORT:
                    exec_id = f"G-{self.store.entries}"
                    reply |= self._stamp(chain.session, exec_id, self.store.clock())
                self.store.send(self.store.session(chain.session), msg_type, reply, seal)

    def _tell(self, record: Report, report: OrderReport, other: OrderReport | None) -> None:
        store = self.store
        chain = store.chains.get((report.member, report.symbol, report.id))
        if chain is None:
            return
        answers = (
            report.request in _ASKED
            and report.session == chain.session
            and report.request_id in chain.pending
        )
        owner = store.session(chain.session)
        if report.status is OrderStatus.CANCEL_REJECTED:
            if answers:
                store.send(
                    owner, *executions.refusal(chain, report.request_id, report.reason), record
                )
        elif answers or str(report.order_id) == chain.order_id:
            fields = executions.execution_report(chain, report, other, answers)
            if report.met_order_id is not None and self.port(owner.name).name_self_trades:
                fields[tags.SECONDARY_ORDER_ID] = str(report.met_order_id)
            exec_id, time = _exec_id(record), record.time - self._offset
            stamp = self._stamp(owner.name, exec_id, time)
            store.send(owner, tags.EXECUTION_REPORT, fields | stamp, record)
            for name in self._copies.get(chain.member, ()):
                copy = fields | self._stamp(name, exec_id, time) | {tags.CLIENT_ID: chain.member}
                store.send(store.session(name), tags.EXECUTION_REPORT, copy)

    def _tell_bust(self, record: Report, bust: TradeBreak) -> None:
        """A drop copy's names the report too, since it may be the only sign that this was told."""
        for side, order_id in (("B", bust.buy_order_id), ("S", bust.sell_order_id)):
            fill = self.store.archive.sent_fill(bust.trade_id, order_id)
            if fill is None:
                continue
            fields = executions.trade_bust(parse(fill.text)[0])
            fields[tags.EXEC_ID] = f"{_exec_id(record)}-{side}"
            copy = fields | {tags.CLIENT_ID: fill.member}
            copies = [(name, copy) for name in self._copies.get(fill.member, ())]
            for name, message in ((fill.session, fields), *copies):
                if self.port(name).send_busts:
                    time = {tags.ORIG_TIME: self._timestamp(name, fill.time - self._offset)}
                    self.store.send(
                        self.store.session(name), tags.TRADE_BUST, message | time, record
                    )

    def _stamp(self, session: str, exec_id: str, time: int) -> Fields:
        return {tags.EXEC_ID: exec_id, tags.TRANSACT_TIME: self._timestamp(session, time)}

    def _timestamp(self, session: str, time: int) -> str:
        return format_timestamp(time, self.port(session).time_decimals)


def _exec_id(record: Report) -> str:
    return f"{record.shard}-{record.index}"


def _chain_to_amend(chain: Chain | None, msg_type: str, fields: Fields) -> Chain:
    if chain is None or chain.status == REJECTED:
        raise Refused(executions.explain(reasons.UNKNOWN_ORDER.code), _UNKNOWN_ORDER)
    pending = {kind for kind, _ in chain.pending.values()}
    if tags.CANCEL in pending or msg_type in pending:
        raise Refused("A cancel or replace of this order is pending", _ALREADY_PENDING)
    original = fields[tags.ORIG_CL_ORD_ID]
    ended = chain.status in ENDED  # then the matcher's `too_late` is the better answer
    if original != chain.latest and original not in chain.pending and not ended:
        raise Refused(f"OrigClOrdID (41) must be the order's latest, {chain.latest}")
    same_symbol = requests.symbol_of(fields) == requests.symbol_of(chain.terms)
    if not same_symbol or fields[tags.SIDE] != chain.terms[tags.SIDE]:
        raise Refused("Symbol (55) and Side (54) must be the order's")
    return chain
