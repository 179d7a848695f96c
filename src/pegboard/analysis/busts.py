"""Which trades were busted: in a stored day, and in its replay under other rules."""

from collections import Counter
from collections.abc import Iterable, Iterator, Set

from pegboard_core.model.messages import BustedTrade, OrderReport, Report, TradeBreak
from pegboard_core.model.record import Message, Record
from pegboard_core.store.base import Day

# What names a trade under any rules: the input that made it, its two orders' ids, and how many
# times those two have traded in that input. A trade id does not, as it counts all earlier trades.
_Name = tuple[int, frozenset[int | None], int]


def busted_trades(day: Day) -> set[int]:
    """Their ids. A bust comes long after its trade, so a sum must know them before it starts."""
    if "busts" not in day.format().topics:
        return set()
    if day.manifest().ended():
        return {bust.trade_id for bust in day.read("busts") if isinstance(bust, BustedTrade)}
    # On a live day `busts` may be behind the reports that are summed.
    bodies = (report.body for report in day.read("reports") if isinstance(report, Report))
    return {body.trade_id for body in bodies if isinstance(body, TradeBreak)}


class CarriedBusts:
    """Finds a day's busted trades again in a replay, whose own busts would break other trades."""

    def __init__(self, day: Day, busted: Set[int]) -> None:
        self._names: set[_Name] = set()
        # The replay's ids for them. Each is added before `along` gives either side of its trade.
        self.busted: set[int] = set()
        namer = _Namer()
        for report in day.read("reports") if busted else ():
            trade_id, name = namer.hear(report)
            if name is not None and trade_id in busted:
                self._names.add(name)

    def along(self, replayed: Iterable[Record]) -> Iterator[Record]:
        namer = _Namer()
        held: list[Record] = []
        for record in replayed:
            held.append(record)
            trade_id, name = namer.hear(record)
            if name in self._names:
                self.busted.add(trade_id)
            if name is not None or not trade_id:
                yield from held
                held.clear()


class _Namer:
    def __init__(self) -> None:
        # By trade id, the order of a trade's first side, until its second comes.
        self._first_sides: dict[int, int | None] = {}
        # By shard, the latest input that made a trade, and its trades by their orders.
        self._inputs: dict[int, tuple[int, Counter[frozenset[int | None]]]] = {}

    def hear(self, record: Message) -> tuple[int, _Name | None]:
        """A fill's trade id, or else 0; and at a trade's second side, its name."""
        if not (isinstance(record, Report) and isinstance(body := record.body, OrderReport)):
            return 0, None
        if body.execution is None:
            return 0, None
        trade_id = body.execution.trade_id
        if trade_id not in self._first_sides:
            self._first_sides[trade_id] = body.order_id
            return trade_id, None
        orders = frozenset((self._first_sides.pop(trade_id), body.order_id))
        seq, trades = self._inputs.get(record.shard, (0, Counter()))
        if seq != record.seq:
            seq, trades = self._inputs[record.shard] = record.seq, Counter()
        trades[orders] += 1
        return trade_id, (seq, orders, trades[orders])
