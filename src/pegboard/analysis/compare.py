"""Two runs side by side: their measures by order type, and the orders whose fate differs."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from pegboard.analysis.measures import ALL_TYPES, ByType, Measures
from pegboard.analysis.outcomes import Outcome, entry_order
from pegboard.formats.flatten import Row
from pegboard_core.model import reasons
from pegboard_core.model.messages import OrderType

# One order in each run. One of the two may be missing.
Pair = tuple[Outcome | None, Outcome | None]


@dataclass
class Comparison:
    runs: tuple[ByType, ByType] = field(default_factory=lambda: (ByType(), ByType()))
    # By run: the orders that it took, and that the other run's rule set does not know.
    apart: tuple[ByType, ByType] = field(default_factory=lambda: (ByType(), ByType()))
    # In order of entry.
    differences: list[Pair] = field(default_factory=list)


def compare(first: list[Outcome], second: list[Outcome]) -> Comparison:
    comparison = Comparison()
    for pair in _pairs(first, second):
        one, other = pair
        if one is not None and other is not None and _is_unknown(one) != _is_unknown(other):
            run, known = (1, other) if _is_unknown(one) else (0, one)
            comparison.apart[run].add(known)
            continue
        for measures, outcome in zip(comparison.runs, pair, strict=True):
            if outcome is not None:
                measures.add(outcome)
        if _fate(one) != _fate(other):
            comparison.differences.append(pair)
    comparison.differences.sort(key=lambda pair: entry_order(either(pair)))
    return comparison


def either(pair: Pair) -> Outcome:
    outcome = pair[0] or pair[1]
    assert outcome is not None
    return outcome


def measure_rows(runs: tuple[ByType, ByType], names: tuple[str, str]) -> Iterator[Row]:
    """Two rows for each type that either run has, and then two for all types together."""
    for kind in OrderType:
        if any(kind in run.types for run in runs):
            for name, run in zip(names, runs, strict=True):
                yield {"type": str(kind), "run": name, **run.types.get(kind, Measures()).row()}
    for name, run in zip(names, runs, strict=True):
        yield {"type": ALL_TYPES, "run": name, **run.total.row()}


def _pairs(first: list[Outcome], second: list[Outcome]) -> Iterator[Pair]:
    others = dict(_keyed(second))
    for key, outcome in _keyed(first):
        yield outcome, others.pop(key, None)
    for outcome in others.values():
        yield None, outcome


def _keyed(outcomes: Iterable[Outcome]) -> Iterator[tuple[tuple[str, str, str, int], Outcome]]:
    """An id can come again, because a rejected order does not use it up."""
    seen: Counter[tuple[str, str, str]] = Counter()
    for outcome in outcomes:
        name = outcome.symbol, outcome.member, outcome.id
        seen[name] += 1
        yield (*name, seen[name]), outcome


def _is_unknown(outcome: Outcome) -> bool:
    """An immediate primary peg came with SR-IEX-2022-04, and has another code before it."""
    return outcome.reason == reasons.NOT_IN_RULE_SET.code or (
        outcome.reason == reasons.MUST_REST.code and outcome.type is OrderType.PRIMARY_PEG
    )


def _fate(outcome: Outcome | None) -> tuple[str, int, int] | None:
    return outcome and (outcome.fate, outcome.trading.shares, outcome.trading.value)
