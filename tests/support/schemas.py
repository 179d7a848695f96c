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
