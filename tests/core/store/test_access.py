"""TLS, SCRAM and the ACLs of docs/kafka.md, on a broker that asks for all three."""

import json
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import trustme
from confluent_kafka import KafkaException
from confluent_kafka.admin import (
    AclBinding,
    ScramCredentialInfo,
    ScramMechanism,
    UserScramCredentialUpsertion,
)
from cryptography.hazmat.primitives import serialization

from support.brokers import own_broker
from support.commands import pegboard, write_rows
from support.outsiders import Outsider, order
from support.processes import OPEN, eventually

pytestmark = pytest.mark.soak

EXAMPLE = Path(__file__).parents[3] / "examples" / "consume_fills.py"
USERS = ("admin", "exchange", "member", "clearing", "public", "rotated")
SECRET = "s3cret"
PUBLIC = ("quotes", "depth", "trades", "status", "busts", "meta")
GRANTS = [
    *[
        ("exchange", "topic", "prefixed", "iex-", operation)
        for operation in ("create", "read", "write", "describe_configs")
    ],
    ("exchange", "group", "prefixed", "iex-", "read"),
    ("exchange", "transactional_id", "prefixed", "iex-", "write"),
    ("member", "topic", "literal", "iex-1.orders", "write"),
    *[("clearing", "topic", "literal", f"iex-1.{t}", "read") for t in ("fills", "busts", "meta")],
    *[("public", "topic", "literal", f"iex-1.{topic}", "read") for topic in PUBLIC],
]


