# Compiled by mypyc.
"""Takes new inputs through the sequencer, the matcher and market data, in one process."""

from collections.abc import Container, Iterable, Sequence
from typing import Final, final

from mypy_extensions import mypyc_attr

from pegboard.downstream import BATCH, Downstream
from pegboard_core.model.events import (
    belongs_in_orders,
    by_instant,
    is_delayed,
    is_request,
    symbol_of,
)
from pegboard_core.model.messages import (
    BustedTrade,
    Clock,
    Depth,
    End,
    Event,
    OrderReport,
    Refusal,
    Report,
    Sequenced,
    Settings,
    Signal,
    Status,
    TopOfBook,
    Trade,
    TradeBreak,
)
from pegboard_core.model.record import Record
from pegboard_core.model.shards import shard_of
from pegboard_core.model.stage import Arrival, Sink
from pegboard_core.model.times import MAX_STAMP
from pegboard_core.wire.formats import Encoder, format_of
from pegboard_matcher.engine.book.book import Book
from pegboard_sequencer.stage import Sequencer


@final
class _Everyone:
    def __contains__(self, member: object) -> bool:
        return True


EVERYONE: Final = _Everyone()


@mypyc_attr(allow_interpreted_subclasses=True)
class Participant:
    """Someone who trades in a pipeline. Each hook may look at the book, and may submit."""

    def members(self) -> Container[str] | None:
        """Whose reports it gets. With None it hears nothing, and inputs can pass in batches."""
        return None

    def hear(self, pipeline: "Pipeline", record: Record) -> None:
        """A report of its own members, a SIP event of the log, or a record of a public feed."""

    def before_instant(self, pipeline: "Pipeline", recorded: list[Arrival]) -> None:
        """The recorded inputs of one time are held, and nothing of that time is sequenced yet."""

    def before_input(self, pipeline: "Pipeline", recorded: Arrival) -> None:
        """One recorded input is held, and all that comes before it has been sequenced."""

    def watches(self) -> bool:
        """Whether it needs `after_change`, and a book whose timers have all fired on time."""
        return False

    def after_change(self, pipeline: "Pipeline", symbol: str) -> None:
        """An input was matched, other than one sent ahead, or a timer fired. No symbol is all."""


