"""Pegboard: an open model of the IEX stock exchange.

Only the names in `__all__` are public. Every module below this one is private, and may change.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
