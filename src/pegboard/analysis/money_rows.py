# Compiled by mypyc.
"""The rows of the tables `positions`, `markouts` and `nbbo`."""

from typing import Final

from pegboard.analysis.horizons import Horizons
from pegboard.analysis.markouts import MarkedFill
from pegboard.analysis.nbbo_changes import NbboChange
from pegboard.analysis.positions import Position
from pegboard.formats.flatten import Row
from pegboard_core.model.prices import format_fee, format_price
from pegboard_core.model.times import TimeWriter

POSITION_COLUMNS: Final = {
    "member": "string",
    "symbol": "string",
    "position": "long",
    "cash": "money",
    "fees": "money",
    "pnl": "money",
}
NBBO_COLUMNS: Final = {"time": "time", "symbol": "string", "bid": "price", "ask": "price"}


def position_row(position: Position) -> Row:
    pnl = position.pnl()
    return {
        "member": position.member or None,
        "symbol": position.symbol,
        "position": position.shares,
        "cash": format_price(position.cash),
        "fees": format_fee(position.fees),
        "pnl": None if pnl is None else format_fee(pnl),
    }


def nbbo_row(change: NbboChange, times: TimeWriter) -> Row:
    return {
        "time": times.write(change.time),
        "symbol": change.symbol,
        "bid": _price(change.bid),
        "ask": _price(change.ask),
    }


def markout_columns(horizons: Horizons) -> dict[str, str]:
    return {
        "seq": "long",
        "time": "time",
        "shard": "long",
        "symbol": "string",
        "trade_id": "long",
        "order_id": "long",
        "member": "string",
        "id": "string",
        "side": "string",
        "type": "string",
        "liquidity": "string",
        "price": "price",
        "qty": "long",
        "fee": "fee",
        "midpoint": "price",
        **{f"markout_{name}": "money" for name in horizons},
    }


def markout_row(marked: MarkedFill, horizons: Horizons, times: TimeWriter) -> Row:
    at, report, fill = marked.at, marked.report, marked.fill
    row: Row = {
        "seq": at.seq,
        "time": times.write(at.time),
        "shard": at.shard,
        "symbol": report.symbol,
        "trade_id": fill.trade_id,
        "order_id": report.order_id,
        "member": report.member or None,
        "id": report.id,
        "side": str(report.side),
        "type": str(report.type),
        "liquidity": str(fill.liquidity),
        "price": format_price(fill.last_price),
        "qty": fill.last_qty,
        "fee": format_fee(fill.fee),
        "midpoint": _price(marked.midpoint),
    }
    for horizon, name in enumerate(horizons):
        gain = marked.gains[horizon]
        row[f"markout_{name}"] = None if gain is None else format_price(gain)
    return row


def _price(price: int) -> str | None:
    return format_price(price) if price else None
