"""Lets a Kafka consumer group choose a leader: the member that has the `leaders` partition.

The choice only decides which process opens a writer. Fencing keeps an old leader from publishing.
"""

import secrets
import time
from contextlib import suppress

from confluent_kafka import Consumer, KafkaError, KafkaException, TopicPartition

from pegboard_core.store.kafka.cluster import PERMANENT, log
from pegboard_core.store.kafka.layout import LEADERS, Layout
from pegboard_core.store.live import LeaderLease

_DEFAULTS = {
    # The least that a broker allows, unless it is told otherwise.
    "session.timeout.ms": 6000,
    "heartbeat.interval.ms": 250,
    "fetch.wait.max.ms": 500,
}
# The client's own thread sends the heartbeats. It stops when `held` is not asked for this long.
_HUNG_AFTER_MS = 30_000
_LOOK_EVERY = 0.02
# Seconds that the member which the group has chosen gets to say so, and that we wait to read it.
_CLAIM_WAIT, _READ_WAIT = 3.0, 1.0
# Seconds for the request to leave the group to go out.
_LEAVE_WAIT = 0.1


class KafkaLease(LeaderLease):
    def __init__(self, layout: Layout, name: str, standby: bool) -> None:
        self._layout, self._name = layout, name
        # A primary has a fixed identity in the group, so that when it is restarted it gets its
        # place back at once, and need not wait for its old session to time out.
        self._is_primary = not standby
        self._member: Consumer | None = None
        self._is_held = False
        # Whether the group's last choice was this process. The client gives up its partition
        # when the coordinator is away for a session, though no other member can have been chosen.
        self._is_chosen = False
        self._next_look = 0.0
        # A new leader commits this as the group's offset, which so names the latest leader.
        self._claim = 1 + secrets.randbits(62)
        # After a choice, when to see whether it has left the group with no leader.
        self._check_at: float | None = None

    def _join(self) -> Consumer:
        fixed = {
            "group.id": self._layout.full(self._name),
            "group.protocol": "classic",
            # A member that joins takes nothing from the leader.
            "partition.assignment.strategy": "cooperative-sticky",
            **({"group.instance.id": "primary"} if self._is_primary else {}),
        }
        cluster = self._layout.cluster
        hung = max(_HUNG_AFTER_MS, cluster.milliseconds("session.timeout.ms", 0))
        member = cluster.consumer({**_DEFAULTS, "max.poll.interval.ms": hung}, fixed)
        member.subscribe([self._layout.full(LEADERS)], on_assign=self._on_choice)
        return member

    def _on_choice(self, *_: object) -> None:
        self._is_chosen = False  # `held` looks at the assignment next
        self._check_at = time.monotonic() + _CLAIM_WAIT

    def held(self) -> bool:
        if time.monotonic() >= self._next_look:
            member = self._member = self._member or self._join()
            try:
                event = member.poll(0)
                error = None if event is None else event.error()
                self._is_held = bool(member.assignment())
                self._is_chosen |= self._is_held
            except KafkaException as raised:
                error = raised.args[0]
            if error is not None:
                self._on_error(error)
            elif self._is_held:
                self._check_at = None
            elif self._is_vacant(member):
                log.warning(f"the group has chosen no leader for {self._name}; asking it again")
                self._leave()
            self._next_look = time.monotonic() + _LOOK_EVERY
        return self._is_held

    def _is_vacant(self, member: Consumer) -> bool:
        """The member that assigns may have asked a broker which had not heard of a new topic.

        The partition then goes to no one, until a member leaves. To describe the group would show
        that, but librdkafka 2.16 can abort the process in that call (its issue 4605).
        """
        if self._check_at is None or time.monotonic() < self._check_at:
            return False
        self._check_at = time.monotonic() + _CLAIM_WAIT
        try:
            [latest] = member.committed([TopicPartition(self._layout.full(LEADERS), 0)], _READ_WAIT)
        except KafkaException:
            return False
        if latest.error is not None:
            return False
        self._check_at = None
        return latest.offset < 0 or latest.offset == self._claim

    def taken(self) -> bool:
        return not self.held() and not self._is_chosen

    def _on_error(self, error: KafkaError) -> None:
        if error.fatal() or error.code() in (KafkaError._FATAL, KafkaError.FENCED_INSTANCE_ID):
            # A client whose session has run out forgets its id. If it is not polled then, as in a
            # long commit, it sends heartbeats with none, and the group takes it for an old primary.
            if self._member is not None and not self._member.memberid():
                self._leave()
                return
            log.warning(f"the group has a newer primary for {self._name}, so this one stands by")
            self._is_primary = False
            self.close()
            return
        if error.code() in PERMANENT:  # the client gets over any other by itself
            raise self._layout.cluster.fault(error, f"join {self._layout.full(self._name)}")

    def confirmed(self) -> bool:
        """The group takes an offset only from a member of its present generation."""
        if self._member is None:
            return False
        offset = TopicPartition(self._layout.full(LEADERS), 0, self._claim)
        try:
            [answer] = self._member.commit(offsets=[offset], asynchronous=False)
        except KafkaException as error:
            if error.args[0].code() == KafkaError.TOPIC_AUTHORIZATION_FAILED:
                self._on_error(error.args[0])
            return False
        return answer.error is None

    def resign(self) -> bool:
        if was_held := self._is_chosen:
            self.close()
        return was_held

    def close(self) -> None:
        self._leave()
        self._is_chosen = False

    def _leave(self) -> None:
        member, self._member, self._is_held = self._member, None, False
        self._check_at = None
        if member is not None:
            with suppress(KafkaException):
                if self._is_primary:  # a static member stays in the group after `close` alone
                    member.unsubscribe()
                    member.poll(_LEAVE_WAIT)
            with suppress(KafkaException):
                member.close()
