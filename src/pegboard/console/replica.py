"""The console's replay of the log: the books as they are now, and as they were at any moment."""

import threading
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice, takewhile
from typing import Final, cast

from pegboard.analysis import nbbo_changes
from pegboard.analysis.explain.order import Follower, explanation_of, find_order
from pegboard.analysis.explain.output import rows_of
from pegboard.analysis.explain.story import Story
from pegboard.console import books
from pegboard.console.past import Past, apply
from pegboard_console import answers
from pegboard_console.answers import Row
from pegboard_console.library import Blobs, NbboChange, NotFoundError, Replica
from pegboard_console.moments import NOW, Moment
from pegboard_core.model import reasons
from pegboard_core.model.errors import InputError
from pegboard_core.model.events import symbol_of
from pegboard_core.model.messages import Clock, End, OrderReport, Report, Sequenced, Settings
from pegboard_core.model.record import Message, Record
from pegboard_core.model.shards import shard_of
from pegboard_matcher.engine.book.book import Book
from pegboard_matcher.engine.exchange import Exchange
from pegboard_matcher.replay import Listener, Replay

_INPUTS_SHOWN: Final = 20


class _Recorder(Listener):
    def __init__(self, settings: Settings, blobs: Blobs) -> None:
        self.pasts = [Past(settings, shard, blobs) for shard in range(settings.shards)]
        self.exchanges: dict[int, Exchange] = {}
        self.last_reported = [0] * settings.shards
        self.reports = 0
        self.nbbo_changes: list[NbboChange] = []
        self._nbbos = nbbo_changes.NbboChanges(self._note)
        self._record: Sequenced | None = None

    def before(self, exchange: Exchange, record: Sequenced) -> None:
        self.exchanges[record.shard] = exchange
        self.pasts[record.shard].add(exchange, record)

    def after(self, record: Sequenced, reports: list[Record]) -> None:
        self._record = record
        nbbos, is_seen = self._nbbos, False
        for report in cast(list[Report], reports):
            if not is_seen and report.time == record.time:  # the timers' come first
                nbbos.see(record)
                is_seen = True
            nbbos.see(report)
            body = report.body
            if isinstance(body, OrderReport) and body.reason == reasons.DUPLICATE_ID.code:
                self.pasts[record.shard].duplicates.add(record.seq)
        if not is_seen:
            nbbos.see(record)
        nbbos.finish()
        if reports:
            self.reports += len(reports)
            self.last_reported[record.shard] = record.seq

    def _note(self, new: nbbo_changes.NbboChange) -> None:
        assert self._record is not None
        place = new.time, self._record.shard, self._record.seq
        self.nbbo_changes.append(NbboChange(new.symbol, *place, new.bid, new.ask))


