"""Appends to a day's topics on Kafka."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache

from confluent_kafka import KafkaError, KafkaException

from pegboard_core.model.record import Message
from pegboard_core.model.versions import NotInFormatError
from pegboard_core.store.kafka.cluster import SOCKET_TIMEOUT_MS
from pegboard_core.store.kafka.framing import Framing, frame_all, produce_all
from pegboard_core.store.kafka.layout import Layout
from pegboard_core.store.live import Batch, FencedError, Writer
from pegboard_core.wire.formats import Format

# A commit outlasts the loss of a node. It is also how long a writer that dies in a transaction,
# and has no successor, holds up readers.
_TRANSACTION_SECONDS = 25
# A writer finds that its coordinator is frozen only when it uses or renews that connection. If the
# services found out one by one, each when its input came again, their timeouts would add up.
_IDLE_MS = 6000
# Long enough for a broker to restart: a sender that gives up cannot tell what has arrived.
_DELIVERY_SECONDS = 30
_FENCED = (KafkaError._FENCED, KafkaError.PRODUCER_FENCED, KafkaError.INVALID_PRODUCER_EPOCH)


class _KafkaWriter(Writer):
    def __init__(
        self,
        layout: Layout,
        day_format: Callable[[], Format],
        framing: Framing,
        defaults: Mapping[str, object],
        fixed: Mapping[str, object],
    ) -> None:
        self._layout, self._framing = layout, framing
        self._producer = layout.cluster.producer(defaults, fixed)
        self._known: set[str] = set()
        # Asked at the first commit, when an earlier writer's open transaction has been settled.
        self._day_format = cache(day_format)

    @abstractmethod
    def _commit(self, batch: Batch, values: dict[str, list[bytes]]) -> None: ...

    def commit(self, batch: Batch) -> None:
        if batch := {topic: records for topic, records in batch.items() if records}:
            values = {topic: self._framed(topic, records) for topic, records in batch.items()}
            try:
                self._commit(batch, values)
            except KafkaException as error:
                raise self._fault(error.args[0], ", ".join(batch)) from None
            self._layout.cluster.note_progress()

    def _framed(self, topic: str, records: Sequence[Message]) -> list[bytes]:
        try:
            return frame_all(self._day_format(), topic, records, self._framing.id_to_write(topic))
        except NotInFormatError as error:
            raise NotInFormatError(f"{self._layout.place(topic)}: {error}") from None

    def _fault(self, error: KafkaError, what: str) -> Exception:
        if error.code() in _FENCED:
            return FencedError(f"{self._layout.address}: a later writer has fenced this one")
        return self._layout.cluster.fault(error, f"write {what} of {self._layout.name}")

    def _produce(self, topic: str, records: Sequence[Message], values: list[bytes]) -> None:
        name = self._layout.full(topic)
        if topic not in self._known:
            # Left to itself, the client may take a second to look a new topic up.
            with suppress(KafkaException):  # it may have asked a node that is lost
                self._producer.list_topics(name, 1)
            self._known.add(topic)
        headers = self._framing.headers(self._day_format(), records) if topic == "meta" else None
        produce_all(self._producer, name, records, values, headers)

    def close(self) -> None:
        if hasattr(self, "_producer"):
            self._producer.purge()
            del self._producer


class PlainWriter(_KafkaWriter):
    """Each topic is durable before the next is begun. The client's retries repeat nothing."""

    def __init__(self, layout: Layout, day_format: Callable[[], Format], framing: Framing) -> None:
        failures: list[KafkaError] = []
        fixed = {
            "delivery.report.only.error": True,
            "on_delivery": lambda error, _: failures.append(error),
        }
        super().__init__(
            layout, day_format, framing, {"delivery.timeout.ms": _DELIVERY_SECONDS * 1000}, fixed
        )
        self._failures = failures

    def _commit(self, batch: Batch, values: dict[str, list[bytes]]) -> None:
        for topic, records in batch.items():
            self._produce(topic, records, values[topic])
            self._producer.flush()
            if self._failures:
                raise KafkaException(self._failures[0])


class TransactionalWriter(_KafkaWriter):
    """A new one fences every earlier writer of its name, and settles their open transactions."""

    def __init__(
        self, layout: Layout, day_format: Callable[[], Format], framing: Framing, name: str
    ) -> None:
        limit = layout.cluster.milliseconds("transaction.timeout.ms", _TRANSACTION_SECONDS * 1000)
        defaults = {
            "transaction.timeout.ms": limit,
            "socket.timeout.ms": min(limit, SOCKET_TIMEOUT_MS),
            "connections.max.idle.ms": _IDLE_MS,
        }
        super().__init__(
            layout, day_format, framing, defaults, {"transactional.id": layout.full(name)}
        )
        try:
            self._producer.init_transactions(_TRANSACTION_SECONDS)
        except KafkaException as error:
            raise self._fault(error.args[0], f"as {name}") from None

    def _commit(self, batch: Batch, values: dict[str, list[bytes]]) -> None:
        self._producer.begin_transaction()
        try:
            for topic, records in batch.items():
                self._produce(topic, records, values[topic])
        except KafkaException as error:
            if error.args[0].code() == KafkaError._FATAL:
                # `produce` does not say which fatal error, and it may be a fence. This raises it.
                self._producer.abort_transaction(_TRANSACTION_SECONDS)
            raise
        self._producer.commit_transaction(_TRANSACTION_SECONDS)
