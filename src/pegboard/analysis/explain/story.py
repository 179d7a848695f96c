"""The steps of an order's life, with long runs of like steps folded."""

from dataclasses import dataclass, replace
from typing import Final

from pegboard_core.model.prices import dollars

# Between two events of an order's own, this many steps of one kind are told, and then the last.
_TOLD: Final = 4
# The kinds that can come in runs, and what a fold calls them.
_RUNS: Final = {
    "moved": "changes of price",
    "refilled": "refills",
    "missed": "missed trades",
    "elsewhere": "trades on the tape",
    "market": "changes in the market",
    "queue": "changes in the shares ahead of it",
}


@dataclass(frozen=True)
class Step:
    seq: int
    time: int
    nbb: int | None
    nbo: int | None
    # A report's status, or `booked`, `unfilled`, or one of the kinds that run.
    kind: str
    text: str
    rule: str = ""
    reason: str = ""
    price: int | None = None
    # How many steps it stands for.
    count: int = 1
    # At the order's price, once the step's input or timer is done. None if it does not rest then.
    shares_ahead: int | None = None
    displayed_ahead: int | None = None


class _Run:
    def __init__(self) -> None:
        self.length = 0
        self.prices: set[int] = set()
        # The two latest steps that are not told yet, each with its place in the story.
        self.folded: tuple[int, Step] | None = None
        self.last: tuple[int, Step] | None = None

    def add(self, place: int, step: Step) -> None:
        self.folded, self.last = self.last, (place, step)
        if self.folded is not None and self.folded[1].price is not None:
            self.prices.add(self.folded[1].price)

    def ending(self) -> list[tuple[int, Step]]:
        count = self.length - _TOLD - 1
        if self.folded is not None and count > 1:
            place, step = self.folded
            text = f"... {count:,} more {_RUNS[step.kind]}"
            if step.kind == "missed":
                text += f" for the same reason ({step.reason})"
            if self.prices:
                low, high = dollars(min(self.prices)), dollars(max(self.prices))
                text += f", at {low}" if low == high else f", between {low} and {high}"
            self.folded = place, replace(step, text=f"{text}.", rule="", price=None, count=count)
        return [one for one in (self.folded, self.last) if one is not None]


class Story:
    def __init__(self, fold: bool) -> None:
        self._fold = fold
        self._steps: list[tuple[int, Step]] = []
        self._runs: dict[tuple[str, str], _Run] = {}
        self._places = 0

    def tell(self, step: Step) -> None:
        self._places += 1
        if step.kind not in _RUNS:
            self._end_runs()
        elif self._fold:
            key = step.kind, step.reason if step.kind == "missed" else ""
            run = self._runs.setdefault(key, _Run())
            run.length += 1
            if run.length > _TOLD:
                run.add(self._places, step)
                return
        self._steps.append((self._places, step))

    def finish(self) -> list[Step]:
        self._end_runs()
        return [step for _, step in sorted(self._steps, key=lambda one: one[0])]

    def _end_runs(self) -> None:
        for run in self._runs.values():
            self._steps += run.ending()
        self._runs.clear()
