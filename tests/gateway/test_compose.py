"""The compose file's gateway, as far as it can be run without Docker."""

from pathlib import Path

import yaml

from gateway.clients import SocketClient
from gateway.processes import Service
from pegboard_gateway.settings import load_gateway_settings

DEPLOY = Path(__file__).parents[2] / "deploy"
GATEWAY = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]["gateway"]


def test_its_own_command_and_settings_take_an_order(tmp_path, kafka_day, monkeypatch):
    command, _, *words = GATEWAY["command"]
    options = dict(zip(words[::2], words[1::2], strict=True))
    source, target, _ = GATEWAY["volumes"][0].split(":")
    assert options["--fix-settings"] == target
    assert GATEWAY["ports"] == ["127.0.0.1:{0}:{0}".format(options.pop("--fix-port"))]
    assert GATEWAY["environment"]["PEGBOARD_FIX_PASSWORD"].endswith(":-demo}")
    monkeypatch.setenv("PEGBOARD_FIX_PASSWORD", "demo")
    # Its address passes the guard. What is bound here is loopback all the same.
    assert not load_gateway_settings(DEPLOY / source, options["--fix-host"]).on_loopback()
    options |= {"--fix-host": "127.0.0.1", "--fix-settings": DEPLOY / source}

    day, args = kafka_day + "-{date}", [word for pair in options.items() for word in pair]
    with (
        Service(tmp_path, "up", day, "--clock", "09:30:00").start(fix=False),
        Service(tmp_path, command, day, *args).start() as gateway,
    ):
        stranger = SocketClient("ME", gateway.port).connect()
        stranger.send("A", "108=30")
        assert stranger.receive() is None
        client = gateway.client("ME", "554=demo")
        client.order("11=A 44=10")
        client.expect("150=0")
