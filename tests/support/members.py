"""A member who trades on a running exchange from outside it: by rows, and over FIX."""

from contextlib import suppress

from gateway.clients import SocketClient
from support.commands import pegboard, write_rows
from support.processes import eventually


class Member:
    """Each round is one trade in ZIEXT: its sell is a row, and its buy a FIX order."""

    def __init__(self, address, folder, password, fix_ports):
        self._address, self._rows = address, folder / "sell.jsonl"
        self._password, self._ports = password, fix_ports
        self._client = SocketClient("ME", fix_ports[0])
        self._last_heard = 0
        self.bought = []

    def trade(self):
        """It returns once the gateway has reported the fill."""
        name, qty = f"B{len(self.bought)}", 100 + len(self.bought)
        sell = {"time": "2024-03-05T10:00:00", "event": "order", "symbol": "ZIEXT", "side": "sell"}
        write_rows(self._rows, [sell | {"id": f"S-{name}", "qty": qty, "price": 10}])
        pegboard("send", self._rows, "--to", self._address)
        eventually(self._logs_on)
        self._client.order(f"11={name} 38={qty} 44=10")
        *_, fill = self._client.until(f"11={name} 150=2")
        assert (fill[32], float(fill[31])) == (str(qty), 10)
        self._client.send("5")
        self._last_heard = int(self._client.until("35=5")[-1][34])
        self._client.close()
        self.bought.append(qty)

    def _logs_on(self):
        """At whichever port answers. The session's numbers go on from the last round."""
        client, number = self._client, self._client.next_out
        for client.port in self._ports:
            with suppress(ConnectionError):
                client.next_out = number
                client.connect().send("A", f"98=0 108=30 554={self._password}")
                if answer := client.receive():
                    assert answer[35] == "A" and int(answer[34]) > self._last_heard, answer
                    return True
        client.next_out = number
        return False
