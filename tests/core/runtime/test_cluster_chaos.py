"""Faults of the services, of three Kafka nodes and of the links between them, under flow.

`PEGBOARD_CHAOS_FAULTS` sets how many the long run has, and `PEGBOARD_CHAOS_SEED` which.
"""

import os
import random
import subprocess
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain, cycle, islice
from threading import Event

import pytest

from support.chaos import SEED, STAGES, under_flow
from support.commands import COMMAND, pegboard
from support.faults import exchange_at_risk
from support.processes import eventually
from support.roles import ALERT, ROLES

FAULTS = int(os.environ.get("PEGBOARD_CHAOS_FAULTS", 200))
# A light flow, in bursts, leaves the processors to the nodes and services that are starting.
FLOW = {"per_second": 20, "burst": 5}
OF_KAFKA = [
    *(f"{harm} {role}" for harm in ("kill", "freeze") for role in ROLES),
    "kill quorum",
    "freeze quorum",
    "rolling restart",
]
OF_A_SERVICE = [
    "kill leader",
    "freeze leader",
    "stop leader",
    "kill standby",
    "cut off leader",
    "cut off leader from one node",
]
# One fault in this many is Kafka's, since those take far longer. So each comes 3 times in 200.
KAFKAS_ONE_IN = 6
# Seconds that a fault lasts: some end before Kafka or the group acts on them, and some after.
NODE_DOWN, SERVICE_DOWN = (2, 14), (0.5, 9)
# The most seconds before a fault. Kafka's may come late, so that some others meet a full flow.
LATEST_NODE_FAULT, LATEST_SERVICE_FAULT = 8, 3
AUDIT_PAUSE = 60


@pytest.mark.cluster
def test_one_fault_of_each_kind(fleet, monkeypatch):
    """Fills must come while the fault lasts. `test_node_loss` has the loss of one node."""
    with (
        exchange_at_risk(fleet) as faults,
        under_flow(faults.exchange, monkeypatch, **FLOW, **ALERT) as flow,
    ):
        exchange = faults.exchange

        def recovered(fault):
            flow.await_new_fill()
            eventually(exchange.is_ready)
            print(f"\n{time.strftime('%X')} came through: {fault}", end="", flush=True)

        for fault, stage in (
            (faults.kill_leader, "sequencer"),
            (faults.freeze_leader, "matcher"),
            (faults.stop_leader, "marketdata"),
            (faults.kill_standby, "matcher"),
            (faults.cut_off_leader, "marketdata"),
        ):
            with fault(stage):
                flow.await_new_fill()
            recovered(f"{fault.__name__} {stage}")

        leader = exchange.services["sequencer", exchange.leader("sequencer")]
        with faults.cut_off_leader("sequencer", faults.all_but_its_coordinator("sequencer")):
            eventually(lambda: not leader.is_ready())
            flow.await_new_fill()
            assert exchange.services["sequencer", exchange.leader("sequencer")] is not leader
        recovered("a leader that has its lease and makes no progress")

        faults.restart_nodes_in_turn()
        recovered("rolling restart")
        pegboard("audit", exchange.address)

        for fault in (faults.kill_nodes, faults.freeze_nodes):
            leader = exchange.services["sequencer", exchange.leader("sequencer")]
            with fault(*faults.nodes[:2]):
                eventually(lambda one=leader: not one.is_ready() and not one.metric("leader"))
            faults.roles.await_all_in_sync()
            recovered(f"{fault.__name__}, two of three")
        pegboard("audit", exchange.address)


