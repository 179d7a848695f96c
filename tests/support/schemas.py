"""Looks into Avro schemas, and changes a copy of them."""

import json


def named_types(kind):
    """Each record and enum that a schema defines, by name."""
    if isinstance(kind, str):
        return {}
    if isinstance(kind, list):
        found, inner = {}, kind
    elif kind["type"] == "array":
        found, inner = {}, [kind["items"]]
    else:
        found, inner = {kind["name"]: kind}, [field["type"] for field in kind.get("fields", ())]
    for one in inner:
        found |= named_types(one)
    return found


def edit_type(folder, name, change):
    """Apply `change` to every definition of a named type in a folder's schemas."""
    for path in folder.glob("*.avsc"):
        schema = json.loads(path.read_text())
        if name in (types := named_types(schema)):
            change(types[name])
            path.write_text(json.dumps(schema))


def add_field(folder, record, name, kind, **default):
    field = {"name": name, "type": kind, "doc": "A later field.", **default}
    edit_type(folder, record, lambda schema: schema["fields"].append(field))
