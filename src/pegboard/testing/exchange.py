"""`serve`, and the exchange that it gives."""

import itertools
import json
import os
import shutil
import tempfile
import time
import weakref
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from decimal import Decimal
from pathlib import Path
from typing import Self

from pegboard.api.days import Day
from pegboard.api.reports import Report, public_reports
from pegboard.api.rows import PythonRows
from pegboard.formats.tables.frames import fields_of
from pegboard.testing import contra
from pegboard.testing.mirror import Mirror
from pegboard.testing.process import Up
from pegboard.testing.relay import Relay
from pegboard_core.model import messages, reasons
from pegboard_core.model.errors import InputError, PegboardError
from pegboard_core.model.events import is_request, symbol_of
from pegboard_core.runtime import clock
from pegboard_core.store import open_day

Price = str | int | float | Decimal | None
SettingsSource = str | os.PathLike[str] | Mapping[str, object] | None


class LiveExchange:
    """A running exchange, as `serve` gives it. A call returns when the day has all its effects."""

    # On 127.0.0.1.
    fix_port: int
    url: str
    # It can be read while it runs, and after `close`.
    day: Day

    def __init__(self, folder: Path, arguments: list[str], log: Path) -> None:
        with ExitStack() as resources:
            self._up = resources.enter_context(Up([*arguments, str(folder)], log))
            gateway_port, self.url = self._up.await_ready()
            self._relay = resources.enter_context(Relay(gateway_port))
            stored = open_day(str(folder))
            self._mirror = resources.enter_context(Mirror(stored, self._up.require_running))
            self.fix_port, self.day = self._relay.port, Day(folder)
            self._rows = PythonRows(self.day.date)
            self._contra_ids = (f"{time.time_ns():x}-{number}" for number in itertools.count(1))
            self._release = weakref.finalize(self, resources.pop_all().close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # The block's own error is the one to show.
        with suppress(*[PegboardError] * (kind is not None)):
            self.close()

    def close(self) -> None:
        """End the day as `pegboard close` does, and stop. No process or port is left."""
        if not self._release.alive:
            return
        try:
            if self._up.is_running():
                self._mirror.post(messages.End("closed"))
            self._up.await_exit()
        finally:
            self._release()

    def send(self, row: object = None, /, **fields: object) -> list[Report]:
        """Send one input row, now, and give the reports of every order that it affects."""
        written = fields if row is None else fields_of(row) | fields
        if written.pop("time", None) is not None:
            raise InputError("time: a live exchange takes a row when it comes, so leave it out")
        event, listed = self._rows.event(written), self._mirror.settings.symbols
        if listed and not is_request(event) and symbol_of(event) not in ("", *listed):
            raise InputError(f"symbol: the day's settings do not list {symbol_of(event)!r}")
        return self._public(self._submit(event))

    def quote(
        self, symbol: str, bid: Price, ask: Price, bid_size: int = 100, ask_size: int = 100
    ) -> None:
        """Set the other exchanges' best bid and offer. None leaves a side empty."""
        prices = {"bid": bid, "ask": ask, "bid_size": bid_size, "ask_size": ask_size}
        self.send(prices, event="quote", symbol=symbol)

    def fill(
        self, id: str, qty: int | None = None, *, member: str | None = None, timeout: float = 10
    ) -> list[Report]:
        """Trade `qty` shares with a resting order, or all that it has left, at its own price.

        `id` is any ClOrdID of the order, for which it waits up to `timeout` seconds. It gives the
        order's fills. If the rules would let it trade no such thing, it raises and sends nothing.
        """
        target = self._await_order(id, member, timeout)
        qty = target.leaves if qty is None else qty
        if isinstance(qty, bool) or not isinstance(qty, int) or not 0 < qty <= target.leaves:
            raise InputError(
                f"qty: {qty!r} is not from 1 to the {target.leaves} that {id!r} has left"
            )
        engine, now = self._mirror.engine(target.symbol), clock.now(self._mirror.settings)
        try:
            order = contra.contra_order(engine, target, qty, next(self._contra_ids), now)
        except InputError as error:
            raise InputError(f"order {id!r} cannot be filled: {error}") from None
        reports = self._submit(order)
        if fault := contra.why_missed(reports, target, qty):
            raise PegboardError(f"the book changed while order {id!r} was being filled: {fault}")
        own = (one for one in self._public(reports) if one.order_id == target.order_id)
        return [one for one in own if one.trade_id is not None]

    def halt(self, symbol: str) -> None:
        """Stop trading in a symbol, as the operator does. Its orders stay, and can be canceled."""
        self.send(event="halt", symbol=symbol)

    def resume(self, symbol: str) -> None:
        self.send(event="resume", symbol=symbol)

    def bust(self, trade_id: int) -> None:
        """Break a trade. A session is told if its port has `send_busts`."""
        for report in self.send(event="bust", trade_id=trade_id):
            if report.status == "refused":
                raise InputError(f"trade {trade_id} cannot be busted: {report.reason}")

    def disconnect(self, session: str) -> None:
        """Cut the connection of that SenderCompID, with no Logout. It may log on again at once."""
        self._require_open()
        if not self._relay.cut(session):
            raise _not_connected(session)

    def gap(self, session: str, count: int = 1, *, inbound: bool = False) -> None:
        """Lose the next `count` messages to that SenderCompID, or with `inbound` those from it.

        The message after them shows the gap in the numbers, and a ResendRequest mends it.
        """
        self._require_open()
        if not isinstance(count, int) or count < 1:
            raise InputError(f"count: {count!r} is not a whole number from 1 up")
        if not self._relay.lose(session, count, inbound):
            raise _not_connected(session)

    def _require_open(self) -> None:
        if not self._release.alive:
            raise PegboardError("the exchange has been closed")

    def _submit(self, event: messages.Event) -> list[messages.Report]:
        self._require_open()
        reports = self._mirror.submit(event)
        for report in reports:
            body = report.body
            if isinstance(body, messages.Refusal) and body.reason == reasons.BAD_VALUE.code:
                raise InputError(f"the exchange refused the row: {reasons.BAD_VALUE.meaning}")
        return reports

    def _public(self, reports: list[messages.Report]) -> list[Report]:
        engine = self._mirror.engine
        return [
            public
            for report in reports
            for public in public_reports(report, lambda symbol: engine(symbol).books[symbol])
        ]

    def _await_order(self, id: str, member: str | None, timeout: float) -> messages.OrderReport:
        self._require_open()
        deadline = time.monotonic() + timeout
        self._mirror.catch_up()
        while not (
            named := [one for one in self._mirror.named(id) if member in (None, one.member)]
        ):
            if time.monotonic() > deadline:
                raise InputError(
                    f"no order {id!r}{f' of {member}' if member else ''} reached the book in"
                    f" {timeout:g} s. If the gateway refused it, day.table('sessions') says why"
                )
            self._mirror.catch_up(wait=True)
        live = [one for one in named if one.leaves]
        if len(live) > 1:
            owners = " and ".join(f"{one.member} in {one.symbol}" for one in live)
            raise InputError(f"the id {id!r} is that of orders of {owners}: give member=")
        if not live:
            how = ": ".join(filter(None, (named[-1].status, named[-1].reason)))
            raise InputError(f"order {id!r} is not open. Its last report was {how}")
        return live[0]


def serve(
    out: str | os.PathLike[str] | None = None,
    *,
    settings: SettingsSource = None,
    fix_settings: SettingsSource = None,
    clock: str = "10:00",
    made_up: bool = False,
) -> LiveExchange:
    """Run `pegboard up` on free ports of loopback, and return when it answers.

    Each of the settings is a file, or a mapping with the same names. With no `out`, the day is in
    a temporary folder, which goes when the exchange and its `day` do.
    """
    if out is not None and "://" in os.fspath(out):
        raise InputError(f"out: {os.fspath(out)} is not a folder")
    scratch = Path(tempfile.mkdtemp(prefix="pegboard-"))
    arguments = ["--clock", str(clock), "--made-up" if made_up else "--no-made-up"]
    try:
        for name, source in (("settings", settings), ("fix_settings", fix_settings)):
            if isinstance(source, Mapping):
                (scratch / name).write_text(json.dumps(source, default=_as_json))
                source = scratch / name
            if source is not None:
                arguments += [f"--{name.replace('_', '-')}", os.fspath(source)]
        folder = scratch / "day" if out is None else Path(out).absolute()
        exchange = LiveExchange(folder, arguments, scratch / "log")
    except BaseException as error:
        shutil.rmtree(scratch, ignore_errors=True)
        if isinstance(error, InputError):  # a mapping's file is named after its argument
            raise InputError(str(error).replace(f"{scratch}{os.sep}", "")) from None
        raise
    weakref.finalize(exchange.day, shutil.rmtree, scratch, ignore_errors=True)
    return exchange


def _as_json(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    return str(value.absolute() if isinstance(value, Path) else value)


def _not_connected(session: str) -> InputError:
    return InputError(f"session: {session!r} is not connected, or its connection is TLS")
