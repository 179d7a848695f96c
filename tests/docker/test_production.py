"""The tests share one stack, since it is slow to start, and the last of them closes its day."""

import json
import shutil
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection, HTTPException
from urllib.parse import urlencode

import pytest
from broker import free_ports
from confluent_kafka.admin import ConfigResource
from prometheus_client.parser import text_string_to_metric_families

from pegboard_core.store import open_day
from support.chaos import trade, watch_fills
from support.commands import pegboard
from support.compose import DEPLOY, PRODUCTION, Stack
from support.consoles import Console
from support.live_days import assert_exactly_once, records
from support.members import Member
from support.outsiders import Outsider
from support.processes import eventually

pytestmark = pytest.mark.docker
DAYS = "kafka://127.0.0.1:29092,127.0.0.1:29093,127.0.0.1:29094/iex-{date}"
STAGES = ("sequencer", "matcher", "marketdata", "gateway")
SERVICES = [f"{stage}{role}" for stage in STAGES for role in ("", "-standby")]
PASSWORD, FIX_PORTS = uuid.uuid4().hex, [9878, 9879]


@pytest.fixture(scope="module")
def stack(image):
    env = {"PEGBOARD_FIX_PASSWORD": PASSWORD, "PEGBOARD_SEQUENCER_FLAGS": "--clock 10:00:00"}
    with Stack(PRODUCTION, PEGBOARD_IMAGE=image, **env) as stack:
        yield stack


def get(port, path):
    """The body of a 200, or else nothing."""
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    try:
        connection.request("GET", path)
        answer = connection.getresponse()
        return answer.read().decode() if answer.status == 200 else ""
    except (OSError, HTTPException):
        return ""
    finally:
        connection.close()


def ask(stack, service, path):
    return get(int(stack.services[service]["ports"][0].split(":")[1]), path)


def leader(stack, stage):
    def leads(service):
        families = text_string_to_metric_families(ask(stack, service, "/metrics"))
        return any(
            one.name == "pegboard_leader" and one.samples[0].value
            for one in families
            if one.samples
        )

    return eventually(lambda: [*filter(leads, (stage, f"{stage}-standby"))])[0]


def await_ready(stack):
    eventually(lambda: all(ask(stack, service, "/readyz") for service in SERVICES))


def in_sync(outsider):
    """How many copies of each partition are in sync."""
    topics = outsider.admin.list_topics(timeout=30).topics.values()
    return {len(partition.isrs) for topic in topics for partition in topic.partitions.values()}


def stored(stack, address):
    """The fills of a day that the consumer has in its volume."""
    script = (
        "import json, sqlite3, sys; state = sqlite3.connect('/var/lib/pegboard/fills.sqlite');"
        "rows = state.execute('SELECT time, trade_id, qty FROM fills WHERE day = ?', sys.argv[1:]);"
        "print(json.dumps(sorted(rows)))"
    )
    day = address.rpartition("/")[2]
    rows = stack.compose("exec", "-T", "consumer", "python", "-c", script, day)
    return [*map(tuple, json.loads(rows))]


def published(address):
    return [(fill.time, fill.trade_id, fill.qty) for fill in records(address, "fills")]


def keys(fills):
    return [(fill["time"], fill["trade_id"], fill["qty"]) for fill in fills]


def test_every_topic_has_three_copies_and_needs_two(stack):
    outsider = Outsider(open_day(DAYS).address)
    eventually(lambda: in_sync(outsider) == {3})
    names = outsider.admin.list_topics(timeout=30).topics
    assert {"__transaction_state", outsider.topic("fills")} <= set(names)
    answers = outsider.admin.describe_configs([ConfigResource("topic", name) for name in names])
    assert {answer.result()["min.insync.replicas"].value for answer in answers.values()} == {"2"}


