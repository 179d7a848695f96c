"""The lease, when its group cannot choose, or has chosen no one."""

import time

import pytest

from pegboard_core.store import open_day
from support.brokers import own_broker
from support.group_protocol import settle_with_no_partition
from support.processes import eventually

pytestmark = pytest.mark.cluster


@pytest.fixture(scope="module")
def broker():
    with own_broker() as started:
        yield started


@pytest.fixture
def day(broker, request):
    day = open_day(f"kafka://{broker.address}/{request.node.originalname}")
    day.prepare()
    return day


def test_it_is_not_taken_while_no_one_can_be_chosen(broker, day):
    with day.lease("job", standby=True) as lease:
        eventually(lease.held)
        broker.freeze()
        try:
            eventually(lambda: not lease.held())
            assert not lease.taken()
        finally:
            broker.thaw()
        eventually(lease.held)


def test_a_primary_that_was_busy_meanwhile_stays_the_primary(broker, day, caplog):
    with day.lease("job", standby=False) as lease:
        eventually(lease.held)
        # A coordinator that loads the group anew gives the old id a whole session again.
        broker.kill()
        eventually(lambda: not lease._member.memberid())
        broker.start()
        time.sleep(5)  # for a heartbeat with no id
        assert not lease.taken()
        eventually(lease.held)
    assert "newer primary" not in caplog.text


def test_it_is_taken_by_a_newer_primary(day, caplog):
    with day.lease("job", standby=False) as old, day.lease("job", standby=False) as new:
        eventually(old.held)
        eventually(lambda: new.held() & old.taken())
    assert "newer primary" in caplog.text


def test_a_group_that_has_chosen_no_one_is_made_to_choose_again(broker, day, caplog):
    """So it settles if the member that assigns has asked a broker which lacks the new topic."""
    name = day.address.rpartition("/")[2]
    settle_with_no_partition(broker.address, f"{name}.job", "primary", f"{name}.leaders")
    with day.lease("job", standby=False) as lease:
        eventually(lease.held)
    assert "has chosen no leader" in caplog.text


def test_a_standby_leaves_a_group_that_has_a_leader_alone(day, caplog):
    with day.lease("job", standby=False) as leader, day.lease("job", standby=True) as standby:
        eventually(lambda: leader.held() and leader.confirmed())
        until = time.monotonic() + 8
        while time.monotonic() < until:
            assert not standby.held() and not leader.taken()
            time.sleep(0.02)
    assert not caplog.text
