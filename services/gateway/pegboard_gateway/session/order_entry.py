"""The application layer: requests on to the exchange, and reports back to their owners."""

import re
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
    Settings,
    TradeBreak,
)
from pegboard_gateway.fix import tags
from pegboard_gateway.fix.dictionary import LAYOUTS
from pegboard_gateway.fix.framing import join
from pegboard_gateway.fix.tags import Fields
from pegboard_gateway.orders import executions, mass_cancels, requests
from pegboard_gateway.orders.chains import ENDED, REJECTED, Chain
from pegboard_gateway.orders.requests import Refused
from pegboard_gateway.session.busts import tell_bust
from pegboard_gateway.session.ports import Ports
from pegboard_gateway.session.store import Session, SessionStore
from pegboard_gateway.session.untold import Untold
from pegboard_gateway.settings import NAME, GatewaySettings

_ASKED: Final = (Request.ORDER, Request.CANCEL, Request.REPLACE)
_UNKNOWN_ORDER: Final = "1"
_OTHER: Final = "2"
_ALREADY_PENDING: Final = "3"


class OrderEntry:
    def __init__(self, store: SessionStore, settings: GatewaySettings, day: Settings) -> None:
        """It writes nothing until `take_over`."""
        self.leads = False
        self.store = store
        self.settings = settings
        self.ports = Ports(store, settings)
        self.day = day
        # The day's clock less the wall's. Every time in FIX is the wall's.
        self._offset = day.clock_offset
        # Each shard's final seal, in the order in which they came.
        self._seals: dict[int, Report] = {}
        self._untold = Untold()
        # For each shard, the first report of a trade whose second has yet to come.
        self._half_trades: dict[int, tuple[Report, OrderReport]] = {}
        # Who has traded under each member's name: a session, or "" for a sender outside FIX.
        self._users: dict[str, str] = {}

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
        return len(self._seals) == self.day.shards

    def is_alone(self, session: Session) -> bool:
        """Whether no other session that could send an order is logged on."""
        others = (name for name in self.store.logged_on if name != session.name)
        return all(self.ports.of(name).drop_copy_of for name in others)

    def logged_out(self, session: Session, cause: str) -> None:
        self.store.write(session, FixLogout(cause))
        if self.ports.of(session.name).cancel_on_disconnect and not self.day_ended:
            for member in sorted(session.members):
                self._enter(CancelAll(member, "", session.name))

    def request(self, session: Session, number: int, msg_type: str, fields: Fields) -> None:
        """Take a well-formed message about the session's orders."""
        fields = {tag: value for tag, value in fields.items() if tag in LAYOUTS[msg_type]}
        if msg_type == tags.STATUS_REQUEST:
            self.store.write(session, FixReceived(number))
            status = executions.order_status(self._find(session, fields, tags.CL_ORD_ID), fields)
            self.ports.report(session.name, status, self.store.clock())
            return
        repeated = "Y" in (fields.get(tags.POSS_DUP_FLAG), fields.get(tags.POSS_RESEND))
        if repeated and self._is_used(session, fields[tags.CL_ORD_ID]):
            self.store.write(session, FixReceived(number))
            return
        try:
            self._check_id(session, fields)
            if msg_type == tags.MASS_CANCEL:
                self._cancel_all(session, number, fields)
                return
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
            if (fill := report.execution) and report.order_id is not None and other is not None:
                ids = fill.trade_id, report.order_id, executions.exec_id(record)
                fee_code = executions.fee_code(report, fill, other)
                self.store.archive.add_fill(*ids, report.member, record.time, fee_code)
        if record.index <= self.store.told.get(record.shard, -1):
            return
        if not self.leads:
            self._untold.add(record, other)
        elif isinstance(report, OrderReport):
            self._tell(record, report, other)
        elif isinstance(report, TradeBreak):
            tell_bust(self.store, self.ports, record, report, self._offset)

    def _enter(self, request: NewOrder | Cancel | Replace | CancelAll) -> None:
        self.store.enter(self.store.clock() + self._offset, request)

    def _check_id(self, session: Session, fields: Fields) -> None:
        requests.check_id(fields, self.ports.of(session.name).lenient)
        if self._is_used(session, fields[tags.CL_ORD_ID]):
            raise Refused("duplicate_id: this session has used this ClOrdID (11) today")

    def _cancel_all(self, session: Session, number: int, fields: Fields) -> None:
        if self.day_ended:
            raise Refused(executions.explain(reasons.MARKET_CLOSED.code))
        symbol = mass_cancels.symbol_to_cancel(fields, self.day.symbols)
        members = sorted(session.members) or [session.name]
        if tags.ON_BEHALF_OF_COMP_ID in fields:
            members = [self._member(session, fields[tags.ON_BEHALF_OF_COMP_ID])]
        step = FixReceived(number, tags.MASS_CANCEL, join(fields), members[0])
        self.store.write(session, step, fields)
        for member in members:
            self._enter(CancelAll(member, symbol, session.name))
        if not self.ports.of(session.name).lenient:  # FIX 4.2 has no such message
            reply = mass_cancels.acceptance(fields, self._own_id())
            self.ports.send(session.name, tags.MASS_CANCEL_REPORT, reply)

    def _translate(
        self, session: Session, msg_type: str, fields: Fields
    ) -> NewOrder | Cancel | Replace:
        cl_ord_id = fields[tags.CL_ORD_ID]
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

    def _find(
        self, session: Session, fields: Fields, by: int = tags.ORIG_CL_ORD_ID
    ) -> Chain | None:
        """Only among the session's own orders, so no tag can name another's."""
        chain = self.store.chain_of(session, fields[by])
        if chain is None or fields.get(tags.ON_BEHALF_OF_COMP_ID, chain.member) != chain.member:
            return None
        return chain

    def _member(self, session: Session, firm: str) -> str:
        """With no list of members, a session may act for a name that nobody else has used."""
        if self.settings.members:
            allowed = firm in self.ports.of(session.name).on_behalf_of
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
            reply = tags.EXECUTION_REPORT, executions.order_reject(fields, str(refused))
        elif msg_type == tags.MASS_CANCEL:
            reply = mass_cancels.refusal(fields, refused, self.ports.of(session.name).lenient)
        else:
            chain, code = self._find(session, fields), refused.code or _OTHER
            rejected = executions.cancel_reject(chain, msg_type, fields, str(refused), code)
            reply = tags.CANCEL_REJECT, rejected
        self._answer(session.name, *reply)

    def _refuse_pending(self) -> None:
        """Requests that came after the end of the log have no report."""
        if not (self.leads and self.day_ended):
            return
        *_, seal = self._seals.values()
        for chain in list(self.store.chains.values()):
            for cl_ord_id in list(chain.pending):
                reply = executions.refusal(chain, cl_ord_id, reasons.MARKET_CLOSED.code)
                self._answer(chain.session, *reply, seal)

    def _answer(self, name: str, msg_type: str, reply: Fields, seal: Report | None = None) -> None:
        """With a message that the gateway makes by itself."""
        if msg_type == tags.EXECUTION_REPORT:
            reply[tags.EXEC_ID] = self._own_id()
            self.ports.report(name, reply, self.store.clock(), seal)
        else:
            self.ports.send(name, msg_type, reply, seal)

    def _own_id(self) -> str:
        return f"G-{self.store.entries}"

    def _tell(self, record: Report, report: OrderReport, other: OrderReport | None) -> None:
        chain = self.store.chains.get((report.member, report.symbol, report.id))
        if chain is None:
            return
        answers = (
            report.request in _ASKED
            and report.session == chain.session
            and report.request_id in chain.pending
        )
        if report.status is OrderStatus.CANCEL_REJECTED:
            if answers:
                reply = executions.refusal(chain, report.request_id, report.reason)
                self.ports.send(chain.session, *reply, record)
        elif answers or str(report.order_id) == chain.order_id:
            fields = executions.execution_report(chain, report, other, answers)
            if report.met_order_id is not None and self.ports.of(chain.session).name_self_trades:
                fields[tags.SECONDARY_ORDER_ID] = str(report.met_order_id)
            fields[tags.EXEC_ID], time = executions.exec_id(record), record.time - self._offset
            self.ports.report(chain.session, fields, time, record)
            for name, copy in self.ports.copies(chain.member, fields):
                self.ports.report(name, copy, time)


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
