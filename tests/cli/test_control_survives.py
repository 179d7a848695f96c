"""A suspension and a bust take effect once each, whichever service is killed around them."""

import pytest

from pegboard_core.model.messages import Bust, MemberChange, NewOrder, Refusal, Side, TradeBreak
from pegboard_core.model.prices import DOLLAR
from pegboard_core.model.shards import shard_of
from pegboard_core.runtime import snapshots
from pegboard_core.store import open_day
from support.live_days import assert_exactly_once, await_fills, close, crossing, records, send
from support.processes import DEADLINE, OPEN, eventually
from support.small_days import call

STAGES = ("sequencer", "matcher", "marketdata")
# One in each shard.
SYMBOLS = [next(one for one in "ABCDEFGH" if shard_of(one, 2) == shard) for shard in (0, 1)]


def bids(member, id):
    return [NewOrder(symbol, id, Side.BUY, 100, DOLLAR // 2, member) for symbol in SYMBOLS]


def bodies(address, kind):
    return [one.body for one in records(address, "reports") if isinstance(one.body, kind)]


def await_snapshots(address, stage):
    """Of a state that has all that the service's output now has."""
    day = open_day(address)
    topic = {"sequencer": "sequenced", "matcher": "reports", "marketdata": "busts"}[stage]

    def is_saved(shard, ends):
        saved = snapshots.latest(day, stage, shard, day.settings().engine_version)
        return saved and all(saved.positions[name] >= end for name, end in ends.items())

    for shard in (0,) if stage == "sequencer" else (0, 1):
        ends = day.ends([topic], None if stage == "sequencer" else shard)
        # A service saves only when it has read something new.
        eventually(lambda: send(address, *bids("", "nudge")) or is_saved(shard, ends))  # noqa: B023


def survive(fleet, address, killed, with_snapshots):
    def start(stage):
        flags = [*OPEN, "--shards", 2] * (stage == "sequencer")
        return fleet.start(stage, address, "--snapshot-every", int(with_snapshots), *flags)

    services = {stage: start(stage) for stage in STAGES}
    eventually(lambda: all(service.is_ready() for service in services.values()))
    for number, stage in enumerate(killed, 1):
        send(address, *bids(stage, "rests"), *crossing(stage))
        await_fills(address, number)
        trade_id = records(address, "fills")[-1].trade_id

        # Killed before it has seen the commands.
        services[stage].kill()
        if stage == "marketdata":
            assert "canceled 2 orders" in call("suspend", address, stage, "--wait", DEADLINE).stderr
            send(address, Bust(trade_id))
        else:
            for name, subject in (("suspend", stage), ("bust", trade_id)):
                assert "is queued" in call(name, address, subject, "--wait", 0, status=3).stderr
        services[stage] = start(stage)
        eventually(lambda: len(records(address, "busts")) >= number)  # noqa: B023

        # And killed after they have taken effect.
        if with_snapshots:
            await_snapshots(address, stage)
        services[stage].kill()
        services[stage] = start(stage)
        send(address, *bids(stage, "rejected"), Bust(trade_id))
        eventually(lambda: len(bodies(address, Refusal)) >= number)  # noqa: B023
        eventually(services[stage].is_ready)
        assert bool(services[stage].lines("restored a snapshot")) == with_snapshots
        assert not services[stage].lines("without the snapshot")
    close(address)
    for service in services.values():
        service.ends()

    reports = [one.body for one in records(address, "reports")]
    for stage in killed:
        assert reports.count(MemberChange(stage, True)) == 2
        ends = [one for one in reports if getattr(one, "member", "") == stage]
        ends = [one for one in ends if getattr(one, "reason", "") == "suspended"]
        assert sorted((one.id, one.status) for one in ends) == [
            *[("rejected", "rejected")] * 2,
            *[("rests", "canceled")] * 2,
        ]
    trade_ids = [fill.trade_id for fill in records(address, "fills")]
    assert [bust.trade_id for bust in records(address, "busts")] == trade_ids
    assert [bust.trade_id for bust in bodies(address, TradeBreak)] == trade_ids
    assert [one.reason for one in bodies(address, Refusal)] == ["already_busted"] * len(killed)
    assert_exactly_once(address)


def test_a_kill_of_the_matcher(fleet, tmp_path):
    survive(fleet, str(tmp_path / "day"), ["matcher"], with_snapshots=True)


@pytest.mark.chaos
@pytest.mark.parametrize("with_snapshots", [False, True])
def test_a_kill_of_each_service(fleet, any_day, with_snapshots):
    survive(fleet, any_day, STAGES, with_snapshots)
