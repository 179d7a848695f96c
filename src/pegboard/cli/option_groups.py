"""Lets several commands share a group of options, which typer cannot do itself."""

import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Any


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """A parameter whose type is a dataclass becomes an option for each of that class's fields."""
    signature = inspect.signature(command)
    groups: dict[str, Any] = {}
    parameters = []
    for name, parameter in signature.parameters.items():
        if is_dataclass(group := parameter.annotation):
            groups[name] = group
            parameters += [
                parameter.replace(name=field.name, annotation=field.type, default=field.default)
                for field in fields(group)
            ]
        else:
            parameters.append(parameter)

    @wraps(command)
    def expanded(**given: object) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        command(**given)

    expanded.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded
