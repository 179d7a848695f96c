"""Just enough of Kafka's wire protocol to settle a consumer group as no client can be told to."""

import socket
import struct

from support.processes import DEADLINE, eventually

FIND_COORDINATOR, JOIN_GROUP, SYNC_GROUP = (10, 0), (11, 5), (14, 3)


def text(value):
    return struct.pack(">h", len(value)) + value.encode()


def blob(value):
    return struct.pack(">i", len(value)) + value


def numbers(*values):
    return struct.pack(f">{len(values)}i", *values)


def ask(server, api, body):
    host, port = server.rsplit(":", 1)
    with socket.create_connection((host, int(port)), DEADLINE) as link, link.makefile("rb") as read:
        link.sendall(blob(struct.pack(">hhi", *api, 1) + text("tests") + body))
        return read.read(int.from_bytes(read.read(4)))[4:]


def settle_with_no_partition(server, group, instance, topic):
    """On a cluster of one broker: a static member joins, and gives the topic to no one."""
    eventually(lambda: ask(server, FIND_COORDINATOR, text(group))[:2] == b"\0\0")
    subscription = b"\0\0" + numbers(1) + text(topic) + blob(b"")
    join = text(group) + numbers(60_000, 60_000) + text("") + text(instance) + text("consumer")
    join += numbers(1) + text("cooperative-sticky") + blob(subscription)

    def joined():
        answer = ask(server, JOIN_GROUP, join)
        return answer[4:6] == b"\0\0" and answer[6:]

    answer = eventually(joined)
    generation, rest = answer[:4], answer[4 + len(text("cooperative-sticky")) :]
    leader = rest[: 2 + int.from_bytes(rest[:2])]
    nothing = blob(b"\0\0" + numbers(0) + blob(b""))
    sync = text(group) + generation + leader + text(instance) + numbers(1) + leader + nothing
    assert ask(server, SYNC_GROUP, sync)[4:6] == b"\0\0"
