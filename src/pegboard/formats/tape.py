# Compiled by mypyc.
"""Facts of the consolidated tape, and the members that stand for a recorded market."""

from typing import Final

from pegboard_core.model.times import HOUR

# New York's time of day.
TAPE_OPENS: Final = 4 * HOUR
# Shares in most securities' round lot.
USUAL_LOT: Final = 100
IEX: Final = "IEXG"

# The member of a recorded market's takers and sweeps, and that of its makers.
TAPE: Final = "TAPE"
BOOK: Final = "BOOK"
# The members that send the orders of an order-by-order source.
DATABENTO: Final = "DATABENTO"
DEEP: Final = "DEEP"
LOBSTER: Final = "LOBSTER"
ORDER_BY_ORDER: Final = (DATABENTO, DEEP, LOBSTER)


def is_recorded_member(member: str) -> bool:
    """Whether its orders stand for the recorded market, and so are no user's."""
    return member in (TAPE, BOOK) or member in ORDER_BY_ORDER


def venue_of(code: str) -> str:
    """The engine knows IEX by its letter on the tape too."""
    return IEX if code == "V" else code
