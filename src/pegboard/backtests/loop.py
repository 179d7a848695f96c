# Compiled by mypyc.
"""Takes turns between the recorded market and a strategy, in order of time.

At one time the recorded rows go first, then the requests that leave the speed bump, and then what
the strategy hears or has sent. `run` has the same order when the strategy's orders are its last
file, and so gives the same fills.
"""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, Final, final

from pegboard.api.reports import order_report
from pegboard.backtests.account import MOST_AT_ONCE, Account
from pegboard.backtests.agenda import Agenda, Answer, Place, Request, Timer
from pegboard.backtests.errors import RunawayError, StrategyError, trace_of
from pegboard.backtests.feed import Feed
from pegboard.backtests.latency import Latency
from pegboard.backtests.strategy import Strategy
from pegboard.backtests.views import Quote, Trade
from pegboard.pipeline import Pipeline
from pegboard_core.model.errors import PegboardError
from pegboard_core.model.events import by_instant
from pegboard_core.model.messages import OrderMessage, Settings
from pegboard_core.model.stage import Arrival
from pegboard_core.model.times import MAX_STAMP, SECOND, format_time
from pegboard_core.store.files import TopicFiles

# After the market's end, a strategy hears answers for a second, or for this many round trips.
_LAST_ROUND_TRIPS: Final = 3


@final
class Loop:
    def __init__(
        self, strategy: Strategy, latency: Latency, settings: Settings, start: int, day: TopicFiles
    ) -> None:
        self.agenda = Agenda(start)
        self.account = Account(
            strategy.member, date.fromisoformat(settings.date), self.agenda, latency.order
        )
        self.feed = Feed(self.account.members, self.agenda, latency)
        self.requests = 0
        self._strategy = strategy
        self._day = day
        self._bump = settings.speed_bump
        self._round_trip = latency.order + self._bump + max(latency.feed, latency.response)
        # By when all that has reached the speed bump has left it.
        self._bump_clear = 0
        self._is_listening = True
        # Not by assignment, as it may be a frozen dataclass.
        object.__setattr__(strategy, "_pegboard_account", self.account)

    def play(self, pipeline: Pipeline, recorded: Iterable[Arrival], known_until: int) -> None:
        """The market is known up to its last row, or up to `known_until` if that is later."""
        try:
            self._call("on_start", self._strategy.on_start)
            for instant in by_instant(recorded):
                time = instant[0].time
                self._run_until(pipeline, time - 1)
                self._take_in(pipeline, instant)
                known_until = max(known_until, time)
            self._end(pipeline, known_until)
        finally:
            self.account.is_open = False

    def _end(self, pipeline: Pipeline, time: int) -> None:
        self._run_until(pipeline, time)
        # They would trade against a market that stands still.
        self.agenda.stop_timers()
        self._settle(pipeline, time + max(SECOND, _LAST_ROUND_TRIPS * self._round_trip))
        self._is_listening = False
        self._settle(pipeline, MAX_STAMP - 1)
        self.agenda.time = max(self.agenda.time, pipeline.time(), time)
        self._call("on_end", self._strategy.on_end)
        self._settle(pipeline, MAX_STAMP - 1)

    def _settle(self, pipeline: Pipeline, limit: int) -> None:
        """Deliver what is on its way. Time passes no further than that takes."""
        while True:
            time = min(self.agenda.next_time, self._bump_clear or MAX_STAMP)
            if time > limit:
                return
            if time == self._bump_clear:
                self._bump_clear = 0
            self._run_until(pipeline, time)

    def _run_until(self, pipeline: Pipeline, limit: int) -> None:
        while True:
            due, ours = pipeline.next_due(), self.agenda.next_time
            if due <= min(ours, limit):
                pipeline.advance(due)
                self.feed.look(pipeline)
            elif ours <= limit:
                self._step(pipeline)
            else:
                return

    def _take_in(self, pipeline: Pipeline, instant: list[Arrival]) -> None:
        pipeline.play_instant(instant)
        self.feed.look(pipeline)
        self._bump_clear = instant[0].time + self._bump

    def _step(self, pipeline: Pipeline) -> None:
        item, strategy = self.agenda.pop(), self._strategy
        if isinstance(item, Request):
            time = self.agenda.time
            self._day.put("orders", OrderMessage(time, item.event))
            self._take_in(pipeline, [Arrival(item.event, time, time, "orders", self.requests)])
            self.requests += 1
        elif isinstance(item, Place):
            self.account.hear_place(item)
        elif isinstance(item, Answer):
            self.account.hear(item.body)
            callback = strategy.on_report
            # A report is costly to make, and many strategies never look at one.
            if getattr(callback, "__func__", None) is not Strategy.on_report:
                self._tell("on_report", callback, order_report(item.time, item.body))
        elif isinstance(item, Timer):
            self._tell("on_timer", strategy.on_timer, item.name)
        elif isinstance(item, Quote):
            self._tell("on_quote", strategy.on_quote, item)
        elif isinstance(item, Trade):
            self._tell("on_trade", strategy.on_trade, item)
        else:
            self.account.hear_bust(item)
            self._tell("on_report", strategy.on_report, item)

    def _tell(self, name: str, callback: Callable[[Any], object], news: object) -> None:
        try:
            if self._is_listening:
                callback(news)
        except (RunawayError, Exception, SystemExit) as error:
            self._blame(name, error)

    def _call(self, name: str, callback: Callable[[], object]) -> None:
        try:
            callback()
        except (RunawayError, Exception, SystemExit) as error:
            self._blame(name, error)

    def _blame(self, name: str, error: BaseException) -> None:
        if isinstance(error, RunawayError):
            raise PegboardError(
                f"the strategy was stopped {self._where(name)}: it had sent more than"
                f" {MOST_AT_ONCE:,} requests and timers within one millisecond"
            ) from None
        raise StrategyError(self._where(name), trace_of(error)) from error

    def _where(self, callback: str) -> str:
        name = type(self._strategy).__name__
        return f"in {name}.{callback}, at the market's time {format_time(self.agenda.time)}"