def schedule(rng):
    """Rounds, in which Kafka has one fault while each service has one or two in turn."""

    def evenly(kinds, count):
        chosen = list(islice(cycle(rng.sample(kinds, len(kinds))), count))
        return rng.sample(chosen, count)

    of_kafka = evenly(OF_KAFKA, max(1, FAULTS // KAFKAS_ONE_IN))
    rounds = [{"Kafka": [kind], **{stage: [] for stage in STAGES}} for kind in of_kafka]
    lanes = [kinds[stage] for kinds in rounds for stage in STAGES]
    rng.shuffle(lanes)
    for lane, kind in zip(cycle(lanes), evenly(OF_A_SERVICE, FAULTS - len(of_kafka))):
        lane.append(kind)
    return rounds


def harm_kafka(faults, kind, rng):
    if kind == "rolling restart":
        faults.restart_nodes_in_turn()
        return
    harm, role = kind.split(" ", 1)
    time.sleep(rng.uniform(0, LATEST_NODE_FAULT))
    seconds = rng.uniform(*NODE_DOWN)
    if role == "quorum":
        nodes = rng.sample(faults.nodes, 2)
    else:
        nodes = [rng.choice(faults.roles.holders(role))]
    with getattr(faults, f"{harm}_nodes")(*nodes):
        time.sleep(seconds)


def harm_service(faults, kind, stage, rng):
    time.sleep(rng.uniform(0, LATEST_SERVICE_FAULT))
    if kind == "cut off leader from one node":
        fault = faults.cut_off_leader(stage, [rng.choice(faults.nodes)])
    else:
        fault = getattr(faults, kind.replace(" ", "_"))(stage)
    with fault:
        time.sleep(rng.uniform(*SERVICE_DOWN))


def play_round(faults, lanes, rng):
    def play(target, own_rng):
        for kind in lanes[target]:
            if target == "Kafka":
                harm_kafka(faults, kind, own_rng)
            else:
                harm_service(faults, kind, target, own_rng)

    faults.roles.spread()
    with ThreadPoolExecutor(len(lanes)) as threads:
        list(threads.map(play, lanes, [random.Random(rng.random()) for _ in lanes]))


@contextmanager
def auditing(address):
    """Audits the live day again and again. Gives a check that raises if one has failed."""
    outcomes, stop = Counter(), Event()

    def audit():
        while not stop.is_set():
            done = subprocess.run(
                [COMMAND, "audit", address], capture_output=True, text=True, timeout=600
            )
            # With no verdict, since it could not read the day.
            gave_up = done.returncode == 1 and not done.stdout and "Kafka at " in done.stderr
            assert done.returncode == 0 or gave_up, done.stdout + done.stderr
            outcomes["found Kafka away" if gave_up else "passed"] += 1
            stop.wait(5 if gave_up else AUDIT_PAUSE)

    with ThreadPoolExecutor() as threads:
        job = threads.submit(audit)
        try:
            yield lambda: job.done() and job.result()
        finally:
            stop.set()
        job.result()
    print(f"Audits among the faults: {dict(outcomes)}")
    assert outcomes["passed"]


@pytest.mark.cluster_soak
def test_many_faults_at_once(fleet, monkeypatch):
    rng, tally, started = random.Random(SEED), Counter(), time.monotonic()
    with (
        exchange_at_risk(fleet) as faults,
        under_flow(faults.exchange, monkeypatch, **FLOW, **ALERT) as flow,
    ):
        with auditing(faults.exchange.address) as check_audits:
            for lanes in schedule(rng):
                said = "; ".join(f"{target}: {', '.join(kinds)}" for target, kinds in lanes.items())
                print(f"\n{time.strftime('%X')} {said}", flush=True)
                play_round(faults, lanes, rng)
                mended = time.monotonic()
                flow.await_new_fill()
                check_audits()
                tally.update(chain(*lanes.values()))
                print(
                    f"  {tally.total()}/{FAULTS} faults, {len(flow.fills):,} fills; the next came"
                    f" {time.monotonic() - mended:.0f} s after the last fault was mended",
                    end="",
                    flush=True,
                )
            print()
            faults.roles.await_all_in_sync()
        eventually(faults.exchange.is_ready)
        pegboard("audit", faults.exchange.address)
    for kind in OF_KAFKA + OF_A_SERVICE:
        print(f"{tally[kind]:4} {kind}")
    minutes, load = (time.monotonic() - started) / 60, os.getloadavg()[2]
    print(f"{tally.total():4} faults in {minutes:.0f} minutes, at a load of {load:.0f}")
