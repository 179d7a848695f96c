"""The generated codec against fastavro, and the schemas against the rules for growing them."""

import copy
import io

import fastavro
import pytest
from generate_codec import generated_files
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pegboard_core.model import messages, topics
from pegboard_core.wire.records import Decoder, encode
from pegboard_core.wire.schemas import schema_of
from support.schemas import named_types

PRIMITIVES = {
    "null": st.none(),
    "boolean": st.booleans(),
    "long": st.integers(-(1 << 63), (1 << 63) - 1) | st.sampled_from([1 << 62, -(1 << 62) - 1]),
    "string": st.text(max_size=5),
    "bytes": st.binary(max_size=5),
}
FEW = settings(max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))


def values(kind, named):
    """Values as fastavro writes them, with each record of a union named."""
    if isinstance(kind, list):
        return st.one_of(*[branch_values(branch, named) for branch in kind])
    if isinstance(kind, str):
        return PRIMITIVES[kind] if kind in PRIMITIVES else values(named[kind], named)
    if kind["type"] == "enum":
        return st.sampled_from(kind["symbols"])
    if kind["type"] == "array":
        return st.lists(values(kind["items"], named), max_size=2)
    return st.fixed_dictionaries(
        {one["name"]: values(one["type"], named) for one in kind["fields"]}
    )


def branch_values(branch, named):
    if isinstance(branch, dict) and branch["type"] == "record":
        return st.tuples(st.just(f"pegboard.{branch['name']}"), values(branch, named))
    return values(branch, named)


def plain(value):
    if isinstance(value, messages.Message):
        return dict(zip(value.FIELDS, map(plain, value.values()), strict=True))
    if isinstance(value, dict):
        return {name: plain(one) for name, one in value.items()}
    if isinstance(value, list):
        return list(map(plain, value))
    return plain(value[1]) if isinstance(value, tuple) else value


def by_fastavro(schema, record):
    out = io.BytesIO()
    fastavro.schemaless_writer(out, fastavro.parse_schema(schema), record)
    return out.getvalue()


@pytest.mark.parametrize("topic", topics.ALL)
def test_our_bytes_are_fastavros(topic):
    schema = schema_of(topic)

    @FEW
    @given(values(schema, named_types(schema)))
    def check(record):
        data = by_fastavro(schema, record)
        [message] = Decoder(topic).decode(data)
        assert plain(message) == plain(record)
        assert encode(message) == data
        assert message.copy() == message and message.copy() is not message
        with pytest.raises(ValueError):
            Decoder(topic).decode(data[:-1])
        with pytest.raises(ValueError):
            Decoder(topic).decode(data + b"\0")

    check()


@settings(max_examples=300, deadline=None)
@given(st.sampled_from(topics.ALL), st.binary(max_size=60))
def test_any_bytes_are_a_record_or_a_value_error(topic, data):
    try:
        [message] = Decoder(topic).decode(data)
    except ValueError:
        return
    assert Decoder(topic).decode(encode(message)) == [message]


def test_a_number_too_large_for_a_long_is_not_cut():
    with pytest.raises((ValueError, OverflowError)):
        encode(messages.Status(1 << 63, 0, 0, 0, "A", messages.State.HALTED))


def test_a_newer_writers_fields_and_symbols_are_passed_over():
    newer = copy.deepcopy(schema_of("status"))
    newer["fields"].insert(0, {"name": "extra", "type": "string", "default": ""})
    named_types(newer)["State"]["symbols"].insert(1, "paused")
    record = {"extra": "x", "seq": 1, "time": 2, "shard": 0, "index": 3, "symbol": "A"}
    for written, read in (("paused", "unknown"), ("halted", "halted")):
        [message] = Decoder("status", newer).decode(by_fastavro(newer, record | {"state": written}))
        assert message == messages.Status(1, 2, 0, 3, "A", messages.State(read))


def test_the_generated_files_are_up_to_date():
    for path, text in generated_files().items():
        assert path.read_text() == text, "run make codec"


@pytest.mark.parametrize("topic", topics.ALL)
def test_every_field_has_a_doc_and_every_enum_a_default(topic):
    for kind in named_types(schema_of(topic)).values():
        assert kind["doc"]
        assert all(field["doc"] for field in kind.get("fields", ()))
        assert kind["type"] != "enum" or kind["default"] == "unknown"
