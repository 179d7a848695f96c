"""What a day names in order to say how it was written and matched."""

from collections.abc import Sequence
from typing import Final

from pegboard_core.model import messages
from pegboard_core.model.errors import InputError

# The format of new days. `make codec` works it out from `schemas/`.
FORMAT_VERSION: Final = messages.FORMAT_VERSION
# The engine of new days. A change that makes some log give other reports needs a new one.
ENGINE_VERSION: Final = 3

# The values of the setting `rules`, oldest first.
FILINGS: Final = ("pre-2022-04", "2022-04", "2022-05", "2023-06", "2023-13")
# The values of the setting `signal`.
SIGNALS: Final = ("off", "2017")


class UnknownVersionError(InputError):
    """A day names something that this release does not have. Guessing would give wrong numbers."""


class NotInFormatError(InputError):
    """A record has a value, kind or topic that was added after the format it is to be kept in."""


def require_known_format(version: int, place: str) -> None:
    _require("format", version, range(1, FORMAT_VERSION + 1), place)


def require_known(settings: messages.Settings, place: str = "sequenced") -> None:
    """Refuse a day whose log starts with settings that this release cannot follow."""
    require_known_format(settings.format_version, place)
    _require("engine version", settings.engine_version, range(1, ENGINE_VERSION + 1), place)
    _require("rule set", settings.rules, FILINGS, place)
    _require("signal", settings.signal, SIGNALS, place)


def _require(name: str, value: object, known: Sequence[object], place: str) -> None:
    if value not in known:
        raise UnknownVersionError(
            f"{place}: the day names {name} {value!r}, which this release does not know."
            f" It knows {', '.join(map(str, known))}; a later release may read the day"
        )
