"""Days in Confluent's framing, read by Confluent's own client and deserializer."""

import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from operator import itemgetter
from pathlib import Path

import fastavro
import pytest
import trustme
from broker import free_ports
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer
from confluent_kafka.serialization import MessageField, SerializationContext

from pegboard_core.model import topics
from pegboard_core.model.errors import DamagedDayError, PegboardError
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.times import HOUR
from pegboard_core.runtime.day_start import DayStart
from pegboard_core.store import open_day
from pegboard_core.store.kafka.registry import VARIABLE, Registry
from pegboard_core.store.live import UnavailableError
from pegboard_core.wire.schemas import schema_of
from pegboard_sequencer.service import SequencerService
from support.commands import write_rows
from support.live_days import (
    assert_is_its_own_replay,
    await_fills,
    close,
    crossing,
    records,
    send,
    serving,
)
from support.outsiders import Outsider, fingerprint_of, single_object
from support.processes import OPEN, eventually
from support.registries import schema_registry
from support.small_days import audited, call, order, timed

DAYS = Path(__file__).parents[2] / "days"
PLACE = itemgetter("shard", "index")
DAY_START = DayStart(DaySettings(), clock=10 * HOUR)
SCHEMAS = {"day.fills-value": json.dumps(schema_of("fills"))}


@pytest.fixture(autouse=True)
def no_variable(monkeypatch):
    """It is put back afterwards, though a command that runs in this process sets it."""
    monkeypatch.setenv(VARIABLE, "")


@pytest.fixture
def url():
    with schema_registry() as address:
        yield f"http://{address}"


@pytest.fixture
def dead_url():
    with socket.socket() as deaf:  # ours, so that nothing else can be listening there
        deaf.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{deaf.getsockname()[1]}"


@pytest.fixture
def rows(tmp_path):
    crossed = [order("B", "buy", 100, "10.00"), order("S", "sell", 100, "10.00")]
    return write_rows(
        tmp_path / "rows.jsonl", [row | {"time": "2024-03-05T10:00:00"} for row in timed(crossed)]
    )


def deserialized(url, day, topic, count, partitions=1):
    read = AvroDeserializer(SchemaRegistryClient({"url": url}))
    return [
        read(message.value(), SerializationContext(message.topic(), MessageField.VALUE))
        for message in Outsider(day).take(topic, count, partitions)
    ]


def in_file(day, topic):
    with (day / f"{topic}.avro").open("rb") as file:
        return sorted(fastavro.reader(file), key=PLACE)


def test_only_the_sequencer_needs_the_registry_and_a_restart_keeps_the_framing(
    fleet, kafka_day, dead_url
):
    [port] = free_ports(1)
    url = f"http://ann:s3cret@127.0.0.1:{port}"
    first = fleet.start("marketdata", kafka_day, "--snapshot-every", 1)
    fleet.start("matcher", kafka_day, "--registry", url)
    sequencer = fleet.start("sequencer", kafka_day, *OPEN, "--shards", 2, env={VARIABLE: url})
    send(kafka_day, *crossing("one", "ALFA"), *crossing("two"))
    sequencer.says(f"cannot reach the schema registry at http://127.0.0.1:{port}")
    assert not sequencer.is_ready()

    with schema_registry(port=port, login="ann:s3cret"):
        await_fills(kafka_day, 2)
        first.kill()
        send(kafka_day, *crossing("three", "ALFA"), *crossing("four"))
        second = fleet.start("marketdata", kafka_day, "--registry", dead_url)
        close(kafka_day)
        second.ends()
        fills = deserialized(url, kafka_day, "fills", 4, partitions=2)
    assert {fill["buy_id"] for fill in fills} == {"one-buy", "two-buy", "three-buy", "four-buy"}
    assert_is_its_own_replay(kafka_day)
    audited(kafka_day)
    assert len(sequencer.lines("cannot reach")) == 1
    assert not any(process.lines("s3cret") for process in fleet.processes)


@pytest.mark.soak
def test_a_day_that_started_without_a_registry_stays_so(fleet, kafka_day, url):
    with serving(kafka_day, SequencerService, day_start=DAY_START):
        eventually(open_day(kafka_day).started)
    send(kafka_day, *crossing("one"))
    exchange = fleet.start("up", kafka_day, "--registry", url)
    close(kafka_day)
    assert exchange.ends().count("keeps its own framing") == 1
    assert Outsider(kafka_day).take("fills", 1)[0].value().startswith(b"\xc3\x01")
    assert SchemaRegistryClient({"url": url}).get_subjects() == []


@pytest.mark.parametrize("name", ["format-1", "current"])
def test_a_copy_registers_its_own_schemas_and_reframes_only_the_outbound_topics(
    name, small_day, kafka_day, tmp_path
):
    source = small_day if name == "current" else DAYS / name
    day_format, outsider = open_day(str(source)).format(), Outsider(kafka_day)
    shards = open_day(str(source)).header().shards
    outbound = [topic for topic in topics.MARKET_DATA if topic in day_format.topics]
    with schema_registry() as address:
        url = f"http://{address}"
        call("copy", source, kafka_day, "--registry", url)
        client = SchemaRegistryClient({"url": url})
        assert set(client.get_subjects()) == {f"{outsider.topic(t)}-value" for t in outbound}
        for topic in outbound:
            registered = client.get_latest_version(f"{outsider.topic(topic)}-value").schema
            assert registered.schema_str == day_format.schema_text(topic)
            assert (
                fingerprint_of(json.loads(registered.schema_str)) == day_format.fingerprints[topic]
            )
            expected = in_file(source, topic)
            read = deserialized(url, kafka_day, topic, len(expected), shards)
            assert sorted(read, key=PLACE) == expected
    for topic in ("sequenced", "reports", "meta"):
        assert outsider.take(topic, 1)[0].value().startswith(b"\xc3\x01")
    audited(kafka_day)
    call("copy", kafka_day, tmp_path / "back")
    for topic in outbound:
        assert in_file(tmp_path / "back", topic) == in_file(source, topic)


