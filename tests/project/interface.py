"""Describes the public interface: for each command or Python name, its parts and their terms.

Run it at a release to write the list that later releases must keep:
python tests/project/interface.py > tests/project/released/VERSION.toml
"""

import enum
import inspect
import json
import typing

import typer.main

import pegboard


def describe(app):
    return dict(_commands("pegboard", typer.main.get_command(app))) | dict(_python())


def _commands(title, command, help_flags=("--help",)):
    help_flags = command.context_settings.get("help_option_names", help_flags)
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    parts = {f"argument {n}": _terms(one) for n, one in enumerate(arguments, 1)}
    for option in command.params:
        if option.param_type_name == "option":
            first, *_ = spellings = option.opts + option.secondary_opts
            for flag in spellings:
                means = {"sets": flag in option.opts} if option.is_flag else {}
                # Two spellings of one option must stay one option.
                alias = {"alias_of": first} if flag != first and not option.is_flag else {}
                parts[flag] = _terms(option) | means | alias
    yield title, parts | {flag: {} for flag in help_flags}
    for name, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{title} {name}", inner, help_flags)


def _terms(parameter):
    kind = parameter.type_descriptor.annotation
    if typing.get_origin(kind) is list:
        [kind] = typing.get_args(kind)
    choices = None
    if typing.get_origin(kind) is typing.Literal:
        choices = list(typing.get_args(kind))
    elif isinstance(kind, enum.EnumType):
        choices = [member.value for member in kind]
    variables = parameter.envvar
    terms = {
        "required": parameter.required or None,
        "many": parameter.multiple or parameter.nargs == -1 or None,
        "number": kind.__name__ if kind in (int, float) else None,
        "min": parameter.min,
        "max": parameter.max,
        "choices": choices,
        "default": None if parameter.default is None else str(parameter.default),
        "env": [variables] if isinstance(variables, str) else variables,
    }
    return {name: value for name, value in terms.items() if value is not None}


def _python():
    for name in pegboard.__all__:
        title, value = f"pegboard.{name}", getattr(pegboard, name)
        if inspect.isclass(value):
            yield from _class(title, value)
        elif callable(value):
            yield f"{title}()", _parameters(value)
        else:
            yield title, {}


def _class(title, cls):
    parts = {f"is a {base.__name__}": {} for base in cls.__mro__[1:-1]}
    if issubclass(cls, Exception):
        yield title, parts
        return
    fields = list(getattr(cls, "__dataclass_fields__", ()))
    public = [name for name in dir(cls) if not name.startswith("_") and name not in fields]
    methods = [name for name in public if callable(getattr(cls, name))]
    yield title, parts | {name: {} for name in fields + public if name not in methods}
    yield f"{title}()", _parameters(cls)
    for name in methods:
        yield f"{title}.{name}()", _parameters(getattr(cls, name))


def _parameters(function):
    parts = {}
    given = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    for position, one in enumerate(given, 1):
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            parts["*" if one.kind is one.VAR_POSITIONAL else "**"] = {}
            continue
        terms = {"required": True} if one.default is one.empty else {"default": repr(one.default)}
        if one.kind is not one.KEYWORD_ONLY:
            terms["position"] = position
        if one.kind is not one.POSITIONAL_ONLY:
            terms["keyword"] = True
        parts[one.name] = terms
    return parts


def as_toml(interface):
    lines = []
    for title, parts in interface.items():
        lines += ["", f"[{json.dumps(title)}]"]
        for name, terms in parts.items():
            inside = ", ".join(f"{term} = {json.dumps(value)}" for term, value in terms.items())
            lines.append(f"{json.dumps(name)} = {{{inside}}}")
    return "\n".join(lines)


if __name__ == "__main__":
    from pegboard.cli.main import app

    print(f"# The interface of release {pegboard.__version__}. Never edit it.")
    print(as_toml(describe(app)))
