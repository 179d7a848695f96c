"""Makes instances of a frozen dataclass several times as fast as its own `__init__` does."""

from collections.abc import Callable
from dataclasses import fields, make_dataclass
from typing import Any, ParamSpec, TypeVar

Frozen = TypeVar("Frozen")
Fields = ParamSpec("Fields")


def quick_maker(frozen: Callable[Fields, Frozen]) -> Callable[Fields, Frozen]:
    """The class must have slots. An instance is filled as one of a twin that is not frozen."""
    kind: Any = frozen

    def freeze(draft: object) -> None:
        draft.__class__ = kind

    names = [field.name for field in fields(kind)]
    return make_dataclass(
        kind.__name__, names, namespace={"__post_init__": freeze}, slots=True, repr=False, eq=False
    )
