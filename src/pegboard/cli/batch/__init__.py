"""Commands that make a day from files, or the files."""

from collections.abc import Callable

from pegboard.cli.batch import demo, generate, run

COMMANDS: list[Callable[..., None]] = [demo.demo, run.run, generate.generate]
