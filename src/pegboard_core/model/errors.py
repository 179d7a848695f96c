"""The errors that users meet. Each message names the cause and the place."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class PegboardError(Exception):
    """A fault at run time. The command exits with 1."""


class InputError(PegboardError):
    """Bad usage, or input that cannot be read. The command exits with 2."""


class DamagedDayError(PegboardError):
    """A day that is cut, corrupt, or not what its own log gives."""


@contextmanager
def writing_to(place: object) -> Iterator[None]:
    """Names the place if its disk is full, which the error of a write does not."""
    try:
        yield
    except OSError as error:
        if error.errno in _NO_ROOM and error.filename is None:
            error.filename = str(place)
        raise
