"""How long after a fill its markouts are taken, as a user writes that."""

import re
from collections.abc import Iterable
from datetime import timedelta
from typing import Final

from pegboard_core.model.errors import InputError
from pegboard_core.model.times import HOUR, MICROSECOND, MILLISECOND, SECOND, parse_duration

# Nanoseconds, by the name that a column ends in.
Horizons = dict[str, int]
HORIZONS: Final[Horizons] = {"10ms": 10 * MILLISECOND, "1s": SECOND, "60s": 60 * SECOND}

_MINUTES: Final = re.compile(r"([\d.]+)m(?:in)?", re.ASCII)


def parse_horizons(option: str, given: object) -> Horizons:
    """From `100ms,5s`, or from several such texts or timedeltas. None gives the usual ones."""
    if given is None:
        return HORIZONS
    several = isinstance(given, Iterable) and not isinstance(given, str)
    horizons: Horizons = {}
    for one in given if several else [given]:  # type: ignore[attr-defined]
        for text in _text_of(one).split(","):
            name = text.replace(" ", "").replace("µ", "u")
            delay = _nanoseconds(option, name)
            if delay in horizons.values():
                raise InputError(f"{option}: {name!r} repeats an earlier horizon")
            horizons[name] = delay
    if not horizons:
        raise InputError(f"{option}: give at least one, such as 100ms")
    return horizons


def _text_of(horizon: object) -> str:
    if not isinstance(horizon, timedelta):
        return str(horizon)
    # A pandas Timedelta has nanoseconds too.
    count = horizon // timedelta(microseconds=1) * MICROSECOND + getattr(horizon, "nanoseconds", 0)
    units = (SECOND, "s"), (MILLISECOND, "ms"), (MICROSECOND, "us"), (1, "ns")
    return next(f"{count // size}{unit}" for size, unit in units if count % size == 0)


def _nanoseconds(option: str, text: str) -> int:
    minutes = _MINUTES.fullmatch(text)
    try:
        delay = 60 * parse_duration(f"{minutes[1]}s") if minutes else parse_duration(text)
    except ValueError:
        raise InputError(f"{option}: {text!r} is not a duration such as 100ms, 5s or 5m") from None
    if delay > 24 * HOUR:
        raise InputError(f"{option}: {text!r} is longer than a day")
    return delay
