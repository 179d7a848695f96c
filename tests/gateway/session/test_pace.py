"""When a connection must wait. What that does to a round trip is in benchmarks/fix.py."""

from gateway.rig import Rig
from pegboard_gateway.session.pace import Pace
from pegboard_gateway.session.store import Session


def test_a_window_is_full_until_its_messages_are_durable():
    pace, session = Pace(5000, 3), Session("ONE", 0)
    for _ in range(3):
        assert not pace.is_full(session, False, 0)
        pace.count(0)
    pace.batch_committed()  # of a batch that was taken before they came
    pace.batch_taken()
    assert pace.is_full(session, False, 0)
    assert not pace.is_full(session, True, 0)
    pace.batch_committed()
    assert not pace.is_full(session, False, 0)


def test_a_window_is_full_until_its_orders_are_answered_or_the_exchange_seems_down():
    rig, pace = Rig(), Pace(5000, 2)
    client = rig.client("ONE")
    session, rig.flowing = client.link.session, False
    client.order("11=A 44=10 38=200")
    client.order("11=B 44=10 54=2")
    assert [pace.is_full(session, False, now) for now in (0, 0.9, 1.1)] == [True, True, False]
    rig.flowing = True
    rig.settle()
    assert not pace.is_full(session, False, 2)
    rig.flowing = False
    client.cancel("11=C 41=A")
    client.cancel("11=D 41=B 54=2")
    assert pace.is_full(session, False, 2)
    rig.flowing = True
    rig.settle()
    assert (session.asked, session.answered) == (4, 4)


def test_a_session_is_alone_beside_drop_copies():
    rig = Rig(members={"ONE": {}, "TWO": {}, "RISK": {"drop_copy_of": ["ONE"]}})
    session = rig.client("ONE").link.session
    rig.client("RISK")
    assert rig.order_entry.is_alone(session)
    two = rig.client("TWO")
    assert not rig.order_entry.is_alone(session)
    two.close()
    assert rig.order_entry.is_alone(session)
