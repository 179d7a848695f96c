"""Write `messages.py` and `wire/codec.py` from the Avro schemas: `make codec`.

It knows only the Avro that the schemas use: long, string, bytes, boolean, enum, record, array,
a nullable one of those, and a union of records, whose Python name is the field's `python`.
"""

import json
import re
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "src" / "pegboard_core"
PRIMITIVES = {"long": "int", "string": "str", "boolean": "bool", "bytes": "bytes"}
ENVELOPE = ["seq", "time", "shard", "index"]
COMPILED = "# Compiled by mypyc."
NOTICE = "Generated from `schemas/` by `make codec`. Do not edit."

Schema = dict[str, Any]
Type = Any  # a name, a union as a list, or an array's schema


class Catalog:
    """Every named type, each after those that it uses, with nested definitions lifted out."""

    def __init__(self, folder: Path) -> None:
        self.types: dict[str, Schema] = {}
        self.topics = {
            path.stem: self._lift(json.loads(path.read_text()))
            for path in sorted(folder.glob("*.avsc"))
        }

    def _lift(self, schema: Type) -> Type:
        if isinstance(schema, str):
            return schema
        if isinstance(schema, list):
            return [self._lift(branch) for branch in schema]
        if schema["type"] == "array":
            return {"items": self._lift(schema["items"])}
        for field in schema.get("fields", []):
            field["type"] = self._lift(field["type"])
        if self.types.setdefault(schema["name"], schema) != schema:
            sys.exit(f"two schemas define {schema['name']} differently")
        return schema["name"]

    def of_kind(self, kind: str) -> list[Schema]:
        return [schema for schema in self.types.values() if schema["type"] == kind]


