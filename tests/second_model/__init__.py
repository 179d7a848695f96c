"""A naive second model of the rule book: the oracle of the differential tests.

It shares no code with the engine, and reprices everything after every input. Numbers in comments
are sections of docs/rule-book.md. Comments speak of a buy; `s` is 1 for a buy and -1 for a sell, so
`s * a > s * b` reads "a is higher than b" and holds for the mirror too.

Prices are micro-dollars, times are nanoseconds, and fees are in units of 1e-12 dollars.
"""

from .exchange import Model

__all__ = ["Model"]
