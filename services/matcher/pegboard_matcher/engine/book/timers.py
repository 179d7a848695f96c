"""What is due later. Time reaches the engine only through the log."""

from heapq import heappop, heappush
from typing import Final, final

# Timers that are due together fire in this order, so that no order trades at the instant it ends.
SESSION: Final = 0
EXPIRY: Final = 1
SIGNAL_END: Final = 2
AFTER_SIGNAL: Final = 3
OPENING: Final = 4

_NEVER: Final = (1 << 62) - 1

# Due time, kind, order of setting, symbol; then the member and id of an order, or a side's name.
Timer = tuple[int, int, int, str, str, str]


@final
class Timers:
    def __init__(self) -> None:
        self.heap: list[Timer] = []
        self.count = 0
        self.next_due = _NEVER

    def set(self, due: int, kind: int, symbol: str = "", member: str = "", name: str = "") -> None:
        self.count += 1
        heappush(self.heap, (due, kind, self.count, symbol, member, name))
        self.next_due = self.heap[0][0]

    def restore(self, heap: list[Timer]) -> None:
        self.heap = heap
        self.next_due = heap[0][0] if heap else _NEVER

    def pop(self) -> Timer:
        timer = heappop(self.heap)
        self.next_due = self.heap[0][0] if self.heap else _NEVER
        return timer
