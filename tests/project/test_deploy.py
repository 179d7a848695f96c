"""What can be checked of `deploy/` without a Docker engine."""

import os
import re
import shlex
import sys
from pathlib import Path

import yaml
from broker import free_ports

from support.live_days import records
from support.processes import eventually

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "deploy" / "compose.yaml").read_text())["services"]
STAGES = ("sequencer", "matcher", "marketdata")


def test_the_compose_file_s_own_commands_run_an_exchange(fleet, kafka_day):
    address = kafka_day + "-{date}"
    ports = dict(zip(STAGES, free_ports(len(STAGES)), strict=True))
    programs = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def run(name, words):
        """With only the addresses changed, since here all share one loopback."""

        def local(text):
            text = text.replace("kafka://kafka:9092/iex-{date}", address).replace("$$", "$")
            text = re.sub(r"[\d.]+:9100", f"127.0.0.1:{ports.get(name)}", text)
            assert "kafka:9092" not in text and "0.0.0.0" not in text
            return text

        env = {key: local(value) for key, value in SERVICES[name]["environment"].items()}
        return fleet.run(*map(local, words), env={**env, "PATH": programs, "no_proxy": "*"})

    def start(name):
        return run(
            name, [*SERVICES[name].get("entrypoint", ["pegboard"]), *SERVICES[name]["command"]]
        )

    def is_healthy(name):
        kind, *words = SERVICES[name]["healthcheck"]["test"]
        assert kind == "CMD"
        check = run(name, words)
        fleet.processes.remove(check)  # it fails with a traceback, as it may
        return check.child.wait() == 0

    services = [start("matcher")]
    services[0].logged("/healthz")
    assert not is_healthy("matcher")
    services += [start("marketdata"), start("sequencer")]
    for name in STAGES:
        eventually(lambda name=name: is_healthy(name))
    start("feed")
    eventually(lambda: records(address, "fills"))
    for service in services:
        service.stop()


def test_the_image_copies_only_what_its_context_holds_and_drops_root():
    lines = (ROOT / "deploy" / "Dockerfile").read_text().splitlines()
    allowed = (ROOT / "deploy" / "Dockerfile.dockerignore").read_text().split()
    copies = [shlex.split(line)[1:-1] for line in lines if re.match("COPY (?!--from)", line)]
    sources = [source for copy in copies for source in copy]
    assert {"pyproject.toml", "tools/native.py", "src", "schemas", "services"} <= set(sources)
    assert all((ROOT / source).exists() and f"!{source}" in allowed for source in sources)
    assert [line for line in lines if line.startswith("USER")] == ["USER 10001:10001"]
