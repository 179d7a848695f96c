"""The ACLs of docs/kafka.md, on a broker that asks for passwords."""

import pytest
from confluent_kafka import KafkaException
from confluent_kafka.admin import AclBinding

from support.brokers import own_broker
from support.commands import pegboard
from support.outsiders import Outsider, order
from support.processes import OPEN, eventually

USERS = ("admin", "exchange", "member", "public")
SECURED = {
    "listener.security.protocol.map": "CLIENTS:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT",
    "sasl.enabled.mechanisms": "PLAIN",
    "sasl.mechanism.inter.broker.protocol": "PLAIN",
    "listener.name.clients.plain.sasl.jaas.config": (
        "org.apache.kafka.common.security.plain.PlainLoginModule required"
        ' username="admin" password="admin-test" '
        + " ".join(f'user_{user}="{user}-test"' for user in USERS)
        + ";"
    ),
    "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
    "super.users": "User:admin;User:ANONYMOUS",
}
PUBLIC = ("quotes", "depth", "trades", "status", "meta")
GRANTS = [
    *[
        ("exchange", "topic", "prefixed", "iex-", operation)
        for operation in ("create", "read", "write", "describe_configs")
    ],
    ("exchange", "group", "prefixed", "iex-", "read"),
    ("exchange", "transactional_id", "prefixed", "iex-", "write"),
    ("member", "topic", "literal", "iex-1.orders", "write"),
    *[("public", "topic", "literal", f"iex-1.{topic}", "read") for topic in PUBLIC],
]


def login(user):
    return {
        "security.protocol": "SASL_PLAINTEXT",
        "sasl.mechanism": "PLAIN",
        "sasl.username": user,
        "sasl.password": f"{user}-test",
    }


@pytest.mark.soak
def test_the_documented_acls_run_a_day_and_keep_private_topics_private(fleet, tmp_path):
    def settings_of(user):
        path = tmp_path / f"{user}.properties"
        path.write_text("".join(f"{name}={value}\n" for name, value in login(user).items()))
        return "--kafka-config", path

    with own_broker(settings=SECURED) as broker:
        day = f"kafka://{broker.address}/iex-1"
        admin = Outsider(day, **login("admin")).admin
        bindings = [
            AclBinding(kind, name, pattern, f"User:{user}", "*", operation, "allow")
            for user, kind, pattern, name, operation in GRANTS
        ]
        for made in admin.create_acls(bindings).values():
            made.result()

        tail = fleet.start("tail", day, "trades", *settings_of("public"))
        exchange = fleet.start("up", day, *OPEN, *settings_of("exchange"))
        eventually(exchange.is_ready)
        member = Outsider(day, **login("member"))
        member.put("orders", order("bid"), order("offer", "sell"))
        with pytest.raises(KafkaException, match="TOPIC_AUTHORIZATION_FAILED"):
            member.put("sip", b"")
        pegboard("close", day, "--wait", 120, *settings_of("exchange"))
        exchange.ends()
        tail.ends()
        assert len(tail.output.read_text().splitlines()) == 1

        assert "ZIEXT" in pegboard(*settings_of("public"), "export", day, "quotes").stdout
        for topic in ("orders", "sequenced", "reports", "fills"):
            done = pegboard(*settings_of("public"), "export", day, topic, status=1)
            assert "authoriz" in done.stderr.lower()
            assert "ZIEXT" not in done.stdout
        wrong = {"PEGBOARD_KAFKA_SASL_PASSWORD": "wrong"}
        done = pegboard(*settings_of("public"), "export", day, "quotes", status=1, env=wrong)
        assert "Invalid username or password" in done.stderr
        pegboard(*settings_of("exchange"), "audit", day)