def snake(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()


def is_optional(kind: Type) -> bool:
    return isinstance(kind, list) and kind[0] == "null"


def annotation(kind: Type) -> str:
    if isinstance(kind, dict):
        return f"list[{annotation(kind['items'])}]"
    if is_optional(kind):
        return f"{annotation(kind[1])} | None"
    if isinstance(kind, list):
        return " | ".join(kind)
    return PRIMITIVES.get(kind, str(kind))


def unions(record: Schema) -> list[Schema]:
    return [field for field in record["fields"] if "python" in field]


def parameter(field: Schema) -> str:
    text = f"{field['name']}: {field.get('python') or annotation(field['type'])}"
    if "default" not in field:
        return text
    if isinstance(field["default"], str) and field["type"] != "string":
        return f"{text} = {field['type']}.{field['default'].upper()}"
    return f"{text} = {field['default']!r}"


def docstring(schema: Schema) -> str:
    return textwrap.fill(f'"""{schema["doc"]}"""', 96)


def record_class(record: Schema, topic: str | None) -> Iterator[str]:
    names = [field["name"] for field in record["fields"]]
    is_record = names[:4] == ENVELOPE
    for field in unions(record):
        yield f"{field['python']} = {annotation(field['type'])}"
    yield "@final\n@mypyc_attr(acyclic=True, free_list_len=1)"
    yield f"class {record['name']}({'Record' if is_record else 'Message'}):"
    yield textwrap.indent(docstring(record), "    ")
    yield f"    FIELDS: ClassVar[tuple[str, ...]] = {tuple(names)!r}"
    if names:
        yield f"    def __init__(self, {', '.join(map(parameter, record['fields']))}) -> None:"
        yield from (f"        self.{name} = {name}" for name in names)
        # Shallow, and without `Record.encoded`, so that the copy may be changed.
        yield f"    def copy(self) -> {record['name']!r}:"
        yield f"        return {record['name']}({', '.join(f'self.{name}' for name in names)})"
    if is_record:
        yield f"    def topic(self) -> str:\n        return {topic!r}"


def messages(catalog: Catalog) -> Iterator[str]:
    yield COMPILED
    yield f'"""The messages of every topic. The schemas describe each field.\n\n{NOTICE}\n"""'
    yield "from enum import StrEnum\nfrom typing import ClassVar, final\n"
    yield "from mypy_extensions import mypyc_attr\n"
    yield "from pegboard_core.model.record import Message, Record"
    for enum in catalog.of_kind("enum"):
        yield f"class {enum['name']}(StrEnum):\n    {docstring(enum)}"
        yield from (f"    {symbol.upper()} = {symbol!r}" for symbol in enum["symbols"])
    topics = {name: topic for topic, name in catalog.topics.items()}
    for record in catalog.of_kind("record"):
        yield from record_class(record, topics.get(record["name"]))


def write_statements(kind: Type, value: str) -> str:
    if isinstance(kind, dict):
        item = write_statements(kind["items"], "item")
        return (
            f"if {value}:\n    write_long(out, len({value}))\n"
            f"    for item in {value}:\n        {item}\nout.append(0)"
        )
    if is_optional(kind):
        present = write_statements(kind[1], value)
        return f"if {value} is None:\n    out.append(0)\nelse:\n    out.append(2)\n    {present}"
    return f"write_{snake(kind)}(out, {value})"


def read_expression(kind: Type) -> str:
    if isinstance(kind, dict):
        return f"[{read_expression(kind['items'])} for _ in source.items()]"
    if is_optional(kind):
        return f"{read_expression(kind[1])} if source.choice(2) else None"
    return (
        f"source.{kind.replace('bytes', 'raw')}()"
        if kind in PRIMITIVES
        else f"read_{snake(kind)}(source)"
    )


def branches(tests_and_bodies: list[tuple[str, str]]) -> Iterator[str]:
    for number, (test, body) in enumerate(tests_and_bodies):
        yield f"    {'elif' if number else 'if'} {test}:"
        yield textwrap.indent(body, "        ")


def enum_codec(enum: Schema) -> Iterator[str]:
    name, table = enum["name"], f"_{snake(enum['name']).upper()}"
    yield f"{table}: Final = tuple(m.{name})"
    yield f"def write_{snake(name)}(out: BytesWriter, value: m.{name}) -> None:"
    # Compiled, a chain of identity tests is several times as fast as a dictionary.
    cases = [
        (f"value is m.{name}.{symbol.upper()}", f"write_long(out, {number})")
        for number, symbol in enumerate(enum["symbols"])
    ]
    yield from branches(cases[1:] + cases[:1])
    yield f"def read_{snake(name)}(source: Source) -> m.{name}:"
    yield f"    return {table}[source.choice({len(enum['symbols'])})]"


def union_codec(name: str, members: list[str]) -> Iterator[str]:
    yield f"def write_{snake(name)}(out: BytesWriter, value: m.{name}) -> None:"
    yield from branches(
        [
            (
                f"isinstance(value, m.{kind})",
                f"write_long(out, {n})\n{write_statements(kind, 'value')}",
            )
            for n, kind in enumerate(members)
        ]
    )
    yield f"def read_{snake(name)}(source: Source) -> m.{name}:"
    yield f"    branch = source.choice({len(members)})"
    for number, kind in enumerate(members[:-1]):
        yield f"    if branch == {number}:\n        return {read_expression(kind)}"
    yield f"    return {read_expression(members[-1])}"


def record_codec(record: Schema) -> Iterator[str]:
    name = record["name"]
    kinds = {field["name"]: field.get("python", field["type"]) for field in record["fields"]}
    for field in unions(record):
        yield from union_codec(field["python"], field["type"])
    yield f"def write_{snake(name)}(out: BytesWriter, value: m.{name}) -> None:"
    writes = "\n".join(write_statements(kind, f"value.{field}") for field, kind in kinds.items())
    arrays = [field for field, kind in kinds.items() if isinstance(kind, dict)]
    assert len(arrays) < 2, "each array of a record needs its own loop variable"
    yield textwrap.indent(writes or "pass", "    ")
    yield f"def read_{snake(name)}(source: Source) -> m.{name}:"
    yield f"    return m.{name}({', '.join(map(read_expression, kinds.values()))})"


def codec(catalog: Catalog) -> Iterator[str]:
    yield f'{COMPILED}\n"""Avro binary encoding of every message.\n\n{NOTICE}\n"""'
    yield "from typing import Final\n\nfrom librt.strings import BytesWriter\n"
    yield "from pegboard_core.model import messages as m"
    yield "from pegboard_core.model.record import Message"
    yield "from pegboard_core.wire.binary import Source, write_boolean, write_bytes, write_long"
    yield "from pegboard_core.wire.binary import write_string"
    for enum in catalog.of_kind("enum"):
        yield from enum_codec(enum)
    for record in catalog.of_kind("record"):
        yield from record_codec(record)
    yield "def write(out: BytesWriter, value: Message) -> None:"
    yield '    """Append the record of any topic."""'
    names = catalog.topics.values()
    yield from branches(
        [(f"isinstance(value, m.{n})", write_statements(n, "value")) for n in names]
    )
    yield '    else:\n        raise TypeError(f"no topic holds a {type(value).__name__}")'
    yield "def read(source: Source, topic: str) -> Message:"
    yield '    """Take the next record of a topic."""'
    for topic, name in sorted(catalog.topics.items(), key=lambda pair: pair[0] != "sequenced"):
        yield f"    if topic == {topic!r}:\n        return {read_expression(name)}"
    yield '    raise ValueError(f"no topic is named {topic}")'


def formatted(lines: Iterator[str]) -> str:
    text = "\n".join(lines)
    for task in (["check", "--quiet", "--fix-only", "--select=I,F401"], ["format"]):
        command = [sys.executable, "-m", "ruff", *task, "-"]
        text = subprocess.check_output(command, input=text, text=True, cwd=ROOT)
    return text


def generated_files() -> dict[Path, str]:
    catalog = Catalog(ROOT / "schemas")
    return {
        PACKAGE / "model" / "messages.py": formatted(messages(catalog)),
        PACKAGE / "wire" / "codec.py": formatted(codec(catalog)),
    }


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text)