class LogReplica(Replica):
    def __init__(
        self, settings: Settings, blobs: Blobs, rows: Callable[[str, Sequence[Message]], list[Row]]
    ) -> None:
        self._settings, self._rows = settings, rows
        self._recorder = _Recorder(settings, blobs)
        self._replay = Replay(self._recorder)
        # Even to look at a book can reorder its queues, so each thread takes its turn.
        self._present, self._visiting = threading.Lock(), threading.Lock()
        # A page asks about one moment several times.
        self._visit = lru_cache(maxsize=8)(self._rebuild)

    def apply(self, log: Sequence[Sequenced]) -> list[NbboChange]:
        recorder = self._recorder
        with self._present:
            for record in log:
                self._replay.apply(record)
        changes, recorder.nbbo_changes = recorder.nbbo_changes, []
        return changes

    def reports_due(self) -> int:
        return self._recorder.reports

    def last_reported(self, shard: int) -> int:
        return self._recorder.last_reported[shard]

    def symbols(self) -> set[str]:
        with self._present:
            return {name for one in self._recorder.exchanges.values() for name in one.books}

    def after_input(self, symbol: str, seq: int) -> Moment:
        past = self._past_of(symbol)
        if seq > past.seq:
            raise NotFoundError(f"seq: the log ends at {past.seq}")
        record = past.record(seq)
        return Moment(record.time, record.shard, seq)

    def book(self, symbol: str, moment: Moment, depth: int | None) -> answers.OperatorBook:
        past = self._past_of(symbol)
        if moment is NOW:
            with self._present:
                exchange = self._recorder.exchanges[self._shard_of(symbol)]
                return books.book_answer(_book_of(exchange, symbol), past.time, past.seq, depth)
        seq = self._seq_at(past, moment)
        with self._visiting:
            book = _book_of(self._visit(symbol, seq, moment), symbol)
            return books.book_answer(book, moment.time, seq, depth)

    def working(
        self, member: str, symbol: str | None, moment: Moment, limit: int
    ) -> tuple[list[answers.WorkingOrder], int]:
        if moment is NOW:
            with self._present:
                exchanges = self._recorder.exchanges.values()
                return books.working(
                    [b for e in exchanges for b in e.books.values()], member, limit
                )
        assert symbol is not None
        seq = self._seq_at(self._past_of(symbol), moment)
        with self._visiting:
            exchange = self._visit(symbol, seq, moment)
            return books.working([_book_of(exchange, symbol)], member, limit)

    def inputs(self, symbol: str, moment: Moment) -> answers.Inputs:
        past = self._past_of(symbol)
        seq = self._seq_at(past, moment)
        here, ours = past.place_of(seq), {"", symbol}
        places = [n for n, one in enumerate(past.stretches) if not one.symbols.isdisjoint(ours)]

        def is_ours(record: Sequenced) -> bool:
            return symbol_of(record.event) in ours and not isinstance(record.event, Clock)

        # Each stretch takes time to load, and two are enough to find the input before.
        earlier = (past.records(n)[::-1] for n in [n for n in places if n <= here][:-3:-1])
        later = (past.records(n) for n in places if n >= here)
        before = (one for one in chain.from_iterable(earlier) if one.seq <= seq and is_ours(one))
        after = (one for one in chain.from_iterable(later) if one.seq > seq and is_ours(one))
        return answers.Inputs(
            past=self._rows("sequenced", list(islice(before, _INPUTS_SHOWN))),
            next=next(iter(self._rows("sequenced", list(islice(after, 1)))), None),
        )

    def explain(
        self, reports: Sequence[Report], id: str, member: str | None, symbol: str | None, fold: bool
    ) -> answers.Story:
        with self._present:
            ends = [past.seq for past in self._recorder.pasts]
        replayed = (report for report in reports if report.seq <= ends[report.shard])
        try:
            found = find_order(replayed, id, member, symbol)
        except InputError as error:
            raise NotFoundError(str(error).replace("with --", "with the parameter ")) from None
        symbol, member, id = found.name
        past, story = self._past_of(symbol), Story(fold)
        first, end = past.place_of(found.reports[0].seq), ends[self._shard_of(symbol)]
        exchange, follower = past.start(first, symbol), Follower(found, story)
        for record in past.for_symbol(exchange, symbol, _log(past, first, end), found.busts):
            if follower.is_over(record):
                break
            follower.before(exchange, record)
            follower.after(record, cast(list[Record], apply(exchange, record)))
        told = explanation_of(found, follower.narrator, story, self._settings, "reports")
        return answers.Story(
            symbol=symbol, member=member, id=id, steps=rows_of(told), still_open=told.still_live
        )

    def _shard_of(self, symbol: str) -> int:
        return shard_of(symbol, self._settings.shards)

    def _past_of(self, symbol: str) -> Past:
        return self._recorder.pasts[self._shard_of(symbol)]

    def _seq_at(self, past: Past, moment: Moment) -> int:
        with self._present:
            end = past.seq
        return min(end, past.seq_at(moment))

    def _rebuild(self, symbol: str, seq: int, moment: Moment) -> Exchange:
        """After that input. A moment that is only a time also fires the timers due by then."""
        past = self._past_of(symbol)
        place = past.place_of(seq)
        exchange = past.start(place, symbol)
        for record in past.for_symbol(exchange, symbol, _log(past, place, seq)):
            apply(exchange, record)
        if seq and not moment.seq and not isinstance(past.record(seq).event, End):
            exchange.apply(seq, moment.time, Clock())
        return exchange


def _log(past: Past, place: int, last_seq: int) -> Iterator[Sequenced]:
    stretches = map(past.records, range(place, past.place_of(last_seq) + 1))
    return takewhile(lambda record: record.seq <= last_seq, chain.from_iterable(stretches))


def _book_of(exchange: Exchange, symbol: str) -> Book:
    """Empty, if the log has not named the symbol by then."""
    return exchange.books.get(symbol) or Book(symbol, exchange.context)
