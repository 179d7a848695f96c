"""Write the message classes and each format's codec from the Avro schemas: `make codec`."""

import re
import subprocess
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

from schema_catalog import PRIMITIVES, Catalog, Schema, SchemaError, Type, all_formats, is_optional

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "src" / "pegboard_core"
ENVELOPE = ["seq", "time", "shard", "index"]
COMPILED = "# Compiled by mypyc."
NOTICE = "Generated from `schemas/` by `make codec`. Do not edit."
CODEC_IMPORTS = """
from typing import Final

from librt.strings import BytesWriter

from pegboard_core.model import messages as m
from pegboard_core.model.record import Message
from pegboard_core.model.versions import NotInFormatError
from pegboard_core.wire.binary import Source, write_boolean, write_bytes, write_long, write_string
"""


def snake(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()


def indented(text: str) -> str:
    return textwrap.indent(text, "    ")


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


def default_of(field: Schema, module: str = "") -> str:
    default, kind = field["default"], field["type"]
    if default is None or kind in ("long", "string", "boolean"):
        return repr(default)
    if kind == "bytes":
        return repr(default.encode("latin-1"))
    return f"{module}{kind}.{default.upper()}"


def parameter(field: Schema) -> str:
    text = f"{field['name']}: {field.get('python') or annotation(field['type'])}"
    return f"{text} = {default_of(field)}" if "default" in field else text


def docstring(schema: Schema) -> str:
    return textwrap.fill(f'"""{schema["doc"]}"""', 96)


def record_class(record: Schema, topic: str | None) -> Iterator[str]:
    names = [field["name"] for field in record["fields"]]
    is_record = names[:4] == ENVELOPE
    for field in unions(record):
        yield f"{field['python']} = {annotation(field['type'])}"
    yield "@final\n@mypyc_attr(acyclic=True, free_list_len=1)"
    yield f"class {record['name']}({'Record' if is_record else 'Message'}):"
    yield indented(docstring(record))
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
    yield "from enum import StrEnum\nfrom typing import ClassVar, Final, final\n"
    yield "from mypy_extensions import mypyc_attr\n"
    yield "from pegboard_core.model.record import Message, Record"
    yield f"# The format of new days.\nFORMAT_VERSION: Final = {catalog.version}"
    for enum in catalog.of_kind("enum"):
        yield f"class {enum['name']}(StrEnum):\n    {docstring(enum)}"
        yield from (f"    {symbol.upper()} = {symbol!r}" for symbol in enum["symbols"])
    topics = {name: topic for topic, name in catalog.topics.items()}
    for record in catalog.of_kind("record"):
        yield from record_class(record, topics.get(record["name"]))


def branches(tests_and_bodies: list[tuple[str, str]], otherwise: str = "") -> Iterator[str]:
    for number, (test, body) in enumerate(tests_and_bodies):
        yield indented(f"{'elif' if number else 'if'} {test}:\n{indented(body)}")
    if otherwise:
        yield indented(f"else:\n    {otherwise}")


class Codec:
    """One format's functions. A type that the next format leaves as it is uses that format's."""

    def __init__(self, catalog: Catalog, later: "Codec | None" = None) -> None:
        self.catalog = catalog
        self.later = later
        self.current: Catalog = later.current if later else catalog
        self.suffix = f"_{catalog.version}" if later else ""

    def owner(self, name: str) -> "Codec":
        later = self.later
        if later is None or self.catalog.expanded(name) != later.catalog.expanded(name):
            return self
        return later.owner(name)

    def function(self, verb: str, name: str) -> str:
        """A primitive and a union belong to no other format."""
        owner = self.owner(name) if name in self.catalog.types else self
        module = "codec." if owner is not self and owner.later is None else ""
        return f"{module}{verb}_{snake(name)}{'' if name in PRIMITIVES else owner.suffix}"

    def signature(self, verb: str, name: str) -> str:
        if verb == "read":
            return f"def {self.function(verb, name)}(source: Source) -> m.{name}:"
        return f"def {self.function(verb, name)}(out: BytesWriter, value: m.{name}) -> None:"

    def refusal(self, what: str) -> str:
        """`what` is the inside of an f-string. Formats share functions, so `Format` names it."""
        return f'raise NotInFormatError(f"cannot hold {what}")'

    def write_statements(self, kind: Type, value: str, item: str = "item") -> str:
        if isinstance(kind, dict):
            return (
                f"if {value}:\n    write_long(out, len({value}))\n    for {item} in {value}:\n"
                f"        {self.write_statements(kind['items'], item)}\nout.append(0)"
            )
        if is_optional(kind):
            present = indented(self.write_statements(kind[1], value, item))
            return f"if {value} is None:\n    out.append(0)\nelse:\n    out.append(2)\n{present}"
        return f"{self.function('write', kind)}(out, {value})"

    def read_expression(self, kind: Type) -> str:
        if isinstance(kind, dict):
            return f"[{self.read_expression(kind['items'])} for _ in source.items()]"
        if is_optional(kind):
            return f"{self.read_expression(kind[1])} if source.choice(2) else None"
        if kind in PRIMITIVES:
            return f"source.{kind.replace('bytes', 'raw')}()"
        return f"{self.function('read', kind)}(source)"

    def enum(self, enum: Schema) -> Iterator[str]:
        name, symbols = enum["name"], enum["symbols"]
        members = [f"m.{name}.{symbol.upper()}" for symbol in symbols]
        table = f"_{snake(name).upper()}{self.suffix}"
        listed = f"[{', '.join(members)}]" if self.later else f"list(m.{name})"
        yield f"{table}: Final = {listed}"
        yield self.signature("write", name)
        # Compiled, a chain of identity tests is several times as fast as a dictionary.
        cases = [(f"value is {one}", f"write_long(out, {n})") for n, one in enumerate(members)]
        has_grown = len(symbols) < len(self.current.types[name]["symbols"])
        refusal = self.refusal(f"the {name} {{value}}") if has_grown else ""
        yield from branches(cases[1:] + cases[:1], refusal)
        yield self.signature("read", name)
        yield f"    return {table}[source.choice({len(symbols)})]"

    def union(self, name: str, members: list[str], has_grown: bool) -> Iterator[str]:
        yield self.signature("write", name)
        cases = [
            (
                f"isinstance(value, m.{kind})",
                f"write_long(out, {number})\n{self.write_statements(kind, 'value')}",
            )
            for number, kind in enumerate(members)
        ]
        yield from branches(cases, self.refusal_of_kind() if has_grown else "")
        yield self.signature("read", name)
        yield f"    branch = source.choice({len(members)})"
        for number, kind in enumerate(members[:-1]):
            yield f"    if branch == {number}:\n        return {self.read_expression(kind)}"
        yield f"    return {self.read_expression(members[-1])}"

    def refusal_of_kind(self) -> str:
        return self.refusal("a record of the kind {type(value).__name__}")

    def record(self, record: Schema) -> Iterator[str]:
        name, fields = record["name"], record["fields"]
        now = self.current.types[name]
        kinds = {field["name"]: field.get("python", field["type"]) for field in fields}
        for field, grown in zip(unions(record), unions(now), strict=True):
            has_grown = len(field["type"]) < len(grown["type"])
            yield from self.union(field["python"], field["type"], has_grown)
        yield self.signature("write", name)
        body = []
        for field in now["fields"][len(fields) :]:
            value, default = f"value.{field['name']}", default_of(field, "m.")
            unequal = "is not" if default in ("None", "True", "False") else "!="
            refusal = self.refusal(f"{name}.{field['name']} = {{{value}!r}}")
            body.append(f"if {value} {unequal} {default}:\n    {refusal}")
        body += [self.write_statements(k, f"value.{f}", f"of_{f}") for f, k in kinds.items()]
        yield indented("\n".join(body) or "pass")
        yield self.signature("read", name)
        yield f"    return m.{name}({', '.join(map(self.read_expression, kinds.values()))})"

    def functions(self) -> Iterator[str]:
        catalog = self.catalog
        for kind, generate in (("enum", self.enum), ("record", self.record)):
            for schema in catalog.of_kind(kind):
                if self.owner(schema["name"]) is self:
                    yield from generate(schema)
        yield f"def write{self.suffix}(out: BytesWriter, value: Message) -> None:"
        yield '    """Append the record of any topic."""'
        cases = [
            (f"isinstance(value, m.{name})", self.write_statements(name, "value"))
            for name in catalog.topics.values()
        ]
        yield from branches(cases, self.refusal_of_kind())
        yield f"def read{self.suffix}(source: Source, topic: str) -> Message:"
        yield '    """Take the next record of a topic."""'
        for topic, name in sorted(catalog.topics.items(), key=lambda pair: pair[0] != "sequenced"):
            yield f"    if topic == {topic!r}:\n        return {self.read_expression(name)}"
        yield f'    raise ValueError(f"format {catalog.version} has no topic {{topic}}")'


def current_codec(catalog: Catalog) -> Iterator[str]:
    yield COMPILED
    yield f'"""Avro binary encoding of every message, in the current format.\n\n{NOTICE}\n"""'
    yield CODEC_IMPORTS
    yield from Codec(catalog).functions()


def codecs_by_format(formats: list[Catalog]) -> Iterator[str]:
    yield COMPILED
    yield '"""Each format\'s fingerprints, and its codec where that is not the current one.\n'
    yield "An older format's reader leaves later fields at their defaults. Its writer omits them,"
    yield f'and refuses a record that would not be read back the same.\n\n{NOTICE}\n"""'
    yield f"{CODEC_IMPORTS}from pegboard_core.wire import codec"
    yield "# By format and topic: the schema's CRC-64-AVRO, in hex."
    yield f"FINGERPRINTS: Final = { {one.version: one.fingerprints for one in formats}!r}"
    codec, older = Codec(formats[-1]), formats[:-1][::-1]
    for catalog in older:
        codec = Codec(catalog, codec)
        yield from codec.functions()
    for call, parameters, result in (
        ("write{}(out, value)", "out: BytesWriter, value: Message", "None"),
        ("read{}(source, topic)", "source: Source, topic: str", "Message"),
    ):
        yield f"def {call.partition('{')[0]}(version: int, {parameters}) -> {result}:"
        for catalog in older:
            yield f"    if version == {catalog.version}:"
            yield f"        return {call.format(f'_{catalog.version}')}"
        yield f"    return codec.{call.format('')}"


def formatted(lines: Iterator[str]) -> str:
    text = "\n".join(lines)
    for task in (["check", "--quiet", "--fix-only", "--select=I,F401"], ["format"]):
        command = [sys.executable, "-m", "ruff", *task, "-"]
        text = subprocess.check_output(command, input=text, text=True, cwd=ROOT)
    return text


def generated_files(formats: list[Catalog]) -> dict[Path, str]:
    return {
        PACKAGE / "model" / "messages.py": formatted(messages(formats[-1])),
        PACKAGE / "wire" / "codec.py": formatted(current_codec(formats[-1])),
        PACKAGE / "wire" / "by_format.py": formatted(codecs_by_format(formats)),
    }


def main() -> None:
    try:
        formats = all_formats(ROOT / "schemas")
    except SchemaError as error:
        sys.exit(f"error: {error}")
    for path, text in generated_files(formats).items():
        # An untouched file is not compiled again.
        if not path.exists() or path.read_text() != text:
            path.write_text(text)
    version = formats[-1].version
    is_released = (ROOT / "schemas" / f"format-{version}").is_dir()
    print(f"New days are of format {version}, which is {'' if is_released else 'not '}released.")


if __name__ == "__main__":
    main()