@final
class Pipeline:
    """With no sink there is no day to keep, so nothing is sealed or encoded."""

    def __init__(
        self, settings: Settings, sink: Sink | None = None, participants: Sequence[Participant] = ()
    ) -> None:
        self.settings = settings
        self._sink = sink
        self._encoder = Encoder(format_of(settings.format_version))
        self._sequencer = Sequencer(settings)
        self._downstream = Downstream(sink)
        self._matchers = self._downstream.matchers
        self._participants = list(participants)
        self._listeners: list[tuple[Participant, Container[str]]] = []
        for participant in participants:
            members = participant.members()
            if members is not None:
                self._listeners.append((participant, members))
        self._watchers = [one for one in participants if one.watches()]
        # Sequenced, and not yet matched.
        self._log: list[Record] = []
        self._unheard: list[Record] = []
        self._is_telling = False
        self._is_holding = False

    def time(self) -> int:
        return self._sequencer.time

    def has_started(self) -> bool:
        return self._sequencer.last_seq[0] > 0

    def book(self, symbol: str) -> Book | None:
        """After all that has been sequenced. None if nothing has named the symbol."""
        self._match()
        shards = self.settings.shards
        matcher = self._matchers.started(0 if shards == 1 else shard_of(symbol, shards))
        return None if matcher is None else matcher.exchange.books.get(symbol)

    def submit(self, arrival: Arrival) -> None:
        """Take one input, and match all that is due by its time. A request waits in the bump."""
        if self._watchers:
            self._take_watched(arrival)
        else:
            self._sequencer.take(arrival, self._log)
        self._flush()

    def next_due(self) -> int:
        """When a request next leaves the speed bump, or a timer fires. MAX_STAMP if never."""
        if self._sequencer.ended:
            return MAX_STAMP
        self._match()
        return min(self._sequencer.next_release, self._matchers.next_timer())

    def advance(self, time: int) -> None:
        """Let time pass. It stops at each thing that is due, so participants hear of it then."""
        if self._watchers:
            self._step_watched(time, time)
        due = self.next_due()
        while due < MAX_STAMP and due <= time:
            self._sequencer.advance(due, self._log)
            self._match()
            if self._matchers.next_timer() <= due:
                # Time reaches the engine only through the log.
                self._sequencer.take(self._sequencer.own(Clock()), self._log)
            self._flush()
            due = self.next_due()
        if not self._sequencer.ended:
            self._sequencer.advance(time, self._log)
            self._flush()

    def play(self, recorded: Iterable[Arrival]) -> None:
        """Take inputs that are in order of time. Each is held while the participants act."""
        if self._participants:
            for instant in by_instant(recorded):
                self._play_instant(instant)
                if len(self._log) >= BATCH:
                    self._flush()
        else:
            for arrival in recorded:
                self._sequencer.take(arrival, self._log)
                if len(self._log) >= BATCH:
                    self._flush()
        self._flush()

    def play_instant(self, recorded: list[Arrival]) -> None:
        """`play`, of one run that `by_instant` has given."""
        self._play_instant(recorded)
        self._flush()

    def send_ahead(self, request: Event, source: str, position: int) -> None:
        """Match a request now, ahead of what is held, as if sent one speed bump earlier."""
        assert self._is_holding and is_request(request)
        self._sequencer.ahead(request, source, position, self._log)
        self._match()

    def end(self, reason: str = "end_of_input") -> None:
        self.submit(self._sequencer.own(End(reason)))

    def dump(self) -> list[bytes]:
        """Each shard's state, for `restore`. Only a pipeline that keeps no day has no other."""
        assert self._sink is None and not self._sequencer.held
        self._flush()
        return self._matchers.dump()

    def restore(self, shards: list[bytes], time: int) -> None:
        self._matchers.restore(shards, self.settings)
        self._sequencer.time = time
        for shard, matcher in self._matchers.by_shard.items():
            self._sequencer.last_seq[shard] = matcher.seq
            self._sequencer.ended = matcher.ended

    def _play_instant(self, instant: list[Arrival]) -> None:
        sequencer, time = self._sequencer, instant[0].time
        if sequencer.ended:
            return
        if self._watchers:
            self._step_watched(time, time - 1)
        elif self._listeners and self.has_started():
            self.advance(time - 1)
        sequencer.approach(time, self._log)
        self._is_holding = True
        for participant in self._participants:
            participant.before_instant(self, instant)
        if self._watchers:
            self._step_watched(time, time)
        sequencer.advance(time, self._log)
        for arrival in instant:
            if self._listeners:
                self._flush()
            if sequencer.ended:
                break
            for participant in self._participants:
                participant.before_input(self, arrival)
            if self._watchers:
                self._take_watched(arrival)
            else:
                sequencer.take(arrival, self._log)
        self._is_holding = False
        if self._listeners:
            self._flush()

    def _take_watched(self, arrival: Arrival) -> None:
        """The sequencer's `handle`, with a stop after each record that it would give."""
        sequencer, event = self._sequencer, arrival.event
        now = max(arrival.time, sequencer.time)
        if isinstance(event, End) and sequencer.held:
            now = max(now, sequencer.held[-1][0])
        self._step_watched(now, now)
        if sequencer.ended:
            return
        if is_delayed(event):
            sequencer.approach(now, self._log)
            sequencer.hold(arrival)
        else:
            sequencer.take(arrival, self._log)
            if not sequencer.ended:
                self._tell_watchers(symbol_of(event))
        self._step_watched(now, now)

    def _step_watched(self, timers_until: int, requests_until: int) -> None:
        """Take what is due, one thing at a time. As in the engine, a timer goes first."""
        sequencer = self._sequencer
        while not sequencer.ended:
            self._match()
            timer, release = self._matchers.next_timer(), sequencer.next_release
            if release <= requests_until and release < timer:
                symbols = [symbol_of(sequencer.held[0][1].event)]
                sequencer.release_next(self._log)
            elif timer <= timers_until:
                symbols = self._symbols_with_timers(timer)
                sequencer.approach(timer, self._log)
                sequencer.tick(self._log)
            else:
                return
            for symbol in symbols:
                self._tell_watchers(symbol)
            # A listener may submit, and so let out a request that has to wait.
            if self._listeners and sequencer.time <= requests_until:
                self._flush()

    def _symbols_with_timers(self, time: int) -> list[str]:
        symbols: set[str] = set()
        for matcher in self._matchers.by_shard.values():
            # Those that are due are the top of a heap.
            heap, places = matcher.exchange.context.timers.heap, [0]
            while places:
                place = places.pop()
                if place < len(heap) and heap[place][0] <= time:
                    symbols.add(heap[place][3])
                    places += [2 * place + 1, 2 * place + 2]
        return sorted(symbols)

    def _tell_watchers(self, symbol: str) -> None:
        was_holding, self._is_holding = self._is_holding, True
        for watcher in self._watchers:
            watcher.after_change(self, symbol)
        self._is_holding = was_holding

    def _match(self) -> None:
        log = self._log
        if not log:
            return
        if self._sink is not None:
            for record in log:
                self._encoder.keep(record)
            self._sink.write(log)
        for record in log:
            self._downstream.take(record)
            if self._listeners:
                # Input by input, so that each is heard before its effects and after the last one's.
                self._unheard.append(record)
                self._downstream.publish(self._unheard)
        self._downstream.publish(None)
        log.clear()

    def _flush(self) -> None:
        """What a participant submits as it hears is matched at once, and heard in its turn."""
        self._match()
        if self._is_telling or not self._unheard:
            return
        self._is_telling = True
        heard = 0
        try:
            while heard < len(self._unheard):
                # The list grows as they submit.
                while heard < len(self._unheard):
                    record = self._unheard[heard]
                    heard += 1
                    for participant, members in self._listeners:
                        if _may_hear(members, record):
                            participant.hear(self, record)
                self._match()
        finally:
            self._unheard.clear()
            self._is_telling = False


def _may_hear(members: Container[str], record: Record) -> bool:
    if isinstance(record, Report):
        body = record.body
        if isinstance(body, OrderReport):
            return members is EVERYONE or body.member in members
        # These name no member.
        return members is EVERYONE and isinstance(body, (TradeBreak, Refusal))
    if isinstance(record, Sequenced):
        event = record.event
        return not (belongs_in_orders(event) or isinstance(event, (Settings, Clock, Signal)))
    return isinstance(record, (TopOfBook, Depth, Trade, BustedTrade, Status))
