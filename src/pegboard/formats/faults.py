"""What can go wrong in reading. The file's reader adds the file and the line to each message."""

from typing import Final

LONGEST_LINE: Final = 65_536
LONGEST_FIELD: Final = 256
# Real files shrink 5 to 30 times. Deflate can reach 1,032.
LARGEST_EXPANSION: Final = 200
FREE_EXPANSION: Final = 8 << 20


class FieldError(Exception):
    """A row that cannot be read. The rows after it still can."""


class FileError(FieldError):
    """A fault of the whole file, which skipping a row would not cure."""


class UnsettledError(ValueError):
    """A value that needs an option to be read, as all those like it will."""


class SurveyNeededError(Exception):
    """A number whose meaning depends on how the rest of its file writes numbers."""


class ReadAgainError(Exception):
    """A file turned out not to be readable in one pass, so what it has given is void."""


def bad_value(name: str, value: object, problem: object) -> FieldError:
    kind = FileError if isinstance(problem, UnsettledError) else FieldError
    return kind(f"field {name}: {repr(value)[:60]} {problem}")


def check_expansion(packed: int, unpacked: int) -> None:
    if unpacked > FREE_EXPANSION and unpacked > LARGEST_EXPANSION * packed:
        raise FileError(
            f"expands to more than {LARGEST_EXPANSION} times its size, which is past the limit"
        )
