"""How a strategy's own faults are told."""

import traceback
from pathlib import Path

import pegboard
from pegboard_core.model.errors import PegboardError

_OURS = ("<frozen importlib", f"{Path(pegboard.__file__).parent}/")


class RunawayError(BaseException):
    """It is no `Exception`, so that a loop which catches those is stopped too."""


class StrategyError(PegboardError):
    """A user's code has raised its `__cause__`. The message has that traceback."""

    def __init__(self, where: str, trace: str) -> None:
        super().__init__(where, trace)
        self.where, self.trace = where, trace

    def __str__(self) -> str:
        return f"the strategy failed {self.where}:\n{self.trace}"


def trace_of(error: BaseException) -> str:
    """Without Pegboard's frames, which are no help to a strategy's author."""
    told = traceback.TracebackException.from_exception(error)
    told.stack[:] = [frame for frame in told.stack if not _is_ours(frame.filename)]
    return "".join(told.format()).rstrip()


def _is_ours(file: str) -> bool:
    # A compiled frame names its source as the build saw it.
    return file.startswith(_OURS) or (not Path(file).is_absolute() and "pegboard" in file)
