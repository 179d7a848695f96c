"""Measures two things in turn, several times, and prints their ratio beside its target."""

import statistics
from collections.abc import Callable

# Does the work once, and gives the seconds that it took.
Trial = Callable[[], float]

missed: list[str] = []


def compare(
    title: str,
    top: Trial,
    bottom: Trial,
    *,
    at_most: float | None = None,
    at_least: float | None = None,
    rounds: int = 5,
) -> None:
    """The ratio is `top` over `bottom`: the median of the rounds, with the least and greatest."""
    pairs = [(top(), bottom()) for _ in range(rounds)]
    ratios = sorted(over / under for over, under in pairs)
    ratio = statistics.median(ratios)
    holds, target = True, "no target"
    if at_most is not None:
        holds, target = ratio <= at_most, f"target at most {at_most:g}"
    elif at_least is not None:
        holds, target = ratio >= at_least, f"target at least {at_least:.2g}"
    if at_most is not None or at_least is not None:
        target += ": holds" if holds else ": MISSED"
    over, under = (_seconds(statistics.median(side)) for side in zip(*pairs, strict=True))
    print(
        f"{title}\n    {ratio:.2f}x ({ratios[0]:.2f} to {ratios[-1]:.2f}); {over} over {under};"
        f" {target}",
        flush=True,
    )
    if not holds:
        missed.append(title)


def _seconds(seconds: float) -> str:
    if seconds < 0.001:
        return f"{seconds * 1e6:.2f} us"
    return f"{seconds * 1e3:.0f} ms" if seconds < 1 else f"{seconds:.2f} s"
