"""What the console asks of the library. It has no rule of the market, and reads no row, itself."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from pegboard_console import answers
from pegboard_console.answers import Row
from pegboard_console.moments import Moment
from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import Event, Report, Sequenced, Settings
from pegboard_core.model.record import Message
from pegboard_core.store.base import Day


class NotFoundError(InputError):
    """The day has no such symbol, order or input."""


class Blobs(Protocol):
    """Scratch space on disk. Any thread may use it."""

    def put(self, key: str, data: bytes) -> None: ...

    def get(self, key: str) -> bytes | None: ...


@dataclass(frozen=True, slots=True)
class NbboChange:
    symbol: str
    time: int
    shard: int
    seq: int
    # Zero stands for an empty side.
    bid: int
    ask: int


class Replica(ABC):
    """The matcher's state, rebuilt from the log. One thread feeds it, while others ask."""

    @abstractmethod
    def apply(self, log: Sequence[Sequenced]) -> list[NbboChange]: ...

    @abstractmethod
    def reports_due(self) -> int:
        """How many the log so far gives, seals apart."""

    @abstractmethod
    def last_reported(self, shard: int) -> int:
        """The latest input that gave any."""

    @abstractmethod
    def symbols(self) -> set[str]: ...

    @abstractmethod
    def after_input(self, symbol: str, seq: int) -> Moment:
        """Of the symbol's shard."""

    @abstractmethod
    def book(self, symbol: str, moment: Moment, depth: int | None) -> answers.OperatorBook: ...

    @abstractmethod
    def inputs(self, symbol: str, moment: Moment) -> answers.Inputs: ...

    @abstractmethod
    def working(
        self, member: str, symbol: str | None, moment: Moment, limit: int
    ) -> tuple[list[answers.WorkingOrder], int]:
        """The latest, and the count of all. A past moment needs a symbol."""

    @abstractmethod
    def explain(
        self, reports: Sequence[Report], id: str, member: str | None, symbol: str | None, fold: bool
    ) -> answers.Story:
        """`reports` are the stored ones that have this id, and every bust."""


class Sessions(ABC):
    """Sums up the topic `sessions`."""

    @abstractmethod
    def add(self, entry: Message) -> None: ...

    @abstractmethod
    def rows(self) -> list[Row]: ...


class Library(ABC):
    @abstractmethod
    def replica(self, settings: Settings, blobs: Blobs) -> Replica: ...

    @abstractmethod
    def sessions(self, settings: Settings) -> Sessions: ...

    @abstractmethod
    def rows(self, topic: str, records: Sequence[Message]) -> list[Row]: ...

    @abstractmethod
    def event(self, row: str, settings: Settings) -> Event:
        """Of an input row, as JSON. One that cannot be read raises `InputError`."""

    @abstractmethod
    def order_types(self, settings: Settings) -> list[answers.OrderKind]: ...

    @abstractmethod
    def command(self, day: Day, command: Event) -> answers.CommandReceipt:
        """Check it, send it, and wait. One that is refused raises."""

    @abstractmethod
    def audit(self, day: Day) -> tuple[Row, list[str]]:
        """The verdict, and the same in words."""
