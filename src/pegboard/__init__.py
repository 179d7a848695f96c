"""Pegboard: an open model of the IEX stock exchange.

Only the names in `__all__` are public. Every module below this one is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pegboard_core.model.errors import DamagedDayError, InputError, PegboardError

__version__ = "0.2.0"
__all__ = [
    "DamagedDayError",
    "Day",
    "Exchange",
    "InputError",
    "PegboardError",
    "Report",
    "RestingOrder",
    "__version__",
    "open_day",
]

if TYPE_CHECKING:
    from pegboard.api.days import Day, open_day
    from pegboard.api.exchange import Exchange, Report, RestingOrder
else:
    # Every command imports this package, so the rest is loaded only when it is asked for.
    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = "days" if name in ("Day", "open_day") else "exchange"
        value = globals()[name] = getattr(import_module(f"pegboard.api.{module}"), name)
        return value

    def __dir__():
        return __all__
