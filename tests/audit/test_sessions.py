"""FIX's messages in `sessions`, held against `orders` and `reports`."""

import re

import pytest

from gateway.orders.test_simulation import simulate
from gateway.rig import Rig
from pegboard.audit.fix.check import SessionCheck
from pegboard.audit.fix.fields import FixFault, Tag, compare
from pegboard_core.model.messages import (
    Bust,
    CancelAll,
    FixReceived,
    FixSent,
    Halt,
    Replace,
    SessionEntry,
    Suspend,
)
from pegboard_core.model.record import Message
from pegboard_core.model.times import HOUR, SECOND

MEMBERS = {"ONE": {"time_decimals": 9}, "TWO": {}, "RISK": {"drop_copy_of": ["ONE"]}}


def copied(value):
    """A compiled message cannot be given to `copy.deepcopy`."""
    if isinstance(value, list):
        return [copied(one) for one in value]
    return type(value)(*map(copied, value.values())) if isinstance(value, Message) else value


def checked(rig, entries=None, ended=True, **topics):
    topics = {"orders": rig.orders, "reports": rig.reports, **topics}
    topics["sessions"] = rig.entries if entries is None else entries
    check = SessionCheck(lambda topic: iter(topics[topic]), "sessions", ended)
    check.run(rig.offset, has_orders=True)
    return check


@pytest.fixture(scope="module")
def rig():
    """Fills, amendments, refusals, a drop copy, a reset, and an order that came too late."""
    rig = Rig(offset=-HOUR, day={"shards": 2}, members=MEMBERS)
    one, two, _ = (rig.client(name) for name in MEMBERS)
    one.order("11=A 38=300 44=10.02 55=ABR 65=PRA")
    one.replace("11=A2 41=A 38=400 44=10.03 55=ABR 65=PRA")
    two.order("11=B 54=2 44=10.00 55=ABR 65=PRA")
    two.cancel("11=B2 41=B 54=2 55=ABR 65=PRA")
    two.order("11=C 59=2 44=10.00")
    one.order("11=D 44=10.00 55=DELTA")
    one.close()
    two.order("11=E 54=2 44=10.00 55=DELTA")
    one.next_out = 1
    one.log_on("141=Y")
    one.cancel("11=A3 41=A2 55=ABR 65=PRA")
    rig.flowing = False
    two.order("11=LATE 44=10.00")
    rig.end()
    rig.commit()
    return rig


def find(entries, session, text, kind=FixSent):
    """The first of a session's messages that has these fields."""
    wanted = set(text.split())
    return next(
        entry
        for entry in entries
        if entry.session == session
        and isinstance(entry.body, kind)
        and wanted <= set(entry.body.text.split("\x01"))
    )


def edit(entry, text):
    for field in text.split():
        tag = field.partition("=")[0]
        entry.body.text, count = re.subn(f"(?<![^\x01]){tag}=[^\x01]*", field, entry.body.text)
        assert count == 1


def renumbered(entries):
    """As one who hides a deletion would leave them."""
    last = {}
    for entry in entries:
        if isinstance(entry.body, FixSent):
            entry.body.number = last[entry.session] = last.get(entry.session, 0) + 1
        elif getattr(entry.body, "reset", False):
            last[entry.session] = 0
    return entries


@pytest.fixture
def entries(rig):
    return copied(rig.entries)


def test_a_sound_day_has_no_fault_and_nothing_left_over(rig):
    check = checked(rig)
    assert (check.fault, check.untold, check.unmatched, check.ahead) == ("", 0, 0, 0)
    sent = [(one.session, one.body) for one in rig.entries if isinstance(one.body, FixSent)]
    copies = sum(session == "RISK" and step.msg_type == "8" for session, step in sent)
    assert check.messages == sum(step.report_index is not None for _, step in sent) + copies
    assert (check.requests, copies) == (len(rig.orders), 6)


@pytest.mark.parametrize(
    "seed", [1, *(pytest.param(seed, marks=pytest.mark.soak) for seed in range(2, 40))]
)
def test_random_sessions_with_restarts_have_no_fault(seed):
    check = checked(simulate(seed, restarts=True)[0])
    assert (check.fault, check.untold) == ("", 0) and check.messages > 200


@pytest.mark.parametrize("session", ["ONE", "RISK"])
@pytest.mark.parametrize(
    "field",
    [
        *("31=10.04", "32=99", "14=99", "151=301", "6=10.02", "38=300", "44=10.02", "54=2"),
        *("37=99", "11=A", "17=0-0", "55=XYZ", "65=PRB", "39=2", "150=2", "851=2", "20=1"),
        *("60=20240305-16:00:01.000", "60=2024", "31=ten"),
    ],
)
def test_each_field_of_a_fill_is_compared(rig, entries, session, field):
    edit(find(entries, session, "11=A2 32=100"), field)
    tag = field.partition("=")[0].replace("65", "55")
    assert re.search(rf"to {session}, differs: \w+ \({tag}\) is ", checked(rig, entries).fault)