def broker_settings(folder):
    """It writes `ca.pem` there, whose certificate for the broker names only 127.0.0.1."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    issued = authority.issue_cert("127.0.0.1")
    key = serialization.load_pem_private_key(issued.private_key_pem.bytes(), None).private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )  # the only form that Java reads
    (folder / "broker.pem").write_bytes(key + issued.cert_chain_pems[0].bytes())
    return {
        "listener.security.protocol.map": "CLIENTS:SASL_SSL,CONTROLLER:PLAINTEXT",
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": folder / "broker.pem",
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": folder / "ca.pem",
        "sasl.enabled.mechanisms": "SCRAM-SHA-512",
        "sasl.mechanism.inter.broker.protocol": "SCRAM-SHA-512",
        "listener.name.clients.scram-sha-512.sasl.jaas.config": (
            "org.apache.kafka.common.security.scram.ScramLoginModule required"
            f' username="admin" password="admin-{SECRET}";'
        ),
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:admin;User:rotated;User:ANONYMOUS",
    }


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secured")

    def login(user):
        return {
            "security.protocol": "SASL_SSL",
            "ssl.ca.location": str(folder / "ca.pem"),
            "sasl.mechanism": "SCRAM-SHA-512",
            "sasl.username": user,
            "sasl.password": f"{user}-{SECRET}",
        }

    def settings_of(user):
        path = folder / f"{user}.properties"
        path.write_text("".join(f"{name}={value}\n" for name, value in login(user).items()))
        return "--kafka-config", path

    passwords = {user: login(user)["sasl.password"] for user in USERS}
    with own_broker(settings=broker_settings(folder), passwords=passwords) as broker:
        admin = Outsider(f"kafka://{broker.address}/", **login("admin")).admin
        bindings = [
            AclBinding(kind, name, pattern, f"User:{user}", "*", operation, "allow")
            for user, kind, pattern, name, operation in GRANTS
        ]
        for made in admin.create_acls(bindings).values():
            made.result()
        yield SimpleNamespace(
            broker=broker, address=broker.address, login=login, settings_of=settings_of
        )


def test_the_documented_acls_run_a_day_and_keep_private_topics_private(secured, fleet, tmp_path):
    day, settings_of = f"kafka://{secured.address}/iex-1", secured.settings_of
    exchange, public = settings_of("exchange"), settings_of("public")

    def consume(user):
        return fleet.run(sys.executable, EXAMPLE, secured.address, "iex-1", *settings_of(user))

    def send(**row):
        rows = write_rows(tmp_path / "rows.jsonl", [{"time": "10:00:00", **row}])
        pegboard("send", rows, "--to", day, *exchange)

    tail, clearing = fleet.start("tail", day, "trades", *public), consume("clearing")
    services = []
    for command in (["sequencer", *OPEN], ["matcher"], ["marketdata"]):
        services.append(fleet.start(*command, day, *exchange))
        services[-1].says("leading")
    member = Outsider(day, **secured.login("member"))
    member.put("orders", order("bid", qty=300), order("offer", "sell"))
    with pytest.raises(KafkaException, match="TOPIC_AUTHORIZATION_FAILED"):
        member.put("sip", b"")
    send(event="order", symbol="ZIEXT", id="sent", member="BOB", side="sell", qty=200, price="1")
    eventually(lambda: tail.output.read_text().count("\n") == 2)
    trade_id = json.loads(tail.output.read_text().splitlines()[0])["trade_id"]
    send(event="bust", trade_id=trade_id)
    pegboard("close", day, "--wait", 120, *exchange)
    for process in (*services, tail, clearing):
        assert SECRET not in process.ends()
    assert clearing.lines(f"trade {trade_id} is busted")
    assert clearing.lines("position of 'BOB' in ZIEXT: -200")
    pegboard(*exchange, "audit", day)

    assert str(trade_id) in pegboard(*public, "export", day, "busts").stdout
    for topic in ("orders", "sequenced", "reports", "fills"):
        for command in ("export", "tail"):
            done = pegboard(*public, command, day, topic, status=1)
            assert "authoriz" in done.stderr.lower()
            assert "ZIEXT" not in done.stdout
    for user in ("public", "member"):
        assert "authoriz" in consume(user).ends(1).lower()


@pytest.mark.parametrize("fault", ["password", "mechanism", "authority", "host name"])
def test_a_refusal_names_its_cause_and_shows_no_secret(fault, secured, fleet, tmp_path):
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    changes, cause = {
        "password": (
            {"SASL_PASSWORD": f"wrong-{SECRET}"},
            "refuses the login of 'exchange': .* invalid credentials",
        ),
        "mechanism": ({"SASL_MECHANISM": "PLAIN"}, "supported mechanisms: SCRAM-SHA-512"),
        "authority": ({"SSL_CA_LOCATION": tmp_path / "other.pem"}, "its authority is unknown"),
        "host name": ({}, "Hostname mismatch, certificate is not valid for 'localhost'"),
    }[fault]
    host = "localhost" if fault == "host name" else "127.0.0.1"
    day = f"kafka://{secured.address.replace('127.0.0.1', host)}/iex-2"
    fleet.env = {f"PEGBOARD_KAFKA_{name}": value for name, value in changes.items()}
    commands = [["export", day, "fills"], ["matcher", day]]
    for process in [fleet.start(*secured.settings_of("exchange"), *one) for one in commands]:
        said = process.ends(1)
        assert re.match(f"error: .*{cause}", said.splitlines()[-1])
        assert "cannot reach" not in said.splitlines()[-1]
        assert SECRET not in said


def test_a_client_without_tls_is_told_what_to_check(secured):
    said = pegboard("export", f"kafka://{secured.address}/iex-2", "fills", status=1).stderr
    assert "check security.protocol, which is plaintext" in said


def test_a_service_that_has_logged_in_waits_out_a_refusal(secured, fleet):
    def set_password(password):
        credential = ScramCredentialInfo(ScramMechanism.SCRAM_SHA_512, 4096)
        change = UserScramCredentialUpsertion("rotated", credential, password.encode())
        admin = Outsider(day, **secured.login("admin")).admin
        admin.alter_user_scram_credentials([change])["rotated"].result()

    day = f"kafka://{secured.address}/iex-3"
    matcher = fleet.start("matcher", day, *secured.settings_of("rotated"))
    matcher.says("serving the day")
    set_password("another")
    secured.broker.kill()  # a connection that is open stays logged in
    secured.broker.start()
    matcher.says("refuses the login of 'rotated'")
    set_password(secured.login("rotated")["sasl.password"])
    matcher.says("answers again")
    assert SECRET not in matcher.stop()
