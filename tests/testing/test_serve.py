"""`pegboard.serve()`, as a firm's tests would use it. Most of these share one exchange."""

import itertools
import socket
import urllib.request
from decimal import Decimal

import pytest

import pegboard
from gateway.clients import SocketClient, assert_has
from support.processes import eventually
from support.small_days import call, rows_of

_names = (f"T{number}" for number in itertools.count())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("served") / "day"


@pytest.fixture(scope="module")
def exchange(folder):
    port = {"send_busts": True, "send_trade_ids": True}
    with pegboard.serve(folder, settings={"shards": 2}, fix_settings=port) as exchange:
        yield exchange
    assert exchange.day.ended and exchange.day.audit(workers=1)


class Firm(SocketClient):
    """It has a name and a symbol of its own, which are the same."""

    def terms(self, text):
        return super().terms(f"55={self.name} {text}")

    def rest(self, text):
        self.order(text)
        return self.expect("150=0")


@pytest.fixture
def firm(exchange):
    client = Firm(next(_names), exchange.fix_port)
    exchange.quote(client.name, "10.00", "10.05")
    client.log_on("108=0")
    yield client
    client.close()


def fill(exchange, firm, *args):
    return exchange.fill(*args, member=firm.name, timeout=30)


def get(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as answer:
        return answer.read().decode()


@pytest.mark.parametrize(
    ("terms", "price"),
    [
        ("44=10.01", "10.01"),
        ("44=9.50", "9.50"),
        ("44=11 54=5 114=N", "11.00"),
        ("40=P 18=M", "10.025"),
        ("40=P 18=M 54=2", "10.025"),
        ("44=10.02 111=0", "10.02"),
    ],
)
def test_it_fills_an_order_in_part_and_then_whole_at_its_own_price(exchange, firm, terms, price):
    firm.order(f"11=A 38=300 {terms}")
    [part] = fill(exchange, firm, "A", 120)
    assert (part.last_qty, part.leaves, part.last_price) == (120, 180, Decimal(price))
    assert exchange.day.table("fills", member=firm.name)["qty"].to_pylist() == [120]
    fill(exchange, firm, "A")
    assert [(one[150], one[32], one[31]) for one in firm.until("150=2")[1:]] == [
        ("1", "120", price),
        ("2", "180", price),
    ]


def test_it_fills_by_a_later_cl_ord_id_and_through_a_reserve(exchange, firm):
    firm.rest("11=A 44=10.01 38=300 111=100")
    firm.replace("11=B 41=A 44=10.02 38=400")
    assert sum(report.last_qty for report in fill(exchange, firm, "B", 250)) == 250
    assert_has(firm.until("14=250")[-1], "11=B 31=10.02 151=150")


def test_a_fill_that_cannot_be_made_says_why_and_sends_nothing(exchange, firm):
    firm.rest("11=FIRST 44=10.01")
    firm.rest("11=SECOND 44=10.01")
    firm.rest("11=BLOCK 44=10.04 54=2 111=0 38=500 110=300")
    firm.order("11=BAD 44=10.001")
    firm.expect("150=8")
    for args, complaint in (
        (["SECOND"], f"'FIRST' of {firm.name} is ahead of it"),
        (["BLOCK", 100], "trades 0 of the 100 shares"),
        (["FIRST", 101], "not from 1 to the 100"),
        (["BAD"], "rejected: off_mpv"),
    ):
        with pytest.raises(pegboard.InputError, match=complaint):
            fill(exchange, firm, *args)
    with pytest.raises(pegboard.InputError, match="no order 'NEVER' reached the book in 0 s"):
        exchange.fill("NEVER", timeout=0)
    exchange.halt(firm.name)
    with pytest.raises(pegboard.InputError, match="rejected: operator_halt"):
        fill(exchange, firm, "FIRST")
    assert not exchange.day.table("orders", member="CONTRA", symbol=firm.name)
    exchange.resume(firm.name)
    assert fill(exchange, firm, "FIRST")


def test_any_row_may_be_sent_and_a_bad_one_raises(exchange, firm):
    offer = {"event": "order", "symbol": firm.name, "side": "sell", "qty": 40, "price": 10.03}
    assert [one.status for one in exchange.send(offer, id="S", member="OTHER")] == ["accepted"]
    firm.order("11=A 44=10.03 59=3")
    assert [one[150] for one in firm.until("150=4")] == ["0", "1", "4"]
    assert exchange.send(event="cancel_all", member="OTHER") == []
    for call_it, complaint in (
        (lambda: exchange.quote(firm.name, "ten", 11), "bid"),
        (lambda: exchange.send(offer, id="T", time="10:00"), "time"),
        (lambda: exchange.bust(10**9), "unknown_trade"),
        (lambda: exchange.disconnect("NOBODY"), "'NOBODY' is not connected"),
        (lambda: exchange.gap("NOBODY"), "'NOBODY' is not connected"),
        (lambda: exchange.gap(firm.name, 0), "count"),
    ):
        with pytest.raises(pegboard.InputError, match=complaint):
            call_it()


def test_a_gap_either_way_is_mended_by_a_resend(exchange, firm):
    firm.rest("11=A 44=10.01 38=300")
    exchange.gap(firm.name, 2)
    for _ in range(3):
        fill(exchange, firm, "A", 100)
    firm.expect("34=5 14=300")
    firm.send("2", "7=3 16=4")
    assert [one[14] for one in firm.until("34=4")] == ["100", "200"]
    exchange.gap(firm.name, inbound=True)
    firm.order("11=LOST 44=10")
    firm.order("11=NEXT 44=10")
    firm.expect("35=2 7=4")


def test_a_disconnect_has_no_logout_and_the_session_may_return_at_once(exchange, firm):
    firm.rest("11=A 44=10.01")
    exchange.disconnect(firm.name)
    assert firm.receive() is None
    fill(exchange, firm, "A")
    if firm.log_on()[34] == "4":  # the fill was numbered first
        firm.send("2", "7=3 16=3")
    assert_has(firm.until("150=2")[-1], "11=A")


def test_the_record_has_refusals_and_failed_logons_on_the_days_clock(exchange, folder, firm):
    firm.order("11=REFUSED 59=2")
    firm.expect("150=8")
    firm.rest("11=A 44=10.01 115=FUND")
    [filled] = exchange.fill("A", member="FUND")
    firm.expect("150=2")
    second = SocketClient(firm.name, exchange.fix_port).connect()
    second.send("A", "8=FIX.4.4 108=30 554=hush")
    assert b"\x0158=BeginString (8) is FIX.4.4" in second.read()
    assert second.read() == b""
    eventually(lambda: "turned_away" in call("export", folder, "sessions").stdout)

    rows = rows_of("export", folder, "sessions", "--member", firm.name)
    assert {row["session"] for row in rows} == {firm.name}
    assert [row["kind"] for row in rows if "11=REFUSED" in (row["text"] or "")] == [
        "arrived", "sent",
    ]  # fmt: skip
    assert "554=***" in rows[-1]["text"] and "hush" not in str(rows)
    funds = exchange.day.table("sessions", member="FUND")
    assert funds["msg_type"].to_pylist() == ["D", "D", "8", "8"]
    assert 0 <= funds["time"].cast("int64")[-1].as_py() - filled.time < 60 * 10**9

    [listed] = [row for row in rows_of("sessions", folder) if row["session"] == firm.name]
    expected = {"logged_on": True, "logons": 1, "failed_logons": 1, "received": 3, "sent": 4}
    assert listed.items() >= (expected | {"orders": 1, "rejects": 1, "next_in": 4}).items()
    metrics = get(f"{exchange.url}/metrics")
    for name, value in (("received_total", 3), ("sent_total", 4), ("rejects_total", 1)):
        assert f'pegboard_fix_{name}{{session="{firm.name}"}} {value}.0' in metrics
    assert f'pegboard_fix_logged_on{{session="{firm.name}"}} 1.0' in metrics


def test_explain_finds_an_order_by_each_id_that_its_firm_was_sent(exchange, folder, firm):
    own = firm.name
    accepted = firm.rest(f"11={own}-1 44=10.01 38=300")
    firm.replace(f"11={own}-2 41={own}-1 44=10.02 38=300")
    exchange.bust(fill(exchange, firm, f"{own}-2", 100)[0].trade_id)
    _, filled, bust = firm.until("35=UCC")
    firm.cancel(f"11={own}-3 41={own}-2")
    firm.expect("150=4")
    firm.order(f"11={own}-4 59=2")
    refused = firm.expect("150=8")

    story = call("explain", folder, f"{own}-1").stdout
    for args in (
        *([f"{own}-2"], [f"{own}-3"], [accepted[17]], [filled[17]], [bust[17]]),
        *(["--order-id", accepted[37]], ["--trade", filled[880], "--member", own]),
    ):
        assert call("explain", folder, *args).stdout == story
    both = rows_of("explain", folder, "--trade", filled[880])
    assert list(dict.fromkeys(row["order_member"] for row in both)) == ["CONTRA", own]
    assert exchange.day.explain(order_id=int(accepted[37])).id == f"{own}-1"
    with pytest.raises(pegboard.InputError, match="give a member"):
        exchange.day.explain(trade=int(filled[880]))
    for args, complaint in (
        ([f"{own}-4"], "was refused: TimeInForce (59) = 2"),
        ([refused[17]], "was refused: TimeInForce (59) = 2"),
        (["987654321"], "--order-id"),
        (["--order-id", 987654321], "no order with the OrderID 987654321"),
        (["--trade", filled[880], "--member", "NOBODY"], f"'{own}' in {own}"),
        ([f"{own}-2", "--member", "NOBODY"], "no order"),
        ([], "give one of"),
        (["A", "--trade", 1], "give one of"),
    ):
        assert complaint in call("explain", folder, *args, status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"fix_settings": {"lenent": True}}, "^fix_settings: lenent: is not a setting"),
        ({"out": "kafka://127.0.0.1:1/day"}, "is not a folder"),
    ],
)
def test_bad_arguments_are_named(arguments, complaint):
    with pytest.raises(pegboard.InputError, match=complaint):
        pegboard.serve(**arguments)


def test_an_error_in_the_block_leaves_no_port_and_a_whole_day():
    with pytest.raises(ZeroDivisionError), pegboard.serve(settings={"symbols": ["A"]}) as exchange:
        client = SocketClient("ME", exchange.fix_port)
        client.log_on()
        with pytest.raises(pegboard.InputError, match="do not list 'B'"):
            exchange.quote("B", 1, 2)
        _ = 1 / 0
    client.expect("35=5")
    for port in (exchange.fix_port, int(exchange.url.rpartition(":")[2])):
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", port))
    assert exchange.day.ended
    with pytest.raises(pegboard.PegboardError, match="has been closed"):
        exchange.quote("A", 1, 2)
