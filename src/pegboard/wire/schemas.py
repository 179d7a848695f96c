"""The topics' schemas, as they ship in the package."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

Schema = dict[str, Any]


@cache
def schema_of(topic: str) -> Schema:
    schema: Schema = json.loads((files("pegboard") / "schemas" / f"{topic}.avsc").read_bytes())
    return schema


def schema_text(topic: str) -> str:
    return json.dumps(schema_of(topic), separators=(",", ":"))


def fingerprint(schema: Schema) -> str:
    """CRC-64-AVRO, in hex. Two schemas that have the same one encode alike."""
    from fastavro import schema as avro

    return str(avro.fingerprint(avro.to_parsing_canonical_form(schema), "CRC-64-AVRO"))
