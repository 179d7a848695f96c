"""Where output goes: data to standard output or a file, and all else to standard error."""

import io
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO, TypeVar

from pegboard_core.model.errors import InputError, writing_to

Item = TypeVar("Item")


def say(message: str) -> None:
    from pegboard.formats.outputs import printable

    print(*map(printable, message.split("\n")), sep="\n", file=sys.stderr)


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A path to write to, which becomes `path` only if the block ends well."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder")
    if path.exists() and not path.is_file():  # a pipe or a device
        with writing_to(path):
            yield path
        return
    draft = path.with_name(f".{path.name}.unfinished")
    try:
        draft.touch()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    try:
        with writing_to(path):
            yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def text_output(path: Path | None) -> Iterator[TextIO]:
    """Standard output, or a file, which is gzipped if its name says so."""
    if path is None or str(path) == "-":
        with writing_to("standard output"):
            yield sys.stdout
            sys.stdout.flush()
        return
    import gzip

    with whole_file(path) as draft, draft.open("wb") as raw:
        data = gzip.GzipFile("", "wb", 6, raw, mtime=0) if path.suffix == ".gz" else raw
        with io.TextIOWrapper(data, "utf-8", newline="") as text:
            yield text


def with_progress(
    items: Iterable[Item], label: str, fraction: Callable[[int], float], at_first: str = "Reading"
) -> Iterable[Item]:
    """On a terminal, show a bar. `fraction` takes the count of items so far."""
    return _tracked(items, label, fraction, at_first) if sys.stderr.isatty() else items


def _tracked(
    items: Iterable[Item], label: str, fraction: Callable[[int], float], at_first: str
) -> Iterator[Item]:
    from rich.console import Console, RenderableType
    from rich.progress import Progress, TimeElapsedColumn

    count = 0

    class Bar(Progress):
        """It asks for itself, as a file that is checked or sorted gives no item for a while."""

        def get_renderables(self) -> Iterable[RenderableType]:
            for task in self.tasks:
                task.completed = fraction(count)
                task.description = f"{label} {count:,}" if count else at_first
            return super().get_renderables()

    columns = (*Progress.get_default_columns()[:3], TimeElapsedColumn())
    with Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        bar.add_task(label, total=1)
        for item in items:
            count += 1
            yield item
