"""How a long pass over a day lets its caller show how far it is."""

from collections.abc import Callable, Iterable

from pegboard_core.model.record import Message

# Wraps a pass, given a label for it and the topics that it goes over.
Progress = Callable[[Iterable[Message], str, tuple[str, ...]], Iterable[Message]]


def untracked(records: Iterable[Message], label: str, topics: tuple[str, ...]) -> Iterable[Message]:
    return records
