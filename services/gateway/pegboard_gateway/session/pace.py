"""How fast a connection is read: within its rate, and with few messages on their way.

A request waits behind all that came before it, in the gateway and in each service after it. A rate
cannot keep that queue short, since what the services can do depends on the machine. A window can.
"""

from typing import Final

from pegboard_gateway.session.store import Session

# The window of a session that has nobody to delay, but whoever logs on next.
_WINDOW_ALONE: Final = 1000
# With no answer for this many seconds the exchange is down, and holding back helps nobody.
_PATIENCE: Final = 1


class Pace:
    """It does no waiting itself. Times are in seconds, on a monotonic clock."""

    def __init__(self, messages_per_second: int, window: int) -> None:
        self._gap, self._window = 1 / messages_per_second, window
        # When the messages so far would have come, had they come at the highest rate.
        self._paced = float("-inf")
        # Counts of messages: read, in a batch, and durable.
        self._read = self._batched = self._durable = 0
        # The session's count of answers when its window was first found full, and when that was.
        self._full_since: tuple[int, float] | None = None

    def count(self, now: float) -> float:
        """Count a message that has been read. Gives the time to wait before the next."""
        self._read += 1
        self._paced = max(self._paced, now - 1) + self._gap
        return max(0, self._paced - now)

    def batch_taken(self) -> None:
        self._batched = self._read

    def batch_committed(self) -> None:
        self._durable = self._batched

    def is_full(self, session: Session, is_alone: bool, now: float) -> bool:
        window = max(self._window, _WINDOW_ALONE) if is_alone else self._window
        if self._read - self._durable >= window:
            return True
        if session.asked - session.answered < window:
            return False
        if self._full_since is None or self._full_since[0] != session.answered:
            self._full_since = session.answered, now
        return now - self._full_since[1] < _PATIENCE
