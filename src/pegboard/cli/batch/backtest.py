"""`pegboard backtest`."""

import json
import signal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pegboard.cli import options
from pegboard.cli.day_options import DayOptions
from pegboard.cli.reading import MarketOptions, Reading
from pegboard.cli.study import common
from pegboard.cli.terminal import say, with_progress

if TYPE_CHECKING:
    from pegboard.backtests.grid import Run
    from pegboard.backtests.sweep import Plan, Result


def backtest(
    strategy: Annotated[
        str,
        typer.Argument(
            metavar="STRATEGY.py",
            help="A file with a subclass of pegboard.Strategy; with several, FILE.py:CLASS.",
        ),
    ],
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="The market: any files that run reads.")
    ],
    out: Annotated[
        str, typer.Option(metavar="DAY", help="Where to write the day, or a sweep's days.")
    ],
    *,
    latency: Annotated[
        str,
        typer.Option(metavar="DURATION", help="One way, for quotes, orders and reports alike."),
    ] = "0",
    param: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=A,B",
            help="An argument or attribute of the strategy, or latency. Each combination is a run.",
        ),
    ] = None,
    market: MarketOptions,
    day_options: DayOptions,
    reading: Reading,
    horizons: common.Horizons = None,
    format: Annotated[Literal["table", "json"], typer.Option()] = "table",
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Runs at once; by default, the cores.")
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Trade a strategy against a recorded market, write the day, and sum it up."""
    from pegboard.analysis.horizons import parse_horizons
    from pegboard.backtests.grid import runs_of
    from pegboard.backtests.latency import latency_of
    from pegboard.backtests.loading import load_strategy
    from pegboard.backtests.recording import record
    from pegboard.backtests.sweep import Plan, require_room
    from pegboard.backtests.trial import Market

    # So that the recording and an unfinished day are cleared away.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    settings, given_date = day_options.load_settings(), options.parse_date(day_options.date)
    marks, kind = parse_horizons("--horizons", horizons), load_strategy(strategy)
    runs = runs_of(kind, param or [], latency_of(latency, "--latency"), out)
    require_room(out, runs, overwrite)
    inputs = reading.inputs(files, given_date, given_date is not None)
    with TemporaryDirectory(prefix="pegboard-") as folder:
        recording = record(
            inputs, settings, Path(folder),
            lambda arrivals: with_progress(arrivals, "Reading", lambda _: inputs.progress()),
        )  # fmt: skip
        for line in inputs.account(settings.signal != "off"):
            say(line)
        plan = Plan(
            Market(recording, settings, given_date, market.recorded_market()), marks, overwrite
        )
        if len(runs) > 1:
            results = _sweep(strategy, runs, plan, workers)
        else:
            only = plan.carry_out(
                kind, runs[0],
                lambda rows: with_progress(rows, "Trading", lambda done: done / recording.rows),
            )  # fmt: skip
            say("\n".join(only[1].notes))
            results = [only]
    _say_warnings(runs, results)
    print(_as_json(runs, results) if format == "json" else _as_table(runs, results))


def _sweep(place: str, runs: list["Run"], plan: "Plan", workers: int | None) -> list["Result"]:
    from pegboard.backtests.sweep import Sweep
    from pegboard.workers import cores

    sweep = Sweep(place, runs, plan)
    finished = sweep.results(workers or cores())
    by_label = dict(with_progress(finished, "Runs done:", lambda _: sweep.progress(), "Trading"))
    say(f"{Path(runs[0].address).parent}: {len(runs):,} days, one for each run")
    return [by_label[run.label] for run in runs]


def _say_warnings(runs: list["Run"], results: list["Result"]) -> None:
    """Each once, with the runs that it is of unless that is all of them."""
    labels: dict[str, list[str]] = {}
    for run, (_, remarks) in zip(runs, results, strict=True):
        for warning in remarks.warnings:
            labels.setdefault(warning, []).append(run.label)
    for warning, of in labels.items():
        say(
            f"warning: {warning}"
            if len(of) == len(runs)
            else f"warning: {'; '.join(of)}: {warning}"
        )


def _as_table(runs: list["Run"], results: list["Result"]) -> str:
    from pegboard.analysis.summary_output import summary_table

    pairs = zip(runs, results, strict=True)
    labelled = [(run.label or run.address, summary) for run, (summary, _) in pairs]
    return summary_table(labelled, "run" if len(runs) > 1 else "day", total=False)


def _as_json(runs: list["Run"], results: list["Result"]) -> str:
    from pegboard.analysis.summary_output import summary_row

    rows = [
        {"day": run.address, "parameters": run.parameters, "latency_ns": vars(run.latency)}
        | summary_row(summary)
        for run, (summary, _) in zip(runs, results, strict=True)
    ]
    return json.dumps({"runs": rows}, indent=2)
