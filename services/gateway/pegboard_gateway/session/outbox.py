"""What a connection has yet to write. Nothing leaves until its entry in `sessions` is durable."""

from collections import deque
from collections.abc import Callable, Iterator

from pegboard_gateway.fix import tags
from pegboard_gateway.fix.framing import Envelope, format_timestamp
from pegboard_gateway.session.archive import Sent


class Outbox:
    def __init__(self) -> None:
        # A resend is an iterator, so a whole day's costs no memory until it is written.
        self._items: deque[bytes | Iterator[bytes]] = deque()
        self._released = self.taken = self.added = 0

    def __len__(self) -> int:
        return len(self._items)

    def add(self, item: bytes | Iterator[bytes]) -> None:
        self._items.append(item)
        self.added += 1

    def release(self, added: int) -> None:
        """What had been added when the count stood there may now leave."""
        self._released = added

    def take(self, size: int) -> bytes:
        """About `size` bytes of what may leave."""
        data = bytearray()
        while self.taken < self._released and len(data) < size:
            item = self._items[0]
            if isinstance(item, bytes):
                data += item
            elif message := next(item, None):
                data += message
                continue
            self._items.popleft()
            self.taken += 1
        return bytes(data)


def resend(
    envelope: Envelope,
    sent: Iterator[tuple[int, Sent]],
    numbers: range,
    clock: Callable[[], int],
) -> Iterator[bytes]:
    """Each of `sent` as it first was, and a gap fill for each run of the other numbers."""

    def again(number: int, message: Sent) -> bytes:
        first_sent = format_timestamp(message.time, envelope.time_decimals)
        text = f"43=Y\x01122={first_sent}\x01{message.text}"
        return envelope.frame(message.msg_type, number, max(clock(), message.time), text)

    def gap_fill(first: int, following: int) -> bytes:
        return again(first, Sent(clock(), tags.SEQUENCE_RESET, f"123=Y\x0136={following}\x01"))

    due = numbers.start
    for number, message in sent:
        if due < number:
            yield gap_fill(due, number)
        yield again(number, message)
        due = number + 1
    if due in numbers:
        yield gap_fill(due, numbers.stop)
