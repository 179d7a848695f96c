"""Finds an order in a day, and replays its symbol to tell its story."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import cast

from pegboard.analysis.explain import ids
from pegboard.analysis.explain.narrator import Name, Narrator
from pegboard.analysis.explain.story import Step, Story
from pegboard.analysis.queue_position import Ahead, fire_timers, timer_is_due
from pegboard.analysis.tables import settings_of
from pegboard_core.model.collector import collector_paused
from pegboard_core.model.errors import DamagedDayError, InputError
from pegboard_core.model.events import symbol_of
from pegboard_core.model.messages import (
    Bust,
    Clock,
    OrderReport,
    Report,
    Sequenced,
    Settings,
    TradeBreak,
)
from pegboard_core.model.progress import Progress, untracked
from pegboard_core.model.record import Message, Record
from pegboard_core.model.symbols import spellings
from pegboard_core.store.base import Day
from pegboard_matcher.engine.exchange import Exchange
from pegboard_matcher.replay import Listener, Replay

_LISTED = 8
# What stands for an input of another symbol.
ELSEWHERE = Clock()


class NoSuchOrderError(InputError):
    pass


@dataclass(frozen=True)
class Found:
    name: Name
    # As stored, those of rejected orders with the same name too.
    reports: list[Report]
    # The busts of its trades, by seq.
    busts: dict[int, TradeBreak]


@dataclass(frozen=True)
class Explanation:
    name: Name
    settings: Settings
    steps: list[Step]
    still_live: bool
    # Where the log ends, if it rests then.
    ahead: Ahead | None


@collector_paused()
def explain_order(
    day: Day,
    id: str,
    member: str | None = None,
    symbol: str | None = None,
    fold: bool = True,
    progress: Progress = untracked,
) -> Explanation:
    """`id` is the order's own, or else any ClOrdID of its chain, or an ExecID."""
    settings = settings_of(day)
    try:
        found = find_order(_searched(day, progress), id, member, symbol)
    except NoSuchOrderError as error:
        names = ids.by_other_id(_searched(day, progress), id, member, symbol)
        if not names:
            raise InputError(f"{error}{ids.hint(day, id, member)}") from None
        symbol, member, id = _only_one(names, id)
        found = find_order(_searched(day, progress), id, member, symbol)
    story = Story(fold)
    narrator = narrate(progress(day.read("sequenced"), "Replaying", ("sequenced",)), found, story)
    return explanation_of(found, narrator, story, settings, day.place("reports"))


def explanation_of(
    found: Found, narrator: Narrator | None, story: Story, settings: Settings, place: str
) -> Explanation:
    """Once the replay is over. It raises if that did not give the reports stored at `place`."""
    differs = first_unreplayed(found, narrator)
    if differs is not None:
        raise DamagedDayError(
            f"{place}: index {differs.index} of shard {differs.shard}"
            " is not what the log gives; `pegboard audit` says more"
        )
    assert narrator is not None
    steps = story.finish()
    return Explanation(found.name, settings, steps, narrator.is_live(), narrator.queue.ahead)


def explain_any(
    day: Day,
    id: str | None,
    order_id: int | None,
    trade: int | None,
    member: str | None = None,
    symbol: str | None = None,
    fold: bool = True,
    progress: Progress = untracked,
) -> list[Explanation]:
    """By exactly one of the three. A trade has two orders, unless `member` picks one."""
    if [id, order_id, trade].count(None) != 2:
        raise InputError("give one of an id, --order-id and --trade")
    if id is not None:
        return [explain_order(day, id, member, symbol, fold, progress)]
    settings_of(day)
    names = ids.by_number(_searched(day, progress), order_id, trade, member, symbol)
    return [explain_order(day, name[2], name[1], name[0], fold, progress) for name in names]


