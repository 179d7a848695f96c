"""Services as an operator meets them: processes with logs and a monitoring port."""

import json
import os
import signal
import socket
import subprocess
import time
from http.client import HTTPConnection

from prometheus_client.parser import text_string_to_metric_families

from support.commands import COMMAND

DEADLINE = 120
OPEN = ("--clock", "10:00:00")


def eventually(condition, within=DEADLINE):
    deadline = time.monotonic() + within
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Process:
    def __init__(self, stem, words, env):
        self.log, self.output = stem.with_suffix(".log"), stem.with_suffix(".out")
        with self.log.open("w") as log, self.output.open("w") as output:
            self.child = subprocess.Popen(
                list(map(str, words)),
                stdout=output,
                stderr=log,
                env={**os.environ, **env},
                process_group=0,
            )

    def lines(self, words=""):
        whole = self.log.read_text().split("\n")[:-1]
        return [line for line in whole if words in line]

    def says(self, words, times=1):
        def found():
            is_alive, lines = self.child.poll() is None, self.lines(words)
            assert len(lines) >= times or is_alive, self.log.read_text()
            return lines[times - 1 :]

        return eventually(found)[0]

    def logged(self, words, times=1):
        return json.loads(self.says(words, times))

    def get(self, path):
        connection = HTTPConnection(self.logged("/healthz")["url"].removeprefix("http://"))
        try:
            connection.request("GET", path)
            answer = connection.getresponse()
            return answer.status, answer.read().decode()
        finally:
            connection.close()

    def is_ready(self):
        return self.get("/readyz")[0] == 200

    def metric(self, name, **labels):
        """The sum of the samples that have those labels."""
        return sum(
            sample.value
            for family in text_string_to_metric_families(self.get("/metrics")[1])
            for sample in family.samples
            if sample.name == f"pegboard_{name}" and labels.items() <= sample.labels.items()
        )

    def ends(self, status=0):
        """Wait for it, and give all that it logged."""
        assert self.child.wait(DEADLINE) == status, self.log.read_text()
        return self.log.read_text()

    def stop(self):
        self.child.terminate()
        return self.ends()

    def kill(self):
        if self.child.poll() is None:
            os.killpg(self.child.pid, signal.SIGKILL)
            self.child.wait()

    def pause(self):
        self.child.send_signal(signal.SIGSTOP)

    def wake(self):
        self.child.send_signal(signal.SIGCONT)


class Fleet:
    """Starts processes, and kills what is left of them."""

    def __init__(self, folder):
        self.folder, self.processes, self.env = folder, [], {}

    def run(self, *words, env=None):
        stem = self.folder / f"process-{len(self.processes)}"
        self.processes.append(Process(stem, words, {**self.env, **(env or {})}))
        return self.processes[-1]

    def start(self, *words, env=None):
        return self.run(COMMAND, *words, env=env)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
        for process in self.processes:
            assert "Traceback" not in process.log.read_text(), process.log.read_text()
