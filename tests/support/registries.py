"""A schema registry for the tests: `srfake`, a third party's stand-in for Confluent's server."""

import hashlib
import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest

_SOURCES = Path(__file__).with_name("srfake")


@contextmanager
def schema_registry(**flags):
    """Its HOST:PORT. srfake/main.go has the flags."""
    command = [_program(), *(f"-{name}={value}" for name, value in flags.items())]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as server:
        address = server.stdout.readline().strip()
        assert address, "the registry did not start"
        yield address


@cache
def _program():
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(_SOURCES.iterdir())))
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "pegboard"
    program = folder / f"srfake-{digest.hexdigest()[:12]}"
    if not program.exists():
        if _go_version() < (1, 21):  # from then on, Go fetches the release that go.mod names
            pytest.skip("the stand-in for a schema registry needs Go 1.21 or later")
        draft = program.with_suffix(f".{os.getpid()}")
        build = ["go", "build", "-buildvcs=false", "-o", draft]
        env = {**os.environ, "GOTOOLCHAIN": "auto"}
        subprocess.run(build, cwd=_SOURCES, env=env, check=True, timeout=600)
        draft.rename(program)
    return program


def _go_version():
    if shutil.which("go") is None:
        return (0, 0)
    said = subprocess.run(["go", "version"], capture_output=True, text=True, check=True).stdout
    return tuple(map(int, re.search(r"go(\d+)\.(\d+)", said).groups()))
