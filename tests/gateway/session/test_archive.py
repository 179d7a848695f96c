"""Memory follows the open orders, and the rest of the day is still at hand."""

import gc
import sqlite3
import tempfile
from types import FunctionType, ModuleType

import pytest

from gateway.rig import Rig, Standby
from pegboard_core.model.errors import PegboardError
from pegboard_gateway.session.archive import Archive, Sent

# What is not the gateway's own. SQLite's cache has a fixed size.
SHARED = (type, ModuleType, FunctionType, sqlite3.Connection)


def held(order_entry):
    """How many references can be reached from it."""
    seen, waiting, count = set(), [order_entry], 0
    while waiting:
        one = waiting.pop()
        if id(one) not in seen and not isinstance(one, SHARED):
            seen.add(id(one))
            waiting += (parts := gc.get_referents(one))
            count += len(parts)
    return count


def test_what_is_held_does_not_grow_with_the_day():
    rig = Rig(members={"ONE": {}, "AWAY": {"drop_copy_of": ["ONE"]}})
    client, standby, counts = rig.client("ONE"), Standby(rig), []
    client.order("11=0 44=1 55=OPEN")
    for number in range(1, 41):
        client.order(f"11=B{number} 44=10")
        client.order(f"11=S{number} 44=10 54=2")
        client.order(f"11=R{number} 44=10.001")
        client.order(f"11=C{number} 44=9")
        client.cancel(f"11=D{number} 41=C{number}")
        client.cancel(f"11=L{number} 41=B{number}")
        client.replace(f"11={number} 41={number - 1} 44={1 + number % 2} 55=OPEN")
        client.drain()
        standby.follow()
        if number in (10, 40):
            rebuilt = Standby(rig)
            rebuilt.follow()
            counts.append([held(one.order_entry) for one in (rig, standby, rebuilt)])
    assert counts[0] == counts[1]


@pytest.mark.parametrize("restarts", [False, True])
def test_a_finished_order_is_remembered(restarts):
    rig = Rig(members={"ONE": {}, "TWO": {"on_behalf_of": ["ONE"]}})
    one = rig.client("ONE")
    one.order("11=A 44=10 1=\xe9\x00x")
    one.replace("11=B 41=A 44=10.01 1=\xe9\x00x")
    one.order("11=S 44=10 54=2")
    first = one.drain()
    if restarts:
        rig.restart()
        one.log_on()
    assert rig.order_entry.store.chains == {}
    one.send("2", f"7=2 16={len(first) + 1}")
    for message in first:
        again = one.expect("43=Y")
        assert all(again[tag] == message[tag] for tag in message.keys() - {9, 10, 52})
    for _ in range(2):
        one.cancel(f"11=C{one.next_out} 41=B")
        one.expect(f"35=9 102=0 39=2 37={first[0][37]}")
    one.replace("11=D 41=A 44=10.02")
    one.expect("35=9 102=0 434=2")
    for used in "ABD":
        one.order(f"11={used} 44=10 55=OTHER")
        assert one.expect("150=8")[58].startswith("duplicate_id")
        one.order(f"11={used} 44=10 97=Y")
    assert one.drain() == []
    two = rig.client("TWO")
    two.order("11=A 44=10 115=ONE")
    assert two.expect("150=8 37=NONE")[58].startswith("duplicate_id")


def test_the_scratch_file_has_no_name_and_a_full_disk_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    message = Sent(1, "8", "x" * 100_000)
    with Archive() as archive:
        for number in range(200):  # more than its cache holds
            archive.add_sent(0, number, message)
        assert archive.next_sent(0, 0) == (0, message)
        assert list(tmp_path.iterdir()) == []
        archive._db.execute("PRAGMA max_page_count = 1")
        with pytest.raises(PegboardError, match=f"{tmp_path}: .* full; set TMPDIR"):
            archive.add_sent(1, 1, message)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    with pytest.raises(PegboardError, match=r"missing: .*set TMPDIR"):
        Archive()
