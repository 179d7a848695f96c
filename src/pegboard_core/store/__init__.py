"""Days: where one trading day's topics are kept."""

from pegboard_core.store.base import Day


def open_day(address: str) -> Day:
    """The day at an address, which need not exist yet. `{date}` is the latest that there is."""
    from pegboard_core.store.calendar import Calendar

    return Calendar(address).latest()
