# Compiled by mypyc.
"""The member that sends a recorded venue's orders.

It hears no reports, so each request must be right whatever a user's orders have traded.
"""

from collections import Counter
from typing import Final, final
from zlib import crc32

from librt.strings import BytesWriter
from librt.vecs import vec
from mypy_extensions import i64, u8

from pegboard_core.model.messages import Cancel, CancelAll, Event, NewOrder, Replace, Side, Tif

_LARGEST_KEY: Final = (1 << 61) - 1
_MOST_STEPS: Final = 100
# The eight primes below 2**23, one for each bit of a byte.
_PRIMES: Final = vec[i64]([8388593, 8388587, 8388581, 8388571, 8388547, 8388539, 8388473, 8388461])


@final
class RecordedOrder:
    """`id` is the record's, and is empty for shares that only a level's size shows."""

    def __init__(self, symbol: str, id: str, sign: int, leaves: int, price: int) -> None:
        self.symbol = symbol
        self.id = id
        self.sign = sign
        self.leaves = leaves
        self.price = price
        # As the exchange has it if no user trades: its id, empty until it is sent, its total
        # shares, and its filled shares.
        self.sent_id = ""
        self.total = 0
        self.filled = 0


@final
class RecordedMember:
    def __init__(self, name: str, inferred: Counter[str], in_steps: bool) -> None:
        self._name = name
        self._inferred = inferred
        self._in_steps = in_steps
        self._used_ids = _UsedIds()
        self._made_up_ids = 0
        self._takers = 0
        # The caller takes these away.
        self.requests: list[Event] = []

    def enter(self, order: RecordedOrder) -> None:
        """A `sys` order is live in every session, and never queues for the opening."""
        id = order.id
        if not id or self._used_ids.add(order.symbol, int(id)):
            self._made_up_ids += 1
            id = f"{id}.{self._made_up_ids}" if id else f"L{self._made_up_ids}"
            if order.id:
                self._inferred["orders renamed, as their id had been used"] += 1
        order.sent_id, order.total = id, order.leaves
        side = Side.BUY if order.sign > 0 else Side.SELL
        self.requests.append(
            NewOrder(
                order.symbol, id, side, order.total, order.price, self._name,
                tif=Tif.SYS, session=id,
            )
        )  # fmt: skip

    def resize(self, order: RecordedOrder) -> None:
        """Bring the order down to its `leaves`.

        A replace names a total, and is refused if a user has filled more than that. So no step is
        larger than the shares that should remain: the first refusal then leaves fewer than those.
        """
        target = order.filled + order.leaves
        excess = order.total - target
        step = max(order.leaves, -(-excess // _MOST_STEPS)) if self._in_steps else excess
        while order.total > target:
            order.total = max(target, order.total - step)
            self.requests.append(Replace(order.symbol, order.sent_id, self._name, order.total))

    def cancel(self, order: RecordedOrder) -> None:
        """An order that the record has filled is still there if a user took its fill.

        Each order is its own session, and to cancel a session with no orders is not refused.
        """
        if order.filled < order.total:
            self.requests.append(Cancel(order.symbol, order.sent_id, self._name))
        else:
            self.requests.append(CancelAll(self._name, order.symbol, order.sent_id))

    def take(self, symbol: str, id: str, sign: int, qty: int, price: int, iso: bool) -> None:
        """`id` and `sign` are those of the resting order that the record filled."""
        self._takers += 1
        side = Side.SELL if sign > 0 else Side.BUY
        self.requests.append(
            NewOrder(
                symbol, f"X{self._takers}", side, qty, price, self._name,
                tif=Tif.IOC, iso=iso, request_id=id,
            )
        )  # fmt: skip


@final
class _UsedIds:
    """A Bloom filter, so that memory does not grow with the file.

    It takes a new id for a used one about once in 250,000, after two million ids. That order is
    only renamed.
    """

    def __init__(self) -> None:
        # Compiled, it is indexed far faster than a bytearray.
        self._bits = BytesWriter()
        self._bits.write(bytes(_PRIMES[0]))
        self._symbol, self._salt = "", 0

    def add(self, symbol: str, id: int) -> bool:
        """Whether it was there already."""
        if symbol != self._symbol:
            self._symbol, self._salt = symbol, crc32(symbol.encode()) << 24
        key = i64((id + self._salt) % _LARGEST_KEY)
        was_there = True
        for bit in range(i64(len(_PRIMES))):
            place = key % _PRIMES[bit]
            byte = i64(self._bits[place])
            if not byte >> bit & 1:
                self._bits[place] = u8(byte | 1 << bit)
                was_there = False
        return was_there
