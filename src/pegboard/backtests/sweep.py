"""The runs of `pegboard backtest`: one in this process, or several on all cores."""

from collections.abc import Iterable, Iterator, MutableSequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pegboard.analysis.horizons import Horizons
from pegboard.analysis.summary import Summary, summarize
from pegboard.backtests.grid import Run
from pegboard.backtests.loading import load_strategy, make_strategy
from pegboard.backtests.recording import Tracker
from pegboard.backtests.strategy import Strategy
from pegboard.backtests.trial import Market, Remarks, run_trial
from pegboard.backtests.workers import CONTEXT, in_processes
from pegboard_core.model.errors import InputError
from pegboard_core.model.stage import Arrival
from pegboard_core.store import open_day

# Rows between a worker's words of its progress.
_TELL_EVERY = 1000

Result = tuple[Summary, Remarks]


@dataclass(frozen=True)
class Plan:
    market: Market
    horizons: Horizons
    overwrite: bool

    def carry_out(self, kind: type[Strategy], run: Run, tracked: Tracker) -> Result:
        strategy, day = make_strategy(kind, run.parameters), open_day(run.address)
        remarks = run_trial(strategy, run.latency, self.market, day, self.overwrite, tracked)
        return summarize(day, remarks.member, self.horizons), remarks


class Sweep:
    def __init__(self, place: str, runs: list[Run], plan: Plan) -> None:
        self._rows = plan.market.recording.rows * len(runs)
        self._played = CONTEXT.Array("q", len(runs), lock=False)
        self._jobs = {
            run.label: partial(_in_worker, place, run, plan, self._played, number)
            for number, run in enumerate(runs)
        }

    def results(self, workers: int) -> Iterator[tuple[str, Result]]:
        """Each with its run's label, as they come."""
        return in_processes(self._jobs, workers)

    def progress(self) -> float:
        played: int = sum(self._played)
        return played / self._rows


def require_room(out: str, runs: list[Run], overwrite: bool) -> None:
    """So that no work is done for a day that cannot be written."""
    if len(runs) > 1 and (open_day(out).exists() or Path(out).is_file()):
        raise InputError(f"{out}: a sweep writes a folder of days, and this is not one")
    for run in runs:
        if not overwrite and "://" not in run.address and open_day(run.address).exists():
            raise InputError(f"{run.address}: a day is already here; --overwrite replaces it")


def _in_worker(
    place: str, run: Run, plan: Plan, played: MutableSequence[int], number: int
) -> Result:
    def tracked(arrivals: Iterable[Arrival]) -> Iterator[Arrival]:
        for count, arrival in enumerate(arrivals):
            if not count % _TELL_EVERY:
                played[number] = count
            yield arrival

    return plan.carry_out(load_strategy(place), run, tracked)
