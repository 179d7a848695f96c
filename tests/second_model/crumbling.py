"""The built-in signal (9). Its z is in ten-thousandths, so that it is an integer."""

from typing import NamedTuple

from . import signals
from .book import higher
from .orders import BUY, SELL

VENUES = ("XNYS", "ARCX", "XNGS", "XBOS", "BATS", "BATY", "EDGX", "EDGA")
WINDOW, PAUSE = 1_000_000, 200_000


class Update(NamedTuple):
    """The eight venues' quotes just after one of them sent one."""

    time: int
    quotes: dict

    def best(self, s):
        return higher(s, *(quote.near(s) for quote in self.quotes.values()))

    def at(self, s, price):
        return {venue for venue, quote in self.quotes.items() if quote.near(s) == price}


def on_quote(book, venue):
    if venue not in VENUES:
        return
    now = book.day.now
    book.history.append(Update(now, {v: q for v, q in book.venues.items() if v in VENUES}))
    for s in (BUY, SELL):
        rested = s not in book.last_fired or now - book.last_fired[s] >= PAUSE
        if rested and crumbling(book.history, s):
            book.last_fired[s] = now
            signals.fire(book, s)


def crumbling(history, s):
    last = len(history) - 1
    now, near, far = history[last].time, history[last].best(s), history[last].best(-s)
    if near is None or far is None:
        return False

    # The window holds the quotes that stood when it began, and every update since.
    first = last
    while first and history[first].time >= now - WINDOW and history[first - 1].best(s) == near:
        first -= 1
    at_near = [update.at(s, near) for update in history[first:]]
    at_far = [
        update.at(-s, update.best(-s)) if update.best(-s) else () for update in history[first:]
    ]

    def change(index):
        """1 if that update joined the near price, -1 if it left, and 0 outside the window."""
        if index < first or history[index].time < now - WINDOW:
            return 0
        before = history[index - 1].at(s, near) if index else ()
        return len(history[index].at(s, near)) - len(before)

    n, f = len(at_near[-1]), len(at_far[-1])
    gone = set().union(*at_near) - at_near[-1]
    z = (
        -12867
        - 7030 * n
        + 143 * f
        - 2170 * (n - max(map(len, at_near)))
        + 1526 * (f - min(map(len, at_far)))
        + {1: -4771, -1: 8703, 0: 0}[change(last)]
        + {1: 1830, -1: 5122, 0: 0}[change(last - 1)]
        + 4645 * len(gone & {"XNGS", "EDGX", "BATS"})
    )
    return z > threshold(s * (far - near))


def threshold(spread):
    """ln(p / (1 - p)), rounded down, for p of 0.39, 0.45, 0.51 and 0.39."""
    for widest, z in ((10_000, -4474), (20_000, -2007), (30_000, 400)):
        if spread <= widest:
            return z
    return -4474
