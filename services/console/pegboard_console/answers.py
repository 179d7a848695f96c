"""What the API gives. Prices are decimal text and times ISO 8601, as `export` writes them.

A visitor's answers are types of their own, which have no field for anything private.
"""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

# A topic's record, with the columns that `pegboard tail` gives it.
Row = dict[str, Any]
DayState = Literal["waiting", "opening", "live", "ended", "unreachable", "failed"]


class Answer(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Problem(Answer):
    error: str


class PublicDay(Answer):
    operator: bool = False
    """Whether the caller is the operator."""
    state: DayState
    date: str | None = None
    shards: int | None = None
    session: str | None = None
    time: str | None = None
    """How far the day has got. A visitor gets it in whole seconds."""
    progress: float | None = None
    """While it is opening: from 0 to 1."""
    stalled: bool = False
    """Whether a live day's clock is over 10 seconds ahead of `time`, or a service is behind."""
    version: int = 0
    """It changes when there is something new to ask for."""


class OperatorDay(PublicDay):
    address: str
    fault: str | None = None
    """Why it is unreachable or has failed."""
    rules: str | None = None
    first: str | None = None
    """The time of the first input."""
    tradable: bool = False
    """Whether it takes orders and commands."""


class PublicSymbol(Answer):
    symbol: str
    state: str
    """`trading` in the regular session, `halted`, `operator_halted`, or else the session."""
    halted: bool
    """By the SIP."""
    operator_halted: bool
    short_sales_restricted: bool
    bid: str | None
    """Our protected quote."""
    bid_size: int | None
    ask: str | None
    ask_size: int | None
    last: str | None
    """Of our last trade that has not been busted."""
    volume: int
    """Shares traded here, less those busted."""


class OperatorSymbol(PublicSymbol):
    nbb: str | None
    nbo: str | None


class PublicLevel(Answer):
    price: str
    size: int
    """Displayed shares."""


class PublicBook(Answer):
    symbol: str
    bids: list[PublicLevel]
    """The best first."""
    asks: list[PublicLevel]


class RestingOrder(Answer):
    """A reserve order is two of these."""

    id: str
    member: str
    qty: int
    displayed: bool
    type: str
    order_id: int


class OperatorLevel(Answer):
    price: str | None
    """None for the orders that are parked, or queued for the opening. They come last."""
    size: int
    """Displayed shares."""
    hidden: int
    orders: list[RestingOrder]
    """In priority order."""


class OperatorBook(Answer):
    symbol: str
    time: str
    seq: int
    """The last input of the symbol's shard by then."""
    nbb: str | None
    nbo: str | None
    tick: str
    """The minimum price variation at the best price."""
    notes: list[str]
    """Such as `locked`, `halted` or `bid unstable`."""
    bids: list[OperatorLevel]
    """The best first."""
    asks: list[OperatorLevel]


class QuotePoint(Answer):
    time: str
    bid: str | None
    ask: str | None


class TradePoint(Answer):
    time: str
    price: str
    qty: int
    trade_id: int


class Chart(Answer):
    of: Literal["nbbo", "our_quote"]
    """The NBBO is made from private topics, so a visitor gets our own quote."""
    start: str
    end: str
    quotes: list[QuotePoint]
    trades: list[TradePoint]
    """Busted ones are left out."""
    sampled: bool
    """Whether there was too much, and these are the latest at evenly spaced times."""


class WorkingOrder(Answer):
    symbol: str
    id: str
    order_id: int
    side: str
    type: str
    tif: str
    qty: int
    leaves: int
    limit: str | None
    offset: str | None
    min_qty: int | None
    price: str | None
    """Where it rests. None if it is parked, or queued for the opening."""


class Position(Answer):
    symbol: str
    position: int
    """Negative when short."""
    cash: str
    """Sales less purchases, before fees."""
    fees: str


class Account(Answer):
    member: str
    suspended: bool
    working: list[WorkingOrder]
    """The latest first. At a past moment, only those in `symbol`."""
    working_count: int
    """How many there are, though `limit` may have left some out."""
    positions: list[Position]
    """Without busted trades."""
    fills: list[Row]
    """Its reports of fills, the latest first, each with `busted`."""
    reports: list[Row]
    """All its reports, the latest first, each with the `meaning` of its reason."""


class Inputs(Answer):
    past: list[Row]
    """The log's latest inputs for the symbol, the latest first."""
    next: Row | None


class Story(Answer):
    symbol: str
    member: str
    id: str
    steps: list[Row]
    """As `pegboard explain --format jsonl` gives them."""
    still_open: bool


class Receipt(Answer):
    answered: bool
    """False if it was sent, and the matcher has not reached it. Do not send it again."""
    reports: list[Row]
    """The member's reports that it caused."""


class CommandReceipt(Answer):
    answered: bool
    """False if it is queued, and has not been seen to take effect."""
    message: str


class Instruction(Answer):
    name: str
    """A field of an order's row, or one of its `flags`."""
    kind: Literal["flag", "shares", "dollars", "time", "text", "choice"]
    does: str
    choices: list[str] = []
    required: bool = False
    needs: list[str] = []
    """If there are any, one of these instructions or times in force must be given too."""
    excludes: list[str] = []


class OrderKind(Answer):
    type: str
    does: str
    rule: str
    sides: list[str]
    tifs: list[str]
    instructions: list[Instruction]


class Backlog(Answer):
    """What the day itself shows of a service."""

    service: str
    records: int | None
    """Those that it owes. The sequencer's are not counted."""
    seconds: float
    """For how long the oldest has been owed. For the sequencer, the age of the log's end."""
    stalled: bool


class Shard(Answer):
    service: str
    shard: int
    leader: bool
    lag: int


class Process(Answer):
    """What a watched process says of itself."""

    url: str
    state: Literal["ready", "not ready", "stuck", "unreachable"]
    shards: list[Shard] = []


class Health(Answer):
    backlogs: list[Backlog]
    """Empty unless the day is live. While the console itself is behind, only its own."""
    processes: list[Process]


class AuditRun(Answer):
    state: Literal["none", "running", "passed", "failed", "error"]
    """`error` means that the audit could not be made."""
    started: str | None = None
    """By the wall clock."""
    lines: list[str] = []
    """What `pegboard audit` prints."""
    verdict: Row | None = None
    """What `pegboard audit --format json` prints."""
