"""Installs of the last commit. Most compile the package, so these run under `make soak`."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
URL = f"git+{ROOT.as_uri()}"
pytestmark = pytest.mark.soak


def call(folder, *command, **env):
    """Gives all that it printed."""
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=folder, env=inherited | env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def pip(tmp_path):
    call(tmp_path, sys.executable, "-m", "venv", "venv")
    return tmp_path / "venv" / "bin" / "pip"


@pytest.fixture
def clone(tmp_path):
    call(tmp_path, "git", "clone", ROOT, "clone")
    return tmp_path / "clone"


def assert_works(pip, build):
    folder, command = pip.parents[2], pip.with_name("pegboard")
    assert f"({build})" in call(folder, command, "--version")
    call(folder, command, "generate", "--out", "rows.jsonl")
    call(folder, command, "run", "rows.jsonl", "--out", "day")
    call(folder, command, "audit", "day")
    call(folder, command, "audit", ROOT / "tests" / "days" / "format-1")


def test_from_a_wheel_that_was_built_from_the_sdist(pip, clone, tmp_path):
    call(tmp_path, pip, "install", "build")
    call(tmp_path, pip.with_name("python"), "-m", "build", "--outdir", "dist", clone)
    [wheel] = tmp_path.glob("dist/*.whl")
    schemas = {f"pegboard_core/{one.relative_to(clone)}" for one in clone.glob("schemas/**/*.*")}
    assert schemas | {"pegboard/py.typed"} <= set(zipfile.ZipFile(wheel).namelist())
    call(tmp_path, pip, "install", wheel)
    assert_works(pip, "compiled")


def test_from_a_git_url(pip, tmp_path):
    call(tmp_path, pip, "install", URL)
    assert_works(pip, "compiled")


def test_with_no_c_compiler(pip, tmp_path):
    said = call(tmp_path, pip, "install", "--verbose", "--no-cache-dir", URL, CC="/no/such/cc")
    assert "will run interpreted" in said
    assert not list(tmp_path.glob("venv/lib/*/site-packages/pegboard*/**/*.so"))
    assert_works(pip, "interpreted")


def test_editable(pip, clone, tmp_path):
    call(tmp_path, pip, "install", "--editable", clone)
    assert_works(pip, "interpreted")


def test_make_compiles_only_what_an_edit_changes(clone, tmp_path):
    log, compiler = tmp_path / "compiled", tmp_path / "cc"
    compiler.write_text(f'#!/bin/sh\necho "$@" >> {log}\nexec cc "$@"\n')
    compiler.chmod(0o755)

    def compilations():
        log.write_text("")
        call(clone, "make", "install", f"PYTHON={sys.executable}", CC=str(compiler))
        return log.read_text().count(" -c ")

    def value_of(module, name):
        code = f"import {module} as module; print(module.{name})"
        return call(tmp_path, clone / ".venv/bin/python", "-c", code).strip()

    core = clone / "src/pegboard_core"
    constant, user, spare = (core / f"{name}.py" for name in ("constant", "user", "spare"))
    constant.write_text("from typing import Final\nLIMIT: Final = 1\n")
    user.write_text(
        "# Compiled by mypyc.\nfrom pegboard_core.constant import LIMIT\n"
        "def limit() -> int:\n    return LIMIT\n"
    )
    spare.write_text("VALUE = 1\n")
    assert compilations() > 50

    spare.write_text("VALUE = 22\n")
    assert compilations() == 0
    assert value_of("pegboard_core.spare", "VALUE") == "22"

    spare.rename(core / "renamed.py")
    assert compilations() == 0
    [installed] = clone.glob(".venv/lib/*/site-packages/pegboard_core")
    assert (installed / "renamed.py").exists() and not list(installed.rglob("spare.*"))

    constant.write_text(constant.read_text() + "# A comment.\n")
    assert compilations() == 0

    # mypyc writes this constant into the C of the module that uses it.
    constant.write_text("from typing import Final\nLIMIT: Final = 2\n")
    assert compilations() == 1
    assert value_of("pegboard_core.user", "limit()") == "2"
