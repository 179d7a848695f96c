"""Appends to a day's topics on Kafka."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence

from confluent_kafka import KafkaError, KafkaException

from pegboard_core.model.record import Message
from pegboard_core.store.kafka.cluster import PATIENCE
from pegboard_core.store.kafka.framing import produce_all
from pegboard_core.store.kafka.layout import Layout
from pegboard_core.store.live import Batch, FencedError, Writer

# Also how long a writer that dies in a transaction, and has no successor, holds up readers.
_TRANSACTION_SECONDS = 15
# Long enough for a broker to restart: a sender that gives up cannot tell what has arrived.
_DELIVERY_SECONDS = 30
_FENCED = (KafkaError._FENCED, KafkaError.PRODUCER_FENCED, KafkaError.INVALID_PRODUCER_EPOCH)


class _KafkaWriter(Writer):
    def __init__(
        self, layout: Layout, defaults: Mapping[str, object], fixed: Mapping[str, object]
    ) -> None:
        self._layout = layout
        self._producer = layout.cluster.producer(defaults, fixed)
        self._known: set[str] = set()

    @abstractmethod
    def _commit(self, batch: Batch) -> None: ...

    def commit(self, batch: Batch) -> None:
        if batch := {topic: records for topic, records in batch.items() if records}:
            try:
                self._commit(batch)
            except KafkaException as error:
                raise self._fault(error.args[0], ", ".join(batch)) from None

    def _fault(self, error: KafkaError, what: str) -> Exception:
        if error.code() in _FENCED:
            return FencedError(f"{self._layout.address}: a later writer has fenced this one")
        return self._layout.cluster.fault(error, f"write {what} of {self._layout.name}")

    def _produce(self, topic: str, records: Sequence[Message]) -> None:
        name = self._layout.full(topic)
        if topic not in self._known:
            # Left to itself, the client may take a second to look a new topic up.
            self._producer.list_topics(name, PATIENCE)
            self._known.add(topic)
        produce_all(self._producer, name, topic, records)

    def close(self) -> None:
        if hasattr(self, "_producer"):
            self._producer.purge()
            del self._producer


class PlainWriter(_KafkaWriter):
    """Each topic is durable before the next is begun. The client's retries repeat nothing."""

    def __init__(self, layout: Layout) -> None:
        failures: list[KafkaError] = []
        fixed = {
            "delivery.report.only.error": True,
            "on_delivery": lambda error, _: failures.append(error),
        }
        super().__init__(layout, {"delivery.timeout.ms": _DELIVERY_SECONDS * 1000}, fixed)
        self._failures = failures

    def _commit(self, batch: Batch) -> None:
        for topic, records in batch.items():
            self._produce(topic, records)
            self._producer.flush()
            if self._failures:
                raise KafkaException(self._failures[0])


class TransactionalWriter(_KafkaWriter):
    """To make one fences every earlier writer of its name, and settles what that left open."""

    def __init__(self, layout: Layout, name: str) -> None:
        defaults = {"transaction.timeout.ms": _TRANSACTION_SECONDS * 1000}
        super().__init__(layout, defaults, {"transactional.id": layout.full(name)})
        try:
            self._producer.init_transactions(_TRANSACTION_SECONDS)
        except KafkaException as error:
            raise self._fault(error.args[0], f"as {name}") from None

    def _commit(self, batch: Batch) -> None:
        self._producer.begin_transaction()
        for topic, records in batch.items():
            self._produce(topic, records)
        self._producer.commit_transaction(_TRANSACTION_SECONDS)
