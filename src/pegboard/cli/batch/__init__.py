"""Commands that make a day from files, or the files."""

from collections.abc import Callable

from pegboard.cli.batch import backtest, demo, generate, run

COMMANDS: list[Callable[..., None]] = [demo.demo, run.run, backtest.backtest, generate.generate]
