"""The fixture, in a pytest run of a firm's own."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from project.test_install import call
from support.processes import eventually, listens

ROOT = Path(__file__).parents[2]
# Each waits until the other has its exchange. Then one fails, and the other's process is killed.
TWO_AT_ONCE = """
import json, os, pathlib, signal, time

def meet(exchange, own, other):
    ports = [exchange.fix_port, int(exchange.url.rpartition(":")[2])]
    pathlib.Path(own).write_text(json.dumps(ports))
    deadline = time.monotonic() + 60
    while not os.path.exists(other) and time.monotonic() < deadline:
        time.sleep(0.02)
    exchange.quote(own, 10, 11)
    assert exchange.day.table("sip")["symbol"].to_pylist() == [own]
    pathlib.Path(f"{own}.met").write_text(str(os.path.exists(other)))

def test_fails(pegboard_exchange):
    meet(pegboard_exchange, "A", "B")
    assert False, "on purpose"

def test_is_killed(pegboard_exchange):
    meet(pegboard_exchange, "B", "A")
    os.kill(os.getpid(), signal.SIGKILL)
"""


def processes_naming(folder):
    listed = subprocess.check_output(["ps", "-A", "-ww", "-o", "args="], text=True)
    return [line for line in listed.splitlines() if str(folder) in line]


def run_pytest(python, folder, *args, env=None):
    command = [python, "-m", "pytest", "-n", "2", "--basetemp", folder / "temp", *args]
    env = {**(os.environ if env is None else env), "TMPDIR": str(folder)}
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, timeout=300)


def assert_the_example_passes(python, folder, *args, env=None):
    for source in (ROOT / "examples" / "fix").glob("*small_client.py"):
        shutil.copy(source, folder)
    done = run_pytest(python, folder, "--strict-markers", "test_small_client.py", *args, env=env)
    assert "2 passed" in done.stdout, done.stdout + done.stderr


def assert_nothing_is_left(python, folder, *args, env=None):
    (folder / "test_two.py").write_text(TWO_AT_ONCE)
    done = run_pytest(python, folder, "--max-worker-restart=1", "test_two.py", *args, env=env)
    assert "on purpose" in done.stdout and "2 failed" in done.stdout, done.stdout + done.stderr
    assert "pegboard export" in done.stdout
    assert [(folder / f"{name}.met").read_text() for name in "AB"] == ["True", "True"]
    ports = {port for name in "AB" for port in json.loads((folder / name).read_text())}
    assert len(ports) == 4
    eventually(lambda: not processes_naming(folder))
    assert not any(map(listens, ports))


def test_the_example_passes(tmp_path):
    assert_the_example_passes(sys.executable, tmp_path, "-p", "pegboard.testing.plugin")


def test_two_tests_run_at_once_and_leave_nothing_when_they_fail(tmp_path):
    assert_nothing_is_left(sys.executable, tmp_path, "-p", "pegboard.testing.plugin")


@pytest.mark.soak
def test_both_hold_for_a_wheel_in_a_fresh_environment(tmp_path):
    """Of the last commit. It is built with no compiler, which takes a tenth of the time."""
    python, work = tmp_path / "venv" / "bin" / "python", tmp_path / "firm"
    call(tmp_path, sys.executable, "-m", "venv", "venv")
    build = "wheel", "--no-deps", "--no-cache-dir", f"git+{ROOT.as_uri()}"
    call(tmp_path, python, "-m", "pip", *build, CC="/no/such/cc")
    call(tmp_path, python, "-m", "pip", "install", *tmp_path.glob("*.whl"), "pytest-xdist")
    work.mkdir()
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    assert_the_example_passes(python, work, env=env)
    assert_nothing_is_left(python, work, env=env)
