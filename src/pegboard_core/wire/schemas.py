"""Each format's schemas, as they ship in the package."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from pegboard_core.model.versions import FORMAT_VERSION

Schema = dict[str, Any]

# A wheel has the checkout's `schemas/` inside this package.
_PACKAGE = Path(__file__).parents[1]
_FOLDER = (_PACKAGE if (_PACKAGE / "schemas").is_dir() else _PACKAGE.parents[1]) / "schemas"


@cache
def schema_of(topic: str, version: int = FORMAT_VERSION) -> Schema:
    """A released format is read from its frozen copy, so that every release writes it alike."""
    frozen = _FOLDER / f"format-{version}"
    folder = _FOLDER if version == FORMAT_VERSION and not frozen.is_dir() else frozen
    schema: Schema = json.loads((folder / f"{topic}.avsc").read_bytes())
    return schema


@cache
def schema_text(topic: str, version: int) -> str:
    return json.dumps(schema_of(topic, version), separators=(",", ":"))


def fingerprint(schema: Schema) -> str:
    """CRC-64-AVRO, in hex. Two schemas that have the same one encode alike."""
    from fastavro import schema as avro

    return str(avro.fingerprint(avro.to_parsing_canonical_form(schema), "CRC-64-AVRO"))
