"""Logs on standard error: one JSON object to a line, or plain words on a terminal."""

import json
import logging
import sys
from datetime import UTC, datetime

# Each item of `extra={...}` becomes a field of the line.
log = logging.getLogger("pegboard")

_STANDARD = {*vars(logging.makeLogRecord({})), "message"}


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = {name: value for name, value in vars(record).items() if name not in _STANDARD}
        moment = datetime.fromtimestamp(record.created, UTC)
        level, message = record.levelname.lower(), record.getMessage()
        if sys.stderr.isatty():
            words = [f"{moment.astimezone():%H:%M:%S}", f"{level:7}", message]
            line = " ".join([*words, *(f"{name}={value}" for name, value in fields.items())])
            return line if line.isprintable() else ascii(line)[1:-1]
        time = moment.isoformat(timespec="milliseconds")
        return json.dumps({"time": time, "level": level, "message": message, **fields}, default=str)


def log_to_stderr() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter())
    log.handlers = [handler]
    log.setLevel(logging.INFO)
