"""What members were told, from `reports`: their orders' lives, their fills and their positions."""

import threading
from collections.abc import Sequence

from pegboard_console import answers
from pegboard_console.history.scratch import Scratch
from pegboard_console.history.series import BY_THEN, Series, decoder, encoded, values_of
from pegboard_console.moments import Moment
from pegboard_core.model.messages import (
    LevelChange,
    MemberChange,
    OrderReport,
    QuoteChange,
    Report,
    Seal,
    Side,
    StateChange,
    TradeBreak,
)
from pegboard_core.model.prices import format_fee, format_price
from pegboard_core.model.record import Message

# Shares, cash and fees.
_Totals = tuple[int, int, int]
_decode = decoder("reports")


class Members:
    def __init__(self, scratch: Scratch) -> None:
        self._scratch = scratch
        scratch.run("CREATE TABLE reports (member, id, time, shard, seq, trade_id, data)")
        scratch.run("CREATE INDEX of_member ON reports (member, time)")
        scratch.run("CREATE INDEX of_id ON reports (id)")
        scratch.run("CREATE INDEX member_fills ON reports (member, time) WHERE trade_id > 0")
        scratch.run("CREATE INDEX of_trade ON reports (trade_id) WHERE trade_id > 0")
        self._positions: Series[_Totals] = Series(scratch, "positions")
        self._totals: dict[str, dict[str, _Totals]] = {}
        self._unsaved: list[tuple[object, ...]] = []
        self._busts: list[Report] = []
        self._suspensions: list[Report] = []
        self._lock = threading.Lock()
        # By shard, the latest input whose reports are all here.
        self.done: dict[int, int] = {}
        # Seals apart.
        self.count = 0
        # How many records of the public topics these give. Each side of a trade is half of one.
        self.public_due = 0.0

    def hear(self, reports: Sequence[Message]) -> None:
        done = dict(self.done)
        with self._lock:
            for report in reports:
                assert isinstance(report, Report)
                self._hear(report)
                if report.last:
                    done[report.shard] = report.seq
        self._save()
        self.done = done

    def reports(self, member: str, moment: Moment, limit: int, fills: bool = False) -> list[Report]:
        """The latest first."""
        which = "INDEXED BY member_fills WHERE trade_id > 0 AND" if fills else "WHERE"
        clause = f"{which} member = ? AND {BY_THEN} ORDER BY time DESC, rowid DESC LIMIT ?"
        return self._select(clause, member, *values_of(moment), limit)

    def caused(self, member: str, time: int, shard: int, seq: int) -> list[Report]:
        clause = "WHERE member = ? AND time = ? AND shard = ? AND seq = ? ORDER BY rowid"
        return self._select(clause, member, time, shard, seq)

    def to_explain(self, id: str) -> list[Report]:
        return self._select("WHERE id = ? ORDER BY rowid", id) + self._busts

    def is_suspended(self, member: str, moment: Moment) -> bool:
        for report in reversed(self._suspensions):
            change = report.body
            assert isinstance(change, MemberChange)
            if change.member == member and moment.includes(report):
                return change.suspended
        return False

    def positions(self, member: str, moment: Moment) -> list[answers.Position]:
        with self._lock:
            symbols = sorted(self._totals.get(member, ()))
        found = ((symbol, self._positions.at(_key(member, symbol), moment)) for symbol in symbols)
        return [
            answers.Position(
                symbol=symbol,
                position=held[0],
                cash=format_price(held[1]),
                fees=format_fee(held[2]),
            )
            for symbol, held in found
            if held is not None
        ]

    def _hear(self, report: Report) -> None:
        body = report.body
        self.count += not isinstance(body, Seal)
        if isinstance(body, OrderReport):
            trade_id = 0 if body.execution is None else body.execution.trade_id
            place = report.time, report.shard, report.seq
            self._unsaved.append((body.member, body.id, *place, trade_id, encoded(report)))
            if trade_id:
                self.public_due += 0.5
                self._book(report, body, 1)
        elif isinstance(body, LevelChange | QuoteChange | StateChange):
            self.public_due += 1
        elif isinstance(body, TradeBreak):
            self.public_due += 1
            self._busts.append(report)
            self._save()
            for side in self._select("WHERE trade_id > 0 AND trade_id = ?", body.trade_id):
                assert isinstance(side.body, OrderReport)
                self._book(report, side.body, -1)
        elif isinstance(body, MemberChange):
            self._suspensions.append(report)

    def _book(self, at: Report, order: OrderReport, sign: int) -> None:
        """Add a fill to its member's position, or with a `sign` of -1 take it back."""
        fill, held = order.execution, self._totals.setdefault(order.member, {})
        assert fill is not None
        bought = sign * (fill.last_qty if order.side is Side.BUY else -fill.last_qty)
        shares, cash, fees = held.get(order.symbol, (0, 0, 0))
        totals = shares + bought, cash - bought * fill.last_price, fees + sign * fill.fee
        held[order.symbol] = totals
        self._positions.add(_key(order.member, order.symbol), at.time, at.shard, at.seq, totals)

    def _save(self) -> None:
        self._scratch.insert("reports", self._unsaved)
        self._unsaved = []
        self._positions.save()

    def _select(self, clause: str, *values: object) -> list[Report]:
        rows = self._scratch.run(f"SELECT data FROM reports {clause}", *values)
        return [_decode(data) for (data,) in rows]


def _key(member: str, symbol: str) -> str:
    return f"{len(member)} {member}{symbol}"
