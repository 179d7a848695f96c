"""Random orders, with amendments that overtake their answers, and takeovers at any point."""

import random
from collections import Counter, defaultdict

import pytest

from gateway.rig import Rig, Standby
from pegboard_core.model.messages import Bust, FixSent, OrderReport, Side, Signal, TradeBreak
from pegboard_gateway.fix.framing import parse
from pegboard_gateway.session import untold

KINDS = [
    "", "111=0", "38=900 111=200", "18=j", "18=j 20005=R", "18=j 20005=C", "59=3", "59=4",
    "20001=Y", "111=0 20003=Y", "40=P 18=M", "40=P 18=d", "40=P 18=R", "40=P 18=M 110=200 9500=M",
]  # fmt: skip


def simulate(seed, restarts):
    """Each session's requests, and what it was told, less the ExecIDs."""
    rng, rig = random.Random(seed), Rig(day={"shards": 2}, send_busts=True)
    clients = [rig.client(name, "108=0") for name in ("ONE", "TWO")]
    orders, requests = defaultdict(list), defaultdict(list)
    standby, pace = Standby(rig), random.Random(seed)
    for number in range(300):
        standby.follow(pace.randrange(5), pace.randrange(8))
        client, symbol, roll = rng.choice(clients), rng.choice("AD"), rng.random()
        rig.flowing = rng.random() < 0.4
        fresh = f"11={number} 44=10.0{rng.randrange(10)} 38={rng.randrange(1, 6)}00"
        if roll < 0.1:
            rig.quote(f"10.0{rng.randrange(5)}", f"10.0{rng.randrange(5, 10)}", symbol)
        elif roll < 0.12:
            rig.feed(Bust(rng.choice(rig.trade_ids() or [1])))
        elif roll < 0.15:
            rig.feed(Signal(symbol, rng.choice([Side.BUY, Side.SELL])))
        elif roll < 0.2:
            if restarts:
                rig.commit()
                rig.restart() if pace.random() < 0.3 else rig.fail_over(standby)
                standby = Standby(rig)
                standby.follow(pace.choice([0, None]), pace.choice([0, None]))
                for each in clients:
                    rig.flowing = False
                    each.log_on("108=0")
        else:
            requests[client.name].append(str(number))
            if roll < 0.6 or not orders[client.name]:
                stp = rng.choice(["--", "--", "G1D", "G1O"])
                terms = f"55={symbol} 54={rng.choice('12')} 7928={stp} {rng.choice(KINDS)}"
                client.order(f"{fresh} {terms}")
                orders[client.name].append([terms, number])
            else:
                order = rng.choice(orders[client.name][-4:])
                amend = client.replace if roll < 0.9 else client.cancel
                amend(f"{order[0]} {fresh} 41={order[1]}")
                order[1] = rng.choice([number, number, order[1]])
    rig.end()
    rig.commit()
    told = defaultdict(list)
    for entry in rig.entries:
        if isinstance(entry.body, FixSent) and entry.body.msg_type in ("8", "9", "UCC"):
            told[entry.session].append(parse(entry.body.text)[0])
    exec_ids = [one.pop(17) for messages in told.values() for one in messages if 17 in one]
    assert len(set(exec_ids)) == len(exec_ids)
    return rig, requests, told


@pytest.mark.parametrize(
    "seed", [1, 2, *(pytest.param(seed, marks=pytest.mark.soak) for seed in range(3, 100))]
)
def test_takeovers_change_nothing_and_each_request_is_answered(seed, monkeypatch):
    monkeypatch.setattr(untold, "MAX_KEPT", 3 if seed % 2 else 1000)
    rig, requests, told = simulate(seed, restarts=True)
    assert told == simulate(seed, restarts=False)[2]
    reports = [record.body for record in rig.reports if isinstance(record.body, OrderReport)]
    busts = [record.body for record in rig.reports if isinstance(record.body, TradeBreak)]
    broken = [int(one[37]) for messages in told.values() for one in messages if 19 in one]
    assert sorted(broken) == sorted(n for b in busts for n in (b.buy_order_id, b.sell_order_id))
    for name, messages in told.items():
        assert {message[11] for message in messages} == set(requests[name])
        refusals = Counter(one[11] for one in messages if 434 in one or one.get(150) == "8")
        assert set(refusals.values()) == {1}
        fills = [(one[37], one[32], one[151]) for one in messages if 851 in one]
        assert len(fills) > 5
        assert fills == [
            (str(report.order_id), str(report.execution.last_qty), str(report.leaves))
            for report in reports
            if report.execution and report.member == name
        ]
