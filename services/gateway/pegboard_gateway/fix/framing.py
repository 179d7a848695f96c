"""FIX on the wire: frames, fields and timestamps.

Bytes are read as Latin-1, so every byte is one character and comes back as it was sent.
"""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from functools import lru_cache
from typing import Final

from pegboard_core.model.times import SECOND
from pegboard_gateway.fix.tags import Fields

VERSION: Final = "FIX.4.2"

_START: Final = b"8=FIX"
_HEAD: Final = re.compile(rb"8=FIX[!-~]{1,8}\x019=(\d{1,20})\x01")
_PART_OF_HEAD: Final = re.compile(rb"8=FIX[!-~]{0,8}(\x01(9(=\d{0,20})?)?)?")
_TRAILER: Final = re.compile(rb"\x0110=(\d{3})\x01")
_TRAILER_LENGTH: Final = len("10=000|")
_TIMESTAMP: Final = re.compile(r"(\d{8}-\d\d:\d\d):([0-5]\d|60)(?:\.(\d{1,9}))?", re.ASCII)
# Each tag that gives the length of a data field, which may hold SOH, and that field's tag.
_DATA_AFTER: Final = {90: 91, 93: 89, 95: 96, 212: 213, 348: 349, 350: 351, 354: 355}


class Why(StrEnum):
    """SessionRejectReason, tag 373."""

    INVALID_TAG = "0"
    MISSING_TAG = "1"
    NO_VALUE = "4"
    WRONG_VALUE = "5"
    WRONG_FORMAT = "6"
    COMP_ID = "9"
    SENDING_TIME = "10"
    INVALID_TYPE = "11"


@dataclass(frozen=True)
class Fault:
    """What a session-level Reject says."""

    why: Why | None
    tag: int | None
    text: str


@dataclass(frozen=True)
class Garbled:
    """Bytes that are no message. FIX ignores them, and the gap in the numbers mends the loss."""

    text: str


@dataclass(frozen=True)
class TooLong:
    length: int


class Framer:
    """Cuts a stream into frames. After a bad one it looks for the next BeginString."""

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._buffer = bytearray()

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def next_frame(self) -> str | Garbled | TooLong | None:
        """A message without its CheckSum, or None until more bytes come."""
        buffer = self._buffer
        head = _HEAD.match(buffer)
        if head is None:
            if _START.startswith(buffer) or _PART_OF_HEAD.fullmatch(buffer):
                return None
            return self._skip("it does not start with BeginString and BodyLength")
        end = head.end() + int(head[1])
        if end + _TRAILER_LENGTH > self._max_bytes:
            return TooLong(end + _TRAILER_LENGTH)
        if len(buffer) < end + _TRAILER_LENGTH and not _HEAD.search(buffer, head.end()):
            return None
        trailer = _TRAILER.match(buffer, end - 1)
        if trailer is None:
            return self._skip("its BodyLength is wrong")
        if int(trailer[1]) != sum(buffer[:end]) % 256:
            return self._skip("its CheckSum is wrong")
        if not buffer.startswith(b"35=", head.end()):
            return self._skip("MsgType is not its third field")
        frame = buffer[:end].decode("latin-1")
        del buffer[: end + _TRAILER_LENGTH]
        return frame

    def _skip(self, text: str) -> Garbled:
        buffer = self._buffer
        start = buffer.find(_START, 1)
        if start < 0:  # its last bytes may be the first of a BeginString
            start = max(1, len(buffer) - len(_START))
            while not _START.startswith(buffer[start:]):
                start += 1
        del buffer[:start]
        return Garbled(text)


def is_count(text: str) -> bool:
    """A whole number, and small enough to store in `sessions`."""
    return text.isascii() and text.isdigit() and len(text) <= 18


def pairs(text: str) -> Iterator[tuple[int, str]]:
    """Each tag and its value, in order. A field with no valid tag comes whole, under tag 0."""
    start = data_tag = data_length = 0
    while start < len(text):
        end = text.index("\x01", start)
        name, equals, value = text[start:end].partition("=")
        tag = int(name) if equals and is_count(name) and len(name) < 10 else 0
        if tag and tag == data_tag:
            first = start + len(name) + 1
            if text.startswith("\x01", first + data_length):
                end, value = first + data_length, text[first : first + data_length]
        yield tag, value if tag else text[start:end]
        data_tag = _DATA_AFTER[tag] if tag in _DATA_AFTER and is_count(value) else 0
        data_length = int(value) if data_tag else 0
        start = end + 1


def parse(text: str, single: Container[int] = ()) -> tuple[Fields, Fault | None]:
    """The fields, and the first fault among them. The tags in `single` may not repeat."""
    fields: Fields = {}
    faults = []
    for tag, value in pairs(text):
        if not tag:
            faults.append(Fault(Why.INVALID_TAG, None, "Invalid tag number"))
        elif not value:
            faults.append(Fault(Why.NO_VALUE, tag, "Tag specified without a value"))
        elif tag not in fields:
            fields[tag] = value
        elif tag in single:
            faults.append(Fault(None, tag, "Tag appears more than once"))
    return fields, faults[0] if faults else None


def has(text: str, tag: int, value: str) -> bool:
    """Without parsing it, for a text that has no data field."""
    return f"\x01{tag}={value}\x01" in f"\x01{text}"


def join(fields: Fields) -> str:
    return "".join([f"{tag}={value}\x01" for tag, value in fields.items()])


@dataclass(frozen=True)
class Envelope:
    """What every message of one connection has in its header."""

    sender: str
    target: str
    time_decimals: int = 3
    version: str = VERSION

    def frame(self, msg_type: str, number: int, time: int, text: str) -> bytes:
        body = (
            f"35={msg_type}\x0149={self.sender}\x0156={self.target}\x0134={number}\x01"
            f"52={format_timestamp(time, self.time_decimals)}\x01{text}"
        )
        data = f"8={self.version}\x019={len(body)}\x01{body}".encode("latin-1", "replace")
        return b"%b10=%03d\x01" % (data, sum(data) % 256)


def parse_timestamp(text: str) -> int | None:
    found = _TIMESTAMP.fullmatch(text)
    minute = None if found is None else _parse_minute(found[1])
    if found is None or minute is None:
        return None
    return minute + int(found[2]) * SECOND + int((found[3] or "").ljust(9, "0"))


def format_timestamp(time: int, decimals: int) -> str:
    return f"{_format_second(time // SECOND)}.{str(time % SECOND).zfill(9)[:decimals]}"


@lru_cache(maxsize=16)
def _parse_minute(text: str) -> int | None:
    try:
        return int(datetime.strptime(text, "%Y%m%d-%H:%M").replace(tzinfo=UTC).timestamp()) * SECOND
    except ValueError:
        return None


@lru_cache(maxsize=16)
def _format_second(second: int) -> str:
    return datetime.fromtimestamp(second, UTC).strftime("%Y%m%d-%H:%M:%S")