@pytest.mark.skipif(not shutil.which("prometheus"), reason="prometheus is not on the PATH")
def test_prometheus_is_quiet_until_a_service_is_lost(stack, fleet, tmp_path):
    [port] = free_ports(1)
    fleet.run(
        "prometheus",
        f"--config.file={DEPLOY / 'prometheus' / 'prometheus.yaml'}",
        f"--storage.tsdb.path={tmp_path / 'series'}",
        f"--web.listen-address=127.0.0.1:{port}",
    )

    def labels(query, *names):
        answer = get(port, f"/api/v1/query?{urlencode({'query': query})}")
        series = json.loads(answer)["data"]["result"] if answer else []
        return {tuple(one["metric"].get(name) for name in names) for one in series}

    def alerts():
        """Pending ones too, but for the two that a busy machine can cause."""
        query = 'ALERTS{alertname!~"PegboardSlow|PegboardRebuildStorm"}'
        return labels(query, "alertname", "stage", "instance")

    scraped = "count_over_time(pegboard_leader[1m]) >= 4"
    eventually(lambda: labels(scraped, "instance") == {(service,) for service in SERVICES})
    eventually(lambda: not alerts())

    stack.kill("marketdata-standby")
    down = ("PegboardTargetDown", None, "marketdata-standby")
    eventually(lambda: alerts() == {down, ("PegboardNoStandby", "marketdata", None)})
    stack.kill("marketdata")
    firing = 'ALERTS{alertstate="firing", severity="critical"}'
    eventually(lambda: labels(firing, "alertname", "stage") == {("PegboardNoLeader", "marketdata")})

    stack.start("marketdata", "marketdata-standby")
    eventually(lambda: not alerts())


def test_no_fill_is_lost_or_repeated_when_containers_die(stack, tmp_path):
    await_ready(stack)
    day = open_day(DAYS)
    address, outsider = day.address, Outsider(day.address)
    member = Member(address, tmp_path, PASSWORD, FIX_PORTS)
    seen, stop_flow, stop_watching = [], threading.Event(), threading.Event()

    visitor = Console("http://127.0.0.1:29080")
    assert visitor.get("day")["operator"] is False

    def market_goes_on(after):
        member.trade()
        eventually(lambda: [f["qty"] for f in seen if f["symbol"] == "ZIEXT"] == member.bought)
        print(f"{after}: {len(seen):,} fills")

    with ThreadPoolExecutor() as pool:
        try:
            watching = pool.submit(watch_fills, address, seen, stop_watching, 1)
            streamed = pool.submit(visitor.follow_to_the_end, "trades")
            flow = pool.submit(trade, address, stop_flow, 50, 1)
            market_goes_on("\nat the start")

            for stage in STAGES:
                victim = leader(stack, stage)
                stack.kill(victim)
                market_goes_on(f"without {victim}")
                stack.start(victim)
                await_ready(stack)

            for victim in ("consumer", leader(stack, "matcher")):
                restarts = stack.inspect(victim)["RestartCount"]
                stack.crash(victim)
                eventually(lambda v=victim, n=restarts: stack.inspect(v)["RestartCount"] > n)
                market_goes_on(f"after a crash of {victim}")
            await_ready(stack)

            log = outsider.topic("sequenced")
            node = outsider.admin.list_topics(log, 30).topics[log].partitions[0].leader
            stack.kill(f"kafka-{node}")
            eventually(lambda: in_sync(Outsider(address)) == {2})
            await_ready(stack)
            market_goes_on(f"without kafka-{node}")
            stack.start(f"kafka-{node}")
            stack.await_healthy(f"kafka-{node}")
            eventually(lambda: in_sync(outsider) == {3})
            await_ready(stack)
            market_goes_on(f"with kafka-{node} back")

            stop_flow.set()
            assert flow.result() > 1000
            pegboard("close", DAYS)
            eventually(day.ended)
            fills = published(address)
            eventually(lambda: len(seen) >= len(fills))
        finally:
            stop_flow.set()
            stop_watching.set()
    watching.result()
    assert keys(seen) == fills
    assert_exactly_once(address)
    assert [(row["trade_id"], row["qty"]) for row in streamed.result()] == [f[1:] for f in fills]

    # Every container goes on to the next day.
    tomorrow = eventually(lambda: {open_day(DAYS).address} - {address}).pop()
    Member(tomorrow, tmp_path, PASSWORD, FIX_PORTS).trade()
    [first] = eventually(lambda: published(tomorrow))
    eventually(lambda: str(first[0]) in stack.output("consumer"))
    assert (stored(stack, address), stored(stack, tomorrow)) == (sorted(fills), [first])
    # It stores a fill before it prints it, so its one crash may have cost one line.
    printed = keys(map(json.loads, stack.output("consumer").splitlines()))
    assert printed == [*filter(set(printed).__contains__, fills), first]
    assert len(printed) >= len(fills)
    stack.await_healthy(*SERVICES)
