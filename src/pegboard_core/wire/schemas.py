"""The topics' schemas, as they ship in the package."""

import json
from functools import cache
from pathlib import Path
from typing import Any

Schema = dict[str, Any]

# A wheel has the checkout's `schemas/` inside this package.
_PACKAGE = Path(__file__).parents[1]
_FOLDER = (_PACKAGE if (_PACKAGE / "schemas").is_dir() else _PACKAGE.parents[1]) / "schemas"


@cache
def schema_of(topic: str) -> Schema:
    schema: Schema = json.loads((_FOLDER / f"{topic}.avsc").read_bytes())
    return schema


def schema_text(topic: str) -> str:
    return json.dumps(schema_of(topic), separators=(",", ":"))


def fingerprint(schema: Schema) -> str:
    """CRC-64-AVRO, in hex. Two schemas that have the same one encode alike."""
    from fastavro import schema as avro

    return str(avro.fingerprint(avro.to_parsing_canonical_form(schema), "CRC-64-AVRO"))
