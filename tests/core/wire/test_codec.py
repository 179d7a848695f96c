"""Each format's generated codec against fastavro."""

import copy
import io
import json

import fastavro
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pegboard_core.model import messages, topics
from pegboard_core.wire.formats import Encoder, CURRENT, FORMATS
from pegboard_core.wire.records import Decoder, decoder_for
from pegboard_core.wire.schemas import schema_of
from support.outsiders import fingerprint_of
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
    return list(map(plain, value)) if isinstance(value, list) else value


def by_fastavro(schema, record):
    out = io.BytesIO()
    fastavro.schemaless_writer(out, fastavro.parse_schema(schema), record)
    return out.getvalue()


@pytest.mark.parametrize(
    ("version", "topic"), [(one.version, topic) for one in FORMATS for topic in one.topics]
)
def test_our_bytes_are_fastavros(version, topic):
    day_format, schema = FORMATS[version - 1], schema_of(topic, version)
    decoder = Decoder(topic, day_format)
    assert day_format.fingerprints[topic] == fingerprint_of(schema)

    @FEW
    @given(values(schema, named_types(schema)))
    def check(record):
        data = by_fastavro(schema, record)
        message = decoder.decode(data)
        resolved = fastavro.schemaless_reader(io.BytesIO(data), schema, schema_of(topic))
        assert plain(message) == resolved
        assert day_format.encode(message) == data
        assert message.copy() == message and message.copy() is not message
        with pytest.raises(ValueError):
            decoder.decode(data[:-1])
        with pytest.raises(ValueError):
            decoder.decode(data + b"\0")

    check()


@settings(max_examples=300, deadline=None)
@given(st.sampled_from(topics.ALL), st.binary(max_size=60))
def test_any_bytes_are_a_record_or_a_value_error(topic, data):
    decoder = Decoder(topic, CURRENT)
    try:
        message = decoder.decode(data)
    except ValueError:
        return
    assert decoder.decode(CURRENT.encode(message)) == message


def test_a_number_too_large_for_a_long_is_not_cut():
    with pytest.raises((ValueError, OverflowError)):
        CURRENT.encode(messages.Status(1 << 63, 0, 0, 0, "A", messages.State.HALTED))


def test_a_newer_writers_fields_and_symbols_are_passed_over():
    newer = copy.deepcopy(schema_of("status"))
    newer["fields"].insert(0, {"name": "extra", "type": "string", "default": ""})
    named_types(newer)["State"]["symbols"].insert(1, "paused")
    record = {"extra": "x", "seq": 1, "time": 2, "shard": 0, "index": 3, "symbol": "A"}
    for written, read in (("paused", "unknown"), ("halted", "halted")):
        decoder = decoder_for("status", json.dumps(newer).encode())
        message = decoder.decode(by_fastavro(newer, record | {"state": written}))
        assert message == messages.Status(1, 2, 0, 3, "A", messages.State(read))


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("day_format", FORMATS, ids=lambda one: one.version)
def test_a_format_of_ours_never_goes_through_fastavro(day_format, indent, monkeypatch):
    status = messages.Status(1, 2, 0, 3, "A", messages.State.HALTED)
    text = json.dumps(schema_of("status", day_format.version), indent=indent, separators=",:")
    monkeypatch.delattr(fastavro, "schemaless_reader")
    assert decoder_for("status", text.encode()).decode(day_format.encode(status)) == status


def test_a_sealed_record_is_not_encoded_again():
    status = messages.Status(1, 2, 0, 3, "A", messages.State.HALTED)
    Encoder(CURRENT).keep(status)
    assert CURRENT.encode(status) is CURRENT.encode(status)
    changed = status.copy()
    changed.symbol = "B"
    assert Decoder("status", CURRENT).decode(CURRENT.encode(changed)).symbol == "B"


@pytest.mark.parametrize("topic", topics.ALL)
def test_every_field_has_a_doc_and_every_enum_a_default(topic):
    for kind in named_types(schema_of(topic)).values():
        assert kind["doc"]
        assert all(field["doc"] for field in kind.get("fields", ()))
        assert kind["type"] != "enum" or kind["default"] == "unknown"
