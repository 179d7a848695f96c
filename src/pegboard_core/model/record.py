# Compiled by mypyc.
"""What the generated message classes have in common."""

from typing import ClassVar

from mypy_extensions import mypyc_attr


@mypyc_attr(acyclic=True)
class Message:
    """A value with named fields. Compiled, a plain class is far faster than a dataclass."""

    FIELDS: ClassVar[tuple[str, ...]] = ()

    def values(self) -> list[object]:
        return [getattr(self, name) for name in self.FIELDS]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Message):
            return False
        return type(self) is type(other) and self.values() == other.values()

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name in self.FIELDS)
        return f"{type(self).__name__}({fields})"


@mypyc_attr(acyclic=True)
class Record(Message):
    """A message that a stage writes, with its place in the day."""

    seq: int
    time: int
    shard: int
    index: int
    # The bytes that were sealed, so that the store need not encode the record again, and the
    # version of their format, which is 0 if there are none. Only `wire` uses these.
    encoded: bytes = b""
    encoded_format: int = 0

    def topic(self) -> str:
        raise NotImplementedError
