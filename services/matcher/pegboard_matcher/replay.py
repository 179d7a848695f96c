# Compiled by mypyc.
"""Takes a stored log through the matcher again, to any point."""

from collections.abc import Iterable, Iterator
from typing import final

from mypy_extensions import mypyc_attr

from pegboard_core.model.messages import Clock, Sequenced, Settings
from pegboard_core.model.record import Message, Record
from pegboard_core.model.versions import ENGINE_VERSION, require_known
from pegboard_matcher.engine.exchange import Exchange
from pegboard_matcher.stage import Matchers


@mypyc_attr(allow_interpreted_subclasses=True)
class Listener:
    def before(self, exchange: Exchange, record: Sequenced) -> None:
        """The input is about to be applied to its shard's exchange."""

    def after(self, record: Sequenced, reports: list[Record]) -> None:
        """What the input gave, those of the timers before it first."""


@final
class Replay:
    """It matches as the day was matched: under its rule set, by its version of the engine.

    With `rules`, it matches as a new day of that rule set would. With no `seals` it is quicker,
    and the reports' indexes are not the stored ones.
    """

    def __init__(
        self, listener: Listener | None = None, seals: bool = False, rules: str | None = None
    ) -> None:
        self._listener = listener
        self._matchers = Matchers(seals)
        self._rules = rules

    def apply(self, record: Sequenced) -> list[Record]:
        if self._rules is not None and isinstance(record.event, Settings):
            record = _under(self._rules, record, record.event)
        matcher = self._matchers.of(record)
        listener = self._listener
        if listener is None:
            return matcher.handle(record)
        listener.before(matcher.exchange, record)
        reports = matcher.handle(record)
        listener.after(record, reports)
        return reports

    def run(self, log: Iterable[Message], at: int | None = None, seq: int | None = None) -> None:
        """To each shard's input `seq`, or to the time `at`, or else to the end.

        It reads the log to its end all the same, since only that shows whether it is whole.
        """
        for record in log:
            assert isinstance(record, Sequenced)
            if (at is None or record.time <= at) and (seq is None or record.seq <= seq):
                self.apply(record)
        for matcher in self._matchers.by_shard.values():
            if at is not None and not matcher.ended:
                matcher.exchange.apply(matcher.seq, at, Clock())

    def history(self, log: Iterable[Message]) -> Iterator[Record]:
        """The inputs and the reports that they give, in the order of a stored day's `history`."""
        for record in log:
            assert isinstance(record, Sequenced)
            reports = self.apply(record)
            early = 0
            while early < len(reports) and reports[early].time < record.time:
                yield reports[early]
                early += 1
            yield record
            yield from reports[early:]

    def exchanges(self) -> list[Exchange]:
        """That of each shard that has started, in order."""
        matchers = self._matchers.by_shard
        return [matchers[shard].exchange for shard in sorted(matchers)]


def _under(rules: str, record: Sequenced, logged: Settings) -> Sequenced:
    require_known(logged)
    settings = logged.copy()
    settings.rules, settings.engine_version = rules, ENGINE_VERSION
    changed = record.copy()
    changed.event = settings
    return changed
