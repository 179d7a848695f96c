"""Finds an order in a day, and replays its symbol to tell its story."""

from collections.abc import Iterable
from dataclasses import dataclass

from pegboard.analysis.explain.narrator import Name, Narrator
from pegboard.analysis.explain.story import Step, Story
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import Clock, OrderReport, Report, Sequenced
from pegboard_core.model.record import Message
from pegboard_matcher.replay import start_exchange

_LISTED = 8


@dataclass(frozen=True)
class Found:
    name: Name
    # As stored, those of rejected orders with the same name too.
    reports: list[Report]


@dataclass(frozen=True)
class Explanation:
    steps: list[Step]
    still_live: bool
    # The first stored report that the replay does not give.
    differs: Report | None


def find_order(
    reports: Iterable[Message], id: str, member: str | None, symbol: str | None
) -> Found:
    by_name: dict[Name, list[Report]] = {}
    for report in reports:
        assert isinstance(report, Report)
        body = report.body
        if isinstance(body, OrderReport) and body.id == id:
            by_name.setdefault((body.symbol, body.member, id), []).append(report)
    # A refused cancel of an id that nobody used is no order.
    orders = [name for name, own in by_name.items() if any(map(_names_an_order, own))]
    names = [name for name in orders if symbol in (None, name[0]) and member in (None, name[1])]
    if not orders:
        raise InputError(f"no order of this day has the id {id!r}")
    if not names:
        used = _listed(f"{name[1]!r} in {name[0]}" for name in orders)
        raise InputError(f"no order fits: the id {id!r} was used only by {used}")
    for option, place, verb in (("--member", 1, "by"), ("--symbol", 0, "in")):
        choices = dict.fromkeys(repr(name[place]) for name in names)
        if len(choices) > 1:
            problem = f"the id {id!r} was used {verb} {_listed(choices)}"
            raise InputError(f"{problem}: choose one with {option}")
    return Found(names[0], by_name[names[0]])


def explain_order(log: Iterable[Message], found: Found, fold: bool = True) -> Explanation:
    """No book affects another, so the replay leaves out the other symbols."""
    story, shard, symbols = Story(fold), found.reports[0].shard, ("", found.name[0])
    last_seq, clock = found.reports[-1].seq, Clock()
    exchange = narrator = None
    for record in log:
        assert isinstance(record, Sequenced)
        if record.shard != shard:
            continue
        if exchange is None or narrator is None:
            exchange = start_exchange(record)
            narrator = Narrator(exchange, found.name, story)
        if record.seq > last_seq and not narrator.is_live():
            continue  # but read on, to find out whether the log is whole
        if getattr(record.event, "symbol", "") in symbols:
            narrator.apply(record.seq, record.time, record.event)
        elif exchange.context.timers.next_due <= record.time:
            narrator.apply(record.seq, record.time, clock)
    replayed = [] if narrator is None else [_gist(report) for report in narrator.reports]
    differs = (
        report
        for place, report in enumerate(found.reports)
        if replayed[place : place + 1] != [_gist(report)]
    )
    return Explanation(story.finish(), bool(narrator and narrator.is_live()), next(differs, None))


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
