"""What a day names in order to say how it was written and matched."""

from typing import Final

from pegboard_core.model.errors import InputError
from pegboard_core.model.messages import Settings

# The schemas of new days.
FORMAT_VERSION: Final = 1
# The engine of new days. A change that makes some log give other reports needs a new one.
ENGINE_VERSION: Final = 1

# The values of the setting `rules`, oldest first.
FILINGS: Final = ("pre-2022-04", "2022-04", "2022-05", "2023-06", "2023-13")
# The values of the setting `signal`.
SIGNALS: Final = ("off", "2017")


class UnknownVersionError(InputError):
    """A day names something that this release does not have. Guessing would give wrong numbers."""


def require_known(settings: Settings, place: str = "sequenced") -> None:
    """Refuse a day whose log starts with settings that this release cannot follow."""
    for name, value, known in (
        ("format", settings.format_version, range(1, FORMAT_VERSION + 1)),
        ("engine version", settings.engine_version, range(1, ENGINE_VERSION + 1)),
        ("rule set", settings.rules, FILINGS),
        ("signal", settings.signal, SIGNALS),
    ):
        if value not in known:
            raise UnknownVersionError(
                f"{place}: the day names {name} {value!r}, which this release does not know."
                f" It knows {', '.join(map(str, known))}; a later release may read the day"
            )
