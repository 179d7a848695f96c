"""Bad input and bad clients, over real sockets on loopback."""

import shutil
import ssl
import subprocess
import time

import pytest

from gateway.clients import SocketClient, framed
from gateway.processes import up
from pegboard_core.model.errors import InputError
from pegboard_gateway.settings import load_gateway_settings
from support.commands import pegboard

SETTINGS = """
[limits]
message_bytes = 1024
messages_per_second = 100
connections = 4
logon_seconds = 2
stall_seconds = 1

[members.ONE]
password = "first-secret"
[members.TWO]
password = "second-secret"
[members.SLOW]
[members.FAST]
[members.A]
[members.B]
[members.C]
[members.D]
"""


@pytest.fixture(scope="module")
def exchange(tmp_path_factory):
    with up(tmp_path_factory.mktemp("limits"), settings=SETTINGS) as exchange:
        yield exchange


@pytest.fixture
def bystander(exchange):
    """Whatever else happens, this session goes on."""
    client = exchange.client("ONE", "141=Y 554=first-secret")
    yield client
    assert client.drain() == []
    leave(client)


def leave(client):
    client.send("5")
    client.until("35=5")
    assert client.receive() is None


@pytest.mark.parametrize(
    ("name", "msg_type", "text"),
    [
        ("NOBODY", "A", ""),
        ("TWO", "A", ""),
        ("TWO", "A", "554=first-secret"),
        ("TWO", "A", "554=second-secret 56=XNYS"),
        ("TWO", "A", "554=second-secret 8=FIX.3.9"),
        ("TWO", "A", f"554=second-secret 58={'x' * 1024}"),
        ("TWO", "0", "554=second-secret"),
        ("ONE", "A", "554=first-secret 141=Y"),
    ],
    ids=lambda value: value[:30],
)
def test_a_stranger_or_a_second_logon_is_closed_in_silence(
    exchange, bystander, name, msg_type, text
):
    client = SocketClient(name, exchange.port).connect()
    client.send(msg_type, f"98=0 108=30 {text}")
    assert client.receive() is None


def test_a_password_may_come_as_raw_data_and_is_never_stored(exchange):
    leave(exchange.client("TWO", "141=Y 95=13 96=second-secret"))
    stored = pegboard("export", exchange.day, "sessions", "--format", "jsonl").stdout
    assert "TWO" in stored
    assert "-secret" not in stored + exchange.log.read_text()


@pytest.mark.parametrize("data", [b"", b"GET / HTTP/1.1\r\n\r\n", framed("35=A|49=TWO|")[:-3]])
def test_a_connection_that_never_logs_on_is_closed(exchange, bystander, data):
    client = SocketClient("TWO", exchange.port).connect()
    client.write(data)
    assert client.receive() is None


def test_noise_and_a_huge_frame_harm_only_their_sender(exchange, bystander):
    client = exchange.client("A", "141=Y")
    client.write(bytes(range(256)) * 200)
    assert client.drain() == []
    client.write(b"8=FIX.4.2\x019=999999999\x0135=D\x01" + b"x" * 50_000)
    assert "over the limit of 1024" in client.expect("35=5")[58]
    assert client.receive() is None


def test_idle_strangers_make_way_for_members_and_members_for_nobody(exchange, bystander):
    idle = [SocketClient("", exchange.port).connect() for _ in range(6)]
    members = [exchange.client(name, "141=Y") for name in "ABC"]
    late = SocketClient("D", exchange.port).connect()
    late.send("A", "108=30 141=Y")
    assert [client.receive() for client in (late, *idle)] == [None] * 7
    for member in members:
        leave(member)


def test_a_client_over_its_rate_is_slowed_and_loses_nothing(exchange, bystander):
    client = exchange.client("FAST")
    start = time.monotonic()
    client.write(b"".join(client.encode("1", f"112={number}") for number in range(200)))
    assert [message[112] for message in client.drain()] == [str(n) for n in range(200)]
    assert time.monotonic() - start > 0.9
    leave(client)


def test_a_client_that_stops_reading_is_disconnected_and_loses_nothing(exchange, bystander):
    client = exchange.client("SLOW")
    for number in range(50):
        client.order(f"11={number} 44=10 1={'x' * 700}")
    first = client.until("11=49")
    client.write(b"".join(client.encode("2", "7=1 16=0") for _ in range(100)))
    exchange.logged("SLOW left: it read nothing")
    assert bystander.drain() == []
    client.log_on()
    client.send("2", "7=2 16=51")
    again = [message for message in client.until("11=49") if message[35] == "8"]
    assert [message[17] for message in again] == [message[17] for message in first]


def test_heartbeats_come_by_the_real_clock(exchange):
    client = exchange.client("B", "141=Y 108=1")
    types = [message[35] for message in iter(client.receive, None)]
    assert "1" in types
    assert types[-1] == "5"


def test_it_listens_on_loopback_and_says_when_the_port_is_taken(exchange, tmp_path):
    assert exchange.logged("accepting FIX")["host"] == "127.0.0.1"
    done = pegboard("up", tmp_path / "day", "--fix-port", exchange.port, status=1)
    assert f"cannot listen for FIX on 127.0.0.1 port {exchange.port}" in done.stderr
    assert not (tmp_path / "day").exists()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('host = "0.0.0.0"', "must list the members"),
        ('host = "::"\n[members.A]\npassword = "x"\n[members.B]', "there is none for B"),
        ('host = "0.0.0.0"\n[members.A]\npassword = ""', "there is none for A"),
        ('host = ""', "is not an IP address"),
        ("[limits]\nconnections = 0", "limits.connections"),
        ("[members.A]\npasword = 'hunter2'", "members.A.pasword: is not a setting"),
        ("[members.A]\npassword_env = 'PEGBOARD_NOT_SET'", "PEGBOARD_NOT_SET"),
        ("[tls]\ncertificate = 'no.pem'\nkey = 'no.key'", "no.pem"),
        ("members = [", "is not TOML"),
    ],
)
def test_bad_settings_are_refused_before_anything_is_bound(tmp_path, text, complaint):
    (tmp_path / "gateway.toml").write_text(text)
    with pytest.raises(InputError, match=complaint) as caught:
        load_gateway_settings(tmp_path / "gateway.toml")
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("command", ["gateway", "up"])
def test_off_loopback_it_does_not_start_without_members(tmp_path, command):
    done = pegboard(command, tmp_path / "day", "--fix-port", 0, "--fix-host", "0.0.0.0", status=2)
    assert "--fix-host: 0.0.0.0 is not loopback" in done.stderr


def test_tls(tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("a certificate needs openssl")
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1"
    names = "-subj /CN=localhost -addext subjectAltName=DNS:localhost -keyout k.pem -out c.pem"
    subprocess.run(["openssl", *request.split(), *names.split()], cwd=tmp_path, check=True)
    with up(tmp_path, settings='[tls]\ncertificate = "c.pem"\nkey = "k.pem"') as exchange:
        plain = SocketClient("ONE", exchange.port).connect()
        plain.send("A", "108=30")
        assert b"FIX" not in plain.read()
        tls = ssl.create_default_context(cafile=tmp_path / "c.pem")
        exchange.client("GONE", tls=tls).close()
        exchange.says("GONE left")
        client = exchange.client("ONE", tls=tls)
        client.order("11=A 44=10")
        client.expect("34=2 150=0")
        exchange.stop()
        client.expect("35=5")