def test_a_record_in_another_framing_is_damage_and_overwriting_starts_afresh(rows, kafka_day, url):
    outsider = Outsider(kafka_day)
    call("run", rows, "--out", kafka_day, "--registry", url)
    [fill], [framed] = deserialized(url, kafka_day, "fills", 1), outsider.take("fills", 1)
    outsider.put("fills", single_object(schema_of("fills"), {**fill, "index": 1}))
    with pytest.raises(DamagedDayError, match=r"offset 1 .* not in Confluent's framing"):
        records(kafka_day, "fills")

    call("run", rows, "--out", kafka_day, "--overwrite", "--registry", "")
    assert len(records(kafka_day, "fills")) == 1
    outsider.put("fills", framed.value())
    with pytest.raises(DamagedDayError, match=r"offset 1 .* not in Avro's single-object"):
        records(kafka_day, "fills")


def test_nothing_outbound_is_written_before_the_header_is_seen(small_day, kafka_day):
    day = open_day(kafka_day)
    day.prepare(1)
    with day.writer() as writer, pytest.raises(UnavailableError):
        writer.commit({"fills": records(str(small_day), "fills")})


def test_a_registry_that_is_away_leaves_the_day_that_was_there(rows, kafka_day, dead_url):
    call("run", rows, "--out", kafka_day)
    done = call("run", rows, "--out", kafka_day, "--overwrite", "--registry", dead_url, status=1)
    assert done.stderr.startswith(f"error: cannot reach the schema registry at {dead_url}: ")
    assert len(records(kafka_day, "fills")) == 1


@pytest.mark.soak
def test_a_refused_schema_stops_the_sequencer(fleet, kafka_day, url):
    day = kafka_day + "-incompatible"
    said = fleet.start("sequencer", day, *OPEN, "--registry", url).ends(1)
    assert "incompatible.fills-value: incompatible with an earlier schema" in said
    assert not open_day(day).started()


@pytest.mark.parametrize(
    ("login", "why"), [("", "needs a login"), ("ann:s3cret@", "refuses the password")]
)
def test_a_login_is_asked_for_and_never_shown(login, why):
    with schema_registry(login="ann:1/a@b#c%") as address:
        with pytest.raises(PegboardError, match=f"registry at http://{address} {why}") as raised:
            Registry(f"http://{login}{address}", "").register(SCHEMAS)
        assert not isinstance(raised.value, UnavailableError)
        assert "s3cret" not in str(raised.value)
        for password in ("1/a@b#c%", "1%2Fa%40b%23c%25"):
            assert Registry(f"http://ann:{password}@{address}/", "").register(SCHEMAS) == [1]


def test_https_trusts_the_authorities_that_it_is_given(tmp_path, monkeypatch):
    authority, served = trustme.CA(), tmp_path / "server.pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(served)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with schema_registry(certificate=served) as address:
        registry = Registry(f"https://{address}", "")
        with pytest.raises(PegboardError, match=r"certificate .* is not accepted"):
            registry.register(SCHEMAS)
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        assert registry.register(SCHEMAS) == [1]
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "missing.pem"))
        with pytest.raises(PegboardError, match="SSL_CERT_FILE"):
            registry.register(SCHEMAS)


@pytest.mark.parametrize(
    ("status", "body", "why"),
    [
        (200, b"<html>", "gave no id"),
        (200, b"", "gave no id"),
        (200, b"{}", "gave no id"),
        (200, b'{"id": "7"}', "gave no id"),
        (404, b"<html>", "does not answer as a schema registry does: HTTP 404"),
        (403, b"{}", "needs a login"),
        (503, b"", "cannot reach .* HTTP 503"),
    ],
)
def test_what_another_server_answers_is_named(status, body, why):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        with pytest.raises(PegboardError, match=why) as raised:
            Registry(f"http://127.0.0.1:{server.server_port}", "").register(SCHEMAS)
        server.shutdown()
    assert isinstance(raised.value, UnavailableError) == (status == 503)


@pytest.mark.parametrize(
    "bad",
    [
        "ann:s3cret@127.0.0.1",
        "http://s3cret@127.0.0.1",
        "http://ann:s3cret",
        "http://ann:s3cret@127.0.0.1:99999",
        "http://ann:s3cret@127.0.0.1,http://ann:s3cret@127.0.0.1",
    ],
)
def test_a_bad_url_is_refused_at_once_and_not_shown(bad, kafka_day, monkeypatch):
    said = call("matcher", kafka_day, "--registry", bad, status=2).stderr
    assert said == "error: --registry: is not http[s]://[USER:PASSWORD@]HOST[:PORT][/PATH]\n"
    monkeypatch.setenv(VARIABLE, bad)
    assert call("up", kafka_day, status=2).stderr == said.replace("--registry", VARIABLE)


def test_a_folder_refuses_the_flag_and_ignores_the_variable(rows, tmp_path, dead_url, monkeypatch):
    day = tmp_path / "day"
    services = [[name] for name in ("sequencer", "matcher", "marketdata", "up")]
    for command in (*services, ["run", rows, "--out"], ["copy", DAYS / "format-1"]):
        done = call(*command, day, "--registry", dead_url, status=2)
        assert "--registry: is for a kafka:// day" in done.stderr
    assert not day.exists()
    monkeypatch.setenv(VARIABLE, "rubbish")
    call("run", rows, "--out", day)
