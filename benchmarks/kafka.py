"""The services on a real broker, which shares the machine with them and with the sender.

python -m benchmarks.kafka [hops] [shards] [recovery]
"""

import itertools
import json
import os
import pickle
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from signal import SIGCONT, SIGSTOP

from confluent_kafka import TopicPartition
from tools.broker import Broker

from benchmarks.bare_hop import Plan
from benchmarks.commands import COMMAND
from benchmarks.ratios import compare
from benchmarks.workloads import CENTER, NOW, SETTINGS, SYMBOL
from pegboard.simulate.days import SAMPLE_DATE, made_up_day
from pegboard_core.model.messages import End, Event, NewOrder, OrderMessage, Side
from pegboard_core.model.record import Message, Record
from pegboard_core.model.settings import DaySettings
from pegboard_core.model.stage import Arrival
from pegboard_core.store import open_day
from pegboard_core.store.kafka.cluster import cluster_at
from pegboard_core.store.kafka.framing import frame_all
from pegboard_core.wire.formats import CURRENT
from pegboard_marketdata.stage import MarketData
from pegboard_matcher.stage import Matcher
from pegboard_sequencer.stage import Sequencer

FLOOD = 25_000  # fills in a round of the rate
PACE, PACED_SECONDS = 500, 6  # fills a second in a round of the latency, and its length
LOG = 300_000  # inputs of the day that the matchers work through
DEADLINE = 600

_names = (f"bench-{os.getpid()}-{number}" for number in itertools.count())


class Service:
    """A process that ends with the block."""

    def __init__(self, *words: object) -> None:
        self.started = time.time()
        self.process = subprocess.Popen(list(map(str, words)), stderr=subprocess.PIPE, text=True)

    def logs(self, message: str) -> float:
        """Wait for it. Gives the wall clock."""
        lines = []
        for line in self.process.stderr:
            if line.startswith("{") and json.loads(line)["message"] == message:
                return time.time()
            lines.append(line)
        raise SystemExit(f"a service ended before it logged {message!r}:\n{''.join(lines)}")

    def __enter__(self) -> "Service":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()


def framed(topic: str, record: Message) -> bytes:
    return frame_all(CURRENT, topic, [record])[0]


def crossing(number: int) -> list[Event]:
    """A displayed buy that rests, and the sell that takes it."""
    sides = (Side.BUY, Side.SELL)
    return [NewOrder(SYMBOL, f"{side}{number}", side, 100, CENTER, "M") for side in sides]


class Pipeline:
    """Sends orders to a day's topic and awaits its fills, whatever lies between the two."""

    def __init__(self, servers: str, name: str) -> None:
        self.day, self._orders = open_day(f"kafka://{servers}/{name}"), f"{name}.orders"
        cluster = cluster_at(servers)
        self._producer = cluster.producer({"linger.ms": 1, "queue.buffering.max.messages": 0}, {})
        self._producer.list_topics(self._orders)
        self._fills = cluster.consumer({}, {"group.id": name})
        self._fills.assign([TopicPartition(f"{name}.fills", 0, 0)])
        self._numbers = itertools.count()

    def _trade(self, count: int, gap: float) -> tuple[list[float], list[float]]:
        """When each pair of orders was due to be sent, and when its fill came."""
        pairs = [
            [framed("orders", OrderMessage(NOW, order)) for order in crossing(next(self._numbers))]
            for _ in range(count)
        ]
        start = time.perf_counter()
        due, arrived = [start + gap * number for number in range(count)], []

        def send() -> None:
            for moment, pair in zip(due, pairs, strict=True):
                if gap:
                    time.sleep(max(0, moment - time.perf_counter()))
                for value in pair:
                    self._producer.produce(self._orders, value, SYMBOL, 0)
            self._producer.flush()

        sender = threading.Thread(target=send)
        sender.start()
        while len(arrived) < count:
            first = self._fills.poll(DEADLINE)
            assert first is not None and first.error() is None
            arrived += [time.perf_counter()] * (1 + len(self._fills.consume(10_000, 0)))
        sender.join()
        assert len(arrived) == count
        return due, arrived

    def flood(self) -> float:
        due, arrived = self._trade(FLOOD, 0)
        return arrived[-1] - due[0]

    def p99(self) -> float:
        due, arrived = self._trade(PACE * PACED_SECONDS, 1 / PACE)
        waits = [came - sent for sent, came in zip(due, arrived, strict=True)]
        return statistics.quantiles(waits, n=100)[-1]

    def written(self) -> dict[str, int]:
        topics = ("sequenced", "reports", "fills", "trades", "quotes", "depth")
        return {topic: sum(1 for _ in self.day.stored(topic)) for topic in topics}


def bare_plans(name: str) -> dict[str, Plan]:
    """By source topic, what each real stage writes for each record that a pair of orders causes."""
    settings = DaySettings(speed_bump="0us").for_log(SAMPLE_DATE)
    stages = [Sequencer(settings), Matcher(), MarketData()]
    plans: dict[str, Plan] = {}
    for number in range(2):  # the first pair also opens the day
        inputs: list[Message] = [
            Arrival(order, NOW, NOW, "orders", 0) for order in crossing(number)
        ]
        for source, stage in zip(("orders", "sequenced", "reports"), stages, strict=True):
            steps = [stage.handle(message) for message in inputs]
            plans[source] = [
                [(f"{name}.{one.topic()}", framed(one.topic(), one)) for one in step]
                for step in steps
            ]
            inputs = [record for step in steps for record in step]
    return plans


