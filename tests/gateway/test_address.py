"""The gateway checks its port as it starts, long before it serves there."""

import socket

import pytest
from broker import free_ports

from pegboard_gateway.address import Address, PortInUseError
from pegboard_gateway.settings import GatewaySettings
from support.processes import listens


@pytest.fixture
def address():
    return Address(GatewaySettings(), *free_ports(1))


def test_no_client_can_connect_during_the_check(address, monkeypatch):
    def knock_and_close(probe):
        if probe.getsockname()[1] == address.port:
            answered.append(listens(address.port))
        close(probe)

    answered, close = [], socket.socket.close
    monkeypatch.setattr(socket.socket, "close", knock_and_close)
    address.check()
    assert answered == [False]


def test_the_check_finds_a_port_that_is_taken(address):
    with address.listen(), pytest.raises(PortInUseError, match=f"port {address.port}"):
        address.check()


def test_the_last_runs_closed_connections_do_not_take_the_port(address):
    with address.listen() as listener, socket.create_connection(listener.getsockname()) as client:
        listener.accept()[0].close()
        assert client.recv(1) == b""
    address.check()
