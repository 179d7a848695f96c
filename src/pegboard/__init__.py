"""Pegboard: an open model of the IEX stock exchange.

Only the names in `__all__` are public. Every module below this one is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pegboard_core.model.errors import DamagedDayError, InputError, PegboardError

__version__ = "0.4.0"
__all__ = [
    "Audit",
    "DamagedDayError",
    "Day",
    "Exchange",
    "Explanation",
    "InputError",
    "PegboardError",
    "Report",
    "RestingOrder",
    "__version__",
    "open_day",
    "run",
]

if TYPE_CHECKING:
    from pegboard.api.days import Audit, Day, Explanation, open_day
    from pegboard.api.exchange import Exchange, Report, RestingOrder
    from pegboard.api.runs import run
else:
    _MODULES = {
        "days": ("Audit", "Day", "Explanation", "open_day"),
        "exchange": ("Exchange", "Report", "RestingOrder"),
        "runs": ("run",),
    }

    # Every command imports this package, so the rest is loaded only when it is asked for.
    def __getattr__(name):
        for module, names in _MODULES.items():
            if name in names:
                value = globals()[name] = getattr(import_module(f"pegboard.api.{module}"), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__
