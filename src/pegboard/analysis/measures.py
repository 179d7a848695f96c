# Compiled by mypyc.
"""Outcomes as rows, one by one and summed by order type."""

from typing import Final, final

from pegboard.analysis.horizons import HORIZONS, Horizons
from pegboard.analysis.outcomes import Outcome, Sum, Trading
from pegboard.formats.flatten import Row
from pegboard_core.model.messages import OrderType
from pegboard_core.model.prices import DOLLAR, format_fee, format_price
from pegboard_core.model.times import TimeWriter

ALL_TYPES: Final = "all"


def outcome_columns(horizons: Horizons) -> dict[str, str]:
    return {
        "seq": "long",
        "time": "time",
        "shard": "long",
        "symbol": "string",
        "order_id": "long",
        "member": "string",
        "id": "string",
        "side": "string",
        "type": "string",
        "tif": "string",
        "price": "price",
        "qty": "long",
        "fate": "string",
        "reason": "string",
        "filled_qty": "long",
        "fill_rate": "double",
        "average_price": "price",
        "time_to_first_fill_ns": "long",
        "time_to_fill_ns": "long",
        "arrival_midpoint": "price",
        "fees": "money",
        "price_improvement": "money",
        **{f"markout_{name}": "money" for name in horizons},
        "shortfall": "money",
        "busted_qty": "long",
    }


def outcome_row(outcome: Outcome, times: TimeWriter, horizons: Horizons = HORIZONS) -> Row:
    trading, shortfall = outcome.trading, outcome.shortfall()
    row: Row = {
        "seq": outcome.seq,
        "time": times.write(outcome.time),
        "shard": outcome.shard,
        "symbol": outcome.symbol,
        "order_id": outcome.order_id,
        "member": outcome.member or None,
        "id": outcome.id,
        "side": str(outcome.side),
        "type": str(outcome.type),
        "tif": str(outcome.tif),
        "price": None if outcome.price is None else format_price(outcome.price),
        "qty": outcome.qty,
        "fate": outcome.fate,
        "reason": outcome.reason or None,
        "filled_qty": trading.shares,
        "fill_rate": None if outcome.fate == "rejected" else rate(trading.shares, outcome.qty),
        "average_price": mean_price(trading.value, trading.shares),
        "time_to_first_fill_ns": outcome.time_to_first_fill,
        "time_to_fill_ns": outcome.time_to_fill,
        "arrival_midpoint": mean_price(
            outcome.arrival_midpoint, 1 if outcome.arrival_midpoint else 0
        ),
        "fees": format_fee(trading.fees),
        "price_improvement": _total(trading.improvement),
    }
    for horizon, name in enumerate(horizons):
        row[f"markout_{name}"] = _total(trading.markouts[horizon])
    row["shortfall"] = None if shortfall is None else format_fee(shortfall)
    row["busted_qty"] = outcome.busted
    return row


@final
class Measures:
    """The sum of many outcomes."""

    def __init__(self) -> None:
        self.orders = 0
        self.rejected = 0
        self.ordered = 0
        self.trading = Trading()
        self.times_to_fill: list[int] = []
        # In 1e-12 dollars.
        self.shortfall = Sum()

    def add(self, outcome: Outcome) -> None:
        self.orders += 1
        if outcome.fate == "rejected":
            self.rejected += 1
            return
        self.ordered += outcome.qty
        if outcome.trading.shares:
            self.trading.include(outcome.trading)
        if outcome.time_to_fill is not None:
            self.times_to_fill.append(outcome.time_to_fill)
        shortfall = outcome.shortfall()
        if shortfall is not None:
            self.shortfall.add(shortfall, outcome.qty)

    def row(self) -> Row:
        trading, times = self.trading, sorted(self.times_to_fill)
        row: Row = {
            "orders": self.orders,
            "rejected": self.rejected,
            "ordered": self.ordered,
            "volume": trading.shares,
            "fill_rate": rate(trading.shares, self.ordered),
            "median_time_to_fill_ns": times[(len(times) - 1) // 2] if times else None,
            "fees": format_fee(trading.fees),
            "price_improvement_per_share": per_share(trading.improvement),
        }
        for horizon, name in enumerate(HORIZONS):
            row[f"markout_{name}_per_share"] = per_share(trading.markouts[horizon])
        row["shortfall_per_share"] = mean_price(
            self.shortfall.amount, self.shortfall.shares * DOLLAR
        )
        return row


@final
class ByType:
    def __init__(self) -> None:
        self.total = Measures()
        self.types: dict[OrderType, Measures] = {}

    def add(self, outcome: Outcome) -> None:
        measures = self.types.get(outcome.type)
        if measures is None:
            measures = self.types[outcome.type] = Measures()
        measures.add(outcome)
        self.total.add(outcome)


def per_share(measured: Sum) -> str | None:
    return mean_price(measured.amount, measured.shares)


def mean_price(amount: int, shares: int) -> str | None:
    """Dollars, to the nearest millionth."""
    return format_price((2 * amount + shares) // (2 * shares)) if shares else None


def _total(measured: Sum) -> str | None:
    return format_price(measured.amount) if measured.shares else None


def rate(part: int, whole: int) -> float | None:
    return round(part / whole, 6) if whole else None
