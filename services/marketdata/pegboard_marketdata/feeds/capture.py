"""Turns a day's public topics, and no others, into a feed's messages."""

from collections.abc import Iterator
from enum import IntEnum
from typing import BinaryIO, Final, Literal

from pegboard_core.model.messages import BustedTrade, Depth, Side, State, Status, TopOfBook, Trade
from pegboard_core.model.symbols import iex_symbol
from pegboard_core.store.base import Day
from pegboard_core.store.disk_sort import Item, disk_sorted
from pegboard_marketdata.feeds import encoding
from pegboard_marketdata.feeds.transport import CHANNELS, CaptureWriter

# The system events that have been sent by the time that each session begins.
_SESSION_EVENTS: Final = {
    State.PRE_MARKET: b"S",
    State.REGULAR: b"SR",
    State.POST_MARKET: b"SRM",
    State.CLOSED: b"SRME",
}
_RETAIL: Final = {
    State.RETAIL_NONE: b" ",
    State.RETAIL_BUY: b"A",
    State.RETAIL_SELL: b"B",
    State.RETAIL_BOTH: b"C",
}
_HALTS: Final = (State.HALTED, State.TRADING, State.OPERATOR_HALTED, State.OPERATOR_RESUMED)
_NO_QUOTE: Final = (0, 0, 0, 0)

_Public = Status | Trade | BustedTrade | TopOfBook | Depth


class _Step(IntEnum):
    """The order in which one input's records are sent."""

    STATUS = 0
    TRADE = 1
    LEVEL = 2
    QUOTE = 3
    OUTCOME = 4
    BREAK = 5


def write_capture(day: Day, feed: Literal["tops", "deep"], out: BinaryIO) -> list[str]:
    """Write the day as a pcap file of IEX-TP segments, and give the symbols that did not fit."""
    manifest = day.manifest()
    writer = CaptureWriter(CHANNELS[feed], int(manifest.header.date.replace("-", "")), out)
    symbols: set[str] = set()
    names: dict[str, bytes] = {}
    publisher = None
    time = 0
    # Shards interleave in any order, and the feed has one clock.
    for time, shard, seq, step, _, symbol, values in disk_sorted(_items(day, feed, symbols)):
        if publisher is None:
            publisher, names = _Publisher(writer, feed), _names_in_feed(symbols)
            publisher.begin(time, sorted(names.values()))
        publisher.move_to(time, shard, seq)
        if not symbol or symbol in names:
            publisher.publish(time, step, names.get(symbol, b""), values)
    if publisher is not None:
        publisher.end_instant()
    if manifest.ended():
        writer.send(time, encoding.system_event(time, b"C"))
    writer.flush()
    return sorted(symbols - names.keys())


def _names_in_feed(symbols: set[str]) -> dict[str, bytes]:
    """IEX's spelling. Where a day has two books of one security, the second keeps its own."""
    names: dict[str, bytes] = {}
    taken = set(symbols)
    for symbol in sorted(symbols):
        name = symbol if iex_symbol(symbol) in taken else iex_symbol(symbol)
        taken.add(name)
        if encoding.fits(name):
            names[symbol] = encoding.padded_symbol(name)
    return names


def _items(day: Day, feed: str, symbols: set[str]) -> Iterator[Item]:
    """Each record as a tuple that sorts. It notes every symbol in `symbols`."""
    for topic in ("status", "trades", "busts", "quotes" if feed == "tops" else "depth"):
        for record in day.read(topic):
            assert isinstance(record, _Public)
            symbol = record.symbol
            if symbol:
                symbols.add(symbol)
            step, values = _contents(record)
            yield record.time, record.shard, record.seq, step.value, record.index, symbol, values


def _contents(record: _Public) -> tuple[_Step, Item]:
    if isinstance(record, Depth):
        return _Step.LEVEL, (record.side is Side.BUY, record.price, record.size, record.done)
    if isinstance(record, TopOfBook):
        sides = record.bid, record.bid_size, record.ask, record.ask_size
        return _Step.QUOTE, tuple([value or 0 for value in sides])
    if isinstance(record, Trade | BustedTrade):
        flags = (
            encoding.ISO * record.iso
            | encoding.EXTENDED_HOURS * record.extended_hours
            | encoding.ODD_LOT * record.odd_lot
            | encoding.TRADE_THROUGH_EXEMPT * record.trade_through_exempt
            | encoding.CROSS * record.opening
        )
        step = _Step.TRADE if isinstance(record, Trade) else _Step.BREAK
        return step, (flags, record.price, record.qty, record.trade_id)
    follows_trades = record.state is State.OPENED or record.state in _RETAIL
    return _Step.OUTCOME if follows_trades else _Step.STATUS, (record.state.value,)