def hops(servers: str) -> None:
    names = next(_names), next(_names)
    with ExitStack() as running:
        folder = Path(running.enter_context(tempfile.TemporaryDirectory()))
        address = f"kafka://{servers}/{names[0]}"
        for words in (["sequencer", "--clock", "10:00"], ["matcher"], ["marketdata"]):
            running.enter_context(Service(COMMAND, *words, address)).logs("leading")
        open_day(f"kafka://{servers}/{names[1]}").prepare(1)
        for source, plan in bare_plans(names[1]).items():
            (folder / source).write_bytes(pickle.dumps(plan))
            words = ["-m", "benchmarks.bare_hop", servers, f"{names[1]}.{source}", folder / source]
            running.enter_context(Service(sys.executable, *words))
        ours, bare = (Pipeline(servers, name) for name in names)
        for warming in (ours.flood, bare.flood, ours.p99, bare.p99):
            warming()
        title = "Kafka, order to fill"
        compare(
            f"{title}, {2 * FLOOD:,} orders at once: three bare hops' time, over Pegboard's",
            bare.flood, ours.flood, at_least=0.75,
        )  # fmt: skip
        compare(
            f"{title}, p99 at {2 * PACE:,} orders a second: Pegboard's, over three bare hops'",
            ours.p99, bare.p99, at_most=1.5,
        )  # fmt: skip
    theirs = bare.written()
    for topic, count in ours.written().items():  # Pegboard adds clocks and seals
        assert theirs[topic] <= count <= 1.01 * theirs[topic], (topic, count, theirs[topic])


def made_up_log(shards: int, ends: bool) -> list[Record]:
    settings = DaySettings(shards=shards).for_log(SAMPLE_DATE)
    sequencer = Sequencer(settings)
    flow = [*made_up_day(SETTINGS, LOG, 1, 100), *[(0, End("end_of_input"))] * ends]
    made = (sequencer.handle(Arrival(event, at, at, "", 0)) for at, event in flow)
    return [record for records in made for record in records if record.topic() == "sequenced"]


def shards(servers: str) -> None:
    """Matchers alone, since with the other two services even one shard fills two cores."""
    logs = {count: made_up_log(count, ends=True) for count in (1, 2)}
    executions = set()

    def trial(place: str, count: int) -> float:
        day, log = open_day(f"{place}/{next(_names)}"), logs[count]
        day.prepare(count)
        with day.writer("sequencer.0") as writer, ExitStack() as running:
            writer.commit({"sequenced": log[:count]})
            matchers = [
                running.enter_context(Service(COMMAND, "matcher", day.address, "--shard", shard))
                for shard in range(count)
            ]
            for matcher in matchers:
                matcher.logs("leading")
            # They get the rest of the log all at once, and the clock starts then.
            if place.startswith("kafka://"):
                writer.commit({"sequenced": log[count:]})
            else:
                with paused(matchers):
                    for first in range(count, len(log), 5000):
                        writer.commit({"sequenced": log[first : first + 5000]})
            start = time.time()
            seconds = max(matcher.logs("all is published") for matcher in matchers) - start
        bodies = (report.body for report in day.stored("reports"))
        executions.add(sum(getattr(body, "execution", None) is not None for body in bodies))
        assert len(executions) == 1, executions
        return seconds

    with tempfile.TemporaryDirectory() as folder:
        for where, place in {"in a folder": folder, "on Kafka": f"kafka://{servers}"}.items():
            compare(
                f"Matching {LOG:,} inputs {where}: one shard's time, over two in two processes",
                partial(trial, place, 1), partial(trial, place, 2), at_least=1.5, rounds=3,
            )  # fmt: skip


@contextmanager
def paused(services: list[Service]) -> Iterator[None]:
    for service in services:
        service.process.send_signal(SIGSTOP)
    yield
    for service in services:
        service.process.send_signal(SIGCONT)


def recovery(servers: str) -> None:
    """Each time ends when the new matcher has caught up, and leads."""
    seconds: dict[str, list[float]] = {}

    def note(what: str, start: float, successor: Service) -> None:
        seconds.setdefault(what, []).append(successor.logs("leading") - start)

    day = open_day(f"kafka://{servers}/{next(_names)}")
    day.prepare(1)
    with day.writer() as writer:
        writer.commit({"sequenced": made_up_log(1, ends=False)})
    matcher = (COMMAND, "matcher", day.address)
    with Service(*matcher) as first:
        first.logs("leading")
        first.process.terminate()  # which leaves a snapshot
        first.process.wait()
    restarts = {"from a snapshot": (), "with no snapshot": ("--snapshot-every", 0)}
    for _ in range(3):
        for how, flags in restarts.items():
            with Service(*matcher, *flags) as restarted:
                note(f"restart after SIGKILL, {how}", restarted.started, restarted)
        for signal, end in (("SIGTERM", "terminate"), ("SIGKILL", "kill")):
            with Service(*matcher) as leader:
                leader.logs("leading")
                with Service(*matcher, "--standby") as standby:
                    standby.logs("standing by")
                    time.sleep(4)  # until it has joined the group
                    getattr(leader.process, end)()
                    note(f"a standby's takeover after {signal}", time.time(), standby)
                    standby.process.terminate()
                    standby.process.wait()
    print(f"The matcher's recovery, {LOG:,} inputs into a day")
    for what, times in seconds.items():
        spread = f"{min(times):.2f} to {max(times):.2f}"
        print(f"    {what}: {statistics.median(times):.2f} s ({spread})", flush=True)


def main(*chosen: str) -> None:
    with ExitStack() as running:
        servers = os.environ.get("PEGBOARD_KAFKA") or running.enter_context(Broker()).address
        for part in (hops, shards, recovery):
            if not chosen or part.__name__ in chosen:
                part(servers)


if __name__ == "__main__":
    main(*sys.argv[1:])
