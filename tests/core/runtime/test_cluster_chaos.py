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
from itertools import cycle, islice
from threading import Event

import pytest

from support.chaos import SEED, STAGES, under_flow
from support.commands import COMMAND, pegboard
from support.faults import exchange_at_risk
from support.processes import eventually
from support.roles import ALERT, ROLES

FAULTS = int(os.environ.get("PEGBOARD_CHAOS_FAULTS", 200))
INPUTS_A_SECOND = 25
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
NODE_DOWN, SERVICE_DOWN = (2, 15), (0.5, 9)
# Seconds from the start of a round to each of its faults, and between audits.
LATEST_START, AUDIT_PAUSE = 3, 60


@pytest.mark.cluster
def test_one_fault_of_each_kind(fleet, monkeypatch):
    """Fills must come while the fault lasts. `test_node_loss` has the loss of one node."""
    with (
        exchange_at_risk(fleet) as faults,
        under_flow(faults.exchange, monkeypatch, INPUTS_A_SECOND, **ALERT) as flow,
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
    """Rounds of faults that overlap: at most one of Kafka, and one of each service."""

    def evenly(kinds, count):
        chosen = list(islice(cycle(rng.sample(kinds, len(kinds))), count))
        return rng.sample(chosen, count)

    of_kafka = evenly(OF_KAFKA, FAULTS // KAFKAS_ONE_IN)
    of_services = evenly(OF_A_SERVICE, FAULTS - len(of_kafka))
    rounds = [
        dict(zip(STAGES, of_services[first:], strict=False))
        for first in range(0, len(of_services), len(STAGES))
    ]
    for faults, kind in zip(rng.sample(rounds, len(of_kafka)), of_kafka, strict=True):
        faults["Kafka"] = kind
    return rounds


def harm_kafka(faults, kind, rng):
    if kind == "rolling restart":
        faults.restart_nodes_in_turn()
        return
    harm, role = kind.split(" ", 1)
    faults.roles.spread()
    time.sleep(rng.uniform(0, LATEST_START))
    seconds = rng.uniform(*NODE_DOWN)
    if role == "quorum":
        nodes = rng.sample(faults.nodes, 2)
    else:
        nodes = [rng.choice(faults.roles.holders(role))]
    with getattr(faults, f"{harm}_nodes")(*nodes):
        time.sleep(seconds)
    faults.roles.await_all_in_sync()


def harm_service(faults, kind, stage, rng):
    time.sleep(rng.uniform(0, LATEST_START))
    if kind == "cut off leader from one node":
        fault = faults.cut_off_leader(stage, [rng.choice(faults.nodes)])
    else:
        fault = getattr(faults, kind.replace(" ", "_"))(stage)
    with fault:
        time.sleep(rng.uniform(*SERVICE_DOWN))


def play_round(faults, kinds, rng):
    with ThreadPoolExecutor() as threads:
        harms = [
            threads.submit(harm_kafka, faults, kind, random.Random(rng.random()))
            if target == "Kafka"
            else threads.submit(harm_service, faults, kind, target, random.Random(rng.random()))
            for target, kind in kinds.items()
        ]
    for harm in harms:
        harm.result()


@contextmanager
def auditing(address):
    """Audits the live day again and again. Gives a check that raises if one has failed."""
    outcomes, stop = Counter(), Event()

    def audit():
        while not stop.is_set():
            done = subprocess.run([COMMAND, "audit", address], capture_output=True, text=True)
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
        under_flow(faults.exchange, monkeypatch, INPUTS_A_SECOND, **ALERT) as flow,
    ):
        with auditing(faults.exchange.address) as check_audits:
            for kinds in schedule(rng):
                said = "; ".join(f"{target}: {kind}" for target, kind in kinds.items())
                print(f"\n{time.strftime('%X')} {said}", flush=True)
                play_round(faults, kinds, rng)
                mended = time.monotonic()
                flow.await_new_fill()
                check_audits()
                tally.update(kinds.values())
                print(
                    f"  {tally.total()}/{FAULTS} faults, {len(flow.fills):,} fills; the next came"
                    f" {time.monotonic() - mended:.0f} s after the last fault was mended",
                    end="",
                    flush=True,
                )
            print()
        eventually(faults.exchange.is_ready)
        pegboard("audit", faults.exchange.address)
    for kind in OF_KAFKA + OF_A_SERVICE:
        print(f"{tally[kind]:4} {kind}")
    minutes, load = (time.monotonic() - started) / 60, os.getloadavg()[2]
    print(f"{tally.total():4} faults in {minutes:.0f} minutes, at a load of {load:.0f}")
