"""The runs that `--param` asks for: one for each combination of its values."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path
from urllib.parse import quote

from pegboard.backtests.latency import Latency, latency_of
from pegboard.backtests.loading import parameters_of, values_for
from pegboard.backtests.strategy import Strategy
from pegboard_core.model.errors import InputError

_MOST_RUNS = 10_000


@dataclass(frozen=True)
class Run:
    # Such as `size=100,skew=2`, of the parameters that vary.
    label: str
    address: str
    parameters: dict[str, str]
    latency: Latency


def runs_of(kind: type[Strategy], options: list[str], latency: Latency, out: str) -> list[Run]:
    """One run writes its day at `out`. Several write theirs in that folder."""
    grid = _grid(options)
    varied = [name for name, values in grid.items() if len(values) > 1]
    if varied and "://" in out:
        raise InputError(f"--out: a sweep writes a folder of days, and {out} is not a folder")
    sweeps_latency = "latency" in grid and "latency" not in parameters_of(kind)
    runs: list[Run] = []
    for values in product(*grid.values()):
        if len(runs) == _MOST_RUNS:
            raise InputError(f"--param: gives more than {_MOST_RUNS:,} runs")
        chosen = dict(zip(grid, values, strict=True))
        label = ",".join(f"{name}={chosen[name]}" for name in varied)
        address = str(Path(out) / quote(label, safe="=,+")) if varied else out
        if sweeps_latency:
            latency = latency_of(chosen.pop("latency"), "--param latency")
        values_for(kind, chosen)  # so that a bad value stops the sweep before it starts
        runs.append(Run(label, address, chosen, latency))
    return runs


def _grid(options: list[str]) -> dict[str, list[str]]:
    grid: dict[str, list[str]] = {}
    for option in options:
        name, _, listed = (part.strip() for part in option.partition("="))
        values = [value.strip() for value in listed.split(",")]
        if not (name.isidentifier() and all(values)):
            raise InputError(f"--param: {option!r} is not NAME=VALUE or NAME=VALUE,VALUE")
        if name in grid:
            raise InputError(f"--param {name}: is given twice")
        if len(set(values)) < len(values):
            raise InputError(f"--param {name}: has a value twice")
        if any("=" in value for value in values):
            raise InputError(f"--param: {option!r} has several names; give each its own --param")
        grid[name] = values
    return grid
