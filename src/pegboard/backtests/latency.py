"""How far a strategy is from the exchange."""

from dataclasses import dataclass
from datetime import timedelta

from pegboard_core.model.errors import InputError
from pegboard_core.model.times import HOUR, parse_duration

Duration = str | int | timedelta


@dataclass(frozen=True, init=False)
class Latency:
    """One-way delays, each as text such as `100us`, a `timedelta`, or nanoseconds.

    `feed` is that of quotes and trades, `order` that of requests on their way to the speed bump,
    and `response` that of reports. Each is kept as nanoseconds.
    """

    feed: int
    order: int
    response: int

    def __init__(self, feed: Duration = 0, order: Duration = 0, response: Duration = 0) -> None:
        for name, given in (("feed", feed), ("order", order), ("response", response)):
            object.__setattr__(self, name, _delay(f"latency of {name}", given))


def latency_of(given: Latency | Duration, name: str = "latency") -> Latency:
    if isinstance(given, Latency):
        return given
    delay = _delay(name, given)
    return Latency(delay, delay, delay)


def nanoseconds_in(span: timedelta) -> int:
    # A pandas Timedelta has nanoseconds too.
    return span // timedelta(microseconds=1) * 1000 + getattr(span, "nanoseconds", 0)


def _delay(name: str, given: object) -> int:
    if isinstance(given, timedelta):
        delay = nanoseconds_in(given)
    elif isinstance(given, int) and not isinstance(given, bool):
        delay = given
    else:
        try:
            delay = parse_duration(str(given))
        except ValueError as error:
            raise InputError(f"{name}: {given!r} {error}") from None
    if not 0 <= delay <= HOUR:
        raise InputError(f"{name}: {given!r} is not from 0 to an hour")
    return delay