class _Publisher:
    """In TOPS, a quote follows each halt, resumption and change of session, with the new flags.

    If the same change also moves the quote, that quote serves: the old one must not be repeated.
    """

    def __init__(self, writer: CaptureWriter, feed: str) -> None:
        self._send = writer.send
        self._feed = feed
        self._session_events = b""
        self._halted: set[bytes] = set()
        self._halted_by_operator: set[bytes] = set()
        # Each symbol's latest. DEEP has none.
        self._quotes: dict[bytes, Item] = {}
        # The time, shard and seq of the input that is being published.
        self._input = (0, 0, 0)
        # The symbols that are owed a quote: after a halt's input, and after a session's instant,
        # since every shard has its part in that.
        self._owed_for_halt: set[bytes] = set()
        self._owed_for_session: set[bytes] = set()

    def begin(self, time: int, symbols: list[bytes]) -> None:
        """Readers take a symbol for halted until they are told otherwise."""
        self._send(time, encoding.system_event(time, b"O"))
        for symbol in symbols:
            self._change_state(time, symbol, State.TRADING)
            self._change_state(time, symbol, State.OPERATOR_RESUMED)
            self._change_state(time, symbol, State.SSR_OFF)
            self._change_state(time, symbol, State.RETAIL_NONE)
            if self._feed == "tops":
                self.publish(time, _Step.QUOTE, symbol, _NO_QUOTE)

    def move_to(self, time: int, shard: int, seq: int) -> None:
        if time != self._input[0]:
            self.end_instant()
        elif (time, shard, seq) != self._input:
            self._repeat_quotes(self._owed_for_halt)
        self._input = time, shard, seq

    def end_instant(self) -> None:
        self._repeat_quotes(self._owed_for_halt)
        self._repeat_quotes(self._owed_for_session)

    def publish(self, time: int, step: int, symbol: bytes, values: Item) -> None:
        if step == _Step.LEVEL:
            self._send(time, encoding.level(time, symbol, *values))
        elif step == _Step.QUOTE:
            self._quote(time, symbol, values)
        elif step == _Step.TRADE:
            self._send(time, encoding.trade(time, symbol, *values))
        elif step == _Step.BREAK:
            self._send(time, encoding.trade_break(time, symbol, *values))
        elif symbol:
            self._change_state(time, symbol, State(values[0]))
        else:
            self._change_session(time, State(values[0]))

    def _quote(self, time: int, symbol: bytes, values: Item) -> None:
        flags = 0 if self._session_events.endswith(b"R") else encoding.EXTENDED_HOURS
        flags |= encoding.HALTED * (symbol in self._halted or symbol in self._halted_by_operator)
        self._send(time, encoding.quote(time, symbol, flags, *values))
        self._quotes[symbol] = values
        self._owed_for_halt.discard(symbol)
        self._owed_for_session.discard(symbol)

    def _repeat_quotes(self, symbols: set[bytes]) -> None:
        for symbol in sorted(symbols):
            self._quote(self._input[0], symbol, self._quotes[symbol])

    def _change_session(self, time: int, session: State) -> None:
        """Every shard reports each session. A day that begins closed has not opened yet."""
        if session is State.CLOSED and not self._session_events:
            return
        for event in _SESSION_EVENTS.get(session, b"")[len(self._session_events) :]:
            self._session_events += bytes([event])
            self._send(time, encoding.system_event(time, bytes([event])))
            self._owed_for_session.update(self._quotes)

    def _change_state(self, time: int, symbol: bytes, state: State) -> None:
        if state in _HALTS and symbol in self._quotes:
            self._owed_for_halt.add(symbol)
        if state is State.HALTED:
            self._halted.add(symbol)
            self._send(time, encoding.trading_status(time, symbol, b"H", b"NA"))
        elif state is State.TRADING:
            self._halted.discard(symbol)
            self._send(time, encoding.trading_status(time, symbol, b"T"))
        elif state is State.OPERATOR_HALTED:
            self._halted_by_operator.add(symbol)
            self._send(time, encoding.operational_halt(time, symbol, b"O"))
        elif state is State.OPERATOR_RESUMED:
            self._halted_by_operator.discard(symbol)
            self._send(time, encoding.operational_halt(time, symbol, b"N"))
        elif state is State.SSR_ON:
            self._send(time, encoding.short_sale_test(time, symbol, True, b"N"))
        elif state is State.SSR_OFF:
            self._send(time, encoding.short_sale_test(time, symbol, False, b" "))
        elif state in _RETAIL:
            self._send(time, encoding.retail_liquidity(time, symbol, _RETAIL[state]))
        elif state is State.OPENED and self._feed == "deep":
            self._send(time, encoding.security_event(time, symbol, b"O"))
