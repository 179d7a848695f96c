"""The files of `deploy/`, run by whichever Docker engine the `docker` command reaches."""

import json
import os
import subprocess
import time
import uuid
from pathlib import Path

import yaml

DEPLOY = Path(__file__).parents[2] / "deploy"
SMALL, PRODUCTION = DEPLOY / "compose.yaml", DEPLOY / "compose.production.yaml"
_START_WITHIN = 600


def services_of(file):
    return yaml.safe_load(file.read_text())["services"]


def docker(*words, env=None):
    done = subprocess.run(
        ["docker", *map(str, words)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=1800,
        env={**os.environ, **(env or {})},
    )
    assert done.returncode == 0, f"docker {words}: {done.stdout[-3000:]}{done.stderr[-3000:]}"
    return done.stdout


class Stack:
    """A compose file as a project of its own. On leaving, its containers and volumes are gone."""

    def __init__(self, file, **env):
        self.file, self.env = file, env
        self.project = f"pegboard-test-{uuid.uuid4().hex[:8]}"
        self.services = services_of(file)

    def compose(self, *words):
        return docker("compose", "-p", self.project, "-f", self.file, *words, env=self.env)

    def container(self, service):
        return f"{self.project}-{service}-1"

    def inspect(self, service):
        return json.loads(docker("inspect", self.container(service)))[0]

    def await_healthy(self, *services):
        """Unlike `up --wait`, it lets a container be unhealthy on the way."""
        deadline = time.monotonic() + _START_WITHIN
        for service in services:
            while (state := self.inspect(service)["State"])["Health"]["Status"] != "healthy":
                assert time.monotonic() < deadline, (service, state)
                time.sleep(1)

    def output(self, service):
        """Its standard output, over all its restarts."""
        return docker("logs", self.container(service))

    def kill(self, *services):
        """They stay down, since Docker applies no restart policy to what it was told to kill."""
        docker("kill", *map(self.container, services))

    def start(self, *services):
        docker("start", *map(self.container, services))

    def crash(self, service):
        """Kills the child of the container's init from inside, so its restart policy applies."""
        kill = "read child _ </proc/1/task/1/children; kill -9 $child"
        docker("exec", "--detach", self.container(service), "sh", "-c", kill)

    def __enter__(self):
        try:
            self.compose("up", "--no-build", "--wait", "--wait-timeout", _START_WITHIN)
        except BaseException as error:
            self.__exit__(type(error))
            raise
        return self

    def __exit__(self, failure, *_):
        try:
            logs = self.compose("logs", "--no-color", *self._ours())
            if failure or "Traceback" in logs:
                print(logs, self.compose("ps", "--all"))
        finally:
            self.compose("down", "--volumes", "--timeout", 0)
        assert failure or "Traceback" not in logs

    def _ours(self):
        return [name for name in self.services if not name.startswith("kafka")]
