"""Days: where one trading day's topics are kept."""

from pathlib import Path

from pegboard.day.base import Day
from pegboard.errors import InputError


def open_day(address: str) -> Day:
    """The day at an address, which need not exist yet."""
    if "://" in address:
        raise InputError(f"{address}: a day's address is a folder")
    from pegboard.day.folder import FolderDay

    return FolderDay(Path(address))
