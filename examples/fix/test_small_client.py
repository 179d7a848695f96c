"""Tests of a FIX client against Pegboard. Install pegboard and pytest, and run `pytest` here."""

from decimal import Decimal

import pytest
from small_client import Client


@pytest.fixture
def client(pegboard_exchange):
    pegboard_exchange.quote("XYZ", "10.00", "10.05")
    client = Client("ME", pegboard_exchange.fix_port)
    yield client
    client.close()


def test_it_counts_each_fill_once_through_a_gap_and_a_disconnect(pegboard_exchange, client):
    client.buy("A", "XYZ", 500, "10.01")
    pegboard_exchange.fill("A", 100)
    client.read_until(lambda: client.position == 100)

    pegboard_exchange.gap("ME")  # the next report is lost, and the one after it shows that
    pegboard_exchange.fill("A", 50)
    pegboard_exchange.fill("A", 50)
    client.read_until(lambda: client.position == 200)

    pegboard_exchange.disconnect("ME")
    pegboard_exchange.fill("A")  # the rest, while the client is away
    client.read_until(lambda: client.orders["A"][39] == "2")

    pegboard_exchange.close()
    assert client.position == pegboard_exchange.day.summary("ME").position == 500
    assert pegboard_exchange.day.table("fills")["price"].to_pylist() == [Decimal("10.01")] * 4


@pytest.mark.pegboard(settings={"symbols": ["XYZ"]})
def test_it_takes_a_reject(pegboard_exchange, client):
    client.buy("A", "TYPO", 100, "10.01")
    pegboard_exchange.halt("XYZ")
    client.buy("B", "XYZ", 100, "10.01")
    reasons = [report[58].partition(":")[0] for report in client.orders.values()]
    assert (reasons, client.position) == (["unknown_symbol", "operator_halt"], 0)
