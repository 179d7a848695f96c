"""What the books of one shard share."""

from typing import final

from mypy_extensions import i64

from pegboard_core.model.messages import Hours, Settings, State, TradeBreak
from pegboard_core.model.versions import require_known
from pegboard_matcher.engine.book.report_writer import ReportWriter
from pegboard_matcher.engine.book.timers import Timers
from pegboard_matcher.engine.book.trade_log import TradeLog
from pegboard_matcher.engine.book.witness import Witness
from pegboard_matcher.engine.rule_sets import RuleSet


def session_at(time: int, hours: Hours) -> State:
    if time < hours.pre_market or time >= hours.closed:
        return State.CLOSED
    if time < hours.regular:
        return State.PRE_MARKET
    return State.REGULAR if time < hours.post_market else State.POST_MARKET


@final
class Context:
    def __init__(self, settings: Settings, shard: int) -> None:
        require_known(settings)
        self.settings = settings
        self.rules = RuleSet(settings.rules, settings.engine_version)
        self.writer = ReportWriter(shard)
        self.timers = Timers()
        self.session = State.CLOSED
        self.orders = 0
        self.trades = TradeLog()
        self.suspended: set[str] = set()
        self.risk_limits = {limits.member: limits for limits in settings.risk_limits or []}
        self.witness: Witness | None = None

    def next_order_id(self) -> int:
        self.orders += 1
        return self._across_shards(self.orders)

    def next_trade_id(self) -> int:
        """It is used up when the trade is added to `trades`."""
        return self._across_shards(self.trades.count + 1)

    def find_trade(self, trade_id: int) -> TradeBreak | None:
        place, shard = divmod(trade_id - 1, self.settings.shards)
        if shard != self.writer.shard or not 0 <= place < self.trades.count:
            return None
        return self.trades.find(place, trade_id)

    def _across_shards(self, number: i64) -> int:
        return (number - 1) * self.settings.shards + self.writer.shard + 1
