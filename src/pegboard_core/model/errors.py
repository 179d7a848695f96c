"""The errors that users meet. Each message names the cause and the place."""


class PegboardError(Exception):
    """A fault at run time. The command exits with 1."""


class InputError(PegboardError):
    """Bad usage, or input that cannot be read. The command exits with 2."""


class DamagedDayError(PegboardError):
    """A day that is cut, corrupt, or not what its own log gives."""
