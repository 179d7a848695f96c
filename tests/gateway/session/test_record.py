"""`sessions` has every inbound message, and no password."""

import pytest

from gateway.clients import framed
from gateway.rig import Rig
from pegboard_core.model.messages import FixArrived, FixTurnedAway, SessionEntry
from pegboard_core.store import open_day
from pegboard_core.wire import container
from pegboard_core.wire.formats import format_of
from pegboard_gateway.fix.passwords import without_passwords
from pegboard_gateway.session import store


def test_each_message_is_kept_once_whatever_becomes_of_it():
    rig = Rig()
    client = rig.client("ONE")
    client.order("11=TAKEN 44=10 9999=unknown")
    client.order("11=REFUSED 59=2")
    client.order("11=REJECTED 55=-")
    client.write(framed("35=0|")[:-4] + b"999\x01")
    client.order("11=EARLY 34=6 44=10")
    client.send("0")
    client.order("11=LOW 34=1")
    kept = [entry.body for entry in rig.entries if isinstance(entry.body, FixArrived)]
    assert [(one.number, one.msg_type) for one in kept] == [
        (1, "A"), (2, "D"), (3, "D"), (4, "D"), (None, ""), (6, "D"), (5, "0"), (1, "D"),
    ]  # fmt: skip
    assert kept[1].text.endswith("\x0111=TAKEN\x0144=10\x019999=unknown\x01")
    assert (kept[4].cause, kept[4].text) == ("its CheckSum is wrong", "")


@pytest.mark.parametrize(
    ("fields", "kept"),
    [
        ("35=A|553=me|554=hush|108=30|", "35=A|553=me|554=***|108=30|"),
        ("35=A|0554=hush|554=hush|925=hush|", "35=A|554=***|554=***|925=***|"),
        ("35=A|95=9|96=hush|58=x|108=30|", "35=A|95=***|96=***|108=30|"),
        ("35=A|554=hu|sh|554 =hush|", "35=A|554=***|***|***|"),
        ("35=BE|554=hush|", "35=BE|554=***|"),
        ("35=D|58=554=fine|oops|", "35=D|58=554=fine|oops|"),
    ],
)
def test_no_password_is_kept_nor_its_length(fields, kept):
    text = f"8=FIX.4.2|9=77|{fields}".replace("|", "\x01")
    assert without_passwords(text).replace("\x01", "|") == f"8=FIX.4.2|{kept}"


def test_strangers_get_no_session_and_only_so_much_of_the_disk(monkeypatch):
    monkeypatch.setattr(store, "_MOST_TURNED_AWAY", 3)
    rig = Rig()
    for _ in range(2):
        for name in "AB":
            rig.order_entry.store.note(name, FixTurnedAway("no", "127.0.0.1:1"))
        rig.commit()
        rig.restart()
    assert [entry.session for entry in rig.entries] == ["A", "B", "A"]
    assert not rig.order_entry.store.sessions


def test_a_folder_that_an_older_sender_prepared_can_keep_them(tmp_path):
    (tmp_path / "sessions.avro").write_bytes(container.header(format_of(4), "sessions"))
    day, entry = open_day(str(tmp_path)), SessionEntry(1, "ONE", FixArrived(1, "A"))
    for _ in range(2):
        day.prepare()
        with day.writer() as writer:
            writer.commit({"sessions": [entry]})
    assert list(day.stored("sessions")) == [entry] * 2
