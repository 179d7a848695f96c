"""What is checked before a command is sent. Each check only reads, and fails with exit status 1."""

import time
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import chain, zip_longest

from pegboard.control.recent import last_stretch, stretches_back
from pegboard_core.model.errors import PegboardError
from pegboard_core.model.events import symbol_of
from pegboard_core.model.messages import (
    Bust,
    BustedTrade,
    End,
    Event,
    OrderMessage,
    OrderReport,
    Report,
    Sequenced,
    Settings,
    SipMessage,
)
from pegboard_core.model.record import Message
from pegboard_core.model.shards import only_shard
from pegboard_core.model.symbols import spellings
from pegboard_core.model.times import time_of_day
from pegboard_core.store.base import Day
from pegboard_core.store.calendar import Calendar

# Seconds for which a trade that has not been made may still be on its way through the services.
_TRADE_GRACE = 2.0


def live_day(address: str) -> tuple[Day, Settings]:
    calendar = Calendar(address)
    if calendar.rolls and not calendar.dates():
        raise PegboardError(f"{address}: no date has a day yet")
    day = calendar.latest()
    if not day.exists():
        raise PegboardError(f"{day.address}: there is no day here")
    if day.ended():
        raise PegboardError(f"{day.address}: the day has ended")
    settings = day.settings()
    if settings is None:
        raise PegboardError(f"{day.address}: the day is not live: no sequencer has started it")
    if not day.has("orders"):
        raise PegboardError(f"{day.address}: the day is not live: it has no topic orders")
    if "busts" not in day.format().topics:
        raise PegboardError(
            f"{day.address}: an earlier release started the day, in format"
            f" {settings.format_version}, which cannot hold the operator's commands"
        )
    return day, settings


def require_open(day: Day) -> None:
    """`meta` has the end only when every service has reached it."""
    for record in chain(last_stretch(day, "sequenced", 0), last_stretch(day, "orders")):
        if isinstance(record, Sequenced | OrderMessage) and isinstance(record.event, End):
            raise PegboardError(f"{day.address}: the day has ended, or has been told to close")


def known_symbol(day: Day, settings: Settings, typed: str) -> str:
    """The day's spelling of it."""
    names = spellings(_as_in_rows(typed))
    if settings.symbols:
        found = next((name for name in names if name in settings.symbols), None)
        fault = f"the symbol {typed!r} is not among those that the day's settings list"
    else:
        found = _latest_sent(day, ("sip", "orders"), lambda event: symbol_of(event) or None, names)
        fault = f"no order or market data of this day has named the symbol {typed!r}"
    if found is None:
        raise PegboardError(f"{day.address}: {fault}")
    return found


def known_member(day: Day, settings: Settings, typed: str) -> str:
    names = typed, _as_in_rows(typed)
    found = next((one.member for one in settings.risk_limits or () if one.member in names), None)
    if found is None:
        found = _latest_sent(day, ("orders",), lambda event: getattr(event, "member", None), names)
    if found is None:
        raise PegboardError(
            f"{day.address}: the member {typed!r} has sent no request this day, and the settings"
            " do not name it"
        )
    return found


def require_unbroken_trade(day: Day, settings: Settings, bust: Bust, wait: float) -> None:
    trade_id, shard = bust.trade_id, only_shard(bust, settings.shards)
    if trade_id < 1 or not _was_made(day, shard, trade_id, min(wait, _TRADE_GRACE)):
        raise PegboardError(f"{day.address}: no trade has the id {trade_id}")
    for earlier in day.stored("busts"):
        if isinstance(earlier, BustedTrade) and earlier.trade_id == trade_id:
            when = time_of_day(earlier.time)
            raise PegboardError(f"{day.address}: trade {trade_id} was already busted, at {when}")


def _as_in_rows(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())


def _latest_sent(
    day: Day, topics: Sequence[str], name_in: Callable[[Event], str | None], names: Collection[str]
) -> str | None:
    """It reads the inbound topics, since they have what the sequencer has not yet taken."""
    backwards = (stretches_back(day, topic) for topic in topics)
    for stretches in zip_longest(*backwards, fillvalue=()):
        for record in chain(*stretches):
            if isinstance(record, OrderMessage | SipMessage) and name_in(record.event) in names:
                return name_in(record.event)
    return None


def _was_made(day: Day, shard: int | None, trade_id: int, grace: float) -> bool:
    """A shard's ids rise with no gap, so its last fill tells. `fills` could be behind `reports`."""
    now = day.ends(["reports"], shard)
    last = next(filter(None, map(_last_trade_id, stretches_back(day, "reports", shard))), 0)
    if last < trade_id:
        deadline = time.monotonic() + grace
        with day.follow(["reports"], shard, now) as reports:
            while last < trade_id and time.monotonic() < deadline:
                last = _last_trade_id(record for _, _, record in reports.poll(0.1))
    return last >= trade_id


def _last_trade_id(reports: Iterable[Message]) -> int:
    bodies = (report.body for report in reports if isinstance(report, Report))
    fills = (body.execution for body in bodies if isinstance(body, OrderReport))
    return max((fill.trade_id for fill in fills if fill is not None), default=0)
