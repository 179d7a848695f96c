"""The wide topics, cut down to what fits on a terminal."""

import json
from typing import Final

from pegboard.analysis.tables import Table
from pegboard.formats.flatten import Row

_INBOUND: Final = ("time event symbol member id", "")
# Each topic's columns. Then those to leave out of a last one, `details`, or None if it has none.
_VIEWS: Final[dict[str, tuple[str, str | None]]] = {
    "orders": _INBOUND,
    "sip": _INBOUND,
    "sequenced": (
        "seq time event symbol member id",
        "shard index sent_time arrival_time source position",
    ),
    "reports": (
        "seq time kind symbol member id status side price leaves",
        "shard index last order_id type tif limit qty filled_qty request request_id session account"
        " capacity rule trade_id nbb nbo done odd_lot",
    ),
    "fills": (
        "seq time symbol price qty taker buy_member buy_id sell_member sell_id nbb nbo",
        None,
    ),
    "outcomes": (
        "time symbol member id side type qty fate filled_qty average_price fees shortfall"
        " shares_ahead",
        None,
    ),
    "markouts": ("time symbol member id side liquidity price qty midpoint", None),
    "meta": ("seq time shard kind", "index schemas"),
}
_AS_BY_DEFAULT: Final = {
    "type": "limit",
    "tif": "day",
    "min_qty_mode": "composite",
    "last_sale": True,
}


def for_terminal(topic: str, table: Table) -> Table:
    """The table itself, if it is narrow already."""
    if topic == "sessions":
        return _sessions(table)
    if topic not in _VIEWS:
        return table
    names, left_out = _VIEWS[topic]
    columns = {name: table.columns[name] for name in names.split() if name in table.columns}
    if topic == "markouts":
        columns |= {name: kind for name, kind in table.columns.items() if "markout" in name}
    if left_out is None:
        return Table(columns, table.rows)
    rest = [name for name in table.columns if name not in (*columns, *left_out.split())]
    # A bust says little else, where an order's every report would repeat these.
    of_bust = ["trade_id", "qty", *rest]
    rows = (
        row | {"details": _details(row, of_bust if row.get("kind") == "bust" else rest)}
        for row in table.rows
    )
    return Table(columns | {"details": "string"}, rows)


def _sessions(table: Table) -> Table:
    """As a FIX log: the text comes last, with a pipe for SOH."""
    names = ("time", "session", "kind", "number", "msg_type")
    columns = {name: table.columns[name] for name in names}
    rest: list[str] = [name for name in ("reset", "peer", "cause") if name in table.columns]

    def shown(row: Row) -> Row:
        text = str(row["text"] or "").replace("\x01", "|")
        return row | {"details": f"{_details(row, rest)} {text}".strip()}

    return Table(columns | {"details": "string"}, map(shown, table.rows))


def _details(row: Row, names: list[str]) -> str:
    words = []
    for name in names:
        value = row[name]
        if value is None or value == _AS_BY_DEFAULT.get(name):
            continue
        if name == "flags" and isinstance(value, list):
            words += value
        elif isinstance(value, bool):
            if value or name in (*_AS_BY_DEFAULT, "suspended"):
                words.append(name if value else f"{name}=false")
        elif isinstance(value, list | dict):
            words.append(f"{name}={json.dumps(value, separators=(',', ':'))}")
        else:
            words.append(f"{name}={value}")
    return " ".join(words)
