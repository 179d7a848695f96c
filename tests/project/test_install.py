"""Installs outside the checkout. Each compiles the package, so these run under `make soak`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.soak


def call(folder, *command, **env):
    done = subprocess.run(
        command, cwd=folder, env=os.environ | env, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def pip(tmp_path):
    call(tmp_path, sys.executable, "-m", "venv", "venv")
    return tmp_path / "venv" / "bin" / "pip"


def assert_works(pip, build):
    folder, command = pip.parents[2], pip.with_name("pegboard")
    assert f"({build})" in call(folder, command, "--version")
    call(folder, command, "generate", "--out", "rows.jsonl")
    call(folder, command, "run", "rows.jsonl", "--out", "day")
    call(folder, command, "audit", "day")


def test_from_a_wheel(pip, tmp_path):
    call(tmp_path, pip, "wheel", "--no-deps", f"git+{ROOT.as_uri()}")
    call(tmp_path, pip, "install", *tmp_path.glob("*.whl"))
    assert_works(pip, "compiled")


def test_from_a_git_url(pip, tmp_path):
    call(tmp_path, pip, "install", f"git+{ROOT.as_uri()}")
    assert_works(pip, "compiled")


def test_with_no_c_compiler(pip, tmp_path):
    call(tmp_path, pip, "install", "--no-cache-dir", f"git+{ROOT.as_uri()}", CC="/no/such/cc")
    assert not list(tmp_path.glob("venv/lib/*/site-packages/pegboard*/**/*.so"))
    assert_works(pip, "interpreted")