def test_the_fault_names_the_record_and_both_values(rig, entries):
    fill = find(entries, "TWO", "11=B 32=100")
    edit(fill, "31=10.01")
    assert checked(rig, entries).fault == (
        f"sessions: record {entries.index(fill)}, message 3 to TWO, differs: LastPx (31) is 10.01,"
        f" and the report at index {fill.body.report_index} of shard {fill.body.report_shard}"
        " gives 10.03"
    )


@pytest.mark.parametrize(
    ("session", "message", "field", "fault"),
    [
        ("ONE", "150=5", "41=D", r"\(41\) is D"),
        ("TWO", "11=B2 434=1", "41=E", r"\(41\) is E"),
        ("TWO", "11=C 150=8", "32=100", "a message with no report behind it gives 0"),
        ("TWO", "11=LATE 150=8", "150=0", r"\(150\) is 0"),
        ("TWO", "11=LATE 150=8", "11=B", "answers nothing that a session sent"),
        ("RISK", "150=5", "109=TWO", r"\(109\) is TWO"),
    ],
)
def test_other_messages_are_compared(rig, entries, session, message, field, fault):
    edit(find(entries, session, message), field)
    assert re.search(fault, checked(rig, entries).fault)


def test_a_field_may_not_be_given_twice(rig, entries):
    find(entries, "TWO", "32=100").body.text += "31=9.00\x01"
    assert "malformed or repeated: '31=9.00'" in checked(rig, entries).fault


@pytest.mark.parametrize(
    ("session", "named", "fault"),
    [
        ("TWO", True, "tells again"),
        ("TWO", False, "a message with no report behind it"),
        ("RISK", False, "tells again"),
    ],
)
def test_a_fill_that_is_told_twice(rig, entries, session, named, fault):
    fill = find(entries, session, "32=100")
    again = copied(fill)
    if not named:
        again.body.report_shard = again.body.report_index = None
    entries.insert(entries.index(fill) + 1, again)
    assert "is a repeat" in checked(rig, entries).fault
    assert fault in checked(rig, renumbered(entries)).fault


def test_what_a_reset_sends_again_is_sent_once_and_unchanged(rig, entries):
    repeat = find(reversed(entries), "ONE", "11=D 32=100")
    assert repeat.body.report_index is None
    twice = renumbered([*copied(entries), copied(repeat)])
    assert "no report behind it" in checked(rig, twice).fault
    edit(repeat, "31=10.01")
    assert "no report behind it" in checked(rig, entries).fault


def test_a_fill_that_goes_to_another_session(rig, entries):
    find(entries, "TWO", "32=100").session = "ONE"
    assert "should be a message of type 8 to TWO" in checked(rig, renumbered(entries)).fault


@pytest.mark.parametrize(("index", "fault"), [(0, "out of turn"), (999, "has no such record")])
def test_a_fill_that_names_a_wrong_report(rig, entries, index, fault):
    find(entries, "TWO", "32=100").body.report_index = index
    assert fault in checked(rig, entries).fault


def test_a_fill_that_is_disguised_as_a_heartbeat(rig, entries):
    find(entries, "TWO", "32=100").body.msg_type = "0"
    assert "should be a message of type 8" in checked(rig, entries).fault


def test_a_deleted_fill(rig, entries):
    entries.remove(find(entries, "TWO", "32=100"))
    assert "which TWO was never sent" in checked(rig, renumbered(entries)).fault


def test_a_deleted_logon_leaves_a_gap(rig, entries):
    entries.remove(find(entries, "TWO", "98=0"))
    assert "follows a gap: message 1 should stand here" in checked(rig, entries).fault


def test_reports_after_a_cut_are_counted(rig, entries):
    cut = entries.index(find(entries, "ONE", "11=A3 150=4"))
    check = checked(rig, entries[:cut])
    assert (check.fault, check.untold) == ("", 1)


@pytest.mark.parametrize("field", ["38=301", "44=10.01", "54=2", "55=XYZ", "59=3"])
def test_each_term_of_a_request_is_compared(rig, entries, field):
    edit(find(entries, "ONE", "11=A", FixReceived), field)
    tag = field.partition("=")[0]
    assert re.search(rf"from ONE, differs: \w+ \({tag}\).* of orders", checked(rig, entries).fault)


def test_a_request_for_another_member(rig, entries):
    find(entries, "ONE", "11=A2", FixReceived).body.member = "TWO"
    assert (
        "it is a G for TWO, and record 1 of orders gives a G for ONE" in checked(rig, entries).fault
    )


def test_a_request_that_only_one_topic_has(rig, entries):
    assert "orders does not have" in checked(rig, orders=rig.orders[:-1]).fault
    entries.remove(find(entries, "TWO", "11=B", FixReceived))
    assert "answers nothing that a session sent" in checked(rig, entries).fault


