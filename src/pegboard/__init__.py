"""Pegboard: an open model of the IEX stock exchange.

Only the names in `__all__` are public. Every module below this one is private, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pegboard_core.model.errors import DamagedDayError, InputError, PegboardError

__version__ = "0.6.0"
__all__ = [
    "Audit",
    "DamagedDayError",
    "Day",
    "Exchange",
    "Explanation",
    "InputError",
    "Latency",
    "LiveExchange",
    "PegboardError",
    "Quote",
    "Report",
    "RestingOrder",
    "Strategy",
    "Summary",
    "Trade",
    "WorkingOrder",
    "__version__",
    "backtest",
    "open_day",
    "run",
    "serve",
]

if TYPE_CHECKING:
    from pegboard.api.days import Audit, Day, Explanation, Summary, open_day
    from pegboard.api.exchange import Exchange, RestingOrder
    from pegboard.api.reports import Report
    from pegboard.api.runs import run
    from pegboard.backtests.latency import Latency
    from pegboard.backtests.python import backtest
    from pegboard.backtests.strategy import Strategy
    from pegboard.backtests.views import Quote, Trade, WorkingOrder
    from pegboard.testing.exchange import LiveExchange, serve
else:
    _MODULES = {
        "api.days": ("Audit", "Day", "Explanation", "Summary", "open_day"),
        "api.exchange": ("Exchange", "RestingOrder"),
        "api.reports": ("Report",),
        "api.runs": ("run",),
        "backtests.latency": ("Latency",),
        "backtests.python": ("backtest",),
        "backtests.strategy": ("Strategy",),
        "backtests.views": ("Quote", "Trade", "WorkingOrder"),
        "testing.exchange": ("LiveExchange", "serve"),
    }

    # Every command imports this package, so the rest is loaded only when it is asked for.
    def __getattr__(name):
        for module, names in _MODULES.items():
            if name in names:
                value = globals()[name] = getattr(import_module(f"pegboard.{module}"), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__
