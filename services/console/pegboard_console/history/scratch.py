"""The file that holds a day's history, so that memory need not. Each start makes a new one."""

import sqlite3
import tempfile
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Final

from pegboard_core.model.errors import PegboardError
from pegboard_core.store.live import Closeable, UnavailableError

_SCHEMA: Final = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
PRAGMA locking_mode = EXCLUSIVE;
PRAGMA cache_size = -65536;
CREATE TABLE blobs (key PRIMARY KEY, data);
BEGIN;
"""


class Scratch(Closeable):
    """Any thread may use it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._is_closed = False
        # The file has no name once it is open, so even a SIGKILL leaves nothing behind.
        with self._turn(), tempfile.NamedTemporaryFile(prefix="pegboard-console-") as file:
            self._db = sqlite3.connect(file.name, isolation_level=None, check_same_thread=False)
            self._db.executescript(_SCHEMA)

    def run(self, statement: str, *values: object) -> list[Any]:
        with self._turn():
            return self._db.execute(statement, values).fetchall()

    def insert(self, table: str, rows: Sequence[Sequence[object]]) -> None:
        if rows:
            self._run_for_each(f"INSERT INTO {table} VALUES (?{', ?' * (len(rows[0]) - 1)})", rows)

    def put(self, key: str, data: bytes) -> None:
        self.insert("blobs", [(key, data)])

    def get(self, key: str) -> bytes | None:
        rows = self.run("SELECT data FROM blobs WHERE key = ?", key)
        return rows[0][0] if rows else None

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._db.close()

    def _run_for_each(self, statement: str, rows: Iterable[Sequence[object]]) -> None:
        with self._turn():
            self._db.executemany(statement, rows)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        with self._lock:
            if self._is_closed:
                raise UnavailableError("the console has left this day")
            try:
                yield
            except (OSError, sqlite3.OperationalError) as error:
                raise PegboardError(
                    f"cannot keep the console's history in {tempfile.gettempdir()}: {error};"
                    " make room, or set TMPDIR"
                ) from None
