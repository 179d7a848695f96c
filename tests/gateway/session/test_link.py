"""The session layer, after the test cases of the FIX standard."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.clients import assert_has, framed, stamp
from gateway.rig import Rig, RigClient
from pegboard_gateway.fix.dictionary import FIELDS
from pegboard_gateway.fix.framing import Framer, Garbled, parse


@pytest.fixture
def rig():
    return Rig()


@pytest.fixture
def client(rig):
    return rig.client("ONE")


def again(client, number):
    return f"34={number} 43=Y 122={stamp(client.now())}"


def content(message):
    return {tag: value for tag, value in message.items() if tag not in (9, 10, 43, 52, 122)}


def test_logon_and_logout(rig):
    client = RigClient("ONE", rig)
    assert_has(client.log_on("98=- 108=17"), "49=IEXG 56=ONE 34=1 98=0 108=17 141=-")
    client.send("5")
    client.expect("35=5 34=2")
    assert client.link.ended
    assert_has(client.log_on(), "34=3")
    assert client.drain() == []


@pytest.mark.parametrize("logon", ["108=-", "108=x", "108=-1", "108=30 34=2 141=Y", "108=30 34=0"])
def test_a_bad_logon_gets_a_logout(rig, logon):
    client = RigClient("ONE", rig).connect()
    client.send("A", logon)
    assert client.expect("35=5")[58]
    assert client.link.ended


def test_heartbeat_then_test_request_then_logout(rig, client):
    rig.wait(29)
    assert client.receive() is None
    rig.wait(1)
    client.expect("35=0 112=-")
    rig.wait(6)
    client.send("0", f"112={client.expect('35=1')[112]}")
    rig.wait(36)
    client.expect("35=1")
    rig.wait(35)
    assert not client.link.ended
    rig.wait(1)
    assert "TestRequest" in client.until("35=5")[-1][58]


def test_an_interval_of_zero_means_no_heartbeats(rig):
    client = rig.client("ONE", "108=0")
    rig.wait(3600)
    assert client.drain() == []


def test_a_message_ahead_of_a_gap_waits_for_it(rig, client):
    client.next_out = 4
    client.order("11=B 44=10")
    client.order("11=C 44=10")
    client.expect("35=2 7=2 16=0")
    assert client.receive() is None
    client.order(f"11=A 44=10 {again(client, 2)}")
    client.send("4", f"123=Y 36=4 {again(client, 3)}")
    client.order(f"11=B 44=10 {again(client, 4)}")
    assert [message[11] for message in client.drain()] == ["A", "B", "C"]
    assert len(rig.orders) == 3


def test_a_gap_that_stays_open_is_asked_for_again(rig, client):
    client.send("0", "34=5")
    client.expect("35=2 7=2")
    rig.wait(5)
    client.expect("35=2 7=2")


def test_a_logon_ahead_is_answered_and_then_the_gap_asked_for(rig):
    client = RigClient("ONE", rig)
    client.next_out = 9
    client.log_on()
    client.expect("35=2 7=1 16=0")
    client.send("4", f"123=Y 36=9 {again(client, 1)}")
    assert client.drain() == []


def test_gaps_both_ways_do_not_wait_for_each_other(client):
    client.send("2", "34=7 7=1 16=0")
    client.expect("35=4 34=1 123=Y 36=2")
    client.expect("35=2 7=2")


def test_a_number_too_low_ends_the_session_unless_it_is_a_repeat(rig, client):
    client.order("11=A 44=10")
    client.order(f"11=A 44=10 {again(client, 2)}")
    assert len(client.drain()) == len(rig.orders) == 1
    client.send("0", "34=2")
    assert client.expect("35=5")[58] == "MsgSeqNum too low, expecting 4 but received 2"
    client.connect().send("A", "34=1 108=30")
    assert "too low" in client.expect("35=5")[58]


def test_an_order_resent_under_a_new_number_is_entered_once(rig, client):
    client.order("11=A 44=10")
    client.order("11=A 44=10 97=Y")
    client.order("11=B 44=10 97=Y")
    assert [message[11] for message in client.drain()] == ["A", "B"]


@pytest.mark.parametrize("restarts", [False, True])
def test_a_resend_repeats_each_message_and_fills_the_gaps(rig, client, restarts):
    client.order("11=A 44=10 115=FIRM")
    client.send("1", "112=x")
    client.send("1", "112=y")
    client.send("1")
    first = client.until("35=3")
    rig.wait(1)
    if restarts:
        rig.restart()
        client.log_on()
    client.send("2", "7=1 16=5")
    client.expect("35=4 34=1 43=Y 123=Y 36=2")
    repeat = client.expect(f"35=8 43=Y 122={first[0][52]} 52={stamp(client.now())}")
    assert content(repeat) == content(first[0])
    client.expect("35=4 34=3 123=Y 36=5")
    assert content(client.receive()) == content(first[-1])
    assert client.drain() == []


@pytest.mark.parametrize("span", ["7=0 16=0", "7=3 16=2", "7=1 16=-1"])
def test_a_resend_of_no_range_is_rejected(client, span):
    client.send("2", span)
    client.expect("35=3 373=5")


def test_sequence_reset(client):
    client.send("4", "34=99 36=20")
    client.next_out = 20
    assert client.drain() == []
    client.send("4", "34=0 36=5")
    client.expect("35=3 373=5 371=36")
    client.send("4", "123=Y 36=21")
    client.expect("35=3 45=21 373=5")
    assert client.drain() == []


def test_a_reset_keeps_the_orders_and_what_was_missed(rig, client):
    client.order("11=A 44=10 38=200")
    client.close()
    rig.client("TWO").order("11=X 44=10 54=2")
    rig.restart()
    client.next_out = 1
    assert_has(client.log_on("141=Y"), "34=1 141=Y")
    client.expect("35=8 34=2 11=A 150=1 43=-")
    client.next_out = 1
    client.send("A", "108=30 141=Y")
    client.expect("35=A 34=1")
    client.cancel("11=B 41=A")
    client.expect("34=2 150=4 14=100 6=10.00")


@pytest.mark.parametrize(
    ("msg_type", "text", "reply"),
    [
        ("D", "55=-", "35=3 373=1 371=55 372=D"),
        ("D", "11=-", "35=3 373=1 371=11"),
        ("D", "52=-", "35=3 373=1 371=52"),
        ("D", "49=-", "35=3 373=1 371=49"),
        ("D", "43=Y", "35=3 373=1 371=122"),
        ("D", "38=many", "35=3 373=6 371=38"),
        ("D", "44=1e3", "35=3 373=6 371=44"),
        ("D", "60=20241305-10:00:00", "35=3 373=6 371=60"),
        ("D", "54=Z", "35=3 373=5 371=54"),
        ("F", "", "35=3 373=1 371=41"),
        ("ZZ", "", "35=3 373=11 372=ZZ"),
        ("E", "", "35=j 380=3 372=E"),
        ("8", "", "35=j 380=3 372=8"),
        ("A", "108=30", "35=3 372=A"),
    ],
)
def test_a_faulty_message_is_rejected_and_counted(rig, client, msg_type, text, reply):
    client.send(msg_type, client.terms(f"11=A 44=10 {text}"))
    client.expect(f"45=2 {reply}")
    assert client.drain() == rig.orders == []


@pytest.mark.parametrize(
    ("extra", "reply"),
    [("58=|", "373=4 371=58"), ("x=1|", "373=0"), ("junk|", "373=0"), ("112=b|", "371=112")],
)
def test_a_faulty_field_is_rejected(client, extra, reply):
    client.write(framed(f"35=1|49=ONE|56=IEXG|34=2|52={stamp(client.now())}|112=a|{extra}"))
    client.expect(f"35=3 45=2 {reply}")


@pytest.mark.parametrize(
    ("text", "reply"),
    [
        ("49=TWO", "373=9"),
        ("56=XNYS", "373=9"),
        ("52=20200101-00:00:00", "373=10"),
        ("43=Y 122=20990101-00:00:00", "373=10"),
        ("8=FIX.4.4", None),
        ("34=-", None),
        (f"58={'x' * 5000}", None),
    ],
    ids=lambda value: str(value)[:20],
)
def test_faults_that_end_the_session(rig, client, text, reply):
    client.order(f"11=A 44=10 {text}")
    if reply:
        client.expect(f"35=3 {reply}")
    client.expect("35=5")
    assert client.link.ended
    assert rig.orders == []


@pytest.mark.parametrize(
    "garble",
    [
        lambda data: data.replace(b"44=10", b"44=11"),
        lambda data: data.replace(b"\x019=1", b"\x019="),
        lambda data: data.replace(b"\x019=1", b"\x019=9"),
        lambda data: data[:-9],
        lambda data: data[3:],
        lambda data: framed("49=ONE|35=0|"),
        lambda data: b"\x00\xff8=FI",
    ],
)
def test_a_garbled_frame_is_ignored_and_its_number_asked_for(rig, client, garble):
    client.write(garble(client.encode("D", client.terms("11=A 44=10"))))
    assert client.receive() is None
    client.send("0")
    client.expect("35=2 7=2")
    assert rig.orders == []


def test_nothing_leaves_before_it_is_committed(rig, client):
    client.link.receive(client.encode("1", "112=x")[:-7].decode(), rig.time)
    assert client.link.outbox.take(4096) == b""
    rig.commit()
    assert b"112=x" in client.link.outbox.take(4096)


def test_a_data_field_may_hold_the_separator():
    assert parse("95=3\x0196=a\x01b\x0158=c\x01") == ({95: "3", 96: "a\x01b", 58: "c"}, None)


@given(st.lists(st.binary(max_size=12), min_size=1, max_size=4), st.integers(1, 40))
@settings(deadline=None, max_examples=50)
def test_frames_survive_noise_and_any_split(noises, size):
    stream = b"".join(noise + framed(f"35=0|34={n}|") for n, noise in enumerate(noises))
    framer, frames = Framer(4096), []
    for start in range(0, len(stream), size):
        framer.feed(stream[start : start + size])
        frames += [one for one in iter(framer.next_frame, None) if not isinstance(one, Garbled)]
    assert [parse(frame)[0][34] for frame in frames] == [str(n) for n in range(len(noises))]


_VALUES = st.sampled_from(
    [*"012456PMYNRTAié", "-", "-1", "1.5", ".", "9" * 18, "9" * 50, "99991231-23:59:60", "A1D"]
)


@given(
    st.lists(
        st.tuples(
            st.sampled_from("DDDFGG01245A"),
            st.dictionaries(
                st.sampled_from(sorted(set(FIELDS) - {8, 9, 10, 95})), _VALUES, max_size=3
            ),
        ),
        max_size=6,
    )
)
@settings(deadline=None, max_examples=150)
def test_no_values_break_the_gateway_or_another_session(messages):
    rig = Rig()
    client, other = rig.client("ONE"), rig.client("TWO")
    client.order("11=0 44=10")
    for number, (msg_type, fields) in enumerate(messages, 1):
        if fields.get(35) != "-":
            client.send(msg_type, client.terms(f"11={number} 41=0 44=10 7=1 16=0 36=9"), fields)
    while client.receive():
        pass
    assert other.drain() == []
    rig.restart()


@pytest.mark.parametrize("mending", ["fills over it", "fills up to it", "does nothing"])
def test_a_logout_that_shows_a_gap_is_answered_after_the_resend(rig, client, mending):
    client.next_out = 3
    client.send("5")
    client.expect("35=2 7=2 16=0")
    assert not client.link.ended
    again = f"43=Y 122={stamp(client.now())}"
    if mending == "does nothing":
        rig.wait(2)
    elif mending == "fills over it":
        client.send("4", f"34=2 123=Y 36=4 {again}")
    else:
        client.order(f"34=2 11=A 44=10 {again}")
    client.expect("35=5")
    assert len(rig.orders) == (mending == "fills up to it")
    assert client.link.session.next_in == (2 if mending == "does nothing" else 4)