def find_order(
    reports: Iterable[Message], id: str, member: str | None, symbol: str | None
) -> Found:
    by_name: dict[Name, list[Report]] = {}
    busts: list[tuple[int, TradeBreak]] = []
    for report in reports:
        assert isinstance(report, Report)
        body = report.body
        if isinstance(body, OrderReport) and body.id == id:
            by_name.setdefault((body.symbol, body.member, id), []).append(report)
        elif isinstance(body, TradeBreak):
            busts.append((report.seq, body))
    # A refused cancel of an id that nobody used is no order.
    orders = [name for name, own in by_name.items() if any(map(_names_an_order, own))]
    names = [name for name in orders if symbol is None or name[0] in spellings(symbol)]
    names = [name for name in names if member in (None, name[1])]
    if not orders:
        raise NoSuchOrderError(f"no order of this day has the id {id!r}")
    if not names:
        used = _listed(f"{name[1]!r} in {name[0]}" for name in orders)
        raise NoSuchOrderError(f"no order fits: the id {id!r} was used only by {used}")
    own = by_name[_only_one(names, id)]
    own_ids = {report.body.order_id for report in own if isinstance(report.body, OrderReport)}
    own_busts = {
        seq: bust for seq, bust in busts if own_ids & {bust.buy_order_id, bust.sell_order_id}
    }
    return Found(names[0], own, own_busts)


def _searched(day: Day, progress: Progress) -> Iterable[Message]:
    return progress(day.read("reports"), "Searching", ("reports",))


def _only_one(names: list[Name], id: str) -> Name:
    for option, place, verb in (("--member", 1, "by"), ("--symbol", 0, "in")):
        choices = dict.fromkeys(repr(name[place]) for name in names)
        if len(choices) > 1:
            problem = f"the id {id!r} was used {verb} {_listed(choices)}"
            raise InputError(f"{problem}: choose one with {option}")
    if len(names) > 1:
        orders = _listed(repr(name[2]) for name in names)
        raise InputError(f"the id {id!r} was used for the orders {orders}: give one of those")
    return names[0]


def narrate(log: Iterable[Message], found: Found, story: Story) -> Narrator | None:
    """Replay the order's shard. None if the log has none of it."""
    follower = Follower(found, story)
    Replay(follower).run(follower.needed(log))
    return follower.narrator


def first_unreplayed(found: Found, narrator: Narrator | None) -> Report | None:
    """The first of the order's stored reports that the replay did not give."""
    replayed = [] if narrator is None else [_gist(report) for report in narrator.reports]
    for place, report in enumerate(found.reports):
        if replayed[place : place + 1] != [_gist(report)]:
            return report
    return None


class Follower(Listener):
    """No book affects another, so an input of another symbol only lets time pass.

    So does a bust: without the other symbols' trades, its id would name another trade here.
    """

    def __init__(self, found: Found, story: Story) -> None:
        self._found, self._story = found, story
        self._last_seq = max([found.reports[-1].seq, *found.busts])
        self.narrator: Narrator | None = None

    def needed(self, log: Iterable[Message]) -> Iterator[Sequenced]:
        last, symbols = self._found.reports[-1], ("", self._found.name[0])
        for record in log:
            assert isinstance(record, Sequenced)
            if record.shard != last.shard or self.is_over(record):
                continue  # but read on, to find out whether the log is whole
            if isinstance(record.event, Bust) or symbol_of(record.event) not in symbols:
                record = record.copy()
                record.event = ELSEWHERE
            yield record

    def is_over(self, record: Sequenced) -> bool:
        """Whether the order's life had ended by this input of its shard."""
        return record.seq > self._last_seq and not (self.narrator and self.narrator.is_live())

    def before(self, exchange: Exchange, record: Sequenced) -> None:
        if self.narrator is None:
            self.narrator = Narrator(exchange, self._found.name, self._story)
        while self.narrator.is_live() and timer_is_due(exchange, record):
            self.narrator.watch(ELSEWHERE)
            self.narrator.conclude(ELSEWHERE, fire_timers(exchange, record))
        if record.event is not ELSEWHERE:
            self.narrator.watch(record.event)

    def after(self, record: Sequenced, reports: list[Record]) -> None:
        assert self.narrator is not None
        self.narrator.conclude(record.event, cast(list[Report], reports))
        if record.seq in self._found.busts:
            self.narrator.tell_bust(self._found.busts[record.seq])


def _names_an_order(report: Report) -> bool:
    return isinstance(report.body, OrderReport) and report.body.order_id is not None


def _gist(report: Report) -> tuple[object, ...]:
    """All but the exchange's own numbers, which count the other symbols too."""
    body = report.body
    assert isinstance(body, OrderReport)
    trade = body.execution and (body.execution.last_price, body.execution.last_qty)
    return report.seq, report.time, body.status, body.reason, body.price, body.leaves, trade


def _listed(items: Iterable[str]) -> str:
    words = list(items)
    more = f" and {len(words) - _LISTED:,} more" if len(words) > _LISTED else ""
    return ", ".join(words[:_LISTED]) + more
