"""One real Kafka broker on loopback, from Maven's jars. It needs Java 17 and no Docker.

`python tools/broker.py [--port N]` prints its address and runs until Ctrl-C. Its data goes with it.
"""

import argparse
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

KAFKA_VERSION = "4.1.1"

_POM = f"""<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>pegboard</groupId><artifactId>broker</artifactId><version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId>
      <version>{KAFKA_VERSION}</version>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version>
    </dependency>
  </dependencies>
</project>
"""
_COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"
ONE_NODE = {
    "process.roles": "broker,controller",
    "node.id": "1",
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "CLIENTS",
    "listener.security.protocol.map": "CLIENTS:PLAINTEXT,CONTROLLER:PLAINTEXT",
    "offsets.topic.replication.factor": "1",
    "offsets.topic.num.partitions": "1",
    "transaction.state.log.replication.factor": "1",
    "transaction.state.log.min.isr": "1",
    "transaction.state.log.num.partitions": "1",
    "group.initial.rebalance.delay.ms": "0",
    "group.min.session.timeout.ms": "1000",
    "log.cleaner.dedupe.buffer.size": str(1 << 22),
}
# Kills the broker when its standard input closes, so that it cannot outlive whoever started it.
_TETHER = 'exec 3<&0; (read _ <&3; kill -9 $$) >/dev/null 2>&1 & exec "$@"'
_START_WITHIN = 180


class BrokerError(Exception):
    pass


def missing_programs() -> list[str]:
    needed = ["java"] if _jar_folder().exists() else ["java", "mvn"]
    return [program for program in needed if shutil.which(program) is None]


def _jar_folder() -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(cache) / "pegboard" / f"kafka-{KAFKA_VERSION}"


def _jars() -> Path:
    folder = _jar_folder()
    if not folder.exists():
        print(f"Fetching Kafka {KAFKA_VERSION} with Maven, into {folder}", file=sys.stderr)
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as draft:
            Path(draft, "pom.xml").write_text(_POM)
            _run(["mvn", "--batch-mode", "--quiet", _COPY_JARS, "-DoutputDirectory=jars"], draft)
            with suppress(OSError):  # another process got there first
                Path(draft, "jars").rename(folder)
    return folder


def _run(command: list[str], folder: str | Path) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise BrokerError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")


def free_ports(count: int) -> list[int]:
    """Below the range that the system gives to clients, which could take one during a restart."""
    ports: list[int] = []
    while len(ports) < count:
        port = 20_000 + int.from_bytes(os.urandom(2)) % 12_000
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            ports += [port] * (port not in ports)
    return ports


class Broker:
    """A KRaft node. `settings` are added to its own. After `kill`, `start` finds its data again."""

    def __init__(
        self,
        port: int = 0,
        settings: Mapping[str, str] | None = None,
        java_options: Sequence[str] = ("-Xmx1g",),
        passwords: Mapping[str, str] | None = None,
    ) -> None:
        """`passwords` are those of its users, for SCRAM-SHA-512."""
        if missing := missing_programs():
            raise BrokerError(f"a broker needs {' and '.join(missing)} on the PATH")
        self._java = ["java", *java_options, "-XX:+UseSerialGC", "-cp", f"{_jars()}/*"]
        self._users = [
            f"--add-scram=SCRAM-SHA-512=[name={user},password={password}]"
            for user, password in (passwords or {}).items()
        ]
        spare, controller = free_ports(2)
        self.address = f"127.0.0.1:{port or spare}"
        self._folder = Path(tempfile.mkdtemp(prefix="pegboard-broker-"))
        self._process: subprocess.Popen[bytes] | None = None
        properties = {
            **ONE_NODE,
            "listeners": f"CLIENTS://{self.address},CONTROLLER://127.0.0.1:{controller}",
            "controller.quorum.voters": f"1@127.0.0.1:{controller}",
            "log.dirs": "data",
            **(settings or {}),
        }
        lines = [f"{name}={value}\n" for name, value in properties.items()]
        (self._folder / "server.properties").write_text("".join(lines))

    def start(self) -> None:
        if not (self._folder / "data").exists():
            arguments = ["format", "--cluster-id", "pegboard", "--config", "server.properties"]
            _run([*self._java, "kafka.tools.StorageTool", *arguments, *self._users], self._folder)
        log = self._folder / "server.log"
        command = ["sh", "-c", _TETHER, "sh", *self._java, "kafka.Kafka", "server.properties"]
        with log.open("wb") as output:
            self._process = subprocess.Popen(
                command, cwd=self._folder, stdin=subprocess.PIPE, stdout=output, stderr=output
            )
        deadline = time.monotonic() + _START_WITHIN
        while b"Kafka Server started" not in log.read_bytes():
            if not self.is_running() or time.monotonic() > deadline:
                self.kill()
                errors = [line for line in log.read_text().splitlines() if "Exception" in line]
                raise BrokerError("\n".join([f"no broker started on {self.address}", *errors[-3:]]))
            time.sleep(0.1)

    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def freeze(self) -> None:
        """Its connections stay open, and nothing answers on them, as when a machine is lost."""
        assert self._process is not None
        self._process.send_signal(signal.SIGSTOP)

    def thaw(self) -> None:
        assert self._process is not None
        self._process.send_signal(signal.SIGCONT)

    def kill(self) -> None:
        if self._process is not None:
            self._process.communicate()
            self._process = None

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        shutil.rmtree(self._folder, ignore_errors=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=0, help="by default, any that is free")
    port = parser.parse_args().port
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt), Broker(port) as broker:
            print(broker.address, flush=True)
            print(f"Try kafka://{broker.address}/day as a day. Ctrl-C stops it.", file=sys.stderr)
            while broker.is_running():
                time.sleep(0.5)
            raise BrokerError("the broker has died")
    except BrokerError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