def test_another_sender_may_name_a_session(rig):
    other = copied(rig.orders[0])
    other.event.qty = 700
    assert checked(rig, orders=[other, *rig.orders]).fault == ""


def test_until_the_end_any_topic_may_be_behind(rig):
    for name, records in {
        "sessions": rig.entries,
        "orders": rig.orders,
        "reports": rig.reports,
    }.items():
        for length in range(len(records)):
            cut = {"entries" if name == "sessions" else name: records[:length]}
            assert checked(rig, ended=False, **cut).fault == "", (name, length)
    assert checked(rig, ended=False, reports=[]).ahead > 20
    assert checked(rig, ended=False, orders=rig.orders[:-2]).unmatched == 2


def test_reports_are_read_no_sooner_than_they_are_needed():
    rig, read = Rig(), []
    client = rig.client("ONE")
    for number in range(20):
        client.order(f"11={number} 44=10.00 59=3")

    def stored(topic):
        for record in {"sessions": rig.entries, "orders": rig.orders, "reports": rig.reports}[
            topic
        ]:
            read.append(record)
            yield record

    SessionCheck(stored, "sessions", False).run(0, has_orders=True)
    runs = "".join("s" if isinstance(record, SessionEntry) else "r" for record in read)
    assert max(map(len, runs.split("s"))) < 5


@pytest.fixture(scope="module")
def operated():
    """Two trades, of which the first is busted while ONE is away, and then the other commands."""
    rig = Rig(members=MEMBERS, send_busts=True)
    one, two, _ = (rig.client(name) for name in MEMBERS)
    one.order("11=A 38=500 44=10.02")
    two.order("11=B 54=2 44=10.00")
    two.order("11=C 54=2 38=200 44=10.00")
    two.order("11=D 54=2 44=10.09")
    two.order("11=E 54=2 44=10.09 55=OTHER")
    one.close()
    others = Replace("ZIEXT", "A", "ONE", 600, session="ELSEWHERE"), CancelAll("TWO", "OTHER")
    for event in (Bust(1), *others, Suspend("TWO"), Halt("ZIEXT")):
        rig.feed(event)
    rig.time += SECOND
    rig.pipeline.advance(rig.time)
    one.next_out = 1
    one.log_on("141=Y")
    one.order("11=F 44=10.00")
    rig.end()
    rig.commit()
    return rig


def test_what_the_operator_does_is_told_as_it_is_owed(operated):
    check = checked(operated)
    assert (check.fault, check.untold) == ("", 0)
    busts = [one.session for one in operated.entries if "\x0119=" in getattr(one.body, "text", "")]
    assert busts == ["ONE", "RISK", "TWO", "ONE"]


@pytest.mark.parametrize("session", MEMBERS)
@pytest.mark.parametrize("field", ["31=10.01", "32=200", "37=9", "11=Z", "54=5", "55=XYZ", "20=0"])
def test_each_field_of_a_bust_is_compared(operated, session, field):
    entries = copied(operated.entries[: operated.entries.index(last_logon(operated))])
    edit(find(entries, session, "20=1"), field)
    assert f"({field.partition('=')[0]}) is " in checked(operated, entries).fault


def last_logon(rig):
    return next(entry for entry in rig.entries if getattr(entry.body, "reset", False))


def test_a_bust_must_be_of_a_fill_that_was_broken(operated):
    entries = copied(operated.entries)
    bust, stands = find(entries, "TWO", "20=1"), find(entries, "TWO", "11=C 32=200").body
    edit(bust, f"19={stands.report_shard}-{stands.report_index}")
    assert "breaks trade 2, and reports has no bust of it" in checked(operated, entries).fault
    edit(bust, "19=0-0")
    assert "not a fill that a session was told of" in checked(operated, entries).fault


@pytest.mark.parametrize(
    ("session", "named", "fault"),
    [
        ("TWO", True, "tells again"),
        ("TWO", False, "does not name"),
        ("ONE", True, "is owed to TWO"),
    ],
)
def test_a_bust_is_told_once_to_its_owner(operated, session, named, fault):
    entries = copied(operated.entries)
    again = copied(find(entries, "TWO", "20=1"))
    again.session = session
    if not named:
        again.body.report_shard = again.body.report_index = None
    assert fault in checked(operated, renumbered([*entries, again])).fault


@pytest.mark.parametrize("fields", [{55: "ABR", 65: "PRA"}, {55: "ABR.PRA"}])
def test_a_symbol_may_have_the_spelling_of_any_release(fields):
    for symbol in ("ABR-A", "ABR.PRA"):
        compare(fields, {Tag.Symbol: symbol}, "the log")
    with pytest.raises(FixFault, match="Symbol"):
        compare(fields, {Tag.Symbol: "ABR-B"}, "the log")
