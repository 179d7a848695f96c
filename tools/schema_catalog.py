"""Reads `schemas/`, numbers its formats, and holds each one to the rules for growing the last.

`schemas/format-N/` is a released format. `schemas/*.avsc` is the last of those, or, if it differs
in more than its docs, the next.
"""

import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from fastavro.schema import fingerprint, to_parsing_canonical_form

PRIMITIVES = {"long": "int", "string": "str", "boolean": "bool", "bytes": "bytes"}

Schema = dict[str, Any]
Type = Any  # a name, a union as a list, or an array's schema


class SchemaError(Exception):
    """The schemas are not fit to generate code from."""


class Catalog:
    """One format's named types, each after those that it uses, with nested ones lifted out."""

    def __init__(self, folder: Path, version: int) -> None:
        self.version = version
        self.types: dict[str, Schema] = {}
        self.topics: dict[str, str] = {}
        self.fingerprints: dict[str, str] = {}
        self._defined_in: dict[str, str] = {}
        for path in sorted(folder.glob("*.avsc")):
            try:
                schema = json.loads(path.read_bytes())
                canonical = to_parsing_canonical_form(schema)
                self.topics[path.stem] = self._lift(schema, path.name)
            except Exception as error:  # fastavro raises many kinds on a bad schema
                raise SchemaError(f"{path}: {error}") from None
            self.fingerprints[path.stem] = fingerprint(canonical, "CRC-64-AVRO")

    def _lift(self, schema: Type, file: str) -> Type:
        if isinstance(schema, list):
            return [self._lift(branch, file) for branch in schema]
        if isinstance(schema, str):
            return schema
        if schema["type"] == "array":
            return {"items": self._lift(schema["items"], file)}
        if schema["type"] not in ("record", "enum"):
            raise SchemaError(f"the codec has no type {json.dumps(schema)}")
        name = schema["name"]
        for field in schema.get("fields", []):
            field["type"] = self._lift(field["type"], file)
            self._check_field(name, field)
        first = self._defined_in.setdefault(name, file)
        if self.types.setdefault(name, schema) != schema:
            raise SchemaError(f"{first} defines {name} differently; make the same change in both")
        return name

    def _check_field(self, record: str, field: Schema) -> None:
        kind = field["type"]
        if is_optional(kind):
            kind = kind[1]
        elif "python" in field:
            return
        elif field.get("default") in ([], {}) or isinstance(field.get("default"), dict):
            raise SchemaError(f"{record}.{field['name']} must be nullable to have a default")
        name = kind["items"] if isinstance(kind, dict) else kind
        if not isinstance(name, str) or name not in {*PRIMITIVES, *self.types}:
            raise SchemaError(
                f"{record}.{field['name']} has a type that the codec lacks. It has"
                f' {", ".join(PRIMITIVES)}, enums, records, arrays of those, ["null", one of'
                ' those], and unions of records, which need a "python" name'
            )

    def of_kind(self, kind: str) -> list[Schema]:
        return [schema for schema in self.types.values() if schema["type"] == kind]

    def expanded(self, kind: Type) -> Any:
        """A type with all that it uses, and without docs. If two are equal, they encode alike."""
        if isinstance(kind, list):
            return [self.expanded(branch) for branch in kind]
        if isinstance(kind, dict):
            return {"items": self.expanded(kind["items"])}
        if kind not in self.types:
            return kind
        fields = [
            field | {"doc": "", "type": self.expanded(field["type"])}
            for field in self.types[kind].get("fields", [])
        ]
        return self.types[kind] | {"doc": "", "fields": fields}

    def expanded_topics(self) -> dict[str, Any]:
        return {topic: self.expanded(name) for topic, name in self.topics.items()}


def is_optional(kind: Type) -> bool:
    return isinstance(kind, list) and len(kind) == 2 and kind[0] == "null"


def all_formats(folder: Path) -> list[Catalog]:
    """Oldest first. The last is read from the current schemas."""
    count = len(list(folder.glob("format-*")))
    formats = [Catalog(folder / f"format-{n}", n) for n in range(1, count + 1)]
    for released in formats:
        if not released.topics:
            raise SchemaError(f"{folder / f'format-{released.version}'}: is missing or empty")
    current = Catalog(folder, count + 1)
    if formats and current.expanded_topics() == formats[-1].expanded_topics():
        current.version = formats.pop().version
    formats.append(current)
    for old, new in pairwise(formats):
        if faults := list(_growth_faults(old, new)):
            heading = f"days of format {old.version} would no longer open:"
            raise SchemaError("\n  ".join([heading, *faults]))
    return formats


def _growth_faults(old: Catalog, new: Catalog) -> Iterator[str]:
    for topic, name in old.topics.items():
        if new.topics.get(topic) != name:
            yield f"the topic {topic} must stay, and hold {name}"
    for name, then in old.types.items():
        now = new.types.get(name)
        if now is None or now["type"] != then["type"]:
            yield f"the {then['type']} {name} must stay"
        elif then["type"] == "enum":
            lost = [symbol for symbol in then["symbols"] if symbol not in now["symbols"]]
            yield from (f"{name} must keep the symbol {symbol}" for symbol in lost)
        else:
            yield from _field_faults(name, then["fields"], now["fields"])


def _field_faults(record: str, old: list[Schema], new: list[Schema]) -> Iterator[str]:
    if [field["name"] for field in new[: len(old)]] != [field["name"] for field in old]:
        yield f"{record} must keep its fields in their order; a new one goes last"
        return
    for then, now in zip(old, new, strict=False):
        kept = [key for key in ("type", "default", "unit", "python") if key in then]
        if "python" in then and set(then["type"]) <= set(now["type"]):
            kept.remove("type")
        for key in kept:
            if key not in now or now[key] != then[key]:
                yield f"{record}.{then['name']} must keep its {key}"
    for added in new[len(old) :]:
        if "default" not in added:
            yield f"{record}.{added['name']} is new, so it needs a default"
