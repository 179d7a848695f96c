"""Tells sessions of a broken trade: in IEX's message, or on a lenient port in the standard's."""

from pegboard_core.model.messages import Report, TradeBreak
from pegboard_gateway.fix import tags
from pegboard_gateway.fix.framing import parse
from pegboard_gateway.orders import executions
from pegboard_gateway.session.ports import Ports
from pegboard_gateway.session.store import SessionStore


def tell_bust(
    store: SessionStore, ports: Ports, record: Report, bust: TradeBreak, clock_offset: int
) -> None:
    """A drop copy's names the report too, since it may be the only sign that this was told."""
    for side, order_id in (("B", bust.buy_order_id), ("S", bust.sell_order_id)):
        fill = store.archive.sent_fill(bust.trade_id, order_id)
        if fill is None:
            continue
        fields = executions.trade_bust(parse(fill.text)[0]) | {
            tags.EXEC_ID: f"{executions.exec_id(record)}-{side}",
            tags.TRD_MATCH_ID: str(bust.trade_id),
            tags.TRADE_LIQUIDITY_INDICATOR: fill.fee_code,
        }
        for name, message in ((fill.session, fields), *ports.copies(fill.member, fields)):
            port = ports.of(name)
            if port.send_busts and port.lenient:
                chain = store.chain_of(store.session(fill.session), fields[tags.CL_ORD_ID])
                assert chain is not None
                message = message | executions.standing(chain)
                ports.report(name, message, record.time - clock_offset, record)
            elif port.send_busts:
                time = {tags.ORIG_TIME: ports.timestamp(name, fill.time - clock_offset)}
                ports.send(name, tags.TRADE_BUST, message | time, record)
