"""Finds the strategy in a user's file, and makes one with given parameters."""

import inspect
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from types import ModuleType
from typing import Any, get_type_hints

from pydantic import PydanticSchemaGenerationError, TypeAdapter, ValidationError

from pegboard.backtests.errors import StrategyError, trace_of
from pegboard.backtests.strategy import Strategy
from pegboard_core.model.errors import InputError

# Not the file's own name, which could be that of a module in use.
_MODULE = "pegboard_strategy"
_NAMED = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
_TRUTH = {"true": True, "false": False}


def load_strategy(place: str) -> type[Strategy]:
    """`place` is FILE.py, or FILE.py:CLASS."""
    file, _, name = place.rpartition(":")
    if not (file and name.isidentifier()) or Path(place).exists():
        file, name = place, ""
    module = _run_file(Path(file))
    found = {
        key: value
        for key, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, Strategy) and value is not Strategy
    }
    if name:
        if name not in found:
            raise InputError(f"{file}: has no strategy {name}; it has {', '.join(found) or 'none'}")
        return found[name]
    own = {kind for kind in found.values() if kind.__module__ == _MODULE}
    leaves = [kind for kind in own if not any(kind in other.__mro__[1:] for other in own)]
    if not leaves:
        raise InputError(f"{file}: defines no subclass of pegboard.Strategy")
    if len(leaves) > 1:
        names = sorted(kind.__name__ for kind in leaves)
        raise InputError(f"{file}: has {', '.join(names)}; choose one, as {file}:{names[0]}")
    return leaves[0]


def parameters_of(kind: type[Strategy]) -> dict[str, object]:
    """With their defaults: the arguments of `__init__`, and the class's plain attributes."""
    attributes = {
        name: value
        for name, value in inspect.getmembers_static(kind)
        if not (name.startswith("_") or callable(value) or hasattr(value, "__get__"))
    }
    return attributes | _arguments_of(kind)


def values_for(kind: type[Strategy], texts: Mapping[str, str]) -> dict[str, object]:
    """Each is of the type that its annotation, or else its default, has."""
    known, hints = parameters_of(kind), _hints_of(kind)
    for name in texts:
        if name not in known:
            raise InputError(
                f"--param {name}: {kind.__name__} has no such argument or attribute;"
                f" it has {', '.join(sorted(known))}"
            )
    for name, default in known.items():
        if default is inspect.Parameter.empty and name not in texts:
            raise InputError(f"{kind.__name__} needs --param {name}=VALUE")
    return {name: _value(name, text, hints.get(name), known[name]) for name, text in texts.items()}


def make_strategy(kind: type[Strategy], texts: Mapping[str, str]) -> Strategy:
    values, arguments = values_for(kind, texts), _arguments_of(kind)
    attributes = {name: value for name, value in values.items() if name not in arguments}
    with _blamed(f"in {kind.__name__}.__init__"):
        if attributes:  # on a class, so that `__init__` already sees them
            kind = type(kind.__name__, (kind,), attributes)
        strategy = kind(**{name: values[name] for name in values if name in arguments})
    for name in attributes.keys() & vars(strategy).keys():
        if vars(strategy)[name] != attributes[name]:
            raise InputError(f"--param {name}: {kind.__name__}.__init__ sets it to another value")
    return strategy


def _run_file(path: Path) -> ModuleType:
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if path.suffix != ".py":
        raise InputError(f"{path}: is not a .py file; the strategy comes before the market's files")
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__ = str(path.absolute())
    # As for a script, so that it can import the files beside it.
    sys.path.insert(0, str(path.absolute().parent))
    with _blamed(f"as {path} was loaded"):
        exec(compile(source, module.__file__, "exec"), vars(module))
    return module


@contextmanager
def _blamed(where: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        raise StrategyError(where, trace_of(error)) from error


def _arguments_of(kind: type[Strategy]) -> dict[str, object]:
    parameters = inspect.signature(kind).parameters.values()
    return {one.name: one.default for one in parameters if one.kind in _NAMED}


def _hints_of(kind: type[Strategy]) -> dict[str, Any]:
    hints: dict[str, Any] = {}
    for owner in (kind, kind.__init__):
        with suppress(NameError):  # a name that is imported only for a type checker
            hints |= get_type_hints(owner)
    return hints


def _value(name: str, text: str, hint: Any, default: object) -> object:
    if hint is None and isinstance(default, bool | float | str | Decimal):
        hint = type(default)
    if hint is None or hint is Any:
        return _guess(text, isinstance(default, int), name)
    try:
        return TypeAdapter(hint).validate_python(text)
    except ValidationError as error:
        raise InputError(f"--param {name}: {text!r}: {error.errors()[0]['msg']}") from None
    except PydanticSchemaGenerationError:
        raise InputError(f"--param {name}: is of a type that text cannot give") from None


def _guess(text: str, is_number: bool, name: str) -> object:
    """A fraction is a `Decimal`, as the prices that it will be added to are."""
    if re.fullmatch(r"[+-]?\d{1,30}", text, re.ASCII):
        return int(text)
    if re.fullmatch(r"[+-]?(\d+\.\d*|\.\d+)", text, re.ASCII):
        return Decimal(text)
    if is_number:
        raise InputError(f"--param {name}: {text!r} is not a number")
    return _TRUTH.get(text.lower(), text)
