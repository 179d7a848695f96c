"""A Kafka cluster: its clients, the questions that we ask it, and whether it answers."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future
from functools import cache
from typing import Any, TypeVar

from confluent_kafka import (
    Consumer,
    IsolationLevel,
    KafkaError,
    KafkaException,
    Producer,
    TopicCollection,
    TopicPartition,
)
from confluent_kafka.admin import AdminClient, ClusterMetadata, ConfigResource, OffsetSpec

from pegboard_core.model.errors import InputError, PegboardError
from pegboard_core.store.kafka.config import operator_settings
from pegboard_core.store.kafka.refusals import explain_refusal, is_refusal
from pegboard_core.store.live import UnavailableError

Client = TypeVar("Client")
Result = TypeVar("Result")
# A Kafka topic's full name, and a partition of it.
Partition = tuple[str, int]

# Seconds that the cluster gets to answer a question.
PATIENCE = 5.0
# Seconds in which a cluster replaces a lost node, and a client finds the new one. The first takes
# 9 s by default, and a few more if the node was the active controller.
FAILOVER = 20.0
# A client asks for metadata on the connection that it used last, so one that has asked a frozen
# node goes on asking it, and learns nothing until a request times out and ends that connection.
SOCKET_TIMEOUT_MS = 3000
# Seconds for one try at a question: librdkafka looks for timeouts once a second.
_ATTEMPT = SOCKET_TIMEOUT_MS / 1000 + 1
# And then for any other node to show that it was only one that did not answer.
_RENEWAL = 2.0

# What the operator may change. librdkafka's own pauses would stall replays and commits.
_DEFAULTS = {
    "client.id": "pegboard",
    "socket.nagle.disable": True,
    "retry.backoff.ms": 2,
    "retry.backoff.max.ms": 250,
    "reconnect.backoff.max.ms": 500,
    "topic.metadata.refresh.fast.interval.ms": 20,
    # A client asks for metadata once when a node goes, which is before the cluster has replaced
    # it. By default it would ask again in five minutes.
    "topic.metadata.refresh.interval.ms": 2000,
    "socket.timeout.ms": SOCKET_TIMEOUT_MS,
    "socket.connection.setup.timeout.ms": SOCKET_TIMEOUT_MS,
}
_IN_FLIGHT = "max.in.flight.requests.per.connection"
PRODUCER_DEFAULTS = {"linger.ms": 5, "compression.type": "lz4"}
CONSUMER_DEFAULTS = {
    "fetch.wait.max.ms": 100,
    "fetch.queue.backoff.ms": 5,
    "fetch.error.backoff.ms": 50,
    "queued.min.messages": 20_000,
    "max.partition.fetch.bytes": 1 << 18,
}
FORBIDDEN = (
    KafkaError.TOPIC_AUTHORIZATION_FAILED,
    KafkaError.GROUP_AUTHORIZATION_FAILED,
    KafkaError.CLUSTER_AUTHORIZATION_FAILED,
    KafkaError.TRANSACTIONAL_ID_AUTHORIZATION_FAILED,
)
# Errors that a retry cannot cure.
PERMANENT = (
    *FORBIDDEN,
    KafkaError.POLICY_VIOLATION,
    KafkaError.INVALID_CONFIG,
    KafkaError.INVALID_SESSION_TIMEOUT,
    KafkaError.INVALID_TRANSACTION_TIMEOUT,
    KafkaError.MSG_SIZE_TOO_LARGE,
    KafkaError.TOPIC_DELETION_DISABLED,
    KafkaError.TOPIC_EXCEPTION,
)
_UNKNOWN = (KafkaError.UNKNOWN_TOPIC_OR_PART, KafkaError._UNKNOWN_PARTITION, KafkaError._NOENT)

# A service shows these lines. A one-shot command has the error itself to show.
log = logging.getLogger("pegboard.kafka")
log.addHandler(logging.NullHandler())
# librdkafka's own lines only repeat the errors that it gives us.
_SILENT_LOGGER = logging.Logger("librdkafka", logging.CRITICAL + 1)


class Cluster:
    """Any thread may use it."""

    def __init__(self, servers: str) -> None:
        self.servers = servers
        self.reachable = True
        self._settings = operator_settings()
        self._complaint = ""
        self._has_answered = self._is_refusing = False
        self._lacks_leader = False
        # The partitions that each topic has been seen to have, by its day's name.
        self.seen: dict[str, dict[str, int]] = {}
        self._lock = threading.Lock()
        self.admin = self._client(AdminClient, {}, {"error_cb": self._note})

    def patient_admin(self) -> AdminClient:
        """For one change of topics, which may take long. Keep it until its futures are done."""
        return self._client(AdminClient, {"socket.timeout.ms": 60_000}, {})

    def milliseconds(self, setting: str, default: int) -> int:
        """The operator's value, for a default of ours that librdkafka wants in step with it."""
        value = self._settings.get(setting, "")
        return int(value) if value.isdecimal() else default

    def producer(self, defaults: Mapping[str, object], fixed: Mapping[str, object]) -> Producer:
        # A broker takes any sequence number from a producer that is new to a partition. So if the
        # first batch is refused, as by a partition that is not ready, a second in flight passes it.
        safe = {"enable.idempotence": True, "acks": "all", _IN_FLIGHT: 1, **fixed}
        return self._client(Producer, {**PRODUCER_DEFAULTS, **defaults}, safe)

    def consumer(self, defaults: Mapping[str, object], fixed: Mapping[str, object]) -> Consumer:
        safe = {"isolation.level": "read_committed", "enable.auto.commit": False, **fixed}
        return self._client(Consumer, {**CONSUMER_DEFAULTS, **defaults}, safe)

    def _client(
        self,
        kind: Callable[[dict[str, Any]], Client],
        defaults: Mapping[str, object],
        fixed: Mapping[str, object],
    ) -> Client:
        """Exactly-once delivery needs the `fixed` settings, so they override the operator's."""
        theirs = {n: v for n, v in self._settings.items() if n != "transactional.id"}
        quiet = {} if "debug" in theirs else {"log_level": 0, "logger": _SILENT_LOGGER}
        ours = {"bootstrap.servers": self.servers, "allow.auto.create.topics": False, **fixed}
        try:
            return kind({**_DEFAULTS, **quiet, **defaults, **theirs, **ours})
        except KafkaException as error:
            raise InputError(f"Kafka settings: {error.args[0].str()}") from None
        except (TypeError, ValueError) as error:
            raise InputError(f"Kafka settings: {error}") from None

    def _note(self, error: KafkaError) -> None:
        # A name may have several addresses, and the silence of one says less than a refusal.
        is_known = is_refusal(self._complaint) and not self._has_answered
        if error.code() != KafkaError._ALL_BROKERS_DOWN and not is_known:
            self._complaint = error.str().partition(" (after ")[0]

    def fault(self, error: KafkaError, doing: str) -> PegboardError:
        """What to raise. A service starts again after an `UnavailableError`, and else stops."""
        message = f"Kafka at {self.servers}: cannot {doing}: {error.str()}"
        if error.code() in PERMANENT:
            return PegboardError(message)
        if error.code() in (KafkaError._TIMED_OUT, KafkaError._TRANSPORT):
            self.admin.poll(0)
            message = f"cannot reach Kafka at {self.servers}: {self._complaint or self._silence()}"
        if is_refusing := is_refusal(complaint := self._complaint):
            message = explain_refusal(complaint, self._settings)
            # Settings that have worked may work again, as when a certificate is being renewed.
            if not self._has_answered:
                return PegboardError(message)
        with self._lock:
            if self.reachable or (is_refusing and not self._is_refusing):
                log.warning(f"{message}; retrying")
            self.reachable = False
            self._is_refusing |= is_refusing
        return UnavailableError(message)

    def _silence(self) -> str:
        """A broker that wants TLS or a login closes the connection, and librdkafka says nothing."""
        protocol = self._settings.get("security.protocol", "plaintext")
        if self._has_answered or protocol.lower() == "sasl_ssl":
            return "no answer"
        return f"no answer; if it is up, check security.protocol, which is {protocol}"

    def answer(self, future: "Future[Result]", doing: str, *harmless: int) -> Result | None:
        """None if the request failed in one of the `harmless` ways."""
        try:
            result = future.result()
        except KafkaException as error:
            if error.args[0].code() not in harmless:
                raise self.fault(error.args[0], doing) from None
            result = None
        self._answered()
        return result

    def _answered(self) -> None:
        """That some node answers says nothing of a partition whose leader did not."""
        if not self._lacks_leader:
            self.note_progress()

    def note_progress(self) -> None:
        with self._lock:
            if not self.reachable:
                log.info(f"Kafka at {self.servers} answers again")
                self.admin.poll(0)
            self.reachable, self._lacks_leader, self._complaint = True, False, ""
            self._has_answered, self._is_refusing = True, False

    def _ask(self, question: Callable[[], Result], doing: str) -> Result:
        """Put a question that changes nothing, until it is answered.

        The client sends it to the node that its metadata names, and does not renew that metadata
        when the node fails to answer. While other nodes answer, it is worth waiting for the cluster
        to replace that one. A partition that is new also gives errors for a moment.
        """
        started = renewed = time.monotonic()
        while True:
            try:
                return question()
            except KafkaException as raised:
                error = raised.args[0]
            limit = PATIENCE if error.code() in _UNKNOWN else FAILOVER
            if error.code() in PERMANENT or time.monotonic() - started >= limit:
                break
            if time.monotonic() - renewed >= 1:
                if not self._renew_metadata() and time.monotonic() - started >= PATIENCE:
                    break
                renewed = time.monotonic()
            time.sleep(0.02)
        raise self.fault(error, doing)

    def _renew_metadata(self) -> bool:
        """False if no node answers."""
        try:
            self.admin.list_topics(timeout=_RENEWAL)
        except KafkaException:
            return False
        return True

    def metadata(self) -> ClusterMetadata:
        found = self._ask(lambda: self.admin.list_topics(timeout=_ATTEMPT), "list topics")
        self._answered()
        return found

    def topics(self) -> list[str]:
        return list(self.metadata().topics)

    def partition_counts(self, names: Iterable[str]) -> dict[str, int]:
        """Of those topics that exist, by the word of one broker, which may be behind the others."""
        if not (wanted := TopicCollection(list(names))).topic_names:
            return {}

        def describe() -> dict[str, int]:
            counts = {}
            for name, future in self.admin.describe_topics(
                wanted, request_timeout=_ATTEMPT
            ).items():
                try:
                    counts[name] = len(future.result().partitions)
                except KafkaException as error:
                    if error.args[0].code() in PERMANENT:
                        raise self.fault(error.args[0], f"describe {name}") from None
                    if error.args[0].code() != KafkaError.UNKNOWN_TOPIC_OR_PART:
                        raise
            return counts

        counts = self._ask(describe, f"describe {wanted.topic_names[0]}")
        self._answered()
        return counts

    def topic_settings(self, names: Sequence[str]) -> dict[str, dict[str, str]]:
        if not names:
            return {}

        def describe() -> dict[str, dict[str, str]]:
            wanted = [ConfigResource(ConfigResource.Type.TOPIC, name) for name in names]
            asked = self.admin.describe_configs(wanted, request_timeout=_ATTEMPT)
            return {
                topic.name: {setting: entry.value for setting, entry in future.result().items()}
                for topic, future in asked.items()
            }

        found = self._ask(describe, f"read the settings of {names[0]}")
        self._answered()
        return found

    def ends(self, partitions: Iterable[Partition], settled: bool = True) -> dict[Partition, int]:
        """After any open transaction if `settled`, and else before it."""
        level = IsolationLevel.READ_UNCOMMITTED if settled else IsolationLevel.READ_COMMITTED
        return self._offsets(list(partitions), OffsetSpec.latest(), level)  # type: ignore[no-untyped-call]

    def starts(self, partitions: Iterable[Partition]) -> dict[Partition, int]:
        earliest = OffsetSpec.earliest()  # type: ignore[no-untyped-call]
        return self._offsets(list(partitions), earliest, IsolationLevel.READ_UNCOMMITTED)

    def _offsets(
        self, partitions: list[Partition], which: OffsetSpec, level: IsolationLevel
    ) -> dict[Partition, int]:
        if not partitions:
            return {}
        request = {TopicPartition(*partition): which for partition in partitions}

        def offsets() -> dict[Partition, int]:
            asked = self.admin.list_offsets(
                request, isolation_level=level, request_timeout=_ATTEMPT
            )
            found = {(p.topic, p.partition): one.result().offset for p, one in asked.items()}
            # When the request itself fails, librdkafka gives no error but a negative offset.
            # Taken for the end of a topic, that would have its records published again.
            if min(found.values()) < 0:
                raise KafkaException(KafkaError(KafkaError._TRANSPORT))
            return found

        try:
            found = self._ask(offsets, f"find the end of {partitions[0][0]}")
        except UnavailableError:
            self._lacks_leader = True
            raise
        self.note_progress()
        return found


@cache
def cluster_at(servers: str) -> Cluster:
    return Cluster(servers)
