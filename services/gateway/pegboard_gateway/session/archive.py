"""The day's history, in a scratch file, so that memory follows only the orders that are open.

It is a cache of `sessions` and `reports`. Each start makes a new one, and nothing is synced.
"""

import sqlite3
import tempfile
from dataclasses import dataclass
from typing import Any, Final

from pegboard_core.model.errors import PegboardError
from pegboard_core.store.live import Closeable
from pegboard_gateway.fix.framing import join, parse
from pegboard_gateway.orders.chains import Chain, Key

# A numbering is one session's run of numbers, from 1 until it is reset.
_SCHEMA: Final = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
PRAGMA locking_mode = EXCLUSIVE;
PRAGMA cache_size = -8192;
CREATE TABLE sent (
    numbering, number, time, msg_type, text, PRIMARY KEY (numbering, number)
) WITHOUT ROWID;
CREATE TABLE cl_ord_ids (
    session, cl_ord_id, member, symbol, id, PRIMARY KEY (session, cl_ord_id)
) WITHOUT ROWID;
CREATE TABLE finished (
    member, symbol, id, session, terms, latest, order_id, status, qty, filled, value,
    PRIMARY KEY (member, symbol, id)
) WITHOUT ROWID;
CREATE TABLE fills (
    trade_id, order_id, exec_id, member, time, fee_code, PRIMARY KEY (trade_id, order_id)
) WITHOUT ROWID;
CREATE TABLE sent_fills (exec_id PRIMARY KEY, session, numbering, number) WITHOUT ROWID;
BEGIN;
"""


@dataclass(frozen=True, slots=True)
class Sent:
    time: int
    msg_type: str
    text: str


@dataclass(frozen=True, slots=True)
class SentFill:
    """One side of a trade, and the ExecutionReport that its session was sent."""

    session: str
    member: str
    # The day's.
    time: int
    # The message lacks it if the session's port is lenient.
    fee_code: str
    text: str


class Archive(Closeable):
    def __init__(self) -> None:
        """The file has no name once it is open, so even a SIGKILL leaves nothing behind."""
        self._folder = "a temporary folder"
        try:
            self._folder = tempfile.gettempdir()
            with tempfile.NamedTemporaryFile(prefix="pegboard-gateway-") as file:
                # One thread rebuilds it, and then another serves from it.
                self._db = sqlite3.connect(file.name, isolation_level=None, check_same_thread=False)
                self._db.executescript(_SCHEMA)
        except (OSError, sqlite3.OperationalError) as error:
            raise self._fault(error) from None

    def close(self) -> None:
        self._db.close()

    def add_sent(self, numbering: int, number: int, message: Sent) -> None:
        row = numbering, number, message.time, message.msg_type, message.text
        self._run("INSERT INTO sent VALUES (?, ?, ?, ?, ?)", *row)

    def next_sent(self, numbering: int, first: int) -> tuple[int, Sent] | None:
        """The first that was kept from that number on, and its number."""
        row = self._run(
            "SELECT number, time, msg_type, text FROM sent"
            " WHERE numbering = ? AND number >= ? ORDER BY number LIMIT 1",
            numbering,
            first,
        )
        return None if row is None else (row[0], Sent(*row[1:]))

    def add_cl_ord_id(self, session: str, cl_ord_id: str, key: Key) -> None:
        self._run("INSERT INTO cl_ord_ids VALUES (?, ?, ?, ?, ?)", session, cl_ord_id, *key)

    def key_of(self, session: str, cl_ord_id: str) -> Key | None:
        query = "SELECT member, symbol, id FROM cl_ord_ids WHERE session = ? AND cl_ord_id = ?"
        key: Key | None = self._run(query, session, cl_ord_id)
        return key

    def add_finished(self, chain: Chain) -> None:
        row = chain.session, join(chain.terms), chain.latest, chain.order_id, chain.status
        shares = chain.qty, chain.filled, str(chain.value)  # which may not fit in 64 bits
        statement = "REPLACE INTO finished VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
        self._run(statement, *chain.key, *row, *shares)

    def finished(self, key: Key) -> Chain | None:
        row = self._run(
            "SELECT session, terms, latest, order_id, status, qty, filled, value FROM finished"
            " WHERE member = ? AND symbol = ? AND id = ?",
            *key,
        )
        if row is None:
            return None
        chain = Chain(row[0], key[0], parse(row[1])[0])
        chain.latest, chain.order_id, chain.status, chain.qty, chain.filled = row[2:-1]
        chain.leaves, chain.value = "0", int(row[-1])
        return chain

    def add_fill(
        self, trade_id: int, order_id: int, exec_id: str, member: str, time: int, fee_code: str
    ) -> None:
        """From `reports`. Only they have the trade's id, and only `sessions` has the message."""
        row = trade_id, order_id, exec_id, member, time, fee_code
        self._run("REPLACE INTO fills VALUES (?, ?, ?, ?, ?, ?)", *row)

    def add_sent_fill(self, exec_id: str, session: str, numbering: int, number: int) -> None:
        self._run("INSERT INTO sent_fills VALUES (?, ?, ?, ?)", exec_id, session, numbering, number)

    def sent_fill(self, trade_id: int, order_id: int) -> SentFill | None:
        """None if that side was not a FIX order."""
        row = self._run(
            "SELECT session, member, fills.time, fee_code, text FROM fills"
            " JOIN sent_fills USING (exec_id) JOIN sent USING (numbering, number)"
            " WHERE trade_id = ? AND order_id = ?",
            trade_id,
            order_id,
        )
        return None if row is None else SentFill(*row)

    def _run(self, statement: str, *values: object) -> Any:
        """Its first row, or None."""
        try:
            return self._db.execute(statement, values).fetchone()
        except sqlite3.OperationalError as error:
            raise self._fault(error) from None

    def _fault(self, error: Exception) -> PegboardError:
        return PegboardError(
            f"the gateway cannot keep its scratch file in {self._folder}: {error};"
            " set TMPDIR to a folder with room"
        )
